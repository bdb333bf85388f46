"""Every rule of the layout. One frame is in memory at a time."""

import itertools
import math
import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from vla_bt.dataset import layout
from vla_bt.dataset.layout import CameraInfo, Frame, Track, frame_path, read_json, read_metadata
from vla_bt.errors import InputError
from vla_bt.files import Document

USUAL_SIZE, USUAL_RANGE_M, USUAL_HZ = (640, 480), (0.1, 10.0), 30
_UNIT_TOLERANCE = 0.01

_Broken = Iterator[tuple[str, str]]
"""Rules, each with what is wrong."""


class Problem(NamedTuple):
    """A broken rule, or a warning."""

    rule: str
    file: str
    frame: int | None
    message: str
    is_error: bool = True

    def __str__(self) -> str:
        frame = "" if self.frame is None else f"frame {self.frame}: "
        return f"{self.file}: {'' if self.is_error else 'warning: '}{frame}{self.message} [{self.rule}]"


def check_dataset(root: Path, track: Track = iter) -> Iterator[Problem]:
    """Raises InputError if even the metadata cannot be read."""
    return _Check(root).problems(track)


class _Check:
    def __init__(self, root: Path) -> None:
        self._root, self._metadata = root, read_metadata(root)
        self._size, self._classes = self._metadata.camera_config.resolution, self._metadata.classes
        self._times: list[tuple[int, float]] = []
        self._present: dict[str, set[int]] = {folder: set() for folder in layout.SUFFIXES}

    def problems(self, track: Track) -> Iterator[Problem]:
        yield from self._read(self._root / layout.CAMERA_INFO, None, self._camera_info)
        for folder in layout.SUFFIXES:
            yield from self._list(folder)
        numbers = sorted(set().union(*self._present.values()))
        readers = {
            layout.RGB: self._rgb,
            layout.DEPTH: self._depth,
            layout.SEGMENTATION: self._segmentation,
            layout.LABELS: self._labels,
        }
        expected = 0
        for number in track(numbers):
            if number != expected:
                lacking = f"frames {expected} to {number - 1} are" if number > expected + 1 else "the frame is"
                path = frame_path(self._root, layout.RGB, expected)
                yield Problem("sequence", str(path), expected, f"{lacking} missing. Number frames from 0, with no gap.")
            expected = number + 1
            for folder, reader in readers.items():
                path = frame_path(self._root, folder, number)
                if number in self._present[folder]:
                    yield from self._read(path, number, reader)
                elif path.parent.is_dir():
                    yield Problem("missing file", str(path), number, "is missing.")
        yield from self._totals(len(numbers))

    def _totals(self, frames: int) -> Iterator[Problem]:
        file, total = str(self._root / layout.METADATA), self._metadata.total_frames
        if frames != total or not frames:
            yield Problem("total frames", file, None, f"total_frames is {total}, and there are {frames} frames.")
        if self._size != USUAL_SIZE:
            yield Problem("usual size", file, None, f"images are {_by(self._size)}, not {_by(USUAL_SIZE)}.", False)
        near, far = self._metadata.camera_config.depth_range
        if not USUAL_RANGE_M[0] <= near < far <= USUAL_RANGE_M[1]:
            yield Problem("usual depths", file, None, f"depth_range is {near:g} to {far:g} m, not 0.1 to 10.", False)
        intervals = [(end - start) / (n - m) for (m, start), (n, end) in itertools.pairwise(self._times)]
        interval_s = statistics.median(intervals or [0])
        if interval_s > 0 and not 0.5 < interval_s * USUAL_HZ < 1.5:
            words = f"frames are {interval_s * 1000:.0f} ms apart, where {1000 / USUAL_HZ:.0f} ms is usual."
            yield Problem("usual interval", str(self._root / layout.LABELS), None, words, False)

    def _list(self, folder: str) -> Iterator[Problem]:
        suffix = layout.SUFFIXES[folder]
        try:
            names = sorted(path.name for path in (self._root / folder).iterdir() if not path.name.startswith("."))
        except OSError as error:
            yield Problem("missing folder", str(self._root / folder), None, f"cannot be read: {error.strerror}.")
            return
        for name in names:
            if match := re.fullmatch(f"([0-9]{{{layout.DIGITS}}}){re.escape(suffix)}", name):
                self._present[folder].add(int(match[1]))
            else:
                words = f"is not named like {'0' * layout.DIGITS}{suffix}."
                yield Problem("file name", str(self._root / folder / name), None, words)

    def _read(self, path: Path, frame: int | None, reader: Callable[[Path], _Broken]) -> Iterator[Problem]:
        try:
            for rule, message in reader(path):
                yield Problem(rule, str(path), frame, message)
        except InputError as error:
            line, _, message = str(error).removeprefix(f"{path}:").partition(" ")
            yield Problem("format", str(path), frame, f"line {line} {message}" if line else message)
        except Exception as error:  # Pillow and NumPy raise many kinds for a damaged file.
            yield Problem("format", str(path), frame, f"is damaged, or is not a {path.suffix} file ({error}).")

    def _camera_info(self, path: Path) -> _Broken:
        info = Document.read(path).to(CameraInfo)
        yield from self._sized((info.width, info.height))
        fx, _, cx, zero, fy, cy, *last_row = info.k
        if fx <= 0 or fy <= 0:
            yield "focal length", f"K has focal lengths {fx:g} and {fy:g}. Both must be positive."
        if [zero, *last_row] != [0, 0, 0, 1] or not (0 <= cx <= info.width and 0 <= cy <= info.height):
            yield "camera matrix", "K must be [fx, 0, cx, 0, fy, cy, 0, 0, 1], with cx and cy inside the image."

    def _sized(self, size: Sequence[int]) -> _Broken:
        if tuple(size) != self._size:
            yield "size", f"is {_by(size)}, and {layout.METADATA} says {_by(self._size)}."

    def _rgb(self, path: Path) -> _Broken:
        with Image.open(path, formats=["PNG"]) as image:
            yield from self._sized(image.size)
            if image.mode != "RGB":
                yield "channels", f"has the mode {image.mode}. Save it as RGB, with three channels."
            if image.size == self._size:
                image.load()

    def _depth(self, path: Path) -> _Broken:
        depth = np.lib.format.open_memmap(path, mode="r")  # It never unpickles.
        yield from self._sized(depth.shape[::-1])
        if depth.dtype.str[1:] != "f4":
            yield "depth type", f"holds {depth.dtype}. Save metres as float32."
            return
        near, far = np.array(self._metadata.camera_config.depth_range, np.float32)
        if (outside := depth[~((depth >= near) & (depth <= far))]).size:
            yield "depth range", f"{outside.size} depths, such as {outside[0]:g}, are outside {near:g} to {far:g} m."

    def _segmentation(self, path: Path) -> _Broken:
        with Image.open(path, formats=["PNG"]) as image:
            yield from self._sized(image.size)
            if image.mode not in ("P", "L"):
                yield "indexed", f"has the mode {image.mode}. Save it as an indexed PNG, with a class id in each pixel."
            elif image.size == self._size:
                unknown = [str(n) for n, count in enumerate(image.histogram()) if count and n not in self._classes]
                if unknown:
                    yield "class", f"has pixels of class {', '.join(unknown)}, which class_labels does not define."

    def _labels(self, path: Path) -> _Broken:
        frame, (width, height) = read_json(path, Frame), self._size
        if frame.frame_id != int(path.stem):
            yield "frame id", f"frame_id is {frame.frame_id}, which is not the file's number."
        if self._times and frame.timestamp <= (before := self._times[-1][1]):
            yield "timestamp", f"the timestamp {frame.timestamp} is not after the one before, {before}."
        self._times.append((int(path.stem), frame.timestamp))
        yield from _unit(frame.camera_pose.orientation, "the camera's orientation")
        for index, label in enumerate(frame.objects):
            name, box = f"object {index} ({label.class_name})", label.bbox_2d
            if self._classes.get(label.class_id) != label.class_name:
                yield "class", f"{name} has class_id {label.class_id}, which class_labels does not give that name."
            if not (0 <= box.xmin < box.xmax <= width and 0 <= box.ymin < box.ymax <= height):
                corners = f"{box.xmin:g}, {box.ymin:g} to {box.xmax:g}, {box.ymax:g}"
                yield "box bounds", f"{name} runs from {corners}, which is not a box within {_by(self._size)}."
            yield from _unit(label.bbox_3d.rotation, f"the rotation of {name}")


def _unit(quaternion: Sequence[float], name: str) -> _Broken:
    if abs((length := math.hypot(*quaternion)) - 1) > _UNIT_TOLERANCE:
        yield "quaternion", f"{name} has length {length:.3g}, not 1."


def _by(size: Sequence[int]) -> str:
    return " x ".join(map(str, size))
