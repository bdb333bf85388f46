"""Read the few fields that we need of the fastest topics, straight from their serialised (CDR) bytes.

A robot sends thousands of transforms a second, and rclpy would build a dozen Python objects for each.
"""

import struct
from collections.abc import Iterator
from typing import Any

_ENCAPSULATION_BYTES = 4


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._order = "<" if data[1] & 1 else ">"
        self._body, self._at = data[_ENCAPSULATION_BYTES:], 0

    def read(self, layout: str, size: int, alignment: int) -> tuple[Any, ...]:
        start = self._at + -self._at % alignment
        self._at = start + size
        return struct.unpack_from(self._order + layout, self._body, start)

    def frame(self) -> str:
        (length,) = self.read("I", 4, 4)
        self._at += length
        return self._body[self._at - length : self._at - 1].decode(errors="replace").lstrip("/")

    def header(self) -> tuple[float, str]:
        sec, nanosec = self.read("iI", 8, 4)
        return sec + nanosec * 1e-9, self.frame()


def read_transforms(data: bytes) -> Iterator[tuple[float, str, str, tuple[float, ...]]]:
    """Of a tf2_msgs/TFMessage: each stamp, parent, child, and translation followed by rotation."""
    reader = _Reader(data)
    for _ in range(reader.read("I", 4, 4)[0]):
        yield *reader.header(), reader.frame(), reader.read("7d", 56, 8)


def read_velocity(data: bytes) -> tuple[float, ...]:
    """Of a nav_msgs/Odometry: `twist.twist.linear`'s x and y."""
    reader = _Reader(data)
    reader.header()
    reader.frame()
    return reader.read("344x2d", 360, 8)  # Past the pose's 7 numbers and its covariance's 36.


def read_slam_status(data: bytes) -> tuple[float, int]:
    """Of a VisualSlamStatus: its stamp and `vo_state`."""
    reader = _Reader(data)
    return reader.header()[0], reader.read("B", 1, 1)[0]
