"""Occupancy grids, and the map files of Nav2's map_server."""

import logging
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from vla_bt.config.numbers import Fraction
from vla_bt.errors import InputError
from vla_bt.files import Document, Record
from vla_bt.paths import user_path
from vla_bt.world.entity import Box, Coordinate
from vla_bt.world.geometry import Pose

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
MAX_CELLS = 64_000_000
UNKNOWN_GREY = 205
"""What the map saver writes for unexplored space."""

Cell = tuple[int, int]
"""Row, column."""
Cells = tuple[NDArray[np.intp], NDArray[np.intp]]
"""Rows, columns."""
Point = tuple[float, float]

log = logging.getLogger(__name__)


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


class MapFile(Record, frozen=True, forbid_unknown_fields=False):
    """The YAML half of a map. Other tools add keys of their own, which map_server ignores too."""

    image: Annotated[str, Meta(min_length=1)]
    resolution: Annotated[float, Meta(ge=1e-3, le=100)]
    origin: tuple[Coordinate, Coordinate, float]
    negate: bool | int
    occupied_thresh: Fraction
    free_thresh: Fraction
    mode: Literal["trinary", "scale", "raw"] = "trinary"


def load_map(path: str | Path) -> OccupancyGrid:
    """Read a map as map_server does from Jazzy on."""
    document = Document.read(path := Path(path))
    if isinstance(document.data, dict) and isinstance(mode := document.data.get("mode"), str):
        document.data["mode"] = mode.lower()
    file = document.to(MapFile)
    if file.mode != "raw" and file.free_thresh >= file.occupied_thresh:
        raise document.error('"free_thresh" must be less than "occupied_thresh".', "free_thresh")
    try:
        grey, opaque = _read_image(path.parent / user_path(file.image))
    except InputError as error:
        raise document.error(str(error), "image") from None
    occupancy = _occupancy_of_each_grey(file)
    cells = occupancy[grey]
    if opaque is not None and file.mode != "raw":
        cells[~opaque] = UNKNOWN
    if occupancy[UNKNOWN_GREY] == FREE and (count := np.count_nonzero((grey == UNKNOWN_GREY) & (cells == FREE))):
        problem = f"{count:,} cells of grey 205, which stands for unexplored space, read as free floor."
        log.warning("%s", document.error(f'{problem} Set "free_thresh" to 0.196 to keep them unknown.', "free_thresh"))
    if file.origin[2]:
        log.warning("%s", document.error("the origin's yaw is ignored, as it is by Nav2's costmaps.", "origin"))
    return OccupancyGrid(np.ascontiguousarray(cells[::-1]), file.resolution, Pose(*file.origin))


def _occupancy_of_each_grey(file: MapFile) -> NDArray[np.int8]:
    grey = np.arange(256)
    if file.mode == "raw":
        return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)
    chance = (grey if file.negate else 255 - grey) / 255
    scaled = np.rint(100 * (chance - file.free_thresh) / (file.occupied_thresh - file.free_thresh))
    between = scaled if file.mode == "scale" else UNKNOWN
    ends = [chance >= file.occupied_thresh, chance <= file.free_thresh]
    return np.select(ends, [OCCUPIED, FREE], between).astype(np.int8)


def _read_image(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.bool_] | None]:
    """Grey levels, and which pixels are opaque if any may not be."""
    from PIL import Image, UnidentifiedImageError

    too_large = InputError(f"{path} has more than {MAX_CELLS:,} pixels. Crop it, or use a coarser resolution.")
    try:
        with Image.open(path, formats=("PPM", "PNG", "BMP")) as image:
            if image.width * image.height > MAX_CELLS:
                raise too_large
            if image.mode.startswith("I"):  # 16 bits, which Pillow would clip and not scale.
                return (np.asarray(image) >> 8).astype(np.uint8), None
            if not image.has_transparency_data:
                return np.asarray(image.convert("L")), None
            layers = image.convert("RGBA")
            return np.asarray(layers.convert("L")), np.asarray(layers.getchannel("A")) == 255
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise InputError(f"{path} is not a PGM, PNG or BMP image.") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None
