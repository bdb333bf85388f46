import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sim.rig import DT, Rig
from vla_bt.config.robot import Capability, Circle, RobotProfile
from vla_bt.robot import FailureKind, GoalState, Request
from vla_bt.robot import requests as rq
from vla_bt.world.geometry import Pose, wrap
from vla_bt.world.loading import load_world
from vla_bt.world.navigator import Navigator
from vla_bt.world.zones import Zone

STUDY = Pose(6.6, 7.1, 1.0)
HOUSE = load_world()


def why(goal):
    return goal.failure.kind, goal.failure.code


@given(st.sampled_from(sorted(HOUSE.entities)))
def test_it_reaches_anything_in_the_house_within_its_limits_and_clear_of_the_walls(target):
    rig, body = Rig(HOUSE), Navigator(HOUSE, RobotProfile(radius_m=0.17), 0)
    spot = Navigator(HOUSE, RobotProfile(), 0.05).approach(HOUSE.robot, target)
    goal = rig.robot.send(rq.Navigate(spot))
    while not goal.done:
        before = rig.robot.truth.robot
        rig.robot.step(DT)
        after = rig.robot.truth.robot
        assert before.distance_to(after) <= 0.5 * DT + 1e-9
        assert abs(wrap(after.yaw - before.yaw)) <= 1.0 * DT + 1e-9
        assert body.is_free(after)
    assert goal.state is GoalState.SUCCEEDED
    assert after.distance_to(spot) < 1e-5


def test_nothing_happens_between_steps_or_to_the_given_world(house):
    rig = Rig(house)
    goal = rig.robot.send(rq.Navigate(STUDY))
    assert (goal.state, rig.robot.now()) == (GoalState.PENDING, 0)
    rig.advance(3)
    assert rig.robot.path[-1] == STUDY
    assert house.robot == Pose(4.2, 2.4)


def test_a_cancel_takes_one_step(house):
    rig = Rig(house)
    goal = rig.robot.send(rq.Navigate(STUDY))
    rig.advance(3)
    where = rig.robot.truth.robot
    goal.cancel()
    rig.robot.step(DT)
    assert (goal.state, rig.robot.status().speed_m_s, rig.robot.truth.robot) == (GoalState.CANCELED, 0, where)
    assert rig.robot.path == ()


def test_turning_and_going_nowhere_are_not_travel(studio):
    rig = Rig(studio)
    assert rig.do(rq.Navigate(Pose(0, 0, 2))).state is rig.do(rq.Spin(1)).state is GoalState.SUCCEEDED
    assert rig.robot.travelled_m == 0.0


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (rq.Navigate(Pose(9.4, 2.2)), (FailureKind.UNREACHABLE, 206)),
        (rq.Navigate(Pose(50, 2)), (FailureKind.UNREACHABLE, 204)),
        (rq.ComputePath(STUDY, Pose(-50, 2)), (FailureKind.UNREACHABLE, 203)),
        (rq.FollowPath((Pose(4.2, 2.4), Pose(0.5, 2.0))), (FailureKind.BLOCKED, 104)),
        (rq.FollowPath(()), (FailureKind.ERROR, 103)),
        (rq.BackUp(3, 0.5), (FailureKind.BLOCKED, 714)),
        (rq.DriveOnHeading(20, 0.5, 0), (FailureKind.BLOCKED, 723)),
        (rq.BackUp(1, 0), (FailureKind.TIMEOUT, 711)),
    ],
)
def test_a_failure_has_its_kind_and_nav2s_code(house, request_, expected):
    assert why(Rig(house).do(request_)) == expected


def test_it_goes_round_by_the_other_door_when_it_senses_an_obstacle(house):
    free, blocked = Rig(house), Rig(house)
    free.do(rq.Navigate(Pose(7.8, 2.2)))
    blocked.robot.add_obstacle(Circle(6.6, 2.1, 0.7))
    assert blocked.do(rq.Navigate(Pose(8.0, 2.2))).state is GoalState.SUCCEEDED
    assert blocked.robot.travelled_m > free.robot.travelled_m + 2


def test_it_replans_around_what_comes_into_range(studio):
    rig = Rig(studio)
    rig.robot.add_obstacle(Circle(4, 0, 0.4))
    assert rig.do(rq.Navigate(Pose(6, 0))).state is GoalState.SUCCEEDED
    assert rig.robot.travelled_m > 6.1


def test_a_mark_that_is_out_of_range_stays_until_the_costmap_is_cleared(studio):
    rig, spot = Rig(studio), Pose(-1, 0)
    rig.robot.add_obstacle(Circle(spot.x, spot.y, 0.3), for_s=10)
    rig.do(rq.Navigate(Pose(4, 0)))
    rig.advance(10)
    assert why(rig.do(rq.ComputePath(spot))) == (FailureKind.BLOCKED, 208)
    rig.do(rq.ClearCostmap("global"))
    assert rig.do(rq.ComputePath(spot)).state is GoalState.SUCCEEDED


def test_it_knows_nothing_of_zones(studio):
    studio.forbidden_areas = (Zone("pit", box=(1, -1, 2, 1)),)
    rig = Rig(studio)
    rig.do(rq.Navigate(Pose(3, 0)))
    assert rig.robot.travelled_m == pytest.approx(3)


def test_a_recovery_motion_pre_empts_a_drive_and_speech_does_not(studio):
    rig = Rig(studio)
    drive = rig.robot.send(rq.Navigate(Pose(9, 0)))
    rig.do(rq.Speak("On my way."))
    assert (drive.state, rig.robot.said) == (GoalState.ACTIVE, ["On my way."])
    rig.do(rq.Spin(0.2))
    assert (drive.state, drive.failure.code, rig.robot.status().speed_m_s) == (GoalState.ABORTED, 0, 0)


def test_an_empty_battery_ends_the_drive(studio):
    rig = Rig(studio, battery_runtime_s=5)
    assert "battery" in rig.do(rq.Navigate(Pose(9, 0))).failure.message
    assert rig.robot.status().battery == 0


@pytest.mark.parametrize(
    ("request_", "profile"),
    [
        (rq.Grasp("cup", Pose(0.7, 0)), {"capabilities": frozenset({Capability.NAVIGATION})}),
        (rq.PointHead(Pose(1, 1)), {"has_head": False}),
        (rq.Navigate(Pose(float("nan"), 0)), {}),
        (rq.Spin(float("inf")), {}),
        (Request(), {}),
    ],
)
def test_what_it_cannot_do_is_rejected(studio, request_, profile):
    assert Rig(studio, **profile).do(request_).state is GoalState.REJECTED


def test_a_call_is_answered_by_its_handler_and_a_broken_one_only_fails_the_goal(studio):
    rig = Rig(studio)
    rig.robot.handlers["dock"] = lambda fields: {"docked": fields["id"]}
    assert rig.do(rq.RosCall("nav2_msgs/action/DockRobot", "dock", {"id": "a"})).result == {"docked": "a"}
    assert rig.do(rq.RosCall("nav2_msgs/action/DockRobot", "dock", {})).state is GoalState.ABORTED


def test_a_callback_may_wait_for_another_thread_that_uses_the_robot(studio):
    rig, stuck = Rig(studio), []

    def callback(_):
        thread = threading.Thread(target=rig.robot.send, args=[rq.Wait(0)], daemon=True)
        thread.start()
        thread.join(timeout=20)
        stuck.append(thread.is_alive())

    rig.robot.send(rq.Wait(0)).when_done(callback)
    rig.advance(1)
    assert stuck == [False]
