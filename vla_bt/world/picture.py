"""Pictures of a world, and of a run in it."""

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
from vla_bt.world.canvas import PAPER, Canvas
from vla_bt.world.entity import Box, Entity, Kind
from vla_bt.world.floor_plan import DANGER, corners, draw_object, draw_places, label_object, label_places, outline, xy
from vla_bt.world.geometry import Pose
from vla_bt.world.grid import UNKNOWN, Point
from vla_bt.world.model import World

_ROBOT, _TRAIL, _CARRYING = "#2563eb", "#8fb2f7", "#f59e5b"
_ROBOT_RADIUS_M = 0.22
_GIF_FRAMES, _GIF_FRAME_MS, _GIF_PAUSE_MS, _GIF_END_MS = 100, 80, 500, 2500


@dataclass(frozen=True)
class Frame:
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
    """Write the map, rooms, furniture, objects and zones as a PNG or GIF."""
    path, frames = check_picture_path(path), [Frame(0.0, world.robot, world.holding)]
    scene = _Scene(world, frames)
    left, bottom, right, top = scene.view
    _save(path, scene.at(0, f"x {left:.1f} to {right:.1f} m, y {bottom:.1f} to {top:.1f} m"))


def draw_run(world: World, frames: Sequence[Frame], path: str | Path) -> None:
    """Write a run as its trail on a PNG, or as an animated GIF. `world` is as it was at the start."""
    path, frames = check_picture_path(path), frames or [Frame(0.0, world.robot, world.holding)]
    scene, last = _Scene(world, frames), len(frames) - 1

    def shot(index: int) -> Image.Image:
        return scene.at(index, f"{frames[index].time_s - frames[0].time_s:.0f} s")

    if path.suffix.lower() == ".png":
        return _save(path, shot(last))
    news = [index for index in range(1, last) if frames[index].caption != frames[index - 1].caption]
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


class _Scene:
    """What stays still is drawn once, and the rest over a copy of it."""

    def __init__(self, world: World, frames: Sequence[Frame]) -> None:
        self._world, self._frames = world, frames
        objects = [entity for entity in world if entity.kind is Kind.OBJECT]
        self._moving = [thing for thing in objects if _moves(thing.id, frames)]
        self.view = _view(world, frames)
        self._still = canvas = Canvas(self.view)
        self._robot_radius = max(7.0, _ROBOT_RADIUS_M * canvas.pixels_per_m)
        draw_places(canvas, world)
        for frame in (frames[0], frames[-1]):
            canvas.reserve(xy(frame.robot), self._robot_radius)
            for thing in self._moving:
                canvas.reserve(self._place(thing, frame), 6)
        still = [(thing, self._place(thing, frames[0])) for thing in objects if thing not in self._moving]
        for thing, point in still:
            draw_object(canvas, thing, point)
        for thing, point in still:
            label_object(canvas, thing, point)
        label_places(canvas, world, [point for _, stretch in _stretches(frames) for point in stretch])

    def at(self, index: int, aside: str) -> Image.Image:
        canvas, frame, so_far = self._still.copy(), self._frames[index], self._frames[: index + 1]
        for obstacle in frame.obstacles:
            canvas.disc((obstacle.x, obstacle.y), obstacle.radius_m * canvas.pixels_per_m, f"{DANGER}70", DANGER)
        for colour, stretch in _stretches(so_far):
            canvas.line(stretch, colour, 3.5)
        canvas.disc(xy(so_far[0].robot), 4, PAPER, _ROBOT)
        robot, radius_m = frame.robot, self._robot_radius / canvas.pixels_per_m
        canvas.disc(xy(robot), self._robot_radius, _ROBOT, "white")
        arrow = ((0, 0.65), (2.4, 0.6), (math.pi, 0.15), (-2.4, 0.6))
        canvas.polygon((xy(robot.turned(angle).advanced(share * radius_m)) for angle, share in arrow), "white")
        for thing in self._moving:
            is_held = thing.id == frame.holding
            point = xy(robot.advanced(radius_m)) if is_held else self._place(thing, frame)
            draw_object(canvas, thing, point)
            if not is_held:
                label_object(canvas, thing, point)
        canvas.footer(frame.caption, aside)
        return canvas.finished()

    def _place(self, thing: Entity, frame: Frame) -> Point:
        return xy(frame.objects.get(thing.id) or self._world.pose_of(thing.id))


def _moves(object_id: str, frames: Sequence[Frame]) -> bool:
    first = frames[0].objects.get(object_id)
    return any(frame.holding == object_id or frame.objects.get(object_id) != first for frame in frames)


def _stretches(frames: Sequence[Frame]) -> list[tuple[str, list[Point]]]:
    """The trail, in one colour where the hand was empty and another where it was not."""
    stretches = [(_TRAIL, [xy(frames[0].robot)])]
    for frame in frames:
        colour, end = _CARRYING if frame.holding else _TRAIL, stretches[-1][1][-1]
        if colour != stretches[-1][0]:
            stretches.append((colour, [end]))
        points, here = stretches[-1][1], xy(frame.robot)
        # A straight run is kept as one segment, as many short ones look lumpy.
        if len(points) > 1 and math.dist(points[-2], end) + math.dist(end, here) - math.dist(points[-2], here) < 1e-4:
            points.pop()
        points.append(here)
    return stretches


def _view(world: World, frames: Sequence[Frame]) -> Box:
    """Around the explored part of the map and everything else. A safe zone may be vast, so it is left out."""
    poses = [world.pose_of(entity.id) for entity in world] + [frame.robot for frame in frames]
    points = [(pose.x + side, pose.y + side) for pose in poses for side in ((0,) if world.map else (-1, 1))]
    points += [corner for entity in world if entity.bounds for corner in corners(entity.bounds)]
    if world.map is None:
        points += [corner for zone in world.forbidden_areas for corner in outline(zone)]
    elif (known := world.map.cells != UNKNOWN).any():
        rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
        points += [world.map.centre_of(rows[end] + side, columns[end] + side) for end, side in ((0, -0.5), (-1, 0.5))]
    (left, bottom), (right, top) = np.min(points, axis=0).tolist(), np.max(points, axis=0).tolist()
    return left, bottom, max(right, left + 1), max(top, bottom + 1)
