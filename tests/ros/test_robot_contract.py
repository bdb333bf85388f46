"""The contract of `Robot`, kept by RosRobot and the built-in robot's node in another process."""

from types import SimpleNamespace

import msgspec
import pytest

from tests.ros.helpers import Graph, ended, wait_until
from vla_bt.config import Config
from vla_bt.robot import GoalState
from vla_bt.robot.requests import Detect, Relocalise, RosCall
from vla_bt.ros.robot import RosRobot
from vla_bt.world.loading import load_world

pytest.register_assert_rewrite("tests.robot.contract")
from tests.robot.contract import WORLD_FILE, RobotContract  # noqa: E402

RESET = RosCall("std_srvs/srv/Trigger", "sim/reset", {})


@pytest.fixture(scope="module")
def robot():
    with Graph(sim_time=True) as graph:
        process = graph.builtin_robot(WORLD_FILE, speed=4)
        config = msgspec.convert({"ros": {"deadlines": {"discovery_s": 2, "stale_s": 10}}}, Config)
        robot = RosRobot(graph.node(), config)
        wait_until(lambda: not robot.missing(), 60, lambda: f"{robot.missing()}\n{process.output}")
        yield robot


class TestRosRobot(RobotContract):
    @pytest.fixture
    def rig(self, robot):
        world = load_world(WORLD_FILE)
        assert ended(robot.send(RESET)).state is GoalState.SUCCEEDED
        ended(robot.send(Detect()))  # By now the transforms from before the reset are in.
        if not robot.status().localised:  # Being put back was a leap.
            assert ended(robot.send(Relocalise(world.robot))).state is GoalState.SUCCEEDED
        wait_until(lambda: robot.status().pose == world.robot and not robot.status().holding, what=robot.status)
        return SimpleNamespace(robot=robot, world=world, run_until=wait_until)
