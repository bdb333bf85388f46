"""The built-in robot, stepped by a test."""

import pytest

from vla_bt.config.robot import RobotProfile
from vla_bt.sim import Fault, SimRobot

DT = 0.05


class Rig:
    def __init__(self, world, *faults, seed=0, **profile):
        self.world = world
        self.robot = SimRobot(world, RobotProfile(**profile), seed=seed, faults=map(Fault.parse, faults))

    def run_until(self, predicate, limit_s=300):
        deadline = self.robot.now() + limit_s
        while not predicate():
            if self.robot.now() > deadline:
                pytest.fail(f"still waiting after {limit_s} simulated seconds")
            self.robot.step(DT)

    def advance(self, seconds):
        for _ in range(round(seconds / DT)):
            self.robot.step(DT)

    def do(self, request):
        goal = self.robot.send(request)
        self.run_until(lambda: goal.done)
        return goal
