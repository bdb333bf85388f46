import pytest
import yaml

from vla_bt.config import RobotProfile, load_config
from vla_bt.errors import InputError
from vla_bt.paths import data_path


def test_the_wheeled_profile_spells_out_the_defaults():
    assert load_config("wheeled").robot == RobotProfile()


@pytest.mark.parametrize(("key", "value"), [("radius_m", 22), ("inflation_radius_m", 55), ("camera_fov_rad", 90)])
def test_centimetres_and_degrees_are_refused(key, value):
    with pytest.raises(InputError, match=f"{key}.*maximum"):
        load_config({"robot": {key: value}})


@pytest.mark.parametrize("name", ["wheeled", "humanoid"])
def test_nav2s_parameters_agree_with_the_profile(name):
    robot = load_config(name).robot
    nav2 = yaml.safe_load(data_path("config", "nav2", f"{name}.yaml").read_text())
    smoother = nav2["velocity_smoother"]["ros__parameters"]
    goal_checker = nav2["controller_server"]["ros__parameters"]["general_goal_checker"]

    assert smoother["max_velocity"] == [robot.max_speed_m_s, 0, robot.max_turn_rad_s]
    assert smoother["min_velocity"] == [-robot.max_speed_m_s, 0, -robot.max_turn_rad_s]
    assert smoother["max_decel"][0] == -robot.deceleration_m_s2
    assert nav2["behavior_server"]["ros__parameters"]["max_rotational_vel"] == robot.max_turn_rad_s
    assert goal_checker["xy_goal_tolerance"] == robot.goal_tolerance_m
    for node in ("global_costmap", "local_costmap"):
        costmap = nav2[node][node]["ros__parameters"]
        inflation = costmap["inflation_layer"]
        assert costmap["robot_radius"] + costmap["footprint_padding"] == pytest.approx(robot.swept_radius_m)
        assert inflation["inflation_radius"] == pytest.approx(robot.inflation_radius_m + robot.balance_margin_m)
        assert inflation["inflation_radius"] > robot.swept_radius_m
        assert inflation["cost_scaling_factor"] == robot.cost_scaling_factor
