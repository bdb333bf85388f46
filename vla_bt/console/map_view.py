"""A world as the page draws it, in metres."""

import base64
import functools
import io
import math
from collections import Counter
from typing import Any

import numpy as np
from PIL import Image
from shapely import LineString, Point
from shapely.ops import substring

from vla_bt.config.robot import RobotProfile
from vla_bt.world.entity import Kind
from vla_bt.world.geometry import Box, Pose
from vla_bt.world.grid import OCCUPIED, UNKNOWN, OccupancyGrid
from vla_bt.world.model import World
from vla_bt.world.zones import Zone, closed_areas

_MARGIN_M = 1.5
_STRAIGHT_M = 0.01
_MAX_PIXELS = 2048
_NONE, _UNEXPLORED, _WALL, _KEEPOUT = (0, 0, 0, 0), (226, 230, 236, 255), (58, 68, 86, 255), (200, 30, 40, 60)


def site(world: World, profile: RobotProfile) -> dict[str, Any]:
    """What does not change while the robot works."""
    grids = ((world.map, _WALL, _UNEXPLORED), (world.keepout, _KEEPOUT, _NONE))
    zones = [_zone(zone, "safe") for zone in world.safe_zones] + [_zone(z, "forbidden") for z in world.forbidden_areas]
    return {
        "robot": profile.id,
        "radius_m": profile.swept_radius_m,
        "bounds": world.map.bounds if world.map else _extent(world),
        "grids": [{"bounds": grid.bounds, "image": _image(grid, *colours)} for grid, *colours in grids if grid],
        "zones": zones + [_zone(Zone("closed", area.box), "forbidden") for area in closed_areas(world, profile.id)],
    }


def entities(world: World) -> list[dict[str, Any]]:
    """Rooms, fixtures, objects and people. What the robot holds has no pose of its own."""
    shared = Counter(entity.names[:1] for entity in world)
    return [
        {
            "id": entity.id,
            "kind": entity.kind,
            "label": entity.label,
            "name": entity.names[0] if entity.names and shared[entity.names[:1]] == 1 else entity.label,
            "pose": None if entity.id == world.holding else rounded(world.pose_of(entity.id)),
            "size": entity.size,
            "bounds": entity.bounds,
            "color": entity.color,
        }
        for entity in world
    ]


def described(world: World, entity_id: str) -> str:
    """Enough to tell an answer to a question from the others."""
    if entity_id not in world:
        return entity_id
    entity = world[entity_id]
    return f"{entity.label} ({world[entity.at].label})" if entity.at and entity.kind is not Kind.ROOM else entity.label


def ahead(route: tuple[Pose, ...], here: Pose, spacing_m: float = math.inf) -> list[Pose]:
    """The corners of what is still to be driven, with points between them if they are further apart than that."""
    if len({pose.xy for pose in route}) < 2:
        return list(route[:1])
    line = LineString([pose.xy for pose in route]).simplify(_STRAIGHT_M)
    rest = substring(line, line.project(Point(here.x, here.y)), line.length)
    return [Pose(x, y) for x, y in rest.segmentize(min(spacing_m, line.length)).coords]


def rounded(pose: Pose) -> tuple[float, float, float]:
    """x, y and yaw, no finer than can be seen."""
    return round(pose.x, 2), round(pose.y, 2), round(pose.yaw, 2)


def _zone(zone: Zone, kind: str) -> dict[str, Any]:
    return {"name": zone.name, "kind": kind, "corners": zone.outline}


def _extent(world: World) -> Box:
    points = [pose.xy for pose in (world.robot, *(world.pose_of(entity.id) for entity in world))]
    points += [corner for entity in world if entity.bounds for corner in (entity.bounds[:2], entity.bounds[2:])]
    xs, ys = zip(*points, strict=True)
    return min(xs) - _MARGIN_M, min(ys) - _MARGIN_M, max(xs) + _MARGIN_M, max(ys) + _MARGIN_M


@functools.lru_cache(maxsize=2)
def _image(grid: OccupancyGrid, occupied: tuple[int, ...], unknown: tuple[int, ...]) -> str:
    """A data address. Where cells are merged, a wall wins, or thin ones would drop out."""
    shades = (grid.cells == UNKNOWN).astype(np.uint8)
    shades[grid.cells >= OCCUPIED // 2] = 2
    step = math.ceil(max(shades.shape) / _MAX_PIXELS)
    for axis in (0, 1):
        shades = np.maximum.reduceat(shades, range(0, shades.shape[axis], step), axis)
    picture, file = Image.fromarray(shades[::-1]), io.BytesIO()
    picture.putpalette((*_NONE, *unknown, *occupied), "RGBA")
    picture.save(file, "PNG")
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
