"""The watchdog's rules, and what it and the executive tell each other.

Each message holds its sender's whole state and is repeated, so none needs to arrive.
"""

import uuid

from msgspec import Struct
from msgspec.structs import replace

from vla_bt.safety.latch import EMERGENCY_STOP

SILENCE = "the watchdog lost the executive's beat"
_LONGEST_STEP_S = 0.1


class Beat(Struct, frozen=True):
    """From the executive, after each tick."""

    executive: str
    """New for each process."""
    busy: bool = True
    """Whether a plan is being carried out."""
    latches: int = 0
    """How often it has latched so far."""
    cleared: str | None = None
    """The id of the trip that may end."""
    leaving: bool = False


class Trip(Struct, frozen=True):
    """Why the robot is held. `reason` is a clause."""

    id: str
    reason: str
    before: Beat | None
    """The last beat that was heard."""

    def must_latch(self, now: Beat) -> bool:
        """Whether the executive that sends `now` has yet to stop for this."""
        before = self.before if self.before and self.before.executive == now.executive else None
        if before and now.latches > before.latches:  # It noticed by itself, and may even have been reset.
            return False
        # A silence is no concern of a later executive, nor of one that had nothing under way.
        return self.reason == EMERGENCY_STOP or bool(before and (before.busy or now.busy))


class WatchState(Struct, frozen=True):
    """From the watchdog."""

    timeout_s: float
    watching: Beat | None = None
    trip: Trip | None = None


class Watch:
    """Follows one executive at a time, so that a second one cannot mask the death of the first."""

    def __init__(self, timeout_s: float) -> None:
        self.trip: Trip | None = None
        self._timeout_s = timeout_s
        self._last: Beat | None = None
        self._silent_s = 0.0
        self._pressed = False

    @property
    def state(self) -> WatchState:
        """What to tell the executive."""
        return WatchState(self._timeout_s, self._last, self.trip)

    def hear(self, beat: Beat) -> None:
        """Only the beat that names a trip ends it."""
        if self._last and self._last.executive != beat.executive:
            return
        self._last, self._silent_s = None if beat.leaving else beat, 0.0
        if self.trip and beat.cleared == self.trip.id:
            self.trip = None
            if self._pressed:  # An executive that started after the press may not know of it.
                self._trip(EMERGENCY_STOP)

    def emergency_stop(self, pressed: bool) -> None:
        """Releasing the button only permits a reset."""
        if pressed and not self._pressed:
            self._trip(EMERGENCY_STOP)
        self._pressed = pressed

    def wait(self, elapsed_s: float) -> None:
        """Let time pass. A stall of the watchdog itself counts for little, as beats may be waiting to be read."""
        self._silent_s += min(elapsed_s, _LONGEST_STEP_S)
        if self._last and self._silent_s > self._timeout_s:
            if self.trip is None or self.trip.reason == SILENCE:  # An emergency stop must outlive the executive.
                self._trip(SILENCE)
            self._last = None

    def _trip(self, reason: str) -> None:
        before, earlier = self._last, self.trip and self.trip.before
        if before and earlier and earlier.busy and earlier.executive == before.executive:
            before = replace(before, busy=True)
        self.trip = Trip(uuid.uuid4().hex, reason, before)
