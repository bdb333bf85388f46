"""The walls and obstacles that the robot can hit, and the marks that they leave in its costmap."""

import math

from vla_bt.config.robot import Circle, RobotProfile
from vla_bt.sim.stepping import Time
from vla_bt.world.geometry import Pose, box_around
from vla_bt.world.grid import OCCUPIED
from vla_bt.world.model import World
from vla_bt.world.navigator import Navigator

SENSOR_RANGE_M = 2.5
_PADDING_M = 0.08  # Marks are drawn in cells, so a route may pass a little nearer than it was planned to.


class Obstacles:
    """Like Nav2 without a keepout filter, it knows nothing of zones."""

    def __init__(self, truth: World, profile: RobotProfile, time: Time) -> None:
        self.navigator = Navigator(truth, profile, 0.0, zones=False)
        self.present: dict[Circle, float] = {}
        """Those that are really there, each with the time at which it goes."""
        self._truth, self._time, self._radius_m = truth, time, profile.swept_radius_m

    def sense(self) -> None:
        """Mark the obstacles in range, and clear the marks in range of those that have gone."""
        if not self.present and not self.navigator.obstacles:
            return
        self.present = {circle: until for circle, until in self.present.items() if until > self._time.now}
        here = self._truth.robot
        self.navigator.clear(
            *(mark for mark in self.navigator.obstacles if _gap(here, mark) < SENSOR_RANGE_M - _PADDING_M)
        )
        near = (circle for circle in self.present if _gap(here, circle) <= SENSOR_RANGE_M)
        self.navigator.mark(*(Circle(circle.x, circle.y, circle.radius_m + _PADDING_M) for circle in near))

    def clear_marks(self) -> None:
        """Clear every mark. What is still in range is marked again."""
        self.navigator.clear(*self.navigator.obstacles)
        self.sense()

    def collides(self, pose: Pose) -> bool:
        """Whether the robot would hit something there. It may move away from what it already touches."""
        here = self._truth.robot
        if any(_gap(pose, circle) < min(self._radius_m, _gap(here, circle)) for circle in self.present):
            return True
        if (grid := self._truth.map) is None:
            return False
        core_m = max(0.0, self._radius_m - grid.resolution) / math.sqrt(2)
        return self.touches_wall(pose, core_m) and (self.touches_wall(pose, 0) or not self.touches_wall(here, core_m))

    def touches_wall(self, pose: Pose, half_m: float) -> bool:
        """Whether a square around the pose holds an occupied cell, or lies outside the map."""
        if (grid := self._truth.map) is None:
            return False
        cells = grid.cells[grid.window(box_around(pose, half_m))]
        return not cells.size or OCCUPIED in cells.tobytes()


def _gap(pose: Pose, circle: Circle) -> float:
    return math.hypot(circle.x - pose.x, circle.y - pose.y) - circle.radius_m
