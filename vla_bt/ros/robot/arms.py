"""Taking and putting down: through a team's own Grasp server, or through stock ros2_control."""

import time
from typing import Any

from sensor_msgs.msg import JointState
from std_msgs.msg import Bool
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from vla_bt.config.ros import Ros2ControlArm, RosConfig
from vla_bt.robot import Failure, FailureKind, GoalState, requests
from vla_bt.ros.convert import duration, reason, stamped, with_reason
from vla_bt.ros.robot.clients import Clients, arm_servers
from vla_bt.ros.robot.job import Ended, Job, aborted, rejected
from vla_bt.ros.topics import LATCHED

GRASP_CODES = {
    1: (FailureKind.NOT_FOUND, "the object is not there"),
    2: (FailureKind.OUT_OF_REACH, "it is out of reach"),
    3: (FailureKind.GRASP_FAILED, "the grasp failed"),
    4: (FailureKind.DROPPED, "the object was dropped"),
    5: (FailureKind.PRECONDITION, "the hand is not in the right state"),
}
_TRAJECTORY_CODES = {
    -1: "the trajectory is invalid",
    -2: "the controller does not have these joints",
    -3: "the trajectory is too old",
    -4: "the arm strayed from its path",
    -5: "the arm did not reach its pose",
}


class Hand:
    """Whether something is held: what the optional `holding` topic says, else what the last goal said."""

    def __init__(self, clients: Clients, config: RosConfig) -> None:
        self._settle_s = config.deadlines.stale_s
        self._sensed: bool | None = None
        self._told = False
        clients.node.create_subscription(Bool, config.names.holding, self._on_message, LATCHED)

    @property
    def holding(self) -> bool:
        """The best that is known."""
        return self._told if self._sensed is None else self._sensed

    def assume(self, holding: bool) -> None:
        """Until the topic or a goal says otherwise."""
        self._told = holding

    def tell(self, job: Job, holding: bool) -> None:
        """Note a goal's word, and let the topic catch up, so that the goal's end and the status agree."""
        self._told = holding
        job.wait(lambda: self.holding == holding, self._settle_s, stoppable=False)

    def _on_message(self, message: Bool) -> None:
        self._sensed = message.data


class GraspServer:
    """An arm behind vla_msgs/Grasp."""

    def __init__(self, clients: Clients, config: RosConfig, hand: Hand) -> None:
        self._clients, self._config, self._hand = clients, config, hand

    def grasp(self, job: Job, request: requests.Grasp) -> None:
        """Succeeds only if the server says that it holds something."""
        if not self._run(job, "PICK", request, object_id=request.object_id, grasp_type=request.grasp_type):
            raise aborted(FailureKind.GRASP_FAILED, "the hand closed on nothing")

    def release(self, job: Job, request: requests.Release) -> None:
        """Succeeds only if the server says that the hand is empty."""
        if self._run(job, "PLACE", request, location_id=request.location_id or ""):
            raise aborted(FailureKind.GRASP_FAILED, "the object is still in the hand")

    def _run(self, job: Job, operation: str, request: requests.Grasp | requests.Release, **fields: str) -> bool:
        action = self._clients.action("vla_msgs/action/Grasp", self._config.names.grasp)
        kind = action.kind.Goal
        goal = kind(operation=getattr(kind, operation), pose=stamped(request.pose, self._config.map_frame), **fields)
        try:
            result = action.run(job, goal, _explain_grasp, lambda feedback: feedback.status)
        except Ended as ending:
            # A server that fails with a blank result has not said that the hand is empty.
            if ending.result is not None and (ending.result.holding or ending.result.error_code):
                self._hand.tell(job, ending.result.holding)
            raise
        self._hand.tell(job, result.holding)
        return bool(result.holding)


class TaughtArm:
    """Moves through taught poses and ignores the object's, so the base must stand where the poses were taught.

    A stop cancels the motion under way and sends nothing more, so the hand never opens on one.
    """

    def __init__(self, clients: Clients, arm: Ros2ControlArm, hand: Hand) -> None:
        self._arm, self._hand = arm, hand
        self._trajectory, self._gripper = (clients.action(*server) for server in arm_servers(arm))
        self._held: str | None = None

    def grasp(self, job: Job, request: requests.Grasp) -> None:
        """Open, reach, close, retreat. After a stop with the object in hand, only the retreat is left."""
        self._trajectory.discover(job)
        if not self._hand.holding:
            self._open(job)
            self._move(job, self._arm.reach)
            self._held = request.object_id
            self._close(job)
        elif self._held != request.object_id:
            raise rejected("the hand already holds something", FailureKind.PRECONDITION)
        self._move(job, self._arm.retreat)
        if not self._hand.holding:
            raise aborted(FailureKind.GRASP_FAILED, "the hand closed on nothing")

    def release(self, job: Job, request: requests.Release) -> None:
        """Reach, open, retreat."""
        self._gripper.discover(job)
        self._move(job, self._arm.place or self._arm.reach)
        self._open(job)
        self._move(job, self._arm.retreat)

    def _move(self, job: Job, poses: tuple[tuple[float, ...], ...]) -> None:
        job.feedback = "moving the arm"
        points = [
            JointTrajectoryPoint(positions=pose, time_from_start=duration(count * self._arm.seconds_per_pose))
            for count, pose in enumerate(poses, start=1)
        ]
        goal = self._trajectory.kind.Goal(trajectory=JointTrajectory(joint_names=self._arm.joints, points=points))
        result = self._trajectory.run(job, goal, _explain_trajectory, lambda _: "moving the arm")
        if result.error_code:
            raise Ended(GoalState.ABORTED, _explain_trajectory(result))

    def _open(self, job: Job) -> None:
        arm = self._arm
        position = self._stall_position(job, arm.open_position)
        if position is not None and abs(position - arm.open_position) > arm.empty_tolerance:
            raise aborted(FailureKind.GRASP_FAILED, "the hand jammed while opening")
        self._hand.tell(job, False)

    def _close(self, job: Job) -> None:
        arm = self._arm
        position = self._stall_position(job, arm.closed_position)
        self._hand.tell(job, position is not None and abs(position - arm.closed_position) > arm.empty_tolerance)

    def _stall_position(self, job: Job, position: float) -> float | None:
        """Move the fingers. Returns where they stalled, or None if they got there."""
        arm, goal = self._arm, self._gripper.kind.Goal()
        if joint := arm.parallel_gripper_joint:
            goal.command = JointState(name=[joint], position=[position], effort=[arm.max_effort] * bool(arm.max_effort))
        else:
            goal.command.position, goal.command.max_effort = float(position), float(arm.max_effort)
        self._gripper.discover(job)
        # Fingers that jitter on an object never count as stalled, and the goal never ends.
        guard, deadline = job.guard, time.monotonic() + arm.gripper_timeout_s
        late = Failure(FailureKind.TIMEOUT, f"the gripper did not finish within {arm.gripper_timeout_s:g} s")
        job.guard = lambda: late if time.monotonic() > deadline else guard()
        try:
            result = self._gripper.run(job, goal, lambda _: Failure(FailureKind.GRASP_FAILED, "the gripper failed"))
        except Ended as ending:
            result = ending.result
            if result is None or not result.stalled:  # A stall is ABORTED unless the controller allows stalling.
                raise
        finally:
            job.guard = guard
        if not result.stalled:
            return None
        return float(result.state.position[0] if joint else result.position)


def _explain_grasp(result: Any) -> Failure:
    kind, words = GRASP_CODES.get(result.error_code, GRASP_CODES[3])
    return Failure(kind, reason(result) or words)


def _explain_trajectory(result: Any) -> Failure:
    words = _TRAJECTORY_CODES.get(result.error_code, "the arm's controller gave up")
    return Failure(FailureKind.ERROR, with_reason(words, result))
