"""Write a dataset one frame at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image

from vla_bt.dataset import layout
from vla_bt.dataset.images import box_of, project
from vla_bt.dataset.layout import CameraConfig, CameraInfo, CameraPose, Frame, Label, Metadata, frame_path
from vla_bt.errors import InputError
from vla_bt.files import write_atomically
from vla_bt.robot import Detection

_MAX_CLASSES = 256
_PALETTE = bytes(number * step % 256 for number in range(_MAX_CLASSES) for step in (67, 149, 211))


@dataclass(frozen=True)
class Shot:
    """What the cameras saw at one moment."""

    time: float
    info: CameraInfo
    camera: CameraPose
    rgb: NDArray[np.uint8]
    depth: NDArray[np.float32]
    """Metres, or NaN."""
    classes: NDArray[Any]
    names: Mapping[int, str]
    """What the numbers in `classes` mean. A simulator may number them afresh for each frame."""
    seen: Sequence[Detection]


class DatasetWriter:
    """After each `add` the folder is a complete dataset, so a recording that is cut short keeps what it has."""

    def __init__(self, root: Path, depth_range_m: tuple[float, float]) -> None:
        if root.exists() and (not root.is_dir() or any(root.iterdir())):
            raise InputError(f"{root}: exists and is not an empty folder. Choose another name.")
        self.frames = 0
        self._root, self._range = root, depth_range_m
        self._ids = {layout.BACKGROUND: 0}
        self._last: Shot | None = None
        self._moments = np.zeros((2, 3))
        self._created = datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")

    def add(self, shot: Shot) -> None:
        """Raises InputError, and keeps no part of the frame, if it does not fit or cannot be written."""
        self._check(shot)
        moments = self._moments + [((shot.rgb[::4, ::4] / 255) ** power).mean(axis=(0, 1)) for power in (1, 2)]
        paths = {folder: frame_path(self._root, folder, self.frames) for folder in layout.SUFFIXES}
        try:
            self._write(shot, paths)
            write_atomically(self._root / layout.METADATA, _json(self._metadata(shot.info, moments)))
        except BaseException:
            for path in filter(Path.is_file, paths.values()):
                path.unlink()
            raise
        self.frames, self._last, self._moments = self.frames + 1, shot, moments

    def _check(self, shot: Shot) -> None:
        info, last = shot.info, self._last
        if min(info.k[0], info.k[4]) <= 0:
            raise InputError("The camera is not calibrated: its camera_info has no focal length.")
        for name, image in (("colour", shot.rgb), ("depth", shot.depth), ("segmentation", shot.classes)):
            if image.shape[:2] != (info.height, info.width):
                raise InputError(
                    f"The {name} image is {image.shape[1]} x {image.shape[0]}, and camera_info says "
                    f"{info.width} x {info.height}. Take all three images from one camera, at one size."
                )
        if last and info != last.info:
            raise InputError("The camera's calibration changed. Record the rest into another folder.")
        if last and shot.time <= last.time:
            raise InputError("Time went back, as when a simulator is reset. Record the rest into another folder.")

    def _write(self, shot: Shot, paths: Mapping[str, Path]) -> None:
        mask, (near, far) = self._mask(shot), self._range
        frame = Frame(self.frames, shot.time, shot.camera, self._labels(shot))
        try:
            for path in paths.values():
                path.parent.mkdir(parents=True, exist_ok=True)
            Image.fromarray(shot.rgb).save(paths[layout.RGB], compress_level=1)
            np.save(paths[layout.DEPTH], np.nan_to_num(shot.depth, nan=far).clip(near, far).astype(np.float32))
            mask.save(paths[layout.SEGMENTATION], compress_level=1)
            paths[layout.LABELS].write_bytes(_json(frame))
        except OSError as error:
            raise InputError(f"{self._root}: cannot be written: {error.strerror or error}.") from None
        if not self.frames:
            info = yaml.safe_dump(msgspec.to_builtins(shot.info), sort_keys=False, default_flow_style=None)
            write_atomically(self._root / layout.CAMERA_INFO, info)

    def _mask(self, shot: Shot) -> Image.Image:
        numbers, places = np.unique(shot.classes, return_inverse=True)
        names = [shot.names.get(number, f"class {number}" if number else layout.BACKGROUND) for number in numbers]
        mask = Image.fromarray(np.array(list(map(self._id, names)), np.uint8)[places].reshape(shot.classes.shape))
        mask.putpalette(_PALETTE)
        return mask

    def _labels(self, shot: Shot) -> tuple[Label, ...]:
        labels = []
        for seen in shot.seen:
            if area := project(box := box_of(seen), shot.camera, shot.info.k, shot.info.width, shot.info.height):
                name = seen.name or "unknown"
                labels.append(Label(self._id(name), name, area, box, seen.confidence, seen.id or None, seen.color))
        return tuple(labels)

    def _id(self, name: str) -> int:
        name = layout.BACKGROUND if name.casefold() == layout.BACKGROUND else name
        if name not in self._ids and len(self._ids) == _MAX_CLASSES:
            raise InputError(f"An indexed PNG holds {_MAX_CLASSES} classes. Segment by class, not by instance.")
        return self._ids.setdefault(name, len(self._ids))

    def _metadata(self, info: CameraInfo, moments: NDArray[Any]) -> Metadata:
        mean, squares = moments / (self.frames + 1)
        spread = np.sqrt(np.maximum(squares - mean**2, 0))
        sides = ((info.width, info.k[0]), (info.height, info.k[4]))
        fields_of_view = (round(math.degrees(2 * math.atan(side / 2 / focal)), 2) for side, focal in sides)
        return Metadata(
            dataset_name=self._root.resolve().name,
            total_frames=self.frames + 1,
            camera_config=CameraConfig((info.width, info.height), self._range, *fields_of_view),
            class_labels={str(number): name for name, number in self._ids.items()},
            creation_date=self._created,
            statistics={"mean_rgb": mean.round(4).tolist(), "std_rgb": spread.round(4).tolist()},
        )


def _json(record: msgspec.Struct) -> bytes:
    return msgspec.json.format(msgspec.json.encode(record)) + b"\n"
