"""A skill in Python yields requests to the robot. It gets a time-out, retries and the safety monitor like any other."""

from typing import ClassVar

from vla_bt import Planner, Simulation, SkillLibrary
from vla_bt.robot.requests import Spin

skills = SkillLibrary()


@skills.register
class Wiggle:
    skill: ClassVar = {
        "name": "wiggle",
        "description": "Turn from side to side.",
        "uses": ["base"],
        "parameters": {"times": {"kind": "number", "default": 1, "minimum": 1, "maximum": 5}},
        "examples": ["wiggle", "wiggle {times} times"],
    }

    def perform(self, context, times):
        for _ in range(int(times)):
            yield Spin(0.5)
            yield Spin(-0.5)
        context.summary = f"I wiggled {times:g} times."


print(Simulation(planner=Planner(skills=skills)).run("wiggle three times").message)
