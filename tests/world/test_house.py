import pytest

from tests.world.floors import HUMANOID, MARGIN, WHEELED, drive
from vla_bt.config.robot import Circle
from vla_bt.world.entity import Kind
from vla_bt.world.grid import OCCUPIED
from vla_bt.world.loading import load_world
from vla_bt.world.navigator import Navigator

HOUSE = load_world("house")
both_robots = pytest.mark.parametrize("profile", [WHEELED, HUMANOID], ids=["wheeled", "humanoid"])


@both_robots
def test_everything_is_in_reach_and_in_view_from_its_own_room(profile):
    navigator = Navigator(HOUSE, profile, MARGIN)
    for entity in HOUSE:
        spot, position = navigator.approach(HOUSE.robot, entity.id), HOUSE.pose_of(entity.id)

        assert navigator.route(HOUSE.robot, spot), entity.id
        assert spot.distance_to(position) <= profile.reach_m - profile.goal_tolerance_m, entity.id
        assert navigator.can_see(spot, entity.id), entity.id
        assert HOUSE.room_at(spot) == HOUSE.room_at(position) == list(HOUSE.lineage(entity.id))[-1]


@both_robots
def test_a_blocked_kitchen_door_leaves_a_detour_through_the_hallway(profile):
    navigator = Navigator(HOUSE, profile, MARGIN)
    navigator.mark(Circle(6.6, 2.05, 0.4))

    route = navigator.route(HOUSE.robot, navigator.approach(HOUSE.robot, "red_cup"))

    assert {HOUSE.room_at(pose).id for pose in drive(route)} == {"living_room", "hallway", "kitchen"}


def test_the_map_draws_the_furniture_where_the_world_has_it():
    for piece in (entity for entity in HOUSE if entity.kind is Kind.FIXTURE):
        x, y = piece.size[0] / 2 - 0.01, piece.size[1] / 2 - 0.01
        window = HOUSE.map.window((piece.x - x, piece.y - y, piece.x + x, piece.y + y))

        assert (HOUSE.map.cells[window] == OCCUPIED).all(), piece.id


def test_rooms_connect_both_ways():
    links = {(room.id, other) for room in HOUSE for other in room.connects}
    assert links == {(other, room) for room, other in links}
