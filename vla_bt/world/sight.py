"""Lines of sight on a map, which draws walls and furniture alike."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Pose, box_around, contains
from vla_bt.world.grid import OCCUPIED, UNKNOWN, Cell, Cells, OccupancyGrid
from vla_bt.world.model import World
from vla_bt.world.regions import label_regions

EYE_HEIGHT_M = 1.2
"""The robot sees over a fixture that is lower than this."""
_FURNITURE_DEPTH_M = 1.25
_FURNITURE_AREA_M2 = 2.5


class Sight:
    """From where one target can be seen.

    A fixture's `size` says which cells are furniture. Otherwise, the drawn patch that the target stands on is taken
    for furniture, which can be seen into only from the side that it faces, and so not through a wall behind it.
    """

    def __init__(self, world: World, grid: OccupancyGrid, target: Pose, support: Pose) -> None:
        """`support` is the middle of what the target stands on, or else the target."""
        self._world, self._grid, self._target = world, grid, target
        self._support = support if support.distance_to(target) < _FURNITURE_DEPTH_M else target
        self._drawn = _drawn_cells(grid)

    def is_clear_from(self, viewpoint: Pose) -> bool:
        """Whether nothing hides the target, at whatever distance and bearing."""
        (rows, columns), lengths = self._grid.trace(self._target.xy, viewpoint.xy)
        drawn = self._drawn[rows, columns]
        hiding = np.flatnonzero(drawn)
        if hiding.size:
            hiding = hiding[~self._is_furniture((rows[hiding], columns[hiding]))]
        if not hiding.size:
            return True
        edge = int(drawn.argmin())
        on_the_patch = hiding[-1] < edge and lengths[:edge].sum() <= _FURNITURE_DEPTH_M
        return bool(on_the_patch) and self._is_in_front((int(rows[edge]), int(columns[edge])))

    def _is_furniture(self, cells: Cells) -> NDArray[np.bool_]:
        x, y = self._grid.centre_of(*cells)
        centre_x, centre_y, cos, sin, half_x, half_y = self._footprints
        x, y = x - centre_x, y - centre_y
        inside = (abs(x * cos + y * sin) <= half_x) & (abs(y * cos - x * sin) <= half_y)
        return np.asarray(inside.any(axis=0))

    @functools.cached_property
    def _footprints(self) -> NDArray[np.float64]:
        """Of the fixtures that do not hide the target: the low ones, and any that it is on or in."""
        rows = []
        for fixture in self._world:
            if fixture.kind is Kind.FIXTURE and fixture.size and fixture.x is not None and fixture.y is not None:
                cos, sin = math.cos(fixture.yaw), math.sin(fixture.yaw)
                half_x, half_y = fixture.size[0] / 2 + 1e-6, fixture.size[1] / 2 + 1e-6
                x, y = self._target.x - fixture.x, self._target.y - fixture.y
                holds_target = abs(x * cos + y * sin) <= half_x and abs(y * cos - x * sin) <= half_y
                if holds_target or fixture.size[2] < EYE_HEIGHT_M:
                    rows.append((fixture.x, fixture.y, cos, sin, half_x, half_y))
        return np.array(rows).reshape(-1, 6).T[:, :, None]

    def _is_in_front(self, cell: Cell) -> bool:
        room = self._room
        if room and room.bounds:
            return contains(room.bounds, *self._grid.centre_of(*cell))
        return cell in self._front

    @functools.cached_property
    def _room(self) -> Entity | None:
        return self._world.room_at(self._target)

    @functools.cached_property
    def _front(self) -> set[Cell]:
        """The floor nearest to the furniture's middle, and what joins it close by. A wall adds depth to the back."""
        x, y = self._support.xy
        window = self._grid.window(box_around(self._support, _FURNITURE_DEPTH_M))
        floor = ~self._drawn[window]
        if not floor.any():
            return set()
        sides = label_regions(floor)[0][floor]
        cells = np.argwhere(floor) + np.array([window[0].start, window[1].start])
        cell_x, cell_y = self._grid.centre_of(*cells.T)
        front = sides[np.hypot(cell_x - x, cell_y - y).argmin()]
        return {(row, column) for row, column in cells[sides == front].tolist()}


@functools.lru_cache(maxsize=4)
def _drawn_cells(grid: OccupancyGrid) -> NDArray[np.bool_]:
    """All but the floor. A small pocket is the inside of furniture, of which a laser sees only the outline."""
    pockets, _ = label_regions((grid.cells != OCCUPIED) & (grid.cells != UNKNOWN))
    sizes = np.bincount(pockets.ravel())
    sizes[0] = 0
    too_small = sizes < max(1, min(sizes.max(), _FURNITURE_AREA_M2 / grid.resolution**2))
    return np.asarray(too_small[pockets])
