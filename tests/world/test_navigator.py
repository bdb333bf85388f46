import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from tests.world.floors import HUMANOID, MARGIN, WHEELED, drive, entity, grid, two_rooms, world
from vla_bt.config.robot import Circle
from vla_bt.world.costmap import Costmap
from vla_bt.world.geometry import Pose
from vla_bt.world.navigator import Navigator
from vla_bt.world.zones import Zone

WEST, EAST = Pose(1, 5), Pose(7, 5, 1.0)


def navigator_of(*entities, profile=WHEELED, **fields):
    return Navigator(world(*entities, **fields), profile, MARGIN)


def test_on_an_open_floor_a_route_is_straight_and_entities_do_not_block():
    navigator = navigator_of(entity("table", "fixture", 4, 5, size=(2, 2, 1)))
    assert navigator.route(WEST, EAST) == (WEST, EAST)


def test_an_open_floor_needs_no_heavy_library_and_the_house_only_the_graph_search():
    script = """
import sys
from vla_bt.config import RobotProfile
from vla_bt.world.navigator import Navigator, Pose, World
navigator = Navigator(World({}), RobotProfile(), 0.05)
assert navigator.route(Pose(0, 0), navigator.approach(Pose(0, 0), Pose(5, 5)))
print(sorted({"scipy", "shapely", "PIL"} & set(sys.modules)))
from vla_bt.world.loading import load_world
assert Navigator(house := load_world(), RobotProfile(), 0.05).approach(house.robot, "red_cup")
print(sorted({"scipy.ndimage", "scipy.special", "shapely"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["[]", "[]"]


def test_a_route_takes_the_middle_of_the_door_in_a_few_legs():
    route = navigator_of(map=two_rooms(1.2)).route(WEST, EAST)
    in_the_door = min(drive(route), key=lambda pose: abs(pose.x - 4.05))

    assert (route[0], route[-1]) == (WEST, EAST)
    assert len(route) <= 8
    assert in_the_door.y == pytest.approx(1.6, abs=0.2)


@pytest.mark.parametrize(
    ("profile", "door_m", "fits"),
    [(WHEELED, 0.5, False), (WHEELED, 0.55, True), (HUMANOID, 1.0, False), (HUMANOID, 1.05, True)],
)
def test_a_doorway_must_be_as_wide_as_the_robot_and_its_margins(profile, door_m, fits):
    navigator = navigator_of(entity("lab", "room", 7, 4), map=two_rooms(door_m), profile=profile)

    assert bool(navigator.route(WEST, EAST)) is fits
    assert bool(navigator.approach(WEST, "lab")) is fits


def test_a_robot_that_stands_too_near_a_wall_gets_away_on_its_own_side():
    route = navigator_of(map=two_rooms(0)).route(Pose(3.9, 3), WEST)

    assert all(pose.x <= 3.9 for pose in drive(route))
    assert navigator_of(map=two_rooms(0)).route(Pose(3.9, 3), EAST) is None


@pytest.mark.parametrize("bad", [Pose(4.05, 4), Pose(-3, 3), Pose(6.5, 0.5), Pose(math.nan, 1), Pose(1e300, 1)])
def test_no_route_starts_or_ends_in_a_wall_off_the_map_or_deep_in_the_unknown(bad):
    navigator = navigator_of(map=two_rooms(1, unknown=[(5.5, 0, 8, 1.5)]))

    assert not navigator.is_free(bad)
    assert navigator.route(WEST, bad) is None
    assert navigator.route(bad, WEST) is None


@given(st.integers(0, 10_000))
def test_a_route_is_found_exactly_when_the_floor_connects_and_stays_on_it(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform((0, 0), (8, 6), (25, 2))
    clutter = grid(*np.hstack([corners, corners + random.uniform(0.05, 1.2, (25, 2))]))
    stretches, _ = ndimage.label(Costmap(clutter, WHEELED, MARGIN).passable)
    cells = random.choice(np.argwhere(stretches), 2)
    start, goal = (Pose(*clutter.centre_of(*cell + random.uniform(-0.49, 0.49, 2))) for cell in cells)
    navigator = navigator_of(map=clutter)

    route = navigator.route(start, goal)

    assert bool(route) == (stretches[tuple(cells[0])] == stretches[tuple(cells[1])])
    assert all(navigator.is_free(pose) for pose in drive(route or ()))


@pytest.mark.parametrize("floor_map", [None, grid()], ids=["open floor", "map"])
def test_a_marked_obstacle_is_driven_around_until_cleared_and_only_by_this_navigator(floor_map):
    navigator, box = navigator_of(map=floor_map), Circle(4, 5, 0.5)

    navigator.mark(box)
    assert min(pose.distance_to(Pose(4, 5)) for pose in drive(navigator.route(WEST, EAST))) > 0.5 + WHEELED.radius_m
    assert all(navigator.is_free(pose) for pose in drive(navigator.route(WEST, EAST)))
    assert navigator_of(map=floor_map).route(WEST, EAST) == (WEST, EAST)

    navigator.clear(box)
    assert navigator.route(WEST, EAST) == (WEST, EAST)


def test_a_navigator_that_ignores_zones_drives_through_them():
    place = world(map=two_rooms(1.2), forbidden_areas=(Zone("door", (4, 1, 4.1, 2.2)),))

    assert Navigator(place, WHEELED, MARGIN).route(WEST, EAST) is None
    assert Navigator(place, WHEELED, MARGIN, zones=False).route(WEST, EAST)


@pytest.mark.parametrize("floor_map", [None, two_rooms(1.2)], ids=["open floor", "map"])
def test_the_robot_stands_facing_a_thing_and_reaches_it_even_if_it_stops_short(floor_map):
    navigator, cup = navigator_of(entity("cup", "object", 4.3, 5), map=floor_map), Pose(4.3, 5)

    spot = navigator.approach(WEST, "cup")

    assert spot.distance_to(cup) <= WHEELED.reach_m - WHEELED.goal_tolerance_m
    assert spot.yaw == pytest.approx(spot.bearing_to(cup))
    assert (spot.x > 4.1) == (floor_map is not None)
    assert navigator.approach(spot, "cup") == spot


def test_a_given_approach_is_inherited_by_what_is_in_reach_of_it():
    given_pose = Pose(2, 2, math.pi / 2)
    navigator = navigator_of(
        entity("bench", "fixture", 2, 2.7, approach=given_pose),
        entity("near", "object", 2.3, 2.7, at="bench"),
        entity("far", "object", 3.5, 2.7, at="bench"),
    )

    assert navigator.approach(WEST, "bench") == given_pose
    assert navigator.approach(WEST, "near") == given_pose.facing(Pose(2.3, 2.7))
    assert navigator.approach(WEST, "far").distance_to(Pose(3.5, 2.7)) < WHEELED.reach_m


def test_what_is_out_of_reach_is_looked_at_from_the_nearest_spot():
    navigator = navigator_of(entity("stage", "fixture", 4, 3, size=(3, 3, 0.5)), map=grid((2.5, 1.5, 5.5, 4.5)))
    assert navigator.approach(WEST, "stage").distance_to(Pose(4, 3)) == pytest.approx(1.5 + 0.27, abs=0.05)


def test_a_room_with_a_table_in_its_middle_is_entered_beside_the_table():
    room = entity("lab", "room", 6, 4, bounds=(4, 0, 8, 6))
    spot = navigator_of(room, map=two_rooms(1.2, (5.5, 3.5, 6.5, 4.5))).approach(WEST, "lab")

    assert spot.distance_to(Pose(6, 4)) == pytest.approx(0.5 + 0.27, abs=0.05)


@pytest.mark.parametrize("floor_map", [None, grid()], ids=["open floor", "map"])
@pytest.mark.parametrize("bounds", [None, (5.5, 3.5, 6.5, 4.5)])
def test_standing_beside_a_forbidden_room_is_not_going_there(floor_map, bounds):
    zone = Zone("lab", (5.5, 3.5, 6.5, 4.5))
    navigator = navigator_of(entity("lab", "room", 6, 4, bounds=bounds), map=floor_map, forbidden_areas=(zone,))

    assert navigator.approach(WEST, "lab") is None


def test_nothing_in_a_room_that_is_closed_to_the_robot_can_be_approached():
    navigator = navigator_of(entity("lab", "room", 6, 4, access=("other",)), entity("cup", "object", at="lab"))
    assert navigator.approach(WEST, "cup") is None


def test_the_navigator_follows_an_object_that_has_moved():
    place = world(entity("cup", "object", 7, 5), map=two_rooms(1.2))
    navigator = Navigator(place, WHEELED, MARGIN)

    place.put("cup", Pose(1, 1), None)

    assert navigator.approach(WEST, "cup").distance_to(Pose(1, 1)) < 1
