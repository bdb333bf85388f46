"""Read the few fields that we need of the fastest topics, straight from their serialised (CDR) bytes.

A robot sends thousands of transforms a second, and rclpy would build a dozen Python objects for each.
"""

import struct
from collections.abc import Callable
from typing import Any, TypeVar

from rclpy.logging import get_logger

T = TypeVar("T")

_ENCAPSULATION_BYTES = 4


def unless_damaged(read: Callable[[bytes], T]) -> Callable[[bytes], T | None]:
    """A message that cannot be decoded gives None, and so counts as silence, as it would in a typed subscription."""

    def careful(data: bytes) -> T | None:
        try:
            return read(data)
        except (struct.error, IndexError, RuntimeError) as error:
            get_logger("vla_bt").warning(f"A damaged message was ignored: {error}", throttle_duration_sec=10)
            return None

    return careful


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


@unless_damaged
def read_transforms(data: bytes) -> list[tuple[float, str, str, tuple[float, ...]]]:
    """Of a tf2_msgs/TFMessage: each stamp, parent, child, and translation followed by rotation."""
    reader = _Reader(data)
    (count,) = reader.read("I", 4, 4)
    return [(*reader.header(), reader.frame(), reader.read("7d", 56, 8)) for _ in range(count)]


@unless_damaged
def read_velocity(data: bytes) -> tuple[float, ...]:
    """Of a nav_msgs/Odometry: `twist.twist.linear`'s x and y."""
    reader = _Reader(data)
    reader.header()
    reader.frame()
    return reader.read("344x2d", 360, 8)  # Past the pose's 7 numbers and its covariance's 36.


@unless_damaged
def read_slam_status(data: bytes) -> tuple[float, int]:
    """Of a VisualSlamStatus: its stamp and `vo_state`."""
    reader = _Reader(data)
    return reader.header()[0], reader.read("B", 1, 1)[0]
