import math
from types import SimpleNamespace

import pytest
from nav2_msgs.action import NavigateToPose
from py_trees.common import Status

from tests.ros.fakes import ABORTED, HERE, Steps
from tests.ros.helpers import ended, wait_until
from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot.requests import BackUp, Grasp, Navigate, PointHead, Spin, Wait
from vla_bt.ros.robot.nav2 import explain
from vla_bt.world.geometry import Pose


def test_an_active_navigator_and_fresh_transforms_are_enough_and_their_absence_is_named(fake):
    fake.vo_state = None
    robot = fake.connect(localisation="amcl", deadlines={"stale_s": 0.5, "discovery_s": 0.5})

    fake.pose = None

    assert wait_until(robot.missing) == ["there is no fresh transform from map to base_link"]
    assert "from map to base_link" in ended(robot.send(HERE)).failure.message
    assert fake.navigator.goals == []


def test_the_servers_that_a_profile_needs_are_named_when_missing(fake, graph):
    robot = fake.connect(ready=False, robot={"capabilities": ["navigation", "manipulation", "perception"]})

    wait_until(lambda: len(robot.missing()) == 2, what=robot.missing)
    assert robot.missing() == [
        f"nothing serves the action {graph.namespace}/grasp",
        f"nothing publishes on {graph.namespace}/detections",
    ]


def test_an_abort_fails_whatever_its_code_and_only_a_code_explains_it(fake):
    robot, failures = fake.connect(), []
    for code in (0, 208):
        fake.navigator.answer(ABORTED, error_code=code)
        goal = ended(robot.send(HERE))
        assert goal.state is GoalState.ABORTED
        failures.append(goal.failure)
    on_humble = explain(SimpleNamespace(result=None))

    assert ["no path" in failure.message for failure in (on_humble, *failures)] == [False, False, True]
    assert (failures[1].kind, failures[1].code) == (FailureKind.BLOCKED, 208)


def test_kilteds_own_words_are_kept():
    failure = explain(NavigateToPose.Result(error_code=206, error_msg="Goal is in lethal space."))

    assert (failure.kind, failure.message) == (
        FailureKind.UNREACHABLE,
        "the goal is occupied (Goal is in lethal space)",
    )


def test_success_three_metres_short_fails_the_step_and_no_grasp_follows(fake):
    arm = fake.serve("vla_msgs/action/Grasp", "grasp")
    robot = fake.connect(robot={"capabilities": ["navigation", "manipulation"]}, deadlines={"stale_s": 1.5})
    fake.navigator.answer()
    leaf = Steps(robot, Navigate(Pose(3.0, 0.0)), Grasp("cup", Pose(3.5, 0.0)))

    assert leaf.outcome() is Status.FAILURE
    assert leaf.failure.kind is FailureKind.NOT_ARRIVED
    assert "3.0 m from the goal" in leaf.failure.message
    assert arm.goals == []


def test_a_navigator_that_rejects_goals_is_reported_as_not_ready_and_asked_once(fake):
    robot = fake.connect()
    fake.navigator.on_goal = lambda goal: goal.accept(False)

    goal = ended(robot.send(HERE))

    assert (goal.state, goal.failure.kind) == (GoalState.REJECTED, FailureKind.NOT_READY)
    assert goal.failure.message.startswith("navigation is not ready")
    assert len(fake.navigator.goals) == 1


def test_no_goal_goes_to_a_navigator_that_has_become_inactive(fake):
    robot = fake.connect(deadlines={"discovery_s": 1})
    fake.lifecycle = (2, "inactive")

    goal = ended(robot.send(HERE))

    assert goal.failure.message.startswith("navigation is not ready")
    assert "inactive" in wait_until(robot.missing)[0]
    assert fake.navigator.goals == []


def test_a_navigator_that_goes_inactive_between_two_steps_is_reported_as_not_ready(fake):
    robot = fake.connect(deadlines={"discovery_s": 1})
    fake.navigator.answer()
    assert ended(robot.send(HERE)).state is GoalState.SUCCEEDED
    fake.lifecycle, fake.navigator.on_goal = (2, "inactive"), lambda goal: goal.accept(False)

    assert ended(robot.send(HERE)).failure.message.startswith("navigation is not ready")
    assert "inactive" in ended(robot.send(HERE)).failure.message


def test_feedback_is_put_into_words(fake):
    robot = fake.connect()
    goal, on_server = robot.send(HERE), fake.navigator.goal()
    message = NavigateToPose.Impl.FeedbackMessage(goal_id=on_server.id)
    message.feedback.distance_remaining = 2.5
    fake.each_beat.append(lambda: fake.navigator.feedback.publish(message))

    assert wait_until(lambda: goal.feedback) == "2.5 m to go"
    assert robot.close()


@pytest.mark.parametrize("bad", [Navigate(Pose(math.nan, 0)), Spin(math.inf), BackUp(1, math.nan)])
def test_a_number_that_is_not_finite_never_reaches_the_robot(fake, bad):
    goal = ended(fake.connect().send(bad))

    assert goal.state is GoalState.REJECTED
    assert "not a finite number" in goal.failure.message


@pytest.mark.parametrize("request_", [Grasp("cup", Pose(0, 0)), PointHead(Pose(1, 0))])
def test_what_the_profile_lacks_is_rejected(fake, request_):
    assert ended(fake.connect().send(request_)).state is GoalState.REJECTED


def test_a_robot_with_no_base_can_still_wait(fake):
    robot = fake.connect(robot={"capabilities": ["interaction"]})

    assert ended(robot.send(Wait(0.1))).state is GoalState.SUCCEEDED
