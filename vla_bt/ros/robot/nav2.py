"""Driving, through Nav2's servers."""

import functools
import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Point
from lifecycle_msgs.msg import State
from rclpy.task import Future

from vla_bt.config import Config
from vla_bt.robot import Failure, FailureKind, Goal, GoalState, requests
from vla_bt.ros.convert import duration, finite, path_message, poses_of, stamped, with_reason
from vla_bt.ros.robot.action import Describe
from vla_bt.ros.robot.clients import Clients
from vla_bt.ros.robot.job import Job, aborted, rejected
from vla_bt.ros.robot.pose import PoseSource
from vla_bt.world.geometry import Pose

_MEANINGS: list[tuple[tuple[int, ...], FailureKind, str]] = [
    ((100,), FailureKind.BLOCKED, "the controller failed"),
    ((101,), FailureKind.ERROR, "Nav2 has no such controller"),
    ((103,), FailureKind.ERROR, "the controller found the path invalid"),
    ((104,), FailureKind.BLOCKED, "the controller ran out of patience"),
    ((105,), FailureKind.BLOCKED, "the robot made no progress"),
    ((106,), FailureKind.BLOCKED, "the controller found no safe velocity"),
    ((107,), FailureKind.TIMEOUT, "the controller's costmap is out of date"),
    ((200, 300), FailureKind.BLOCKED, "the planner failed"),
    ((201, 301), FailureKind.ERROR, "Nav2 has no such planner"),
    ((203, 303), FailureKind.UNREACHABLE, "the robot is off the map"),
    ((204, 304), FailureKind.UNREACHABLE, "the goal is off the map"),
    ((205, 305), FailureKind.UNREACHABLE, "the robot's own position is occupied"),
    ((206, 306), FailureKind.UNREACHABLE, "the goal is occupied"),
    ((207, 307), FailureKind.BLOCKED, "the planner ran out of time"),
    ((208, 308), FailureKind.BLOCKED, "there is no path to the goal"),
    ((102, 202, 302, 702, 712, 722, 9002), FailureKind.TRACKING_LOST, "Nav2 could not find the robot in TF"),
    ((701, 711, 721, 741, 9003), FailureKind.TIMEOUT, "the time allowed ran out"),
    ((703, 714, 723), FailureKind.BLOCKED, "there is an obstacle in the way"),
    ((713, 724), FailureKind.ERROR, "Nav2 found the request invalid"),
    ((9001,), FailureKind.ERROR, "Nav2 could not load its behaviour tree"),
]
_OPEN_QUESTIONS = 10
_ASK_S, _ASK_ACTIVE_S = 0.5, 5.0
"""Between requests for the navigator's state."""
_NEXT_STEP_S = 0.5
_CODES = {code: (kind, words) for codes, kind, words in _MEANINGS for code in codes}


def explain(result: Any) -> Failure:
    """Why Nav2 aborted. Humble's results have no code, and Jazzy's may carry 0."""
    code = getattr(result, "error_code", 0)
    unknown = f"Nav2 gave up with error code {code}" if code else "Nav2 gave up, or another goal took over"
    kind, words = _CODES.get(code, (FailureKind.ERROR if code else FailureKind.BLOCKED, unknown))
    return Failure(kind, with_reason(words, result), code)


class Nav2:
    """Each public method that takes a job does one request."""

    def __init__(self, clients: Clients, config: Config, poses: PoseSource) -> None:
        self._clients, self._poses, self._ros, self._names = clients, poses, config.ros, config.ros.names
        self._tolerance_m = config.robot.goal_tolerance_m + config.ros.arrival_slack_m
        state = self._names.navigator_state
        self._lifecycle = clients.service("lifecycle_msgs/srv/GetState", state) if state else None
        self._planner = clients.action("nav2_msgs/action/ComputePathToPose", self._names.compute_path_to_pose)
        self._waiter = clients.action("nav2_msgs/action/Wait", self._names.wait)
        self._costmaps = {
            "global": clients.service("nav2_msgs/srv/ClearEntireCostmap", self._names.clear_global_costmap),
            "local": clients.service("nav2_msgs/srv/ClearEntireCostmap", self._names.clear_local_costmap),
        }
        self._asking: deque[Future] = deque()
        self._asked, self._succeeded_at = 0.0, -math.inf
        self._state: tuple[float, State] | None = None

    def inactive(self, since: float = 0.0, wake: Callable[[], None] = lambda: None) -> str | None:
        """Why the navigator is not known to be active since a monotonic time. Asks again, and does not wait."""
        if (service := self._lifecycle) is None:
            return None
        known = self._state if self._state and self._state[0] >= since else None
        now = time.monotonic()
        is_active = known is not None and known[1].id == State.PRIMARY_STATE_ACTIVE
        if service.ready() and (self._asked < since or now - self._asked > (_ASK_ACTIVE_S if is_active else _ASK_S)):
            self._asked = now
            self._asking.append(reply := service.ask(service.kind.Request()))
            reply.add_done_callback(functools.partial(self._on_state, now, wake))
            if len(self._asking) > _OPEN_QUESTIONS:
                self._asking.popleft().cancel()
        if known is None or not service.ready():
            return f"{service.name} does not answer"
        return None if is_active else f'{service.name} says "{known[1].label}"'

    def note_end(self, goal: Goal) -> None:
        """Call it as any goal of the robot's ends."""
        self._succeeded_at = time.monotonic() if goal.state is GoalState.SUCCEEDED else -math.inf

    def navigate(self, job: Job, request: requests.Navigate) -> None:
        """NavigateToPose, between a check that Nav2 is active and a check that the robot has arrived."""
        pose, since = stamped(request.pose, self._ros.map_frame), time.monotonic()
        if since - self._succeeded_at < _NEXT_STEP_S:
            # Asking afresh would double the pause between two steps, and an inactive Nav2 rejects a goal anyway.
            since -= 2 * _ASK_ACTIVE_S
        job.wait(lambda: not self.inactive(since, job.wake), self._ros.deadlines.discovery_s)
        if why := self.inactive(since):
            raise rejected(f"navigation is not ready: {why}")
        describe = _to_go(lambda feedback: feedback.distance_remaining)
        self._run(job, "NavigateToPose", self._names.navigate_to_pose, describe, pose=pose)
        self._check_arrival(job, request.pose)

    def compute_path(self, job: Job, request: requests.ComputePath) -> tuple[Pose, ...]:
        """ComputePathToPose."""
        frame = self._ros.map_frame
        fields = {"goal": stamped(request.goal, frame), "planner_id": request.planner_id}
        if request.start:
            fields |= {"start": stamped(request.start, frame), "use_start": True}
        return poses_of(self._planner.run(job, self._planner.kind.Goal(**fields), explain).path)

    def follow_path(self, job: Job, request: requests.FollowPath) -> None:
        """FollowPath, then a check that the robot is at its end."""
        if not request.path:
            raise aborted(*_CODES[103], 103)
        self._run(
            job,
            "FollowPath",
            self._names.follow_path,
            _to_go(lambda feedback: feedback.distance_to_goal),
            path=path_message(request.path, self._ros.map_frame),
            controller_id=request.controller_id,
            goal_checker_id=request.goal_checker_id,
        )
        self._check_arrival(job, request.path[-1])

    def spin(self, job: Job, request: requests.Spin) -> None:
        """Spin."""
        allowance = duration(request.time_allowance_s)
        self._run(job, "Spin", self._names.spin, target_yaw=finite(request.angle), time_allowance=allowance)

    def drive_straight(self, job: Job, request: requests.BackUp | requests.DriveOnHeading) -> None:
        """BackUp or DriveOnHeading, whose goals are alike."""
        back = isinstance(request, requests.BackUp)
        self._run(
            job,
            "BackUp" if back else "DriveOnHeading",
            self._names.backup if back else self._names.drive_on_heading,
            target=Point(x=abs(finite(request.distance))),
            speed=abs(finite(request.speed)),
            time_allowance=duration(request.time_allowance_s),
        )

    def wait(self, job: Job, request: requests.Wait) -> None:
        """Wait."""
        self._waiter.run(job, self._waiter.kind.Goal(time=duration(abs(request.duration_s))), explain)

    def clear_costmap(self, job: Job, request: requests.ClearCostmap) -> None:
        """ClearEntireCostmap."""
        service = self._costmaps[request.scope]
        service.call(job, service.kind.Request(), self._ros.deadlines.reply_s)

    def _run(self, job: Job, kind: str, name: str, describe: Describe = lambda _: "", /, **fields: Any) -> None:
        action = self._clients.action(f"nav2_msgs/action/{kind}", name)
        action.run(job, action.kind.Goal(**fields), explain, describe, role="navigation")

    def _check_arrival(self, job: Job, goal: Pose) -> None:
        def arrived() -> bool:
            pose = self._poses.pose
            return pose is not None and pose.distance_to(goal) <= self._tolerance_m

        # The result can overtake the last transforms.
        if not job.wait(arrived, self._ros.deadlines.stale_s, stoppable=False):
            job.check()
            pose = self._poses.pose
            where = f"{pose.distance_to(goal):.1f} m from the goal" if pose else "nowhere to be found in TF"
            raise aborted(FailureKind.NOT_ARRIVED, f"Nav2 reported success, but the robot is {where}")

    def _on_state(self, asked: float, wake: Callable[[], None], reply: Future) -> None:
        if reply.result() is not None:
            self._state = (asked, reply.result().current_state)
            wake()


def _to_go(distance: Callable[[Any], float]) -> Describe:
    # Nav2 reports 0 until it has a path.
    return lambda feedback: f"{distance(feedback):.1f} m to go" if distance(feedback) else "under way"
