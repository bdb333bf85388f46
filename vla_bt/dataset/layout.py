"""The files of a dataset. Other tools write them too, so unknown keys are ignored."""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, field

from vla_bt.config.numbers import Count, Fraction, NonNegative, Positive
from vla_bt.errors import InputError
from vla_bt.files import Document, Record, read_text
from vla_bt.world.entity import Name, Size
from vla_bt.world.geometry import Coordinate

T = TypeVar("T")
Vector = tuple[Coordinate, Coordinate, Coordinate]
Quaternion = tuple[float, float, float, float]
"""x, y, z, w."""
Track = Callable[[Sequence[int]], Iterable[int]]
"""Passes frame numbers through, as a progress bar does."""

METADATA, CAMERA_INFO = "metadata.json", "camera_info.yaml"
RGB, DEPTH, SEGMENTATION, LABELS = "rgb", "depth", "segmentation", "bounding_boxes"
SUFFIXES = {RGB: ".png", DEPTH: ".npy", SEGMENTATION: ".png", LABELS: ".json"}
DIGITS = 7
BACKGROUND = "background"


class _Lenient(Record, frozen=True, forbid_unknown_fields=False):
    """A record that ignores unknown keys."""


class CameraConfig(_Lenient, frozen=True, omit_defaults=True):
    """Pixels, degrees and metres."""

    resolution: tuple[Count, Count]
    depth_range: tuple[Positive, Positive]
    fov_horizontal: Positive | None = None
    fov_vertical: Positive | None = None


class Metadata(_Lenient, frozen=True):
    """`metadata.json`."""

    dataset_name: str
    total_frames: Annotated[int, Meta(ge=0, le=10**DIGITS)]
    camera_config: CameraConfig
    class_labels: dict[Annotated[str, Meta(pattern=r"^[0-9]{1,9}$")], Name]
    version: Literal[1] = 1
    creation_date: str | None = None
    isaac_sim_version: str | None = None
    domain_randomization: dict[str, Any] = field(default_factory=dict)
    statistics: dict[str, Any] = field(default_factory=dict)

    @property
    def classes(self) -> dict[int, str]:
        """Names by id."""
        return {int(key): name for key, name in self.class_labels.items()}


class CameraInfo(_Lenient, frozen=True, rename=lambda name: name.upper() if len(name) == 1 else name):
    """`camera_info.yaml`, which keeps the capitals of ROS 1."""

    height: Count
    width: Count
    k: Annotated[tuple[float, ...], Meta(min_length=9, max_length=9)]
    distortion_model: str = "plumb_bob"
    d: tuple[float, ...] = ()
    r: Annotated[tuple[float, ...], Meta(min_length=9, max_length=9)] | None = None
    p: Annotated[tuple[float, ...], Meta(min_length=12, max_length=12)] | None = None
    binning_x: int = 0
    binning_y: int = 0
    roi: dict[str, Any] = field(default_factory=dict)


class CameraPose(_Lenient, frozen=True):
    """In the map frame. The camera looks along its x axis, with z up."""

    position: Vector
    orientation: Quaternion


class Box2D(_Lenient, frozen=True):
    """Pixels from the top left corner."""

    xmin: float
    ymin: float
    xmax: float
    ymax: float


class Box3D(_Lenient, frozen=True):
    """In the map frame."""

    center: Vector
    dimensions: Size
    rotation: Quaternion


class Label(_Lenient, frozen=True, omit_defaults=True):
    """One thing in one frame."""

    class_id: int
    class_name: Name
    bbox_2d: Box2D
    bbox_3d: Box3D
    confidence: Fraction
    instance_id: str | None = None
    """The same in every frame that shows this thing."""
    color: Name | None = None


class Frame(_Lenient, frozen=True):
    """A file in `bounding_boxes`."""

    frame_id: int
    timestamp: NonNegative
    camera_pose: CameraPose
    objects: tuple[Label, ...]


def frame_path(root: Path, folder: str, number: int) -> Path:
    """Such as `rgb/0000012.png`."""
    return root / folder / f"{number:0{DIGITS}}{SUFFIXES[folder]}"


def read_json(path: Path, kind: type[T]) -> T:
    """Strictly JSON, as the tools that train on it will want."""
    text = read_text(path)
    document = Document.parse(text.replace("\t", " "), str(path))
    try:
        json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: is not valid JSON: {error.msg}.") from None
    return document.to(kind)


def read_metadata(root: Path) -> Metadata:
    """Raises InputError if the folder is no dataset."""
    if not (root / METADATA).is_file():
        raise InputError(f"{root}: is not a dataset, as it has no {METADATA}. Make one with `vla-bt dataset record`.")
    return read_json(root / METADATA, Metadata)
