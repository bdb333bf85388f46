"""The parts that every mission of one executive shares."""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from vla_bt.config import Config
from vla_bt.executive.events import EventKind, Events
from vla_bt.executive.mission import Mission
from vla_bt.offload import Offload
from vla_bt.planning.grounding import Referents
from vla_bt.planning.planner import Planner
from vla_bt.robot import Goal, Robot
from vla_bt.robot.beliefs import Beliefs
from vla_bt.robot.protocol import Clock
from vla_bt.safety import Gate, Safety, Violation
from vla_bt.tree.safety_monitor import SafetyMonitor
from vla_bt.world.model import World
from vla_bt.world.zones import Boundaries

T = TypeVar("T")


class Runtime:
    """Wires them together, and turns what happens in them into events."""

    def __init__(
        self, robot: Robot, world: World, planner: Planner, config: Config, clock: Clock, offload: Offload
    ) -> None:
        self.world, self.planner, self.config = world, planner, config
        self.events = Events()
        self.wake = threading.Event()
        self.safety = Safety(config.safety, clock)
        self.beliefs = Beliefs(world, robot)
        boundaries = Boundaries(world, config.robot, config.safety.margin_m)
        self.gate = Gate(robot, self.safety, config.safety, boundaries, self._on_send)
        self.monitor = SafetyMonitor(self.safety, self.gate, config.safety)
        self.referents = Referents()
        self.is_attended = True
        """Whether anyone could answer a question."""
        self.current: Mission | None = None
        self.known_stops = 0
        """How many stops the missions have been held for."""
        self._offload = offload
        self._ended_goals: deque[tuple[Mission | None, Goal]] = deque()
        self._reported: tuple[object, ...] = (None, None, self.safety.autonomy)
        self._reported_violation: Violation | None = None
        self.safety.on_stop(self.wake.set)

    def offload(self, work: Callable[[], T]) -> "Future[T]":
        """Run slow work, and wake the loop when it is done."""
        future = self._offload(work)
        future.add_done_callback(lambda _: self.wake.set())
        return future

    def report_changes(self) -> None:
        """Emit what other threads have done since the last call."""
        safety = self.safety
        while self._ended_goals:
            self.events.emit(EventKind.GOAL_ENDED, *self._ended_goals.popleft())
        if safety.violations and safety.violations[-1] is not self._reported_violation:
            violations = list(safety.violations)
            known = next((n + 1 for n, v in enumerate(violations) if v is self._reported_violation), 0)
            self._reported_violation = violations[-1]
            for violation in violations[known:]:
                self.events.emit(EventKind.VIOLATION, self.current, violation)
        if (state := (safety.latched, safety.halted, safety.autonomy)) != self._reported:
            self._reported = state
            self.events.emit(EventKind.SAFETY, self.current, safety)

    def _on_send(self, goal: Goal) -> None:
        mission = self.current
        if mission and not mission.timings.first_action_s:
            mission.timings.first_action_s = time.perf_counter() - mission.stopwatch + mission.timings.transcribe_s

        def on_done(goal: Goal) -> None:
            self._ended_goals.append((mission, goal))
            self.wake.set()

        self.beliefs.sent(goal)
        self.events.emit(EventKind.GOAL_SENT, mission, goal)
        goal.when_done(on_done)
