"""What every `Robot` must do. Subclass `RobotContract` and supply a fixture `rig`.

`rig.robot` stands at the start of `rig.world`, which is WORLD_FILE, with the default profile and an empty hand.
`rig.run_until(predicate)` lets time pass until the predicate holds, and fails the test if it never does.
"""

import math
import threading
from pathlib import Path

import pytest

from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot import requests as rq
from vla_bt.world.geometry import Pose, wrap

WORLD_FILE = Path(__file__).with_name("contract_world.yaml")
FAR = Pose(6.0, 0.0)


def finish(rig, request):
    goal = rig.robot.send(request)
    rig.run_until(lambda: goal.done)
    return goal


def succeed(rig, request):
    goal = finish(rig, request)
    assert goal.state is GoalState.SUCCEEDED, goal.failure
    return goal.result


def set_off(rig, request):
    goal = rig.robot.send(request)
    rig.run_until(lambda: rig.robot.status().pose.x > 0.05)
    return goal


def comes_to(rig, expected, within_m=0.1):
    """The status may trail the result, as it comes by another way."""

    def there():
        pose = rig.robot.status().pose
        return pose.distance_to(expected) < within_m and abs(wrap(pose.yaw - expected.yaw)) < 0.15

    rig.run_until(there)
    return there()


def pause(rig, seconds):
    until = rig.robot.now() + seconds
    rig.run_until(lambda: rig.robot.now() >= until)


def stands_still(rig):
    pause(rig, 0.3)
    before = rig.robot.status().pose
    pause(rig, 0.3)
    return rig.robot.status().pose.distance_to(before) < 0.005 and abs(rig.robot.status().speed_m_s) < 0.01


def take_the_cup(rig):
    succeed(rig, rq.Grasp("cup", rig.world.pose_of("cup")))
    rig.run_until(lambda: rig.robot.status().holding)


class RobotContract:
    def test_it_starts_localised_and_empty_handed_where_the_world_says(self, rig):
        assert comes_to(rig, rig.world.robot)
        status = rig.robot.status()
        assert (status.localised, status.holding, status.problem) == (True, False, None)

    def test_it_drives_to_a_pose_and_gives_feedback_on_the_way(self, rig):
        goal = rig.robot.send(rq.Navigate(Pose(0.6, 0.0, 0.4)))
        assert not goal.done
        rig.run_until(lambda: goal.feedback)
        rig.run_until(lambda: goal.done)
        assert (goal.state, goal.failure) == (GoalState.SUCCEEDED, None)
        assert comes_to(rig, Pose(0.6, 0.0, 0.4))

    def test_a_cancel_in_mid_drive_stops_the_base(self, rig):
        goal = set_off(rig, rq.Navigate(FAR))
        goal.cancel()
        rig.run_until(lambda: goal.done)
        assert goal.state is GoalState.CANCELED
        assert stands_still(rig)

    def test_a_cancel_before_acceptance_is_not_lost(self, rig):
        goal = rig.robot.send(rq.Navigate(FAR))
        goal.cancel()
        rig.run_until(lambda: goal.done)
        assert goal.state is GoalState.CANCELED
        assert stands_still(rig)

    def test_another_thread_may_send_and_cancel(self, rig):
        goals = []
        sender = threading.Thread(target=lambda: goals.append(rig.robot.send(rq.Navigate(FAR))))
        sender.start()
        sender.join()
        rig.run_until(lambda: goals[0].state is GoalState.ACTIVE)
        canceller = threading.Thread(target=goals[0].cancel)
        canceller.start()
        canceller.join()
        rig.run_until(lambda: goals[0].done)
        assert goals[0].state is GoalState.CANCELED

    def test_a_callback_hears_of_the_end_once_and_may_use_the_robot(self, rig):
        next_goals = []
        first = rig.robot.send(rq.Wait(0.1))
        first.when_done(lambda _: next_goals.append(rig.robot.send(rq.Wait(0.1))))
        rig.run_until(lambda: next_goals and next_goals[0].done)
        first.cancel()
        pause(rig, 0.1)
        assert [goal.state for goal in (first, *next_goals)] == [GoalState.SUCCEEDED] * 2

    def test_a_second_destination_aborts_the_first(self, rig):
        first = set_off(rig, rq.Navigate(FAR))
        succeed(rig, rq.Navigate(Pose(1.0, 0.0)))
        rig.run_until(lambda: first.done)
        assert first.state is GoalState.ABORTED
        assert comes_to(rig, Pose(1.0, 0.0))

    def test_a_computed_path_can_be_followed(self, rig):
        path = succeed(rig, rq.ComputePath(Pose(0.5, 0.0)))
        assert path[0].distance_to(rig.world.robot) < 0.1
        succeed(rig, rq.FollowPath(path))
        assert comes_to(rig, Pose(0.5, 0.0))

    def test_a_path_can_be_planned_from_somewhere_else(self, rig):
        path = succeed(rig, rq.ComputePath(Pose(2.0, 1.0), start=Pose(1.0, 1.0)))
        assert path[0].distance_to(Pose(1.0, 1.0)) < 0.1
        assert path[-1].distance_to(Pose(2.0, 1.0)) < 0.1

    def test_a_new_path_takes_over_from_the_old(self, rig):
        first = set_off(rig, rq.FollowPath((Pose(0.0, 0.0), FAR)))
        succeed(rig, rq.FollowPath((Pose(0.0, 0.0), Pose(1.0, 0.0))))
        rig.run_until(lambda: first.done)
        assert first.state is GoalState.ABORTED
        assert comes_to(rig, Pose(1.0, 0.0))

    @pytest.mark.parametrize(
        ("request_", "expected"),
        [
            (rq.Spin(-0.5), Pose(0.0, 0.0, -0.5)),
            (rq.BackUp(0.15, 0.3), Pose(-0.15, 0.0)),
            (rq.BackUp(-0.15, -0.3), Pose(-0.15, 0.0)),
            (rq.DriveOnHeading(0.15, 0.3), Pose(0.15, 0.0)),
        ],
        ids=["spin", "back up", "back up whatever the sign", "drive on heading"],
    )
    def test_a_recovery_motion_goes_as_far_as_asked(self, rig, request_, expected):
        succeed(rig, request_)
        assert comes_to(rig, expected, within_m=0.05)

    def test_a_motion_that_outlasts_its_allowance_times_out(self, rig):
        goal = finish(rig, rq.Spin(math.pi, time_allowance_s=0.3))
        assert (goal.state, goal.failure.kind) == (GoalState.ABORTED, FailureKind.TIMEOUT)

    def test_waiting_takes_robot_time(self, rig):
        began = rig.robot.now()
        succeed(rig, rq.Wait(0.5))
        assert rig.robot.now() - began >= 0.4

    @pytest.mark.parametrize(
        "request_",
        [rq.ClearCostmap("local"), rq.ClearCostmap("global"), rq.Speak("Hello."), rq.Relocalise(Pose(0.0, 0.0))],
        ids=["clear local", "clear global", "speak", "relocalise"],
    )
    def test_housekeeping_succeeds_and_moves_nothing(self, rig, request_):
        succeed(rig, request_)
        assert comes_to(rig, rig.world.robot, within_m=0.01)

    def test_it_sees_what_is_ahead_and_not_what_is_beside_it(self, rig):
        seen = {detection.id: detection for detection in succeed(rig, rq.Detect())}
        assert set(seen) == {"table", "cup", "book"}
        assert seen["cup"].name == "cup"
        assert seen["cup"].pose.distance_to(rig.world.pose_of("cup")) < 0.05

    def test_turning_the_head_brings_a_person_into_view(self, rig):
        succeed(rig, rq.PointHead(rig.world.pose_of("ana")))
        assert [detection.id for detection in succeed(rig, rq.Detect())] == ["ana"]

    def test_sightings_come_without_being_asked_for(self, rig):
        rig.run_until(lambda: rig.robot.sightings())
        assert "cup" in {detection.id for detection in rig.robot.sightings()}

    def test_it_takes_the_cup_and_hands_it_over(self, rig):
        take_the_cup(rig)
        succeed(rig, rq.Release(rig.world.pose_of("ana"), "ana"))
        rig.run_until(lambda: not rig.robot.status().holding)
        assert "cup" not in {detection.id for detection in succeed(rig, rq.Detect())}

    def test_what_is_out_of_reach_is_not_grasped(self, rig):
        goal = finish(rig, rq.Grasp("book", rig.world.pose_of("book")))
        assert goal.state is GoalState.ABORTED
        assert goal.failure.message
        assert not rig.robot.status().holding

    def test_a_cancel_never_opens_the_gripper(self, rig):
        take_the_cup(rig)
        goal = rig.robot.send(rq.Release(rig.world.pose_of("ana"), "ana"))
        rig.run_until(lambda: goal.state is not GoalState.PENDING)
        goal.cancel()
        rig.run_until(lambda: goal.done)
        pause(rig, 1.2)
        assert goal.state is GoalState.CANCELED
        assert rig.robot.status().holding

    def test_a_call_that_nothing_serves_is_rejected(self, rig):
        goal = finish(rig, rq.RosCall("std_srvs/srv/Trigger", "nobody_home", {}))
        assert (goal.state, goal.failure.kind) == (GoalState.REJECTED, FailureKind.NOT_READY)
