"""A small TF buffer: enough to find the robot, and to bring detections into the map frame."""

import bisect
import functools
import math
import threading
from collections import deque
from typing import Any, NamedTuple

from vla_bt.ros.robot.cdr import read_transforms
from vla_bt.world.geometry import Pose, yaw_of

_HISTORY = 1000


class Transform(NamedTuple):
    """A translation, and a rotation as a unit quaternion."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    qx: float = 0.0
    qy: float = 0.0
    qz: float = 0.0
    qw: float = 1.0

    @classmethod
    def of(cls, position: Any, rotation: Any) -> "Transform":
        """From a Point or a Vector3, and a Quaternion."""
        return cls(position.x, position.y, position.z, rotation.x, rotation.y, rotation.z, rotation.w).normalised()

    @property
    def valid(self) -> bool:
        """Whether every number is finite."""
        return math.isfinite(sum(self))

    @property
    def pose(self) -> Pose:
        """Roll and pitch are dropped."""
        return Pose(self.x, self.y, yaw_of(*self[3:]), self.z)

    def __matmul__(self, other: "Transform") -> "Transform":
        x, y, z, w = self[3:]
        tx, ty, tz = 2 * (y * other.z - z * other.y), 2 * (z * other.x - x * other.z), 2 * (x * other.y - y * other.x)
        return Transform(
            self.x + other.x + w * tx + y * tz - z * ty,
            self.y + other.y + w * ty + z * tx - x * tz,
            self.z + other.z + w * tz + x * ty - y * tx,
            w * other.qx + x * other.qw + y * other.qz - z * other.qy,
            w * other.qy - x * other.qz + y * other.qw + z * other.qx,
            w * other.qz + x * other.qy - y * other.qx + z * other.qw,
            w * other.qw - x * other.qx - y * other.qy - z * other.qz,
        )

    def inverse(self) -> "Transform":
        """The way back."""
        return Transform(0, 0, 0, -self.qx, -self.qy, -self.qz, self.qw) @ Transform(-self.x, -self.y, -self.z)

    def towards(self, other: "Transform", share: float) -> "Transform":
        """A share of the way to `other`, turning the short way round."""
        sign = math.copysign(1, sum(a * b for a, b in zip(self[3:], other[3:], strict=True)))
        end = (*other[:3], *(sign * part for part in other[3:]))
        return Transform(*(a + share * (b - a) for a, b in zip(self, end, strict=True))).normalised()

    def normalised(self) -> "Transform":
        """With a unit quaternion. All zeros mean no rotation."""
        norm = math.hypot(*self[3:])
        if abs(norm - 1) < 1e-12:
            return self
        return Transform(*self[:3], *(part / norm for part in self[3:])) if norm else Transform(*self[:3])


class Lookup(NamedTuple):
    """A transform, and how fresh the moving links behind it are."""

    transform: Transform
    received: float
    """When the stalest link last arrived, in monotonic wall time."""
    stamps: tuple[float, ...]
    """The newest stamp of each link."""


class _Link:
    def __init__(self, parent: str, static: bool) -> None:
        self.parent, self.static = parent, static
        self.received = math.inf
        self.samples: deque[tuple[float, Transform]] = deque(maxlen=1 if static else _HISTORY)

    def at(self, time: float) -> Transform:
        if time >= self.samples[-1][0]:
            return self.samples[-1][1]
        after = bisect.bisect(self.samples, time, key=lambda sample: sample[0])
        if after == 0:
            return self.samples[0][1]
        (start, first), (end, second) = self.samples[after - 1], self.samples[after]
        return first.towards(second, (time - start) / (end - start))


class TransformBuffer:
    """Any thread may use it."""

    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}
        self._lock = threading.Lock()

    def add(self, message: bytes, received: float | None) -> None:
        """Store a serialised TFMessage that came at a monotonic time, or a static one with None."""
        with self._lock:
            for stamp, parent, child, numbers in read_transforms(message) or ():
                transform = Transform(*numbers).normalised()
                if not transform.valid:
                    continue
                link = self._links.get(child)
                if not link or (link.parent, link.static) != (parent, received is None) or stamp < link.samples[-1][0]:
                    link = self._links[child] = _Link(parent, received is None)
                link.samples.append((stamp, transform))
                link.received = math.inf if received is None else received

    def forget(self) -> None:
        """Drop all but the static transforms, which are not sent again."""
        with self._lock:
            self._links = {child: link for child, link in self._links.items() if link.static}

    def lookup(self, target: str, source: str, time: float = math.inf) -> Lookup | None:
        """Where `source` is in `target` at a time, or at the nearest time known. None if they are not connected."""
        with self._lock:
            down, up = self._ancestry(source.lstrip("/")), self._ancestry(target)
            root = next((frame for frame in down if frame in up), None)
            if root is None:
                return None
            moving = [link for link in down[root] + up[root] if not link.static]
            in_root = _compose(down[root], time)
            return Lookup(
                _compose(up[root], time).inverse() @ in_root if up[root] else in_root,
                min((link.received for link in moving), default=math.inf),
                tuple(link.samples[-1][0] for link in moving),
            )

    def _ancestry(self, frame: str) -> dict[str, list[_Link]]:
        """The frame and each one above it, with the links that lead there."""
        found: dict[str, list[_Link]] = {frame: []}
        while (link := self._links.get(frame)) and link.parent not in found:
            found[link.parent] = [*found[frame], link]
            frame = link.parent
        return found


def _compose(links: list[_Link], time: float) -> Transform:
    transforms = [link.at(time) for link in reversed(links)]
    return functools.reduce(Transform.__matmul__, transforms) if transforms else Transform()
