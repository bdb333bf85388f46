import numpy as np
import pytest

from tests.world.floors import MARGIN, WHEELED, entity, grid, two_rooms, world
from vla_bt.world.geometry import Pose
from vla_bt.world.grid import OccupancyGrid
from vla_bt.world.navigator import Navigator

COUNTER, INSIDE = (4.1, 3.5, 4.7, 5.5), (4.15, 3.55, 4.65, 5.45)
DRAWN = {
    "solid": two_rooms(1.2, COUNTER),
    "unknown inside": two_rooms(1.2, COUNTER, unknown=[INSIDE]),
    "outline": two_rooms(1.2, (4.1, 3.5, 4.7, 3.55), (4.1, 5.45, 4.7, 5.5), (4.65, 3.5, 4.7, 5.5)),
}


def navigator_of(floor_map, *entities):
    return Navigator(world(*entities, map=floor_map), WHEELED, MARGIN)


def test_a_wall_hides_and_a_doorway_does_not():
    navigator = navigator_of(two_rooms(1.2))

    assert navigator.can_see(Pose(3, 1.5), Pose(5, 1.5))
    assert not navigator.can_see(Pose(3, 4), Pose(5, 4))


def test_nothing_shows_between_the_cells_of_a_diagonal_wall():
    navigator = navigator_of(OccupancyGrid(np.eye(100, dtype=np.int8) * 100, 0.05))
    assert not any(navigator.can_see(Pose(1, y), Pose(3, 1)) for y in np.arange(2, 4, 0.025))


@pytest.mark.parametrize("bounds", [None, (4.05, 0, 8, 6)], ids=["no bounds", "bounds"])
@pytest.mark.parametrize("size", [None, (0.6, 2, 0.9), (0.5, 1.8, 0.9)], ids=["no size", "size", "rough size"])
@pytest.mark.parametrize("drawn", DRAWN)
def test_a_cup_at_the_back_of_a_counter_is_seen_from_the_front_and_not_through_the_wall(drawn, size, bounds):
    navigator = navigator_of(
        DRAWN[drawn],
        entity("kitchen", "room", 6, 3, bounds=bounds),
        entity("counter", "fixture", 4.4, 4.5, size=size),
        entity("cup", "object", 4.17, 4.6, at="counter"),
    )

    assert navigator.can_see(Pose(5.5, 4.5), "cup")
    assert not navigator.can_see(Pose(3.5, 4.5), "cup")
    assert navigator.approach(Pose(3.5, 4.5), "cup").x > 4.1


def test_a_table_in_the_open_is_seen_onto_from_every_side():
    navigator = navigator_of(
        grid((3.3, 2.6, 4.7, 3.4)), entity("table", "fixture", 4, 3), entity("cup", "object", at="table")
    )
    assert all(navigator.can_see(Pose(4, 3, angle).advanced(2), "cup") for angle in np.arange(0, 6.3, 0.3))


@pytest.mark.parametrize(("height", "seen"), [(0.75, True), (1.9, False)])
def test_the_robot_sees_over_low_furniture_only(height, seen):
    navigator = navigator_of(
        grid((3.5, 2, 4.5, 4)), entity("piece", "fixture", 4, 3, yaw=np.pi / 2, size=(2, 1, height))
    )

    assert navigator.can_see(Pose(2, 3.8), Pose(6, 3.8)) is seen
    assert navigator.can_see(Pose(2, 3.8), "piece")
