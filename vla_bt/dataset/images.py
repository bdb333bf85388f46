"""The pixels of a sensor_msgs/Image, and where things fall among them."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vla_bt.dataset.layout import Box2D, Box3D, CameraPose, Quaternion
from vla_bt.errors import InputError
from vla_bt.robot import Detection

COLOUR_ENCODINGS = ("rgb8", "bgr8")
DEPTH_ENCODINGS = ("32FC1", "16UC1")
CLASS_ENCODINGS = ("mono8", "8UC1", "mono16", "16UC1", "32SC1")
_TYPES = {"32FC1": "f4", "32SC1": "i4", "16UC1": "u2", "mono16": "u2"}
_CORNERS = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
_NEAREST_M = 0.01


def pixels(image: Any, encodings: Sequence[str]) -> NDArray[Any]:
    """Rows of values, or of red, green and blue. Raises InputError, with a clause, if they cannot be read."""
    if image.encoding not in encodings:
        raise InputError(f'the encoding is "{image.encoding}", not {" or ".join(encodings)}')
    kind = np.dtype(("<", ">")[bool(image.is_bigendian)] + _TYPES.get(image.encoding, "u1"))
    channels = 3 if image.encoding in COLOUR_ENCODINGS else 1
    row_bytes = image.width * channels * kind.itemsize
    if not 0 < row_bytes <= image.step or not 0 < len(image.data) == image.step * image.height:
        raise InputError(f"{len(image.data)} bytes in steps of {image.step} are not {image.width} x {image.height}")
    rows = np.frombuffer(image.data, np.uint8).reshape(image.height, image.step)[:, :row_bytes]
    values = np.ascontiguousarray(rows).view(kind)
    if channels == 1:
        return values
    return values.reshape(image.height, image.width, 3)[..., :: -1 if image.encoding == "bgr8" else 1]


def depth_m(image: Any) -> NDArray[np.float32]:
    """Metres, with NaN where there is no reading."""
    metres = pixels(image, DEPTH_ENCODINGS).astype(np.float32) / (1000 if image.encoding == "16UC1" else 1)
    return np.where(np.isfinite(metres) & (metres != 0), metres, np.nan).astype(np.float32)


def yaw_quaternion(yaw: float) -> Quaternion:
    """A rotation about the vertical."""
    return 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)


def box_of(seen: Detection, unknown_m: float = 0.0) -> Box3D:
    """Upright. `unknown_m` is each side of a thing whose size was not given."""
    pose = seen.pose
    return Box3D((pose.x, pose.y, pose.z), seen.size or (unknown_m, unknown_m, unknown_m), yaw_quaternion(pose.yaw))


def project(box: Box3D, camera: CameraPose, k: Sequence[float], width: int, height: int) -> Box2D | None:
    """The whole pixels that a box covers in an undistorted image, or None if it is out of view."""
    from scipy.spatial.transform import Rotation

    corners = Rotation.from_quat(box.rotation).apply(_CORNERS * box.dimensions) + box.center
    ahead, left, up = Rotation.from_quat(camera.orientation).inv().apply(corners - camera.position).T
    if ahead.max() < _NEAREST_M:
        return None
    ahead = np.maximum(ahead, _NEAREST_M)
    x, y = k[2] - k[0] * left / ahead, k[5] - k[4] * up / ahead
    xmin, xmax = max(math.floor(x.min()), 0), min(math.floor(x.max()) + 1, width)
    ymin, ymax = max(math.floor(y.min()), 0), min(math.floor(y.max()) + 1, height)
    return Box2D(xmin, ymin, xmax, ymax) if xmin < xmax and ymin < ymax else None
