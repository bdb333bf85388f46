"""Nav2's layered costmap: static, obstacle and inflation layers, merged by maximum."""

import functools
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from vla_bt.config.robot import Circle, RobotProfile
from vla_bt.world.geometry import Pose, box_around
from vla_bt.world.grid import OCCUPIED, UNKNOWN, OccupancyGrid

INSCRIBED, LETHAL, NO_INFORMATION = 253, 254, 255

_BAND_CELLS = 2**17
"""Inflation works on this many cells at a time, which stay in the processor's cache."""


def inflation_cost(distance_m: NDArray[np.float64], profile: RobotProfile) -> NDArray[np.uint8]:
    """The cost of standing at these distances from the nearest lethal cell."""
    beyond = np.round(distance_m - profile.swept_radius_m, 9)
    inflated = np.round(distance_m, 9) <= profile.inflation_radius_m + profile.balance_margin_m
    decayed = np.floor(252 * np.exp(-profile.cost_scaling_factor * np.maximum(beyond, 0)))
    return np.select([distance_m == 0, beyond <= 0, inflated], [LETHAL, INSCRIBED, decayed], 0).astype(np.uint8)


class Costmap:
    """What it costs one robot to stand on each cell of a map, with these obstacles marked."""

    def __init__(
        self, grid: OccupancyGrid, profile: RobotProfile, margin_m: float = 0.0, obstacles: Iterable[Circle] = ()
    ) -> None:
        # Distances run between the cells' centres, and an obstacle begins half a cell before its centre.
        needed_m = profile.swept_radius_m + margin_m + grid.resolution / 2
        limit = math.ceil(max(needed_m, profile.inflation_radius_m + profile.balance_margin_m) / grid.resolution) + 1
        squared = _static_distances(grid, limit)
        for obstacle in obstacles:
            squared = _with_obstacle(squared, grid, obstacle, limit)
        inflation = inflation_cost(np.sqrt(np.arange(limit**2 + 1)) * grid.resolution, profile)[squared]
        static = np.minimum(np.arange(256) * LETHAL // OCCUPIED, LETHAL).astype(np.uint8)[grid.cells.view(np.uint8)]
        unknown = grid.cells == UNKNOWN

        self.costs: NDArray[np.uint8] = np.maximum(static, inflation)
        """From 0 to 252, or INSCRIBED, LETHAL or NO_INFORMATION."""
        self.passable: NDArray[np.bool_] = (squared >= math.ceil((needed_m / grid.resolution) ** 2 - 1e-6)) & ~unknown
        """Known floor, with the margin to spare between the robot and every lethal cell."""
        np.copyto(self.costs, np.where(inflation >= INSCRIBED, inflation, np.uint8(NO_INFORMATION)), where=unknown)


@functools.lru_cache(maxsize=4)
def _static_distances(grid: OccupancyGrid, limit: int) -> NDArray[np.unsignedinteger]:
    lethal, rows = grid.cells == OCCUPIED, max(4 * limit, _BAND_CELLS // grid.width)
    bands = []
    for first in range(0, grid.height, rows):
        below = min(first, limit)
        bands.append(_squared_distances(lethal[first - below : first + rows + limit], limit)[below : below + rows])
    return np.concatenate(bands)


def _with_obstacle(
    squared: NDArray[np.unsignedinteger], grid: OccupancyGrid, obstacle: Circle, limit: int
) -> NDArray[np.unsignedinteger]:
    reach = obstacle.radius_m + (limit + 2) * grid.resolution
    rows, columns = grid.window(box_around(Pose(obstacle.x, obstacle.y), reach))
    x, y = grid.centre_of(np.arange(grid.height)[rows, None], np.arange(grid.width)[columns])
    # Half a diagonal more, to mark every cell that it touches.
    marked = np.hypot(x - obstacle.x, y - obstacle.y) <= obstacle.radius_m + grid.resolution / math.sqrt(2)
    merged = squared.copy()
    merged[rows, columns] = np.minimum(squared[rows, columns], _squared_distances(marked, limit))
    return merged


def _squared_distances(lethal: NDArray[np.bool_], limit: int) -> NDArray[np.unsignedinteger]:
    """In cells, exact up to `limit`. Stopping there is several times quicker and smaller than SciPy's transform."""
    squared = np.full(lethal.shape, limit**2, np.min_scalar_type(2 * limit**2))
    squared[lethal] = 0
    for view in (squared, squared.T):
        source = view.copy(order="K")
        for step in range(1, min(limit, len(view))):
            further = source + step**2
            np.minimum(view[step:], further[:-step], out=view[step:])
            np.minimum(view[:-step], further[step:], out=view[:-step])
    return squared
