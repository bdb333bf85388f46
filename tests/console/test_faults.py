"""The robot recovers from what each fault button does."""

import pytest

from tests.support import chain, fetch, step
from vla_bt.console import faults, map_view
from vla_bt.executive import Outcome
from vla_bt.world.geometry import Pose


def disturb(house, plan, fault, when):
    mission = house.executive.submit(plan)
    while not when():
        house.step()
    faults.cause(fault, house)
    return mission


def test_with_one_kitchen_door_blocked_the_robot_takes_the_other(house):
    mission = disturb(house, fetch(), "block_door", lambda: house.robot.path)
    (obstacle,) = house.robot.obstacles
    assert obstacle.x == pytest.approx(6.6, abs=0.06)

    rooms = set()
    house.after_step.append(lambda: rooms.add(house.robot.truth.room_at(house.robot.truth.robot).id))
    assert house.run(mission).truth.moved == {"red_cup": "operator"}
    assert "hallway" in rooms


def test_with_a_rooms_only_door_blocked_the_robot_keeps_trying_until_it_opens(house):
    robot = house.robot
    mission = disturb(
        house, chain(step("navigate_to", location="study")), "block_door", lambda: robot.truth.robot.y > 4.1
    )
    report = house.run(mission)
    assert report.outcome is Outcome.COMPLETED
    assert report.steps[0].attempts > 1


def test_a_dropped_cup_is_picked_up_again(house):
    robot = house.robot
    report = house.run(disturb(house, fetch(), "drop_object", lambda: robot.truth.holding and robot.path))
    assert report.truth.moved == {"red_cup": "operator"}
    assert [step.skill for step in report.steps].count("pick_up") == 2


def test_a_route_is_cut_where_the_robot_is_and_not_at_a_corner():
    route = (Pose(0, 0), Pose(4, 0), Pose(4, 4))
    assert map_view.ahead(route, Pose(3, 0)) == [Pose(3, 0), Pose(4, 0), Pose(4, 4)]
    assert map_view.ahead(route, Pose(4, 4)) == map_view.ahead((Pose(4, 4), Pose(4, 4)), Pose(0, 0)) == [Pose(4, 4)]
    assert map_view.ahead((), Pose(0, 0)) == []
