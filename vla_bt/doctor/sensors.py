"""The rules for cameras, the IMU and the map cloud. They read ROS messages, and need no ROS."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vla_bt.config import RosConfig
from vla_bt.dataset.images import COLOUR_ENCODINGS, DEPTH_ENCODINGS, depth_m, pixels
from vla_bt.doctor.finding import Finding, Verdict, judged
from vla_bt.errors import InputError

MIN_WIDTH, MIN_HEIGHT = 320, 240
GRAVITY, _GRAVITY_SLACK = 9.81, 2.0
MIN_RATE_SHARE, _STRAY_DEPTH_SHARE, _UNIT_TOLERANCE = 0.8, 0.01, 0.01
USUAL_POINTS = range(10_000, 100_001)
FLOAT32, UINT32 = 7, 6
CLOUD_FIELDS = (("x", 0, FLOAT32, 1), ("y", 4, FLOAT32, 1), ("z", 8, FLOAT32, 1), ("rgb", 12, UINT32, 1))
POINT_BYTES = 16
_KEPT_MESSAGES = 5


@dataclass
class Stream:
    """What was heard on one topic: every stamp, and the last few messages."""

    topic: str
    stamps_ns: list[int] = field(default_factory=list)
    messages: deque[Any] = field(default_factory=lambda: deque(maxlen=_KEPT_MESSAGES))

    def add(self, message: Any) -> None:
        """Note a message that has a header."""
        self.messages.append(message)
        self.stamps_ns.append(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


class _Rule(NamedTuple):
    name: str
    broken_by: Callable[[Any, RosConfig], str | None]
    remedy: str
    verdict: Verdict = Verdict.FAILED


def check_sensors(streams: Mapping[str, Stream], config: RosConfig) -> Iterator[Finding]:
    """`streams` are named as in `ros.sensors`, and each has at least one message."""
    for name, stream in streams.items():
        for rule in _RULES[name]:
            problem = next(filter(None, (rule.broken_by(message, config) for message in stream.messages)), None)
            yield judged(f"{name} {rule.name}", problem and f"on {stream.topic}, {problem}", rule.remedy, rule.verdict)
        yield from _timing(name, stream, config.sensors.rates[name])
    for name, other, slack_ms, remedy in _PAIRS:
        if "left" in streams and other in streams:
            yield judged(f"{name} synchronisation", _offset(streams["left"], streams[other], slack_ms), remedy)


def _timing(name: str, stream: Stream, hz: float) -> Iterator[Finding]:
    pairs = itertools.pairwise(stream.stamps_ns)
    back = next((f"{b / 1e9:.3f} s follows {a / 1e9:.3f} s on {stream.topic}" for a, b in pairs if b <= a), None)
    yield judged(f"{name} stamps", back, "Stamp each message when it is captured, and let one node publish the topic.")
    # By the stamps, so that a slow simulator passes. By the median, so that what this process misses does not count.
    steps = np.diff(np.unique(stream.stamps_ns))
    rate = 1e9 / float(np.median(steps)) if steps.size else 0.0
    slow = f"{stream.topic} runs at {rate:.3g} Hz, not {hz:g}" if rate < MIN_RATE_SHARE * hz else None
    remedy = "Raise the driver's rate or lighten its load. If that rate is meant, set it under ros.sensors."
    yield judged(f"{name} rate", slow, remedy, ok=f"{rate:.3g} Hz")


def _offset(frames: Stream, other: Stream, slack_ms: int) -> str | None:
    ours, theirs = np.unique(frames.stamps_ns), np.unique(other.stamps_ns)
    overlap = ours[(ours >= theirs[0]) & (ours <= theirs[-1])]
    ours = overlap if overlap.size else ours
    after = np.searchsorted(theirs, ours).clip(0, len(theirs) - 1)
    gaps = np.minimum(abs(theirs[after] - ours), abs(theirs[np.maximum(after - 1, 0)] - ours))
    if (gap_ms := float(np.quantile(gaps, 0.5, method="lower")) / 1e6) <= slack_ms:
        return None
    return f"{frames.topic} and {other.topic} are stamped {gap_ms:.4g} ms apart, and the limit is {slack_ms} ms"


def _size(image: Any, _: RosConfig) -> str | None:
    is_small = image.width < MIN_WIDTH or image.height < MIN_HEIGHT
    return f"images are {image.width} x {image.height}" if is_small else None


def _readable_as(encodings: tuple[str, ...]) -> _Rule:
    def unreadable(image: Any, _: RosConfig) -> str | None:
        try:
            pixels(image, encodings)
        except InputError as error:
            return str(error)
        return None

    return _Rule("encoding", unreadable, f"Have the driver publish complete {' or '.join(encodings)} images.")


def _depth_range(image: Any, config: RosConfig) -> str | None:
    try:
        depths = depth_m(image)
    except InputError:
        return "the depths cannot be read"
    readings, (near, far) = depths[~np.isnan(depths)], np.array(config.sensors.depth_range_m, np.float32)
    if not readings.size:
        return "no pixel has a depth"
    if ((readings < near) | (readings > far)).mean() > _STRAY_DEPTH_SHARE:
        return f"depths run from {readings.min():g} to {readings.max():g} m, outside {near:g} to {far:g} m"
    return None


def _length(value: Any) -> float:
    return math.hypot(value.x, value.y, value.z, getattr(value, "w", 0.0))


def _quaternion(imu: Any, _: RosConfig) -> str | None:
    length = _length(imu.orientation)
    is_valid = imu.orientation_covariance[0] == -1 or abs(length - 1) <= _UNIT_TOLERANCE
    return None if is_valid else f"the orientation has length {length:.3g}, not 1"


def _turning(imu: Any, _: RosConfig) -> str | None:
    return None if (rate := _length(imu.angular_velocity)) < math.pi else f"the robot turns at {rate:.3g} rad/s"


def _gravity(imu: Any, _: RosConfig) -> str | None:
    acceleration = _length(imu.linear_acceleration)
    is_valid = abs(acceleration - GRAVITY) <= _GRAVITY_SLACK
    return None if is_valid else f"the acceleration is {acceleration:.3g} m/s², not {GRAVITY}"


def _cloud_frame(cloud: Any, config: RosConfig) -> str | None:
    frame = cloud.header.frame_id
    return None if frame == config.map_frame else f'the frame is "{frame}", not "{config.map_frame}"'


def _cloud_layout(cloud: Any, _: RosConfig) -> str | None:
    # PCL packs a colour into the same four bytes, and calls them a float.
    fields = tuple(
        (f.name, f.offset, UINT32 if (f.name, f.datatype) == ("rgb", FLOAT32) else f.datatype, f.count)
        for f in cloud.fields
    )
    if fields != CLOUD_FIELDS:
        return f"the fields are {', '.join(f'{f.name} at {f.offset} of type {f.datatype}' for f in cloud.fields)}"
    row = cloud.width * POINT_BYTES
    if (cloud.height, cloud.point_step, cloud.row_step, len(cloud.data)) != (1, POINT_BYTES, row, row):
        steps = f"point_step {cloud.point_step} and row_step {cloud.row_step}"
        return f"{cloud.width} x {cloud.height} points have {len(cloud.data)} bytes, {steps}"
    return None


def _cloud_points(cloud: Any, config: RosConfig) -> str | None:
    if cloud.width * cloud.height not in USUAL_POINTS:
        return f"there are {cloud.width * cloud.height:,} points, where an indoor map has 10,000 to 100,000"
    if _cloud_layout(cloud, config):
        return None
    points = np.frombuffer(cloud.data, ">f4" if cloud.is_bigendian else "<f4").reshape(-1, 4)[:, :3].astype(float)
    if not np.isfinite(points).all():
        return "some points are not finite"
    away = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    strays = int((away > 10 * np.quantile(away, 0.9)).sum())
    return f"{strays} points lie far from the rest, up to {away.max():.0f} m" if strays else None


_SIZE = _Rule("size", _size, f"Set the camera to {MIN_WIDTH} x {MIN_HEIGHT} or more.")
_COLOUR = (_SIZE, _readable_as(COLOUR_ENCODINGS))
_RULES = {
    "left": _COLOUR,
    "right": _COLOUR,
    "depth": (
        _SIZE,
        _readable_as(DEPTH_ENCODINGS),
        _Rule(
            "range",
            _depth_range,
            "32FC1 is in metres and 16UC1 in millimetres. Uncover the camera and set its clipping range, "
            "or change ros.sensors.depth_range_m.",
        ),
    ),
    "imu": (
        _Rule("quaternion", _quaternion, "Normalise it, or set orientation_covariance[0] to -1 if there is none."),
        _Rule("turn rate", _turning, "Publish radians, not degrees, and keep the robot still.", Verdict.WARNING),
        _Rule("gravity", _gravity, "Publish m/s² with gravity left in, and keep the robot still for this check."),
    ),
    "cloud": (
        _Rule("frame", _cloud_frame, "Give Visual SLAM and ros.map_frame the same map frame."),
        _Rule("layout", _cloud_layout, "Publish one row of 16-byte points: x, y and z as FLOAT32, then rgb as UINT32."),
        _Rule("points", _cloud_points, "Map the whole area, thin the cloud and filter outliers.", Verdict.WARNING),
    ),
}
_PAIRS = (
    ("stereo", "right", 10, "Trigger both cameras together, and stamp them from one clock."),
    ("imu", "imu", 5, "Stamp the IMU and the cameras from one clock, and run the IMU at 100 Hz or more."),
    ("depth", "depth", 0, "Use the driver's aligned depth stream, which has the colour image's own stamps."),
)
