"""Areas that the robot must stay in, or out of."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from msgspec import Meta

from vla_bt.config.robot import RobotProfile
from vla_bt.files import Record
from vla_bt.world.entity import Name
from vla_bt.world.geometry import Box, Coordinate, Point, Pose, corners

if TYPE_CHECKING:
    from vla_bt.world.model import World
    from vla_bt.world.zone_geometry import ZoneGeometry

REACTION_S = 0.1
"""Allowed between a check and the start of braking."""
_TRACKING_M = 0.02


class Zone(Record, frozen=True, omit_defaults=True):
    """A box or a polygon in the map frame."""

    name: Name
    box: Box | None = None
    polygon: Annotated[tuple[tuple[Coordinate, Coordinate], ...], Meta(min_length=3, max_length=1000)] | None = None

    @property
    def outline(self) -> tuple[Point, ...]:
        """Its corners, whichever way it was given."""
        return corners(self.box) if self.box else self.polygon or ()


def closed_areas(world: "World", robot_id: str) -> tuple[Zone, ...]:
    """The bounds of the entities whose `access` keeps a robot out."""
    return tuple(Zone(area.phrase, area.bounds) for area in world if area.bounds and not area.admits(robot_id))


class Boundaries:
    """A world's safe zones, forbidden areas, keepout mask and closed areas, for one robot. Falsy if there are none."""

    def __init__(self, world: "World", profile: RobotProfile, margin_m: float) -> None:
        self._profile = profile
        self._radius_m = profile.swept_radius_m
        self._kept_m = self._radius_m + margin_m
        self._last = (0.0, 0.0, -math.inf)
        self.route_clearance_m = self._kept_m + self._braking_m(profile.max_speed_m_s) + _TRACKING_M
        """A route this far from every boundary causes no violation, whichever way the robot heads."""
        self.geometry: ZoneGeometry | None = None
        closed = closed_areas(world, profile.id)
        if world.safe_zones or world.forbidden_areas or world.keepout or closed:
            from vla_bt.world.zone_geometry import zone_geometry

            self.geometry = zone_geometry(world.safe_zones, world.forbidden_areas, closed, world.keepout)

    def __bool__(self) -> bool:
        return self.geometry is not None

    def violation(self, pose: Pose, speed_m_s: float = 0.0) -> str | None:
        """A clause that says why the robot must stop, or None. The speed is along the heading, negative in reverse.

        The margin counts only against moving closer, so that a robot which stopped within it can still drive away.
        """
        if self.geometry is None:
            return None
        if not math.isfinite(pose.x + pose.y + pose.yaw + speed_m_s):
            return "the robot's position or speed is not a number"
        braking_m = self._braking_m(speed_m_s)
        x, y, clearance_m = self._last
        needed_m = self._kept_m + braking_m if braking_m else self._radius_m
        # The clearance can have shrunk only by the distance moved, so most ticks need no geometry.
        if clearance_m - math.hypot(pose.x - x, pose.y - y) >= needed_m:
            return None
        clearance_m, wording = self.geometry.nearest((pose,))
        self._last = (pose.x, pose.y, clearance_m)
        if clearance_m < self._radius_m:
            return f"the robot is {wording.state}"
        if clearance_m >= needed_m:
            return None
        ahead_m, wording = self.geometry.nearest((pose, pose.advanced(math.copysign(braking_m, speed_m_s))))
        return f"the robot is about to {wording.trespass}" if self._too_close(ahead_m, clearance_m) else None

    def crossing(self, path: Sequence[Pose]) -> str | None:
        """A clause that says why a path, given from its start, may not be driven, or None."""
        if self.geometry is None or not path:
            return None
        if not all(math.isfinite(pose.x + pose.y) for pose in path):
            return "the route has a position that is not a number"
        start_m, wording = self.geometry.nearest(path[:1])
        if start_m < self._radius_m:
            return f"the route starts {wording.state}"
        least_m, wording = self.geometry.nearest(path)
        return f"the route would {wording.trespass}" if self._too_close(least_m, start_m) else None

    def _too_close(self, clearance_m: float, present_m: float) -> bool:
        return clearance_m < min(self._kept_m, present_m) - 1e-6

    def _braking_m(self, speed_m_s: float) -> float:
        return abs(speed_m_s) * REACTION_S + speed_m_s * speed_m_s / (2 * self._profile.deceleration_m_s2)
