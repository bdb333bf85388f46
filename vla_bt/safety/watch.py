"""The watchdog's rules, and what it and the executive tell each other.

Each message holds its sender's whole state and is repeated, so none needs to arrive.
"""

import uuid

from msgspec import Struct

from vla_bt.safety.latch import EMERGENCY_STOP

SILENCE = "the watchdog lost the executive's beat"
_LONGEST_STEP_S = 0.1


class Beat(Struct, frozen=True):
    """From the executive, after each tick."""

    executive: str
    """New for each process."""
    busy: bool = True
    """Whether a mission has the robot."""
    cleared: str | None = None
    """The id of the trip that may end."""
    leaving: bool = False


class Trip(Struct, frozen=True):
    """Why the robot is held. `reason` is a clause."""

    id: str
    reason: str
    lost: Beat | None = None
    """The last that was heard before a silence. None for an emergency stop."""


class WatchState(Struct, frozen=True):
    """From the watchdog."""

    timeout_s: float
    watching: str | None = None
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
        return WatchState(self._timeout_s, self._last.executive if self._last else None, self.trip)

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
            if self.trip is None or self.trip.lost:  # An emergency stop must outlive the executive.
                self._trip(SILENCE, self._last)
            self._last = None

    def _trip(self, reason: str, lost: Beat | None = None) -> None:
        if lost and self.trip and self.trip.lost and self.trip.lost.executive == lost.executive:
            lost = Beat(lost.executive, lost.busy or self.trip.lost.busy)
        self.trip = Trip(uuid.uuid4().hex, reason, lost)
