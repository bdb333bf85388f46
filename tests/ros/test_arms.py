import msgspec
import pytest
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from tests.ros.fakes import ABORTED, CANCELED, SUCCEEDED, FakeGoal
from tests.ros.helpers import ended, wait_until
from vla_bt.config.ros import Ros2ControlArm
from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot.requests import Grasp, Release
from vla_bt.ros.topics import LATCHED
from vla_bt.world.geometry import Pose

TAKE, PUT = Grasp("cup", Pose(0.5, 0.0, z=0.8), "side"), Release(Pose(0.5, 0.0), "table")
WITH_AN_ARM = {"capabilities": ["manipulation"]}
TAUGHT = {"joints": ["shoulder", "elbow"], "reach": [[0, 1], [1, 1]], "retreat": [[0, 0]]}
OPEN, CLOSED = 0.08, 0.0


class StockArm:
    """Controllers that succeed at once, except that closing the hand does `on_close`."""

    def __init__(self, fake, on_close, **settings):
        self.parallel = "parallel_gripper_joint" in settings
        kind = "ParallelGripperCommand" if self.parallel else "GripperCommand"
        self.gripper = fake.serve(f"control_msgs/action/{kind}", "gripper_controller/gripper_cmd")
        self.joints = fake.serve("control_msgs/action/FollowJointTrajectory", "arm_controller/follow_joint_trajectory")
        self.joints.answer()
        self.gripper.on_goal = lambda goal: (
            goal.accept(),
            on_close(goal) if self._position(goal) == CLOSED else goal.finish(reached_goal=True),
        )
        self.robot = fake.connect(robot=WITH_AN_ARM, ros2_control=TAUGHT | settings)

    @property
    def commands(self):
        return [self._position(goal) for goal in self.gripper.goals]

    def _position(self, goal):
        return goal.request.command.position[0] if self.parallel else goal.request.command.position


@pytest.mark.parametrize("status", [ABORTED, SUCCEEDED])
def test_fingers_that_stall_on_the_object_are_holding_it_until_it_is_put_down(fake, status):
    arm = StockArm(fake, lambda goal: goal.finish(status, stalled=True, position=0.03))

    assert ended(arm.robot.send(TAKE)).state is GoalState.SUCCEEDED
    assert arm.robot.status().holding
    reach = arm.joints.goal().request.trajectory
    assert [(list(point.positions), point.time_from_start.sec) for point in reach.points] == [([0, 1], 2), ([1, 1], 4)]

    assert ended(arm.robot.send(PUT)).state is GoalState.SUCCEEDED
    assert not arm.robot.status().holding
    assert arm.commands == [OPEN, CLOSED, OPEN]


def test_what_an_earlier_executive_held_can_be_put_down(fake):
    arm = StockArm(fake, lambda goal: goal.finish(ABORTED))

    arm.robot.assume_holding(True)

    assert arm.robot.status().holding
    assert ended(arm.robot.send(PUT)).state is GoalState.SUCCEEDED
    assert not arm.robot.status().holding


def test_a_parallel_gripper_is_judged_the_same_way(fake):
    stall = {"stalled": True, "state": JointState(position=[0.03])}
    arm = StockArm(fake, lambda goal: goal.finish(ABORTED, **stall), parallel_gripper_joint="finger")

    assert ended(arm.robot.send(TAKE)).state is GoalState.SUCCEEDED
    assert arm.gripper.goal().request.command.name == ["finger"]


@pytest.mark.parametrize("result", [{"reached_goal": True}, {"stalled": True, "position": 0.001}])
def test_fingers_that_close_fully_have_missed_and_the_arm_retreats(fake, result):
    arm = StockArm(fake, lambda goal: goal.finish(**result))

    assert ended(arm.robot.send(TAKE)).failure.kind is FailureKind.GRASP_FAILED
    assert not arm.robot.status().holding
    assert len(arm.joints.goals) == 2


def test_fingers_that_never_report_time_out_and_the_hand_is_not_opened(fake):
    arm = StockArm(fake, lambda goal: None, gripper_timeout_s=1)

    assert ended(arm.robot.send(TAKE)).failure.kind is FailureKind.TIMEOUT
    assert arm.commands == [OPEN, CLOSED]


def test_a_stop_never_opens_the_hand_and_neither_does_going_on(fake):
    def grip_and_hold_up_the_retreat(goal):
        arm.joints.on_goal = FakeGoal.accept
        goal.finish(ABORTED, stalled=True, position=0.03)

    arm = StockArm(fake, grip_and_hold_up_the_retreat)
    taking = arm.robot.send(TAKE)
    arm.joints.goal(1)
    taking.cancel()
    assert ended(taking).state is GoalState.CANCELED
    putting = arm.robot.send(PUT)
    arm.joints.goal(2)
    putting.cancel()
    assert ended(putting).state is GoalState.CANCELED

    arm.joints.answer()
    assert ended(arm.robot.send(Grasp("book", TAKE.pose))).failure.kind is FailureKind.PRECONDITION
    assert ended(arm.robot.send(TAKE)).state is GoalState.SUCCEEDED
    assert arm.commands == [OPEN, CLOSED]


def test_taught_poses_must_fit_the_joints():
    with pytest.raises(msgspec.ValidationError, match="needs 2 positions"):
        msgspec.convert(TAUGHT | {"retreat": [[0]]}, Ros2ControlArm)


def test_a_grasp_server_is_believed_only_about_what_it_says(fake):
    server = fake.serve("vla_msgs/action/Grasp", "grasp")
    robot = fake.connect(robot=WITH_AN_ARM)

    server.answer(holding=False)
    assert ended(robot.send(TAKE)).failure.kind is FailureKind.GRASP_FAILED
    server.answer(ABORTED, error_code=server.kind.Result.OUT_OF_REACH)
    assert ended(robot.send(TAKE)).failure.kind is FailureKind.OUT_OF_REACH
    server.answer(holding=True)
    assert ended(robot.send(TAKE)).state is GoalState.SUCCEEDED
    server.answer(CANCELED)
    ended(robot.send(PUT))

    assert robot.status().holding
    sent = server.goal().request
    assert (sent.object_id, sent.grasp_type, sent.pose.header.frame_id) == ("cup", "side", "map")
    assert (server.goal(3).request.operation, server.goal(3).request.location_id) == (sent.PLACE, "table")


def test_the_holding_topic_shows_a_drop(fake):
    topic, robot = fake.publisher(Bool, "gripper/holding", LATCHED), fake.connect()

    topic.publish(Bool(data=True))
    wait_until(lambda: robot.status().holding)
    topic.publish(Bool(data=False))

    assert wait_until(lambda: not robot.status().holding)
