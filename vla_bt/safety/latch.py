"""Whether the robot may move. Any thread may call any method, and none waits for a tick, a model or a disk."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from vla_bt.config import SafetyConfig
from vla_bt.errors import Refusal
from vla_bt.robot.protocol import Clock

OPERATOR = "the operator's heartbeat"
EMERGENCY_STOP = "the emergency stop was pressed"
BUTTON = "the emergency stop"
KEPT_VIOLATIONS = 100


@dataclass(frozen=True)
class Violation:
    """A broken rule. `reason` is a clause."""

    reason: str
    latches: bool
    time: float = field(default_factory=time.time)


@dataclass
class _Link:
    timeout_s: float
    hint: str
    last_beat: float | None = None


class Safety:
    """An e-stop or a lost link latches until `reset`. A halt holds until `lift`. Neither starts motion."""

    def __init__(self, config: SafetyConfig, clock: Clock = time.monotonic) -> None:
        self.clock = clock
        """Wall time. Liveness never follows robot time, which may freeze."""
        self.autonomy = config.autonomy
        self.latched: str | None = None
        """The first cause, as a clause."""
        self.halted: str | None = None
        self.pressed: frozenset[str] = frozenset()
        """The names of the e-stop buttons that are down."""
        self.stops = 0
        """Counts every latch and halt, so that one is noticed even if it is cleared before the next tick."""
        self.last_stop = ""
        self.last_stop_at = float("-inf")
        self.violations: deque[Violation] = deque(maxlen=KEPT_VIOLATIONS)
        self._lock = threading.RLock()
        self._links = {OPERATOR: _Link(config.heartbeat_timeout_s, "")}
        self._on_stop: list[Callable[[], None]] = []

    def on_stop(self, callback: Callable[[], None]) -> None:
        """Call back on the thread that stops the robot, in the order of these calls. It must not block."""
        self._on_stop.append(callback)

    def require(self, link: str, timeout_s: float, hint: str = "") -> None:
        """Permit motion only while `link` beats. `hint` is a sentence on how to start it."""
        with self._lock:
            self._links[link] = _Link(timeout_s, hint)

    def beat(self, link: str = OPERATOR) -> None:
        """A sign of life. One that comes too late does not make up for the silence before it."""
        self.check_links()
        self._links[link].last_beat = self.clock()

    def check_links(self) -> None:
        """Latch if a link that has been heard has fallen silent. Waiting for a first beat does not latch."""
        if not self.latched and (silent := self._silent_link()):
            self.latch(f"{silent} was lost")

    def awaited(self) -> str | None:
        """Sentences on the link that has yet to be heard, if there is one."""
        for name, link in self._links.items():
            if link.last_beat is None:
                return f"I am waiting for {name}. {link.hint}".strip()
        return None

    @property
    def heartbeat_age_s(self) -> float | None:
        """Since the operator's last beat, or None before the first."""
        last_beat = self._links[OPERATOR].last_beat
        return None if last_beat is None else round(self.clock() - last_beat, 3)

    @property
    def estop_pressed(self) -> bool:
        """Whether any button is down."""
        return bool(self.pressed)

    def emergency_stop(self, button: str = BUTTON) -> None:
        """A button is down. Each has a name, so that releasing one does not release another."""
        with self._lock:
            was_pressed, self.pressed = button in self.pressed, self.pressed | {button}
            if not was_pressed:
                self.latch(EMERGENCY_STOP)

    def release(self, button: str = BUTTON) -> None:
        """A button is up again. That only permits a reset."""
        with self._lock:
            self.pressed -= {button}

    def latch(self, reason: str) -> None:
        """Stop, and refuse commands until a reset."""
        with self._lock:
            self.latched = self.latched or reason
            self._stop(reason)
            self.violations.append(Violation(reason, latches=True))

    def halt(self, reason: str) -> None:
        """Stop just as fast, but without latching."""
        with self._lock:
            self.halted = reason
            self._stop(reason)

    def lift(self) -> None:
        """End a halt."""
        self.halted = None

    def reset(self) -> None:
        """Clear the latch. Raises Refusal while its cause is still there."""
        with self._lock:
            if self.pressed:
                raise Refusal(f"{min(self.pressed).capitalize()} is still pressed. Release it first.")
            if silent := self._silent_link():
                raise Refusal(f"I still do not hear {silent}. {self._links[silent].hint}".strip())
            self.latched = None

    @property
    def is_operational(self) -> bool:
        """Whether a mission could move the robot now."""
        return not (self.latched or self.halted or self.awaited())

    def _silent_link(self) -> str | None:
        for name, link in self._links.items():
            last_beat = link.last_beat
            if last_beat is not None and self.clock() - last_beat > link.timeout_s:
                return name
        return None

    def _stop(self, reason: str) -> None:
        self.last_stop, self.last_stop_at = reason, self.clock()
        self.stops += 1
        for callback in self._on_stop:
            callback()
