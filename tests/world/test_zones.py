import math

import numpy as np
import pytest

from tests.world.floors import HUMANOID, MARGIN, WHEELED, drive, entity, grid, world
from vla_bt.config import RobotProfile
from vla_bt.world.geometry import Pose
from vla_bt.world.navigator import Navigator
from vla_bt.world.zones import Boundaries, Zone

STAIRS = Zone("stairs", (3, 2, 4, 4))
L_SHAPE = (Zone("hall", (0, 0, 8, 2.5)), Zone("wing", (5.5, 2.5, 8, 6)))
ZONED = {
    "box": {"forbidden_areas": (STAIRS,)},
    "thin wedge": {"forbidden_areas": (Zone("cable", polygon=((2, 2), (6, 4), (2, 2.01))),)},
    "bow tie": {"forbidden_areas": (Zone("knot", polygon=((3, 2), (5, 4), (5, 2), (3, 4))),)},
    "safe zones": {"safe_zones": L_SHAPE},
    "mask": {"keepout": grid((3, 2, 4, 4), (4, 3, 5, 3.5))},
}


def boundaries(*entities, profile=WHEELED, **zones):
    return Boundaries(world(*entities, **zones), profile, MARGIN)


def test_a_world_without_zones_has_no_boundaries():
    assert not boundaries()
    assert not boundaries(keepout=grid())
    assert boundaries().violation(Pose(0, 0), 1) is None


def test_the_robots_edge_counts_and_the_zone_is_named():
    limits = boundaries(forbidden_areas=(STAIRS,))

    assert limits.violation(Pose(2.77, 3)) is None
    assert limits.violation(Pose(2.79, 3)) == 'the robot is in the forbidden area "stairs"'


def test_the_seam_between_two_safe_zones_is_no_boundary():
    limits = boundaries(safe_zones=L_SHAPE)

    assert limits.violation(Pose(7, 2.5, math.pi / 2), 0.5) is None
    assert limits.violation(Pose(2, 2.5)) == 'the robot is outside the safe zones "hall", "wing"'


def test_a_keepout_mask_is_off_limits_exactly_where_it_is_lethal():
    limits = boundaries(**ZONED["mask"])

    assert limits.violation(Pose(5.21, 3.2)) == "the robot is in an area of the keepout mask"
    assert limits.violation(Pose(5.23, 3.2)) is None
    assert limits.violation(Pose(4.5, 2.5)) is None


def test_an_area_is_closed_only_to_the_robots_that_it_leaves_out():
    lab = entity("lab", "room", 1, 1, bounds=(0, 0, 2, 2), access=("r2",))

    assert boundaries(lab).violation(Pose(1, 1)) == "the robot is in the lab, which is closed to this robot"
    assert not boundaries(lab, profile=RobotProfile(id="r2"))


@pytest.mark.parametrize("speed", [0.1, 0.5, 1.5, -0.5])
def test_driving_straight_at_a_zone_trips_in_time_to_stop_outside(speed):
    limits, pose = boundaries(forbidden_areas=(STAIRS,)), Pose(0, 3, 0 if speed > 0 else math.pi)
    while not (reason := limits.violation(pose, speed)):
        pose = pose.advanced(speed * 0.1)
    stopped = pose.advanced(speed * abs(speed) / (2 * WHEELED.deceleration_m_s2))

    assert reason == 'the robot is about to enter the forbidden area "stairs"'
    assert stopped.x + WHEELED.radius_m + MARGIN <= 3 + 1e-5
    assert limits.violation(stopped) is None


def test_a_robot_that_stopped_within_the_margin_may_drive_away_but_not_on():
    limits, pose = boundaries(forbidden_areas=(STAIRS,)), Pose(2.76, 3)
    route = Navigator(world(forbidden_areas=(STAIRS,)), WHEELED, MARGIN).route(pose, Pose(6, 3))

    assert limits.violation(pose, 0.05)
    assert limits.crossing(route) is None
    assert not any(limits.violation(each, WHEELED.max_speed_m_s) for each in drive(route))


def test_a_position_that_is_not_a_number_is_a_violation():
    limits = boundaries(forbidden_areas=(STAIRS,))

    assert "not a number" in limits.violation(Pose(math.nan, 0))
    assert "not a number" in limits.crossing([Pose(0, 0), Pose(math.inf, 0)])


def test_a_route_is_checked_between_its_waypoints():
    limits = boundaries(forbidden_areas=(STAIRS,))

    assert limits.crossing([Pose(0, 3), Pose(7, 3)]) == 'the route would enter the forbidden area "stairs"'
    assert limits.crossing([Pose(3.5, 3)]) == 'the route starts in the forbidden area "stairs"'
    assert limits.crossing([Pose(0, 3), Pose(0, 5), Pose(7, 5)]) is None


@pytest.mark.parametrize("profile", [WHEELED, HUMANOID], ids=["wheeled", "humanoid"])
@pytest.mark.parametrize("floor_map", [None, grid()], ids=["open floor", "map"])
@pytest.mark.parametrize("zones", ZONED)
def test_following_any_route_at_full_speed_trips_nothing(zones, floor_map, profile):
    place = world(map=floor_map, **ZONED[zones])
    navigator, limits = Navigator(place, profile, MARGIN), Boundaries(place, profile, MARGIN)
    poses = [Pose(x, y) for x, y in np.random.default_rng(0).uniform((0, 0), (8, 6), (80, 2)).tolist()]
    free = [pose for pose in poses if navigator.is_free(pose)][:12]
    routes = [navigator.route(start, goal) for start, goal in zip(free[::2], free[1::2], strict=True)]

    assert all(routes)
    for route in routes:
        assert limits.crossing(route) is None
        assert not any(limits.violation(pose, profile.max_speed_m_s) for pose in drive(route, 0.05))
