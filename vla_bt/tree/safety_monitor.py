"""The root of the tree, which overrules everything below it."""

import logging
import math
from collections.abc import Iterator

from py_trees.behaviour import Behaviour
from py_trees.behaviours import Running
from py_trees.common import Status
from py_trees.decorators import Decorator

from vla_bt.config import SafetyConfig
from vla_bt.robot import Resource, RobotStatus
from vla_bt.safety import Gate, Safety, Violation

_log = logging.getLogger(__name__)


class SafetyMonitor(Decorator):
    """Guards e-stop, heartbeat, zones, localisation, clock, battery and mission time.

    The checks are in `tick`, before the child: in `update`, the child would already have acted.
    """

    def __init__(self, safety: Safety, gate: Gate, config: SafetyConfig) -> None:
        self._idle = Running("waiting for a command")
        super().__init__("SafetyMonitor", self._idle)
        self.violation: str | None = None
        """Why the present mission was failed, as a clause."""
        self._safety, self._gate, self._config = safety, gate, config
        self._deadline, self._reserve = math.inf, 0.0

    def guard(self, mission: Behaviour, *, seconds: float = math.inf, keep_reserve: bool = True) -> None:
        """Put a mission under the monitor, in place of what was there. It may run for `seconds` of robot time."""
        self._stop_child()
        self.decorated.parent, mission.parent = None, self
        self.decorated = self.children[0] = mission
        self.violation = None
        self._deadline = self._gate.now() + seconds
        self._reserve = self._config.battery_reserve if keep_reserve else 0.0

    def dismiss(self) -> None:
        """Stop the mission, and stand idle."""
        self._gate.close()
        self.guard(self._idle)

    def tick(self) -> Iterator[Behaviour]:
        safety, gate = self._safety, self._gate
        safety.check_links()
        if self.decorated is self._idle:
            yield from self._idle.tick()
        elif gate.is_open and not self.violation:
            self._check(gate.status())
            # While a cancel is unconfirmed the robot may still be moving, so nothing new may start.
            if gate.is_open and not gate.is_cancelling and self.decorated.status in (Status.RUNNING, Status.INVALID):
                try:
                    yield from self.decorated.tick()
                except Exception as error:
                    _log.exception("A behaviour raised an exception.")
                    self.violation = f"a behaviour raised {error!r}"
                    safety.latch(self.violation)
        if self.decorated is not self._idle and not gate.is_open:
            self._stop_child()
        self.status = self.update()
        yield self

    def update(self) -> Status:
        safety = self._safety
        reason = safety.latched or self.violation or safety.halted
        self.feedback_message = f"stopped: {reason}" if reason else safety.awaited() or safety.autonomy.value
        if reason:
            return Status.FAILURE
        return Status.RUNNING if self.decorated.status is Status.INVALID else self.decorated.status

    def _check(self, status: RobotStatus) -> None:
        gate = self._gate
        if not status.localised:
            gate.cancel(Resource.BASE)
        elif status.pose and (trespass := gate.boundaries.violation(status.pose, status.speed_m_s)):
            self._safety.latch(trespass)
        if status.problem:
            self._fail(status.problem)
        elif status.battery is not None and status.battery < self._reserve:
            self._fail(f"the battery fell below its reserve of {self._reserve:.0%}")
        elif gate.now() > self._deadline:
            self._fail(f"the mission ran past its limit of {self._config.max_execution_s:g} s")

    def _fail(self, reason: str) -> None:
        self._gate.close()
        self.violation = reason
        self._safety.violations.append(Violation(reason, latches=False))

    def _stop_child(self) -> None:
        if self.decorated.status is not Status.SUCCESS and self.decorated.status is not Status.FAILURE:
            self.decorated.stop(Status.INVALID)
