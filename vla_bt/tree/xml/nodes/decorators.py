"""BehaviorTree.CPP's nodes with one child. Their timers follow robot time."""

from py_trees.common import Status

from vla_bt.robot import Failure, FailureKind
from vla_bt.tree.action_leaf import ActionFailed
from vla_bt.tree.xml.catalogue import ONE, declare
from vla_bt.tree.xml.nodes.base import FAILURE, IDLE, RUNNING, SUCCESS, Node, Ticking
from vla_bt.tree.xml.ports import Port, integer, number


def _translates(tag: str, *, success: Status, failure: Status) -> None:
    @declare(tag, ONE)
    class Translator(Node):
        def decide(self) -> Ticking:
            status = yield from self.tick_child()
            return RUNNING if status is RUNNING else self.end(success if status is SUCCESS else failure)


_translates("Inverter", success=FAILURE, failure=SUCCESS)
_translates("ForceSuccess", success=SUCCESS, failure=SUCCESS)
_translates("ForceFailure", success=FAILURE, failure=FAILURE)
_translates("KeepRunningUntilFailure", success=RUNNING, failure=FAILURE)


@declare("Repeat", ONE, num_cycles=Port(integer(-1)))
class Repeat(Node):
    """Runs its child so many times in all, or for ever with -1."""

    port, repeats_on = "num_cycles", SUCCESS
    count = 0

    def decide(self) -> Ticking:
        limit = self.context.get(self.port)
        while limit == -1 or self.count < limit:
            was_idle = self.children[0].status is IDLE
            if (status := (yield from self.tick_child())) is not self.repeats_on:
                return RUNNING if status is RUNNING else self.end(status)
            self.count += 1
            self.reset_children()
            if self.count != limit and ((was_idle and self.context.tree.version == 4) or not self.may_loop()):
                return RUNNING
        return self.end(self.repeats_on)

    def reset_state(self) -> None:
        self.count = 0


@declare("RetryUntilSuccesful", ONE, num_attempts=Port(integer(-1)))  # Version 3 also knows it by this spelling.
@declare("RetryUntilSuccessful", ONE, num_attempts=Port(integer(-1)))
class RetryUntilSuccessful(Repeat):
    """The first attempt counts too."""

    port, repeats_on = "num_attempts", FAILURE


class _Timed(Node):
    _started = 0.0

    def elapsed_ms(self) -> float:
        now = self.context.robot.now()
        if self.status is not RUNNING:
            self._started = now
        return 1000 * (now - self._started)


@declare("Timeout", ONE, msec=Port(number(0)))
class Timeout(_Timed):
    """Halts a child that runs for too long. 0 sets no limit."""

    def decide(self) -> Ticking:
        if 0 < (limit := self.context.get("msec")) <= self.elapsed_ms():
            message = f"{self.children[0].name} did not finish within {limit / 1000:g} s"
            raise ActionFailed(Failure(FailureKind.TIMEOUT, message))
        status = yield from self.tick_child()
        return RUNNING if status is RUNNING else self.end(status)


@declare("Sleep", msec=Port(number(0)))
@declare("Delay", ONE, delay_msec=Port(number(0)))
class Delay(_Timed):
    """Waits, and then runs its child if it has one."""

    def decide(self) -> Ticking:
        if self.elapsed_ms() < self.context.get("delay_msec" if self.children else "msec"):
            return RUNNING
        status = (yield from self.tick_child()) if self.children else SUCCESS
        return RUNNING if status is RUNNING else self.end(status)
