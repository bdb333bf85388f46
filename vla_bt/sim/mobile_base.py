"""The wheels, and the localisation that they depend on. Error codes are those of Nav2 on Jazzy."""

import math

from vla_bt.config.robot import RobotProfile
from vla_bt.robot import FailureKind, requests
from vla_bt.sim.faults import PendingFaults
from vla_bt.sim.obstacles import Obstacles
from vla_bt.sim.stepping import Abort, Time, Work
from vla_bt.sim.track import Track, densify
from vla_bt.world.geometry import Pose, wrap
from vla_bt.world.model import World

LOOKAHEAD_M = 0.3
"""The controller gives up when it would collide within this distance."""
_AIM_M = 0.15
_TURN_FIRST_RAD = 0.6
_HINT_RADIUS_M = 2.0


class MobileBase:
    """It keeps to its track exactly, and slows or stops wherever it cannot turn fast enough."""

    def __init__(self, truth: World, profile: RobotProfile, time: Time, faults: PendingFaults) -> None:
        self.obstacles = Obstacles(truth, profile, time)
        self.speed_m_s = self.travelled_m = 0.0
        self.battery = 1.0
        self.track: Track | None = None
        self.lost_at: Pose | None = None
        """The last trusted pose, while tracking is lost."""
        self.stays_lost = False
        self._truth, self._profile, self._time, self._faults = truth, profile, time, faults

    def halt(self) -> None:
        """Stop at once."""
        self.speed_m_s, self.track = 0.0, None

    def compute_path(self, request: requests.ComputePath) -> Work:
        yield from ()
        self.need_tracking(202)
        return densify(self._route(request.start or self._truth.robot, request.goal))

    def clear_costmap(self, request: requests.ClearCostmap) -> Work:
        yield from ()
        self.obstacles.clear_marks()

    def navigate(self, request: requests.Navigate) -> Work:
        yield from self._maybe_stall()
        arrived = False
        while not arrived:
            self.need_tracking(202)
            track = Track(self._route(self._truth.robot, request.pose))
            arrived = yield from self._follow(track, replans=True)

    def follow_path(self, request: requests.FollowPath) -> Work:
        if not request.path:
            raise Abort(FailureKind.ERROR, "the path is empty", 103)
        yield from self._maybe_stall()
        yield from self._follow(Track.joining(self._truth.robot, request.path), replans=False)

    def spin(self, request: requests.Spin) -> Work:
        left, began = request.angle, self._time.now
        while True:
            self._check(began, request.time_allowance_s, 701, 702)
            if not (left := left - self._turn(left)):
                return
            yield f"{abs(left):.1f} rad to go"

    def back_up(self, request: requests.BackUp) -> Work:
        return self._straight(request, -1, (711, 712, 714))

    def drive_on_heading(self, request: requests.DriveOnHeading) -> Work:
        return self._straight(request, 1, (721, 722, 723))

    def relocalise(self, request: requests.Relocalise) -> Work:
        yield from self._time.spend(1.0, "matching the view against the map")
        if self.stays_lost or request.hint.distance_to(self._truth.robot) > _HINT_RADIUS_M:
            raise Abort(FailureKind.TRACKING_LOST, "the robot could not find itself in its map")
        self.lost_at = None

    def save_map(self, request: requests.SaveMap) -> Work:
        yield from self._time.spend(0.5, "saving the map")
        self.need_tracking()

    def need_tracking(self, code: int = 0) -> None:
        """Raise Abort while the robot is lost."""
        if self.lost_at is not None:
            raise Abort(FailureKind.TRACKING_LOST, "the robot has lost track of where it is", code)

    def _route(self, start: Pose, goal: Pose) -> tuple[Pose, ...]:
        """Around the walls and the marks. Raises Abort with the code of Nav2's planner."""
        if route := self.obstacles.navigator.route(start, goal):
            return route
        grid = self._truth.map
        for name, pose, outside, occupied in (("start", start, 203, 205), ("goal", goal, 204, 206)):
            if grid and grid.cell_at(pose.x, pose.y) is None:
                raise Abort(FailureKind.UNREACHABLE, f"the {name} is outside the map", outside)
            if self.obstacles.touches_wall(pose, 0.0 if pose is start else self._profile.swept_radius_m):
                raise Abort(FailureKind.UNREACHABLE, f"the {name} is in or against a wall", occupied)
        raise Abort(FailureKind.BLOCKED, "there is no way through", 208)

    def _maybe_stall(self) -> Work:
        if self.track is None and self._faults.flakes():  # A new path for a drive under way is no new attempt.
            yield from self._time.spend(0.5, "making no progress")
            raise Abort(FailureKind.BLOCKED, "the robot made no progress", 105)

    def _follow(self, track: Track, *, replans: bool) -> Work:
        """Returns whether it arrived, which it does unless it `replans` and the costmap changes."""
        self.track, marks = track, self.obstacles.navigator.obstacles
        while track.left_m > 1e-6:
            self._check(tf_code=102)
            if self.obstacles.collides(track.ahead(LOOKAHEAD_M)):
                raise Abort(FailureKind.BLOCKED, "something is in the way", 104)
            if replans and self.obstacles.navigator.obstacles != marks:
                return False
            self._advance(track)
            yield f"{track.left_m:.1f} m to go"
        self.speed_m_s = 0.0
        while abs(left := wrap(track.poses[-1].yaw - self._truth.robot.yaw)) > 1e-6:
            self._check(tf_code=102)
            self._turn(left)
            yield "turning to face the goal"
        self._check(tf_code=102)
        return True

    def _advance(self, track: Track) -> None:
        here, profile, dt = self._truth.robot, self._profile, self._time.dt
        error = wrap(here.bearing_to(track.ahead(_AIM_M)) - here.yaw)
        error -= self._turn(error)
        self.speed_m_s = min(
            profile.max_speed_m_s * math.cos(error) if abs(error) < _TURN_FIRST_RAD else 0.0,
            self.speed_m_s + profile.deceleration_m_s2 * dt,
            math.sqrt(2 * profile.deceleration_m_s2 * track.left_m),
        )
        metres = min(self.speed_m_s * dt, track.left_m, LOOKAHEAD_M)
        point = track.ahead(metres)
        if not self._move(Pose(point.x, point.y, self._truth.robot.yaw)):
            raise Abort(FailureKind.BLOCKED, "something is in the way", 104)
        track.covered_m += metres

    def _straight(self, request: requests.BackUp | requests.DriveOnHeading, sign: int, codes: tuple[int, ...]) -> Work:
        timeout_code, tf_code, collision_code = codes
        left, began = abs(request.distance), self._time.now
        self.speed_m_s = sign * min(abs(request.speed), self._profile.max_speed_m_s)
        while True:
            self._check(began, request.time_allowance_s, timeout_code, tf_code)
            metres = min(abs(self.speed_m_s) * self._time.dt, left, LOOKAHEAD_M)
            if not self._move(self._truth.robot.advanced(sign * metres)):
                raise Abort(FailureKind.BLOCKED, f"something is {'ahead' if sign > 0 else 'behind'}", collision_code)
            if not (left := left - metres):
                return
            yield f"{left:.1f} m to go"

    def _check(self, began: float = 0.0, allowance_s: float = 0.0, timeout_code: int = 0, tf_code: int = 0) -> None:
        self.need_tracking(tf_code)
        if self.battery <= 0:
            raise Abort(FailureKind.NOT_READY, "the battery is empty")
        if 0 < allowance_s < self._time.now - began:
            raise Abort(FailureKind.TIMEOUT, f"it did not finish within {allowance_s:g} s", timeout_code)

    def _move(self, pose: Pose) -> bool:
        if self.obstacles.collides(pose):
            return False
        self.travelled_m += self._truth.robot.distance_to(pose)
        self._truth.robot = pose
        return True

    def _turn(self, wanted: float) -> float:
        """Turn by as much of the angle as one step allows, and return that."""
        most = self._profile.max_turn_rad_s * self._time.dt
        angle = min(max(wanted, -most), most)
        self._truth.robot = self._truth.robot.turned(angle)
        return angle
