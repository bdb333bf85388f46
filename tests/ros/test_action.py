"""The action client, against servers that are slow, silent, forgetful or dead."""

import pytest
from py_trees.common import Status

from tests.ros.fakes import ABORTED, CANCELED, HERE, FakeGoal, Steps
from tests.ros.helpers import ended, wait_until
from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot.requests import Navigate, Spin
from vla_bt.world.geometry import Pose

SPIN_SERVER = """
import sys, time
from nav2_msgs.action import Spin
from rclpy.action import ActionServer
from vla_bt.ros.nodes import open_node, spinning

with open_node("behaviours", sys.argv[1:]) as node, spinning(node):
    ActionServer(node, Spin, "spin", lambda goal: None, handle_accepted_callback=lambda goal: None)
    time.sleep(120)
"""


def hold_back(goal):
    pass


def test_a_leaf_keeps_running_while_acceptance_is_slow_and_sends_one_goal(fake):
    leaf = Steps(fake.connect(), HERE)
    fake.navigator.on_goal = hold_back
    leaf.tick_once()
    goal = fake.navigator.goal()

    assert [leaf.ticked() for _ in range(20)] == [Status.RUNNING] * 20
    goal.accept()
    goal.finish()

    assert leaf.outcome() is Status.SUCCESS
    assert len(fake.navigator.goals) == 1


def test_a_goal_stopped_before_acceptance_is_cancelled_once_accepted_and_the_earlier_one_is_untouched(fake):
    robot = fake.connect()
    fake.navigator.answer()
    assert ended(robot.send(HERE)).state is GoalState.SUCCEEDED
    fake.navigator.on_goal = hold_back
    second = robot.send(HERE)
    on_server = fake.navigator.goal(1)

    second.cancel()
    wait_until(lambda: fake.navigator.cancels)
    assert not second.done
    on_server.accept()

    assert ended(second).state is GoalState.CANCELED
    assert all(goal_id == on_server.id for goal_id in fake.navigator.cancels)


def test_a_goal_cancelled_before_its_server_appears_is_never_sent(fake):
    goal = fake.connect().send(Spin(1.0))
    goal.cancel()
    server = fake.serve("nav2_msgs/action/Spin", "spin")

    assert ended(goal).state is GoalState.CANCELED
    assert server.goals == []


def test_a_server_that_appears_late_is_waited_for(fake):
    goal = fake.connect().send(Spin(1))
    fake.serve("nav2_msgs/action/Spin", "spin").answer()

    assert ended(goal).state is GoalState.SUCCEEDED


def test_a_cancel_that_crosses_with_success_gives_one_outcome_and_starts_no_later_step(fake):
    leaf = Steps(fake.connect(), HERE, HERE)
    fake.navigator.on_cancel = FakeGoal.finish
    leaf.tick_once()
    goal, outcomes = leaf.goal, []
    goal.when_done(lambda goal: outcomes.append(goal.state))
    fake.navigator.goal()

    leaf.stop(Status.INVALID)

    assert wait_until(lambda: outcomes) == [GoalState.SUCCEEDED]
    assert len(fake.navigator.goals) == 1


def test_a_cancelled_goal_stays_active_until_the_server_ends_it_even_as_aborted(fake):
    goal = fake.connect().send(HERE)
    fake.navigator.on_cancel = hold_back
    wait_until(lambda: goal.state is GoalState.ACTIVE)

    goal.cancel()
    wait_until(lambda: fake.navigator.cancels)
    assert goal.state is GoalState.ACTIVE
    fake.navigator.goal().finish(ABORTED)

    assert ended(goal).state is GoalState.CANCELED


def test_stopping_an_idle_leaf_again_and_again_sends_nothing(fake):
    robot = fake.connect()
    leaf = Steps(robot, HERE)
    fake.navigator.answer()
    for _ in range(3):
        leaf.stop(Status.INVALID)
    leaf.tick_once()
    goal = leaf.goal
    assert leaf.outcome() is Status.SUCCESS
    for _ in range(3):
        leaf.stop(Status.INVALID)
        goal.cancel()

    ended(robot.send(HERE))  # Whatever was sent before this has arrived by now.
    assert fake.navigator.cancels == []
    assert len(fake.navigator.goals) == 2


def test_a_goal_whose_acceptance_is_lost_is_cancelled_by_its_id_and_not_sent_again(fake):
    robot = fake.connect(deadlines={"reply_s": 0.5})
    fake.navigator.on_goal = lambda goal: setattr(goal, "started", True)

    goal = ended(robot.send(HERE))

    assert (goal.state, goal.failure.kind) == (GoalState.LOST, FailureKind.SERVER_LOST)
    assert [each.cancelled for each in fake.navigator.goals] == [True]


def test_a_goal_that_is_accepted_after_it_was_given_up_is_still_cancelled(fake):
    robot = fake.connect(deadlines={"reply_s": 0.3})
    fake.navigator.on_goal = hold_back
    assert ended(robot.send(HERE)).state is GoalState.LOST

    fake.navigator.goal().accept()

    assert wait_until(lambda: fake.navigator.goal().cancelled)


def test_an_earlier_goals_result_does_not_end_the_goal_that_took_over(fake):
    robot = fake.connect()
    first, second = robot.send(Navigate(Pose(5.0, 0.0))), robot.send(HERE)
    assert fake.navigator.goal(1).request.pose.pose.position.x == 0

    fake.navigator.goal(0).finish(ABORTED)
    assert ended(first).state is GoalState.ABORTED
    assert not second.done
    fake.navigator.goal(1).finish()

    assert ended(second).state is GoalState.SUCCEEDED
    assert fake.navigator.cancels == []


def test_another_kind_of_motion_starts_only_after_the_one_under_way_has_ended(fake):
    robot, spinner = fake.connect(), fake.serve("nav2_msgs/action/Spin", "spin")
    fake.navigator.on_cancel = hold_back
    drive = robot.send(HERE)
    fake.navigator.goal()

    robot.send(Spin(1.0))
    wait_until(lambda: fake.navigator.cancels)
    assert spinner.goals == []
    fake.navigator.goal().finish(CANCELED)

    assert spinner.goal().request.target_yaw == 1
    assert drive.state is GoalState.ABORTED
    assert robot.close()


def test_a_step_fails_as_server_lost_when_its_server_is_killed(fake, graph):
    server = graph.python("-c", SPIN_SERVER)
    leaf = Steps(fake.connect(deadlines={"reply_s": 2, "discovery_s": 60}), Spin(1.0))
    leaf.tick_once()
    wait_until(lambda: leaf.goal.state is GoalState.ACTIVE, 60, lambda: leaf.goal.failure)

    server.popen.kill()

    assert leaf.outcome() is Status.FAILURE
    assert leaf.failure.kind is FailureKind.SERVER_LOST


def test_a_quiet_server_is_not_dead_but_one_that_has_forgotten_the_goal_is(fake):
    goal = fake.connect(deadlines={"reply_s": 1}).send(HERE)
    on_server, beats = fake.navigator.goal(), []
    fake.each_beat.append(lambda: beats.append(1))
    wait_until(lambda: len(beats) > 30)
    assert goal.state is GoalState.ACTIVE

    on_server.started = False

    assert ended(goal).state is GoalState.LOST
    assert "no longer knows" in goal.failure.message


def test_closing_takes_a_bounded_time_when_a_cancel_is_never_confirmed(fake):
    robot = fake.connect(deadlines={"cancel_s": 0.5})
    fake.navigator.on_cancel = hold_back
    goal = robot.send(HERE)
    fake.navigator.goal()

    assert robot.close() is False
    assert wait_until(lambda: fake.navigator.goal().cancelled)
    assert ended(goal).state is GoalState.LOST
    assert robot.send(HERE).state is GoalState.REJECTED


@pytest.mark.parametrize("discovered", [True, False])
def test_cancel_all_ends_another_clients_goal_and_spares_our_next_one(fake, graph, discovered):
    orphan = fake.connect().send(HERE)
    fake.navigator.goal()
    successor = fake.connect(ready=discovered, node=graph.node("successor"))

    successor.cancel_all()
    assert ended(orphan).state is GoalState.CANCELED
    assert orphan.failure.kind is FailureKind.NOT_PERMITTED

    ours = successor.send(HERE)
    fake.navigator.goal(1).finish()
    assert ended(ours).state is GoalState.SUCCEEDED
    assert not fake.navigator.goal(1).cancelled
