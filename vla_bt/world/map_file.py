"""Read the map files of Nav2's map_server."""

import logging
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from vla_bt.config.numbers import Fraction
from vla_bt.errors import InputError
from vla_bt.files import Document, Record
from vla_bt.paths import user_path
from vla_bt.world.geometry import Coordinate, Pose
from vla_bt.world.grid import FREE, OCCUPIED, UNKNOWN, OccupancyGrid

MAX_CELLS = 64_000_000
UNKNOWN_GREY = 205
"""What the map saver writes for unexplored space."""

_log = logging.getLogger(__name__)
_warned: set[tuple[Path, str]] = set()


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
    if (path := Path(path)).suffix.lower() in (".pgm", ".png", ".bmp"):
        raise InputError(f"{path}: is a map's image. Give the YAML file that names it and its resolution.")
    document = Document.read(path)
    if isinstance(document.data, dict) and "entities" in document.data:
        raise document.error("is a world file, not a map. A map's YAML file names an image and its resolution.")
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
        _warn_once(path, document, f'{problem} Set "free_thresh" to 0.196 to keep them unknown.', "free_thresh")
    if file.origin[2]:
        _warn_once(path, document, "the origin's yaw is ignored, as it is by Nav2's costmaps.", "origin")
    return OccupancyGrid(np.ascontiguousarray(cells[::-1]), file.resolution, Pose(*file.origin))


def _warn_once(path: Path, document: Document, problem: str, key: str) -> None:
    """One command may read the same map many times."""
    if (warning := (path.resolve(), problem)) not in _warned:
        _warned.add(warning)
        _log.warning("%s", document.error(problem, key))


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
