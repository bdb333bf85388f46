"""A request on its way through a robot."""

import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from vla_bt.robot.requests import Request


class GoalState(str, Enum):
    """All but the first two are final."""

    PENDING = "pending"
    ACTIVE = "active"
    SUCCEEDED = "succeeded"
    ABORTED = "aborted"
    CANCELED = "canceled"
    REJECTED = "rejected"
    LOST = "lost"


class FailureKind(str, Enum):
    """Why something failed. Recovery is chosen by this."""

    BLOCKED = "blocked"
    """No path, no progress or a collision ahead: moving or waiting may help."""
    UNREACHABLE = "unreachable"
    """The start or the goal is occupied or off the map."""
    NOT_ARRIVED = "not_arrived"
    TRACKING_LOST = "tracking_lost"
    NOT_FOUND = "not_found"
    OUT_OF_REACH = "out_of_reach"
    GRASP_FAILED = "grasp_failed"
    DROPPED = "dropped"
    TIMEOUT = "timeout"
    NOT_READY = "not_ready"
    """A server is missing or inactive, or it rejected the goal."""
    SERVER_LOST = "server_lost"
    PRECONDITION = "precondition"
    NOT_PERMITTED = "not_permitted"
    """The safety gate or the operator said no."""
    ERROR = "error"


@dataclass(frozen=True)
class Failure:
    """`message` is a clause for a person, in lower case with no full stop. `code` is Nav2's, or 0."""

    kind: FailureKind
    message: str
    code: int = 0


class Goal:
    """Leaves poll it and cancel it; the robot that made it moves it on, from any thread.

    Every goal ends: a robot that cannot learn the outcome, even of a cancel, declares the goal lost in bounded time.
    """

    def __init__(self, request: Request) -> None:
        self.id = uuid.uuid4()
        self.request = request
        self.state = GoalState.PENDING
        self.feedback = ""
        self.result: Any = None
        self.failure: Failure | None = None
        self.cancel_wanted = False
        self._lock = threading.Lock()
        self._on_done: list[Callable[[Goal], None]] = []

    @property
    def done(self) -> bool:
        """Whether the state is final."""
        return self.state is not GoalState.PENDING and self.state is not GoalState.ACTIVE

    def cancel(self) -> None:
        """Ask the robot to stop, from any thread. The goal stays active until the robot confirms."""
        self.cancel_wanted = True

    def when_done(self, callback: Callable[["Goal"], None]) -> None:
        """Call back once, on the thread that ends the goal, or at once if it has ended."""
        with self._lock:
            if not self.done:
                self._on_done.append(callback)
                return
        callback(self)

    def accept(self) -> None:
        """For robots: the work has begun."""
        with self._lock:
            if self.state is GoalState.PENDING:
                self.state = GoalState.ACTIVE

    def finish(self, state: GoalState, failure: Failure | None = None, result: Any = None) -> "Goal":
        """For robots: record the outcome. The first one stands."""
        with self._lock:
            if self.done:
                return self
            self.failure, self.result, self.state = failure, result, state
            callbacks, self._on_done = self._on_done, []
        for callback in callbacks:
            callback(self)
        return self
