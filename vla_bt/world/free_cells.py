"""Choose a place to stand among the free cells around a target."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from vla_bt.world.geometry import Box, Point, Pose
from vla_bt.world.grid import Cells

if TYPE_CHECKING:
    from vla_bt.world.path_search import PathSearch

_BEARINGS = 180
_DETOUR_PER_METRE_OFF = 4.0
"""How many metres of driving it is worth to stand one metre closer to the ideal distance."""


@dataclass(frozen=True)
class FreeCells:
    """Free cells, and how far the robot has to drive to each."""

    search: "PathSearch"
    target: Pose
    cells: Cells
    travel_m: NDArray[np.float64] | float = 0.0

    @classmethod
    def within(cls, search: "PathSearch", target: Pose, box: Box) -> "FreeCells":
        """The free cells that a box touches."""
        window = search.grid.window(box)
        rows, columns = np.nonzero(search.passable[window])
        return cls(search, target, (rows + window[0].start, columns + window[1].start))

    @classmethod
    def reachable(cls, search: "PathSearch", start: Point, target: Pose, box: Box) -> "FreeCells | None":
        """Those that can be driven to from a free point. None if there are none."""
        free = cls.within(search, target, box)
        (rows, columns), travel_m = free.cells, search.travel_m(start, free.cells)
        keep = np.isfinite(travel_m)
        return replace(free, cells=(rows[keep], columns[keep]), travel_m=travel_m[keep]) if keep.any() else None

    def nearest(self, within_m: float = np.inf, accept: Callable[[Pose], bool] = lambda spot: True) -> Pose | None:
        """The accepted spot that is nearest to the target."""
        return self._best(lambda distance_m: distance_m, within_m, accept)

    def most_convenient(self, ideal_m: float, within_m: float, accept: Callable[[Pose], bool]) -> Pose | None:
        """An accepted spot at about the ideal distance from the target, soon reached and not cramped."""
        effort = self.travel_m + self.search.effort(self.cells)
        return self._best(lambda away_m: effort + _DETOUR_PER_METRE_OFF * abs(away_m - ideal_m), within_m, accept)

    def _best(
        self,
        score: Callable[[NDArray[np.float64]], NDArray[np.float64]],
        within_m: float,
        accept: Callable[[Pose], bool],
    ) -> Pose | None:
        x, y = self.search.grid.centre_of(*self.cells)
        east, north = x - self.target.x, y - self.target.y
        distance_m = np.hypot(east, north)
        order = np.argsort(score(distance_m), kind="stable")
        order = order[distance_m[order] <= within_m]
        # What bars the line to one spot bars those behind it, so only the best on each bearing is tried.
        _, firsts = np.unique(np.round(np.arctan2(north, east)[order] * _BEARINGS / (2 * np.pi)), return_index=True)
        candidates = (Pose(round(float(x[i]), 6), round(float(y[i]), 6)) for i in order[np.sort(firsts)])
        return next(filter(accept, candidates), None)
