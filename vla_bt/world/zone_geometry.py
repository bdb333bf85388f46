"""The geometry of zones. Apart from `zones`, so that a world without any never imports Shapely."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from vla_bt.world.geometry import Box, Pose
from vla_bt.world.grid import OCCUPIED, OccupancyGrid
from vla_bt.world.zones import Zone

_EVERYWHERE = (-1e8, -1e8, 1e8, 1e8)
_ARC_STEPS = 8


class Wording(NamedTuple):
    """How to say that the robot is off limits ("in the lab"), and that it goes there ("enter the lab")."""

    state: str
    trespass: str


class ZoneGeometry:
    """Shapes where the robot may not be. Immutable, and safe to share between threads."""

    def __init__(self, parts: Sequence[tuple[Any, Wording]], bounds: Box) -> None:
        self._tree = shapely.STRtree([shape for shape, _ in parts])
        self._wordings = [wording for _, wording in parts]
        self.bounds = bounds
        """Around all the boundaries."""

    def nearest(self, path: Sequence[Pose]) -> tuple[float, Wording]:
        """How near a point or a path comes to being off limits, and where."""
        points = [pose.xy for pose in path]
        line = shapely.points(points[0]) if len(set(points)) == 1 else shapely.linestrings(points)
        index = self._tree.nearest(line) if len(self._wordings) > 1 else 0
        return float(shapely.distance(self._tree.geometries[index], line)), self._wordings[index]

    def cells_within(self, distance_m: float, grid: OccupancyGrid) -> NDArray[np.bool_]:
        """The cells whose centres are off limits, or within this distance of it."""
        # Chords stand in for a buffer's arcs, so it is widened until they clear the true arc.
        widened = distance_m / np.cos(np.pi / (2 * _ARC_STEPS))
        shape = shapely.buffer(shapely.union_all(self._tree.geometries), widened, quad_segs=_ARC_STEPS)
        return _rasterise(shape, grid)


@functools.lru_cache(maxsize=16)
def zone_geometry(
    safe: tuple[Zone, ...], forbidden: tuple[Zone, ...], closed: tuple[Zone, ...], keepout: OccupancyGrid | None
) -> ZoneGeometry | None:
    """All that is outside the safe zones or inside the others. None if that is nothing."""
    places = [(_shape(zone), f'the forbidden area "{zone.name}"') for zone in forbidden]
    places += [(_shape(zone), f"{zone.name}, which is closed to this robot") for zone in closed]
    places += [(box, "an area of the keepout mask") for box in (_boxes(keepout) if keepout else ())]
    parts = [(shape, Wording(f"in {name}", f"enter {name}")) for shape, name in places]
    outlines = [shape for shape, _ in places]
    if safe:
        outlines.append(inside := shapely.union_all([_shape(zone) for zone in safe]))
        names = f"the safe zone{'s' * (len(safe) > 1)} " + ", ".join(f'"{zone.name}"' for zone in safe)
        parts.append((shapely.box(*_EVERYWHERE) - inside, Wording(f"outside {names}", f"leave {names}")))
    return ZoneGeometry(parts, tuple(shapely.total_bounds(outlines).tolist())) if parts else None


def _shape(zone: Zone) -> Any:
    return shapely.make_valid(shapely.Polygon(zone.outline))


def _boxes(mask: OccupancyGrid) -> Any:
    """The lethal cells as boxes: runs along each row, joined with equal runs in the rows above."""
    rows, columns = np.nonzero(np.diff(mask.cells == OCCUPIED, axis=1, prepend=False, append=False))
    if not rows.size:
        return ()
    runs = np.stack([columns[::2], columns[1::2], rows[::2]], axis=1)
    runs = runs[np.lexsort(runs.T[::-1])]
    joined = (np.diff(runs, axis=0) == (0, 0, 1)).all(axis=1)
    first, last = runs[np.r_[True, ~joined]], runs[np.r_[~joined, True]]
    lower_left = mask.centre_of(first[:, 2] - 0.5, first[:, 0] - 0.5)
    return shapely.box(*lower_left, *mask.centre_of(last[:, 2] + 0.5, last[:, 1] - 0.5))


def _rasterise(shape: Any, grid: OccupancyGrid) -> NDArray[np.bool_]:
    """Scan-line filling: along a row, each edge that is crossed switches between outside and inside."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
    points = (points - (grid.origin.x, grid.origin.y)) / grid.resolution - 0.5
    is_edge = ring[:-1] == ring[1:]
    switches = np.zeros((grid.height, grid.width + 1), bool)
    for (x0, y0), (x1, y1) in zip(points[:-1][is_edge], points[1:][is_edge], strict=True):
        rows = np.arange(max(0, np.ceil(min(y0, y1))), min(grid.height, np.ceil(max(y0, y1))), dtype=int)
        if rows.size:
            columns = np.ceil(x0 + (rows - y0) * (x1 - x0) / (y1 - y0)).clip(0, grid.width).astype(int)
            switches[rows, columns] ^= True
    inside: NDArray[np.bool_] = np.logical_xor.accumulate(switches, axis=1)[:, :-1]
    return inside
