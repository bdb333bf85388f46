import numpy as np
import pytest
from scipy import ndimage

from tests.world.floors import HUMANOID, WHEELED, grid
from vla_bt.config.robot import Circle, RobotProfile
from vla_bt.world.costmap import Costmap, inflation_cost
from vla_bt.world.grid import OccupancyGrid

WALL = (0, 0, 0.05, 6)


def test_costs_fall_away_from_a_wall_by_nav2s_formula():
    costs = Costmap(grid(WALL), WHEELED).costs[60]
    assert costs[[0, 1, 4, 5, 10, 11, 12]].tolist() == [254, 253, 253, 230, 108, 93, 0]


def test_the_humanoids_feet_and_balance_margin_widen_the_inflation():
    costs = Costmap(grid(WALL), HUMANOID).costs[60]
    assert costs[[9, 10, 14, 15]].tolist() == [253, 216, 79, 0]


def test_a_footprint_that_stands_out_beyond_the_radius_counts():
    profile = RobotProfile(radius_m=0.1, footprint=(Circle(0.3, 0.4, 0.1),), balance_margin_m=0.2)
    assert profile.swept_radius_m == pytest.approx(0.8)


def test_unknown_cells_give_way_only_to_the_highest_costs_and_are_never_driven_on():
    costmap = Costmap(grid(WALL, unknown=[(0.05, 0, 2, 6)]), WHEELED)

    assert costmap.costs[60, [4, 5, 30]].tolist() == [253, 255, 255]
    assert costmap.passable[60, [30, 40]].tolist() == [False, True]


def test_the_highest_layer_wins():
    cells = grid(WALL).cells.copy()
    cells[:, [5, 10]] = 50
    costs = Costmap(OccupancyGrid(cells, 0.05), WHEELED, obstacles=[Circle(3, 3, 0.2)]).costs[60]

    assert costs[[5, 10, 60, 66]].tolist() == [230, 127, 254, 253]


def test_an_obstacle_leaves_no_trace_in_the_next_costmap():
    floor = grid(WALL)
    assert Costmap(floor, WHEELED, obstacles=[Circle(3, 3, 0.001), Circle(-50, 3, 1)]).costs[60, 60] == 254
    assert Costmap(floor, WHEELED).costs[60, 60] == 0


@pytest.mark.parametrize(("resolution", "shape"), [(0.05, (500, 700)), (0.004, (300, 200)), (0.5, (3, 40))])
def test_inflation_agrees_with_an_exact_distance_transform(resolution, shape):
    lethal = np.random.default_rng(0).random(shape) < resolution / 25
    costs = Costmap(OccupancyGrid(lethal.astype(np.int8) * 100, resolution), WHEELED).costs

    assert lethal.any()
    assert np.array_equal(costs, inflation_cost(ndimage.distance_transform_edt(~lethal) * resolution, WHEELED))
