import math

import pytest

from tests.sim.rig import Rig
from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot import requests as rq
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Pose

CUP = Pose(0.7, 0)


def seen(rig):
    return {detection.id for detection in rig.do(rq.Detect()).result}


def test_a_wall_hides_what_is_behind_it(house):
    house.robot = Pose(7.8, 2.2)
    assert {"red_cup", "kitchen_table"} <= seen(Rig(house))
    house.robot = Pose(9.8, 4.7, -math.pi / 2)
    house.change("red_cup", x=9.9, y=2.5)
    assert "red_cup" not in seen(Rig(house))


def test_it_sees_only_so_far_but_always_what_is_at_its_feet(studio):
    studio.change("ana", x=-0.05, y=0.0)
    assert seen(Rig(studio, camera_range_m=2)) == {"cup", "table", "ana"}


def test_the_head_recentres_when_the_base_drives(studio):
    rig = Rig(studio)
    rig.do(rq.PointHead(Pose(0, 1)))
    assert rig.robot.head_yaw == pytest.approx(math.pi / 2)
    rig.do(rq.DriveOnHeading(0.1))
    assert rig.robot.head_yaw == 0


def test_sightings_come_in_frames_and_catch_up_with_a_full_look(house):
    house.robot = Pose(7.8, 1.5)
    rig = Rig(house)
    frame = rig.robot.sightings()
    rig.advance(0.1)
    assert rig.robot.sightings() is frame
    for _ in range(5):
        rig.advance(0.3)
        later = rig.robot.sightings()
    assert later is not frame
    assert {detection.id for detection in later} == seen(rig)


def test_moved_tells_where_each_object_was_last_put(studio):
    rig = Rig(studio)
    rig.do(rq.Grasp("cup", CUP))
    assert (rig.robot.truth.holding, rig.robot.moved) == ("cup", {})
    rig.do(rq.Release(Pose(0, 0.8), "ana"))
    assert (rig.robot.truth.holding, rig.robot.moved) == (None, {"cup": "ana"})
    rig.do(rq.Grasp("cup", Pose(0, 0.8)))
    assert rig.robot.moved == {}
    rig.do(rq.Release(CUP))
    assert rig.robot.moved == {"cup": None}


def test_an_unknown_id_means_the_object_at_the_pose(studio):
    rig = Rig(studio)
    assert rig.do(rq.Grasp("thing_7", Pose(-0.7, 0))).failure.kind is FailureKind.NOT_FOUND
    rig.do(rq.Grasp("thing_7", CUP))
    assert rig.robot.truth.holding == "cup"


@pytest.mark.parametrize(
    ("request_", "kind"),
    [
        (rq.Grasp("book", Pose(2.5, 0.3)), FailureKind.OUT_OF_REACH),
        (rq.Grasp("book", CUP), FailureKind.NOT_FOUND),
        (rq.Grasp("table", CUP), FailureKind.PRECONDITION),
        (rq.Release(CUP), FailureKind.PRECONDITION),
    ],
)
def test_an_empty_hand_fails_for_the_true_reason(studio, request_, kind):
    assert Rig(studio).do(request_).failure.kind is kind


@pytest.mark.parametrize(
    ("request_", "kind"),
    [
        (rq.Grasp("cup", CUP), FailureKind.PRECONDITION),
        (rq.Release(Pose(3, 0)), FailureKind.OUT_OF_REACH),
        (rq.Release(CUP, "book"), FailureKind.OUT_OF_REACH),
        (rq.Release(CUP, "cup"), FailureKind.PRECONDITION),
    ],
)
def test_a_full_hand_fails_for_the_true_reason_and_keeps_hold(studio, request_, kind):
    rig = Rig(studio)
    rig.do(rq.Grasp("cup", CUP))
    assert rig.do(request_).failure.kind is kind
    assert rig.robot.truth.holding == "cup"


def test_the_middle_of_a_room_need_not_be_within_reach(studio):
    studio.entities["hall"] = Entity("hall", Kind.ROOM, x=3, y=3)
    rig = Rig(studio)
    rig.do(rq.Grasp("cup", CUP))
    assert rig.do(rq.Release(CUP, "hall")).state is GoalState.SUCCEEDED


def test_what_is_in_the_cup_travels_with_it(studio):
    studio.entities["spoon"] = Entity("spoon", Kind.OBJECT, at="cup", x=0.7, y=0)
    rig = Rig(studio)
    rig.do(rq.Grasp("cup", CUP))
    assert "spoon" not in seen(rig)
    rig.do(rq.Release(Pose(0, 0.8), "ana"))
    assert rig.robot.truth.pose_of("spoon") == Pose(0, 0.8)
