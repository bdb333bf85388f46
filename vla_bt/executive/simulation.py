"""An executive with the built-in robot."""

import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from vla_bt.config import Config, load_config
from vla_bt.errors import Refusal
from vla_bt.executive.executive import Executive
from vla_bt.executive.mission import Mission
from vla_bt.executive.question import Question
from vla_bt.executive.report import Report, Truth
from vla_bt.offload import at_once, in_thread
from vla_bt.planning.grounding import Doubt
from vla_bt.planning.planner import Planner, checked_command
from vla_bt.sim import Fault, SimRobot
from vla_bt.skills import SkillChain
from vla_bt.world.loading import load_world
from vla_bt.world.model import World

STEP_S = 0.05


class Simulation:
    """The world carries over from one command to the next."""

    def __init__(
        self,
        world: World | str | Path | None = None,
        config: Config | str | Path | dict[str, Any] | None = None,
        *,
        faults: str | Iterable[Fault | str] = (),
        seed: int = 0,
        planner: Planner | None = None,
        real_time: bool = False,
        own_heartbeat: bool = True,
    ) -> None:
        """At full speed, time stands still while the model thinks, and the same seed gives the same run.

        Share one `planner` between simulations to load its model once. Without `own_heartbeat`, the caller must beat.
        """
        world = world.copy() if isinstance(world, World) else load_world(world)
        config = load_config(config) if isinstance(config, str | Path | dict) else config
        config = config or (planner.config if planner else Config())
        faults = [faults] if isinstance(faults, str) else faults
        parsed = [Fault.parse(fault) if isinstance(fault, str) else fault for fault in faults]
        self.robot = SimRobot(world, config.robot, seed=seed, faults=parsed)
        self.executive = Executive(
            self.robot,
            world,
            config,
            planner=planner,
            clock=self.robot.now if own_heartbeat else time.monotonic,
            offload=in_thread if real_time else at_once,
        )
        self.seed = seed
        self.after_step: list[Callable[[], None]] = []
        self.real_time, self._own_heartbeat = real_time, own_heartbeat
        self._estop_pressed = False
        self._next_step_at = 0.0

    def plan(self, command: str) -> SkillChain:
        """The checked chain. Nothing moves. Raises Refusal with the reason, or with the question that is open."""
        executive = self.executive
        reading = executive.planner.read(checked_command(command))
        try:
            return executive.planner.plan(reading, executive.situation(), battery=self.robot.status().battery).chain
        except Doubt as doubt:
            raise Refusal(doubt.text) from None

    def run(
        self, command: str | SkillChain | Mission, answer: Callable[[Question], str | bool] | None = None
    ) -> Report:
        """Carry out a command, a chain or a submitted mission. Raises InputError for bad input.

        `answer` replies to each question in words, or with True or False. Without it, nobody answers.
        """
        executive = self.executive
        executive.is_attended = answer is not None
        mission = command if isinstance(command, Mission) else executive.submit(command)
        while mission.outcome is None or executive.gate.active:
            self.step()
            if mission.held:
                executive.abandon(mission)
            elif answer and (question := executive.question):
                reply = answer(question)
                executive.reply(reply if isinstance(reply, str) else "yes" if reply else "no")
        if mission.error:
            raise mission.error
        return self.report(mission)

    def report(self, mission: Mission) -> Report:
        """Of a mission that has ended, with the simulator's truth as it is now."""
        robot = self.robot
        truth = Truth(robot.truth.holding, robot.moved, round(robot.travelled_m, 3))
        return Report.of(mission, self.executive.planner.skills, truth)

    def step(self) -> None:
        """Tick once, and advance the robot by 50 ms."""
        robot, safety = self.robot, self.executive.safety
        if self._own_heartbeat and robot.link_up:
            safety.beat()
        if robot.estop_pressed != self._estop_pressed:
            self._estop_pressed = robot.estop_pressed
            (safety.emergency_stop if robot.estop_pressed else safety.release)()
        self.executive.tick()
        robot.step(STEP_S)
        for hook in self.after_step:
            hook()
        if self.real_time:
            now = time.monotonic()
            self._next_step_at = max(self._next_step_at + STEP_S, now)
            time.sleep(self._next_step_at - now)

    def reset(self) -> None:
        """Release the e-stop, mend the link and clear the latch. Nothing moves before a resume or a new command."""
        robot, safety = self.robot, self.executive.safety
        robot.estop_pressed, robot.link_up, self._estop_pressed = False, True, False
        safety.release()
        safety.beat()
        safety.reset()

    def advance(self, seconds: float) -> None:
        """Step for that much robot time."""
        for _ in range(round(seconds / STEP_S)):
            self.step()

    def spin(self, until: threading.Event) -> None:
        """Step until told to end, while other threads submit commands."""
        while not until.is_set():
            self.step()
