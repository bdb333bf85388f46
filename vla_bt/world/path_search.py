"""Path search on a costmap, in two levels so that a large map costs little more than a small one.

The map is cut into blocks, and each connected patch of floor in a block is a node of a small graph. That graph
decides exactly whether there is a way, and roughly which. Single cells are then searched only along that way.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from vla_bt.world.geometry import Point
from vla_bt.world.grid import Cell, Cells, OccupancyGrid
from vla_bt.world.regions import label_regions

_BLOCK = 8
_COST_THAT_DOUBLES = 128
"""A metre at this cost is as bad as two metres of open floor."""
_STEPS = np.array([(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, -1), (-1, 1)])
"""Diagonal `4 + i` lies between straight steps `i` and `i + 1`."""


class PathSearch:
    """Where one robot can stand, and the ways between. Immutable."""

    def __init__(self, grid: OccupancyGrid, costs: NDArray[np.uint8], passable: NDArray[np.bool_]) -> None:
        self.grid, self.costs, self.passable = grid, costs, passable
        self._patches, count = _label_patches(passable)
        self._graph = _join_patches(self._patches, count)

    def is_free(self, point: Point) -> bool:
        """Whether the robot can stand there."""
        cell = self.grid.cell_at(*point)
        return cell is not None and bool(self.passable[cell])

    def effort(self, cells: Cells) -> NDArray[np.float64]:
        """What a metre in each cell is worth, in metres of open floor."""
        return 1 + self.costs[cells] / _COST_THAT_DOUBLES

    def travel_m(self, start: Point, cells: Cells) -> NDArray[np.float64]:
        """Roughly how far each cell is from a free point. Infinite if there is no way."""
        blocks: NDArray[np.float64] = dijkstra(self._graph, indices=self._patches[self._cell(start)])
        return blocks[self._patches[cells]] * (_BLOCK * self.grid.resolution)

    def path(self, start: Point, goal: Point) -> list[Point] | None:
        """The corners of a way between two free points, both included, that keeps off the walls where it can."""
        if self._line_effort(start, goal) <= math.dist(start, goal) * 1.01:
            return [start, goal]
        corridor = self._corridor(self._cell(start), self._cell(goal))
        if corridor is None:
            return None
        cells, efforts = self._search(corridor, self._cell(start), self._cell(goal))
        x, y = self.grid.centre_of(*cells)
        points = [start, *zip(x[1:-1].tolist(), y[1:-1].tolist(), strict=True), goal]
        return self._straighten(points, efforts * self.grid.resolution)

    def _cell(self, point: Point) -> Cell:
        cell = self.grid.cell_at(*point)
        assert cell is not None
        return cell

    def _line_effort(self, start: Point, end: Point) -> float:
        cells, lengths = self.grid.trace(start, end)
        return float(self.effort(cells) @ lengths) if self.passable[cells].all() else math.inf

    def _corridor(self, start: Cell, goal: Cell) -> NDArray[np.intp] | None:
        """The flat indices, in order, of the cells of the patches along the way and beside it."""
        distances, previous = dijkstra(self._graph, indices=self._patches[start], return_predecessors=True)
        if math.isinf(distances[self._patches[goal]]):
            return None
        way = _walk_back(previous, self._patches[goal])
        wanted = np.zeros(len(previous), bool)
        wanted[way] = wanted[self._graph[way].indices] = True
        return np.flatnonzero(wanted[self._patches])

    def _search(self, corridor: NDArray[np.intp], start: Cell, goal: Cell) -> tuple[Cells, NDArray[np.float64]]:
        """The cells of the cheapest way, and the effort to reach each."""
        width, count = self._patches.shape[1], len(corridor)
        rows, columns = np.divmod(corridor, width)
        wanted = corridor + (_STEPS @ (width, 1))[:, None]
        neighbours = np.searchsorted(corridor[:-1], wanted)
        usable = corridor[neighbours] == wanted
        usable[4:] &= usable[:4] & usable[[1, 2, 3, 0]]  # No cutting across a corner.
        weights = np.where(usable, np.hypot(*_STEPS.T)[:, None] * self.effort((rows, columns)), np.inf)
        edges = (weights.T.ravel(), neighbours.T.astype(np.int32).ravel(), np.arange(count + 1, dtype=np.int32) * 8)
        first, last = np.searchsorted(corridor, [start[0] * width + start[1], goal[0] * width + goal[1]])
        efforts, previous = dijkstra(sparse.csr_matrix(edges, (count, count)), indices=first, return_predecessors=True)
        way = _walk_back(previous, last)
        return (rows[way], columns[way]), efforts[way]

    def _straighten(self, points: list[Point], efforts: NDArray[np.float64]) -> list[Point]:
        """Replace each stretch by a straight line, for as far as that is free and no more effort."""
        corners, here, last = [points[0]], 0, len(points) - 1
        while here < last:
            good, bad, trial = here + 1, last + 1, last
            while good + 1 < bad:
                allowed = efforts[trial] - efforts[here] + self.grid.resolution
                if self._line_effort(points[here], points[trial]) <= allowed:
                    good = trial
                else:
                    bad = trial
                trial = (good + bad) // 2
            corners.append(points[here := good])
        return corners


def _walk_back(previous: NDArray[np.int32], node: int) -> list[int]:
    way = [node]
    while (node := previous[node]) >= 0:
        way.append(node)
    return way[::-1]


def _label_patches(passable: NDArray[np.bool_]) -> tuple[NDArray[np.int32], int]:
    """Number the patches from 1. Blocked cells pad the right edge, so no step leads round into the next row."""
    down, across = (size // _BLOCK + 1 for size in passable.shape)
    padded = np.zeros((down * _BLOCK, across * _BLOCK), bool)
    padded[: passable.shape[0], : passable.shape[1]] = passable
    apart = np.zeros((down, _BLOCK + 1, across, _BLOCK + 1), bool)
    apart[:, :-1, :, :-1] = padded.reshape(down, _BLOCK, across, _BLOCK)
    labels, count = label_regions(apart.reshape(down * (_BLOCK + 1), -1))
    return labels.reshape(apart.shape)[:, :-1, :, :-1].reshape(padded.shape), count


def _join_patches(patches: NDArray[np.int32], count: int) -> sparse.csr_matrix:
    """Edges, one block or one diagonal long, between patches that touch."""
    before, after = slice(_BLOCK - 1, -1, _BLOCK), slice(_BLOCK, None, _BLOCK)

    def edges(*pairs: tuple[NDArray[np.int32], NDArray[np.int32]]) -> sparse.csr_matrix:
        one, other = (np.concatenate([part.ravel() for part in side]) for side in zip(*pairs, strict=True))
        keep = (one > 0) & (other > 0)
        keep[1:] &= (one[1:] != one[:-1]) | (other[1:] != other[:-1])
        joined = sparse.csr_matrix((keep[keep], (one[keep], other[keep])), (count + 1, count + 1))
        return (joined + joined.T).astype(float)

    corners = np.array([patches[rows, columns] for rows in (before, after) for columns in (before, after)])
    corners *= corners.all(axis=0)
    straight = edges((patches[before], patches[after]), (patches[:, before].T, patches[:, after].T))
    return straight + math.sqrt(2) * edges((corners[0], corners[3]), (corners[1], corners[2]))
