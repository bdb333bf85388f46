import pytest

from tests.sim.rig import Rig
from vla_bt.world.loading import load_world

pytest.register_assert_rewrite("tests.robot.contract")
from tests.robot.contract import WORLD_FILE, RobotContract  # noqa: E402


class TestTheBuiltInRobot(RobotContract):
    @pytest.fixture
    def rig(self):
        return Rig(load_world(WORLD_FILE))
