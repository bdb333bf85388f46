"""Pictures of what the built-in robot sees: plain blocks on an endless floor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from vla_bt.dataset.images import box_of, project, yaw_quaternion
from vla_bt.dataset.layout import BACKGROUND, CameraPose
from vla_bt.robot import Detection
from vla_bt.world.geometry import Pose

_SKY, _FLOOR, _UNKNOWN = (225, 228, 232), (150, 130, 105), (110, 110, 110)
_UNSIZED_M = 0.1


@dataclass(frozen=True)
class CameraImages:
    """Colour, depth and class of each pixel, by row and column."""

    rgb: NDArray[np.uint8]
    depth: NDArray[np.float32]
    """Metres, and infinite where nothing is in range."""
    classes: NDArray[np.uint8]
    names: list[str]
    """Of the numbers in `classes`."""


def intrinsics(width: int, height: int, fov_rad: float) -> list[float]:
    """The matrix K of a pinhole camera."""
    focal = width / 2 / math.tan(min(fov_rad, 3.0) / 2)
    return [focal, 0.0, width / 2, 0.0, focal, height / 2, 0.0, 0.0, 1.0]


def render(seen: Sequence[Detection], camera: Pose, k: Sequence[float], range_m: tuple[float, float]) -> CameraImages:
    """Each thing fills the rectangle around its box. Walls are not drawn."""
    width, height, (near, far) = round(2 * k[2]), round(2 * k[5]), range_m
    floor_m = camera.z * k[4] / np.maximum(np.arange(height) - k[5], 1e-9)
    is_floor = floor_m <= far
    depth = np.repeat(np.where(is_floor, floor_m, np.inf).astype(np.float32)[:, None], width, axis=1)
    classes = np.repeat(is_floor.astype(np.uint8)[:, None], width, axis=1)
    rgb, names = np.array([_SKY, _FLOOR], np.uint8)[classes], [BACKGROUND, "floor"]
    eye = CameraPose((camera.x, camera.y, camera.z), yaw_quaternion(camera.yaw))
    for thing in sorted(seen, key=lambda thing: (-round(camera.distance_to(thing.pose), 1), thing.pose.z)):
        ahead_m = camera.distance_to(thing.pose) * math.cos(camera.bearing_to(thing.pose) - camera.yaw)
        if near <= ahead_m <= far and (box := project(box_of(thing, _UNSIZED_M), eye, k, width, height)):
            names += [] if thing.name in names else [thing.name]
            area = np.s_[int(box.ymin) : int(box.ymax), int(box.xmin) : int(box.xmax)]
            rgb[area] = ImageColor.getrgb(thing.color) if thing.color in ImageColor.colormap else _UNKNOWN
            depth[area], classes[area] = ahead_m, min(names.index(thing.name), 255)
    return CameraImages(rgb, depth, classes, names)
