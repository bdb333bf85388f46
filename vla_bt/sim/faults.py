"""What can be made to go wrong."""

import math
import random
from dataclasses import dataclass
from enum import Enum

from vla_bt.errors import InputError, did_you_mean
from vla_bt.sim.stepping import Time


class FaultKind(str, Enum):
    """By the name that `--fault` takes."""

    BLOCKED_PATH = "blocked_path"
    SLIPPED_GRASP = "slipped_grasp"
    MOVED_OBJECT = "moved_object"
    LOST_TRACKING = "lost_tracking"
    DROPPED_OBJECT = "dropped_object"
    ESTOP = "estop"
    LOST_HEARTBEAT = "lost_heartbeat"
    FLAKY = "flaky"


@dataclass(frozen=True)
class Fault:
    """Without `at_s` it waits for a natural moment. With it, it strikes at the first chance from that robot time on."""

    kind: FaultKind
    persistent: bool = False
    at_s: float | None = None
    rate: float = 0.2
    """For FLAKY: the chance that an attempt fails."""

    @classmethod
    def parse(cls, text: str) -> "Fault":
        """Read `NAME[:persistent][@SECONDS]` or `flaky[:RATE][@SECONDS]`."""
        rest, timed, seconds = text.strip().partition("@")
        name, qualified, option = rest.partition(":")
        names = [kind.value for kind in FaultKind]
        if name not in names:
            raise InputError(f'"{name}" is not a fault.{did_you_mean(name, names)} Choose from {", ".join(names)}.')
        kind = FaultKind(name)
        at_s = _number(seconds, math.inf, f'"{text}": give seconds after "@", as in {name}@12.') if timed else None
        if kind is FaultKind.FLAKY and qualified:
            return cls(kind, at_s=at_s, rate=_number(option, 1, f'"{text}": give a rate from 0 to 1, as in flaky:0.3.'))
        if qualified and option != "persistent":
            raise InputError(f'"{text}": only "persistent" can follow the colon, as in {name}:persistent.')
        return cls(kind, bool(qualified), at_s)


def _number(text: str, most: float, problem: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and 0 <= value <= most):
        raise InputError(problem)
    return value


class PendingFaults:
    """Those that have yet to strike, or go on striking."""

    def __init__(self, time: Time, seed: int) -> None:
        self.waiting: list[Fault] = []
        self._time = time
        self._chance = random.Random(f"faults {seed}")

    def due(self, *kinds: FaultKind) -> list[Fault]:
        """Those of these kinds whose time has come."""
        return [fault for fault in self.waiting if fault.kind in kinds and (fault.at_s or 0) <= self._time.now]

    def strikes(self, kind: FaultKind) -> bool:
        """Whether such a fault happens now. That uses it up, unless it is persistent."""
        for fault in self.due(kind):
            if not fault.persistent:
                self.waiting.remove(fault)
            return True
        return False

    def flakes(self) -> bool:
        """Whether this attempt fails by chance."""
        return any(self._chance.random() < fault.rate for fault in self.due(FaultKind.FLAKY))
