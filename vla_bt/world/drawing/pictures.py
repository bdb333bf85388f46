"""Compose a world, or the moments of a run, into a PNG or an animated GIF."""

import io
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from vla_bt.config.robot import Circle
from vla_bt.errors import InputError
from vla_bt.files import write_atomically
from vla_bt.paths import user_path
from vla_bt.world.drawing.canvas import PAPER, Canvas
from vla_bt.world.drawing.symbols import DANGER, draw_object, draw_places, label_object, label_places
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Box, Point, Pose, corners
from vla_bt.world.grid import UNKNOWN
from vla_bt.world.model import World

_ROBOT, _TRAIL, _CARRYING = "#2563eb", "#8fb2f7", "#f59e5b"
_ROBOT_RADIUS_M = 0.22
_GIF_FRAMES, _GIF_FRAME_MS, _GIF_PAUSE_MS, _GIF_END_MS = 100, 80, 500, 2500


@dataclass(frozen=True)
class Moment:
    """One moment of a run."""

    time_s: float
    robot: Pose
    holding: str | None = None
    objects: Mapping[str, Pose] = field(default_factory=dict)
    """Positions by id. What is left out is where the world has it."""
    caption: str = ""
    obstacles: Collection[Circle] = ()


def check_picture_path(path: str | Path) -> Path:
    """Raise InputError if a picture cannot go there. Call it before a run, so as not to find out after."""
    path = user_path(path)
    if path.suffix.lower() not in (".png", ".gif"):
        raise InputError(f"{path}: a picture's name must end in .png or .gif.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written: there is no folder {path.parent}.")
    return path


def draw_world(world: World, path: str | Path) -> None:
    """Write the map, rooms, furniture, objects and zones as a PNG or GIF, with axes to read positions from."""
    path, moments = check_picture_path(path), [Moment(0.0, world.robot, world.holding)]
    _save(path, _Painter(world, moments, with_axes=True).at(0, "x to the right and y up, in metres"))


def draw_run(world: World, moments: Sequence[Moment], path: str | Path) -> None:
    """Write a run as its trail on a PNG, or as an animated GIF. `world` is as it was at the start."""
    path, moments = check_picture_path(path), moments or [Moment(0.0, world.robot, world.holding)]
    painter, last = _Painter(world, moments), len(moments) - 1

    def shot(index: int) -> Image.Image:
        return painter.at(index, f"{moments[index].time_s - moments[0].time_s:.0f} s")

    if path.suffix.lower() == ".png":
        return _save(path, shot(last))
    news = [index for index in range(1, last) if moments[index].caption != moments[index - 1].caption]
    pauses = set(news[:: len(news) // _GIF_FRAMES + 1])
    shown = sorted({*range(0, last, last // _GIF_FRAMES + 1), *pauses, last})
    durations = [_GIF_PAUSE_MS if index in pauses else _GIF_FRAME_MS for index in shown[:-1]] + [_GIF_END_MS]
    # With one palette and no dithering, each frame stores only the few pixels that changed.
    palette = _palette(shot(index) for index in (*shown[:: len(shown) // 4 + 1], last))
    first, *rest = (shot(index).quantize(palette=palette, dither=Image.Dither.NONE) for index in shown)
    return _save(path, first, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


def _palette(shots: Iterable[Image.Image]) -> Image.Image:
    return Image.fromarray(np.concatenate([np.asarray(shot) for shot in shots])).quantize(
        254, Image.Quantize.MAXCOVERAGE
    )


def _save(path: Path, image: Image.Image, **options: Any) -> None:
    image.save(content := io.BytesIO(), path.suffix[1:], **options)
    write_atomically(path, content.getvalue())


class _Painter:
    """What stays still is drawn once, and the rest over a copy of it."""

    def __init__(self, world: World, moments: Sequence[Moment], *, with_axes: bool = False) -> None:
        self._world, self._moments = world, moments
        objects = [entity for entity in world if entity.kind is Kind.OBJECT]
        self._moving = [thing for thing in objects if _moves(thing.id, moments)]
        view = _view(world, moments)
        self._still = canvas = Canvas(view)
        self._robot_radius = max(7.0, _ROBOT_RADIUS_M * canvas.pixels_per_m)
        draw_places(canvas, world)
        if with_axes:
            canvas.axes(view)
        for moment in (moments[0], moments[-1]):
            canvas.reserve(moment.robot.xy, self._robot_radius)
            for thing in self._moving:
                canvas.reserve(self._place(thing, moment), 6)
        still = [(thing, self._place(thing, moments[0])) for thing in objects if thing not in self._moving]
        for thing, point in still:
            draw_object(canvas, thing, point)
        for thing, point in still:
            label_object(canvas, thing, point)
        label_places(canvas, world, [point for _, stretch in _stretches(moments) for point in stretch])

    def at(self, index: int, aside: str) -> Image.Image:
        canvas, moment, so_far = self._still.copy(), self._moments[index], self._moments[: index + 1]
        for obstacle in moment.obstacles:
            canvas.disc((obstacle.x, obstacle.y), obstacle.radius_m * canvas.pixels_per_m, f"{DANGER}70", DANGER)
        for colour, stretch in _stretches(so_far):
            canvas.line(stretch, colour, 3.5)
        canvas.disc(so_far[0].robot.xy, 4, PAPER, _ROBOT)
        robot, radius_m = moment.robot, self._robot_radius / canvas.pixels_per_m
        canvas.disc(robot.xy, self._robot_radius, _ROBOT, "white")
        arrow = ((0, 0.65), (2.4, 0.6), (math.pi, 0.15), (-2.4, 0.6))
        canvas.polygon((robot.turned(angle).advanced(share * radius_m).xy for angle, share in arrow), "white")
        for thing in self._moving:
            is_held = thing.id == moment.holding
            point = robot.advanced(radius_m).xy if is_held else self._place(thing, moment)
            draw_object(canvas, thing, point)
            if not is_held:
                label_object(canvas, thing, point)
        canvas.footer(moment.caption, aside)
        return canvas.finished()

    def _place(self, thing: Entity, moment: Moment) -> Point:
        return (moment.objects.get(thing.id) or self._world.pose_of(thing.id)).xy


def _moves(object_id: str, moments: Sequence[Moment]) -> bool:
    first = moments[0].objects.get(object_id)
    return any(moment.holding == object_id or moment.objects.get(object_id) != first for moment in moments)


def _stretches(moments: Sequence[Moment]) -> list[tuple[str, list[Point]]]:
    """The trail, in one colour where the hand was empty and another where it was not."""
    stretches = [(_TRAIL, [moments[0].robot.xy])]
    for moment in moments:
        colour, end = _CARRYING if moment.holding else _TRAIL, stretches[-1][1][-1]
        if colour != stretches[-1][0]:
            stretches.append((colour, [end]))
        points, here = stretches[-1][1], moment.robot.xy
        # A straight run is kept as one segment, as many short ones look lumpy.
        if len(points) > 1 and math.dist(points[-2], end) + math.dist(end, here) - math.dist(points[-2], here) < 1e-4:
            points.pop()
        points.append(here)
    return stretches


def _view(world: World, moments: Sequence[Moment]) -> Box:
    """Around the explored part of the map and everything else. A safe zone may be vast, so it is left out."""
    poses = [world.pose_of(entity.id) for entity in world] + [moment.robot for moment in moments]
    points = [(pose.x + side, pose.y + side) for pose in poses for side in ((0,) if world.map else (-1, 1))]
    points += [corner for entity in world if entity.bounds for corner in corners(entity.bounds)]
    if world.map is None:
        points += [corner for zone in world.forbidden_areas for corner in zone.outline]
    elif (known := world.map.cells != UNKNOWN).any():
        rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
        points += [world.map.centre_of(rows[end] + side, columns[end] + side) for end, side in ((0, -0.5), (-1, 0.5))]
    (left, bottom), (right, top) = np.min(points, axis=0).tolist(), np.max(points, axis=0).tolist()
    return left, bottom, max(right, left + 1), max(top, bottom + 1)
