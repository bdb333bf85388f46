"""An occupancy grid, and its cells' places in the map frame."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vla_bt.world.geometry import Box, Point, Pose

FREE, OCCUPIED, UNKNOWN = 0, 100, -1

Cell = tuple[int, int]
"""Row, column."""
Cells = tuple[NDArray[np.intp], NDArray[np.intp]]
"""Rows, columns."""


@dataclass(frozen=True, eq=False)
class OccupancyGrid:
    """Immutable, and equal only to itself, so that what derives from it can be cached."""

    cells: NDArray[np.int8]
    """Indexed by row and column, with row 0 at the lowest y. From 0 (free) to 100 (occupied), or -1 (unknown)."""
    resolution: float
    """Metres per cell."""
    origin: Pose = Pose(0.0, 0.0)
    """The lower left corner. As in Nav2's costmaps, its yaw has no effect."""

    def __post_init__(self) -> None:
        self.cells.flags.writeable = False

    @property
    def width(self) -> int:
        """In cells."""
        return int(self.cells.shape[1])

    @property
    def height(self) -> int:
        """In cells."""
        return int(self.cells.shape[0])

    @property
    def bounds(self) -> Box:
        """In metres."""
        x, y = self.origin.x, self.origin.y
        return x, y, x + self.width * self.resolution, y + self.height * self.resolution

    def cell_at(self, x: float, y: float) -> Cell | None:
        """The cell that holds a point, or None outside the grid."""
        row, column = (y - self.origin.y) / self.resolution, (x - self.origin.x) / self.resolution
        return (math.floor(row), math.floor(column)) if 0 <= row < self.height and 0 <= column < self.width else None

    def centre_of(self, row: Any, column: Any) -> tuple[Any, Any]:
        """The x and y of the middle of a cell, or of arrays of cells."""
        return self.origin.x + (column + 0.5) * self.resolution, self.origin.y + (row + 0.5) * self.resolution

    def value_at(self, x: float, y: float) -> int:
        """The occupancy at a point. Outside the grid it is unknown."""
        cell = self.cell_at(x, y)
        return UNKNOWN if cell is None else int(self.cells[cell])

    def window(self, box: Box) -> tuple[slice, slice]:
        """The rows and columns that a box touches."""

        def span(low: float, high: float) -> slice:
            return slice(max(0, math.floor(low / self.resolution)), max(0, math.floor(high / self.resolution) + 1))

        x, y = self.origin.x, self.origin.y
        return span(box[1] - y, box[3] - y), span(box[0] - x, box[2] - x)

    def trace(self, start: Point, end: Point) -> tuple[Cells, NDArray[np.float64]]:
        """Every cell that a line passes through, in order, and its length in each. Beyond the grid, its edge counts.

        Each cell shares a side with the next, so that no line slips through the corners of a diagonal wall.
        """
        x, y, size = self.origin.x, self.origin.y, self.resolution
        row, up, row_cuts = _crossings((start[1] - y) / size, (end[1] - y) / size, self.height)
        column, across, column_cuts = _crossings((start[0] - x) / size, (end[0] - x) / size, self.width)
        cuts = np.concatenate([(0.0,), row_cuts, column_cuts, (1.0,)])
        order = cuts.argsort(kind="stable")
        row_steps = ((order[:-1] > 0) & (order[:-1] <= len(row_cuts))).cumsum()
        cells = row + up * row_steps, column + across * (np.arange(len(row_steps)) - row_steps)
        cuts = cuts[order]
        return cells, (cuts[1:] - cuts[:-1]) * math.dist(start, end)


def _crossings(start: float, end: float, count: int) -> tuple[int, int, NDArray[np.float64]]:
    """A line's first row or column, its direction, and the fractions of the way at which it enters the others."""
    first, last = (min(max(math.floor(position), 0), count - 1) for position in (start, end))
    lines = np.arange(min(first, last) + 1, max(first, last) + 1, dtype=np.float64)
    return first, 1 if last > first else -1, (lines - start) / (end - start or 1.0)
