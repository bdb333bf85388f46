"""A goal whose work is plain sequential code on a thread of its own."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from vla_bt.errors import InputError
from vla_bt.robot import Failure, FailureKind, Goal, GoalState, Request

_POLL_S = 0.02


class Ended(Exception):
    """Ends a job in a state other than success. `result` is the server's, if it gave one."""

    def __init__(self, state: GoalState, failure: Failure | None = None, result: Any = None) -> None:
        super().__init__(failure.message if failure else state.value)
        self.state, self.failure, self.result = state, failure, result


def rejected(message: str, kind: FailureKind = FailureKind.NOT_READY) -> Ended:
    """For work that was never begun."""
    return Ended(GoalState.REJECTED, Failure(kind, message))


def aborted(kind: FailureKind, message: str, code: int = 0) -> Ended:
    """For work that failed."""
    return Ended(GoalState.ABORTED, Failure(kind, message, code))


def lost(message: str) -> Ended:
    """For work whose outcome cannot be learnt."""
    return Ended(GoalState.LOST, Failure(FailureKind.SERVER_LOST, message))


class Job(Goal):
    """Its waits are bounded in wall time and do not depend on the node's executor, so it always ends."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.guard: Callable[[], Failure | None] = lambda: None
        """Asked throughout each wait: a reason to abort."""
        self.on_stop: Callable[[], None] = lambda: None
        """Tells the server to stop. It is called on the thread that wants that, so nothing delays it."""
        self.sending = threading.RLock()
        """Held to send a goal and set `on_stop` as one step, so that no cancel falls between them."""
        self.stopped: Ended | None = None
        """How the job is to end, once it has been told to stop."""
        self._news = threading.Event()

    def start(self, work: Callable[["Job"], Any]) -> None:
        """Run `work`. What it returns is the result, and `Ended` is how it fails."""
        threading.Thread(target=self._run, args=(work,), name=type(self.request).__name__, daemon=True).start()

    def cancel(self) -> None:
        super().cancel()
        self.stop(Ended(GoalState.CANCELED))

    def stop(self, ending: Ended) -> None:
        """Stop the work, from any thread. The first reason stands."""
        with self.sending:
            if self.done or self.stopped:
                return
            self.stopped = ending
            self._tell_server()
        self.wake()

    def wake(self, _: object = None) -> None:
        """Have the present wait look at its condition now."""
        self._news.set()

    def check(self) -> None:
        """Raise if the job is not to go on."""
        self._consult_guard()
        if self.stopped:
            raise self.stopped

    def wait(self, condition: Callable[[], object], timeout_s: float = math.inf, *, stoppable: bool = True) -> bool:
        """Whether the condition came true in time. A stop raises, unless the wait has to outlast it."""
        deadline = time.monotonic() + timeout_s
        while True:
            self._news.clear()
            self.check() if stoppable else self._consult_guard()
            if condition():
                return True
            if time.monotonic() > deadline:
                return False
            self._news.wait(_POLL_S)

    def _tell_server(self) -> None:
        # Whoever is stopping the robot has more to stop. A cancel that cannot be sent ends as a lost goal.
        with suppress(Exception):
            self.on_stop()

    def _consult_guard(self) -> None:
        if not self.stopped and (failure := self.guard()):
            self.stop(Ended(GoalState.ABORTED, failure))

    def _run(self, work: Callable[["Job"], Any]) -> None:
        try:
            result = work(self)
        except Ended as ending:
            self.finish(ending.state, ending.failure)
        except InputError as error:  # No retry would mend it.
            failure = Failure(FailureKind.PRECONDITION, f"it cannot be sent: {error}".rstrip("."))
            self.finish(GoalState.REJECTED, failure)
        except Exception as error:
            self._tell_server()
            self.finish(GoalState.ABORTED, Failure(FailureKind.ERROR, f"the ROS client failed with {error!r}"))
        else:
            self.finish(GoalState.SUCCEEDED, result=result)
