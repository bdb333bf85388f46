"""Poses in the map frame: metres and radians."""

import math

from vla_bt.files import Record


class Pose(Record, frozen=True):
    """A position and a heading. `z` matters only for what is grasped or looked at."""

    x: float
    y: float
    yaw: float = 0.0
    z: float = 0.0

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
