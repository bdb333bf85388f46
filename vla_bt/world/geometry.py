"""Poses, points and boxes in the map frame: metres and radians."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

from msgspec import Meta

from vla_bt.files import Record

MAX_COORDINATE_M = 1e6

Coordinate = Annotated[float, Meta(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
Point = tuple[float, float]
Box = tuple[Coordinate, Coordinate, Coordinate, Coordinate]
"""Least x, least y, greatest x, greatest y."""


class Pose(Record, frozen=True):
    """A position and a heading. `z` matters only for what is grasped or looked at."""

    x: float
    y: float
    yaw: float = 0.0
    z: float = 0.0

    @property
    def xy(self) -> Point:
        """Its position on the floor."""
        return self.x, self.y

    def distance_to(self, other: "Pose") -> float:
        """Along the floor."""
        return math.hypot(other.x - self.x, other.y - self.y)

    def bearing_to(self, other: "Pose") -> float:
        """The heading that points from here at `other`."""
        return math.atan2(other.y - self.y, other.x - self.x)

    def facing(self, other: "Pose") -> "Pose":
        """This position, turned towards `other`."""
        return Pose(self.x, self.y, self.bearing_to(other), self.z)

    def advanced(self, metres: float) -> "Pose":
        """The pose after driving straight ahead, or back if negative."""
        return Pose(self.x + metres * math.cos(self.yaw), self.y + metres * math.sin(self.yaw), self.yaw, self.z)

    def turned(self, angle: float) -> "Pose":
        """The pose after turning on the spot, to the left if positive."""
        return Pose(self.x, self.y, wrap(self.yaw + angle), self.z)


def wrap(angle: float) -> float:
    """The same direction, between -pi and pi."""
    return math.remainder(angle, math.tau)


def box_around(pose: Pose, distance_m: float) -> Box:
    """The square that holds all points within a distance."""
    return pose.x - distance_m, pose.y - distance_m, pose.x + distance_m, pose.y + distance_m


def corners(box: Box) -> tuple[Point, ...]:
    """Anticlockwise from the lower left."""
    return (box[0], box[1]), (box[2], box[1]), (box[2], box[3]), (box[0], box[3])


def contains(box: Box, x: float, y: float) -> bool:
    """Its edge counts as inside."""
    return box[0] <= x <= box[2] and box[1] <= y <= box[3]


def path_length(path: Sequence[Pose]) -> float:
    """Along the floor."""
    return sum(start.distance_to(end) for start, end in pairwise(path))


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """The heading of a quaternion."""
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
