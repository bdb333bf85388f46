"""Nodes with several children, from BehaviorTree.CPP and Nav2."""

from py_trees.common import Status

from vla_bt.tree.xml.catalogue import SOME, NodeSpec, declare
from vla_bt.tree.xml.nodes.base import FAILURE, IDLE, RUNNING, SUCCESS, Node, Ticking
from vla_bt.tree.xml.ports import Port, integer


class _Indexed(Node):
    index = 0

    def reset_state(self) -> None:
        self.index = 0


@declare("Sequence", SOME)
class Sequence(_Indexed):
    """Resumes at the running child."""

    moves_on = SUCCESS

    def decide(self) -> Ticking:
        while self.index < len(self.children):
            if (status := (yield from self.tick_child(self.index))) is not self.moves_on:
                return RUNNING if status is RUNNING else self.end(status)
            self.index += 1
        return self.end(self.moves_on)


@declare("Fallback", SOME)
class Fallback(Sequence):
    """Tries the next child when one fails."""

    moves_on = FAILURE


@declare("ReactiveSequence", SOME)
class ReactiveSequence(Node):
    """Starts at the first child on every tick."""

    moves_on = SUCCESS

    def decide(self) -> Ticking:
        for index in range(len(self.children)):
            if (status := (yield from self.tick_child(index))) is not self.moves_on:
                self.reset_children(but=index if status is RUNNING else None)
                return status
        return self.end(self.moves_on)


@declare("ReactiveFallback", SOME)
class ReactiveFallback(ReactiveSequence):
    """An earlier child that succeeds or runs halts a later one."""

    moves_on = FAILURE


@declare("SequenceStar", SOME)
class SequenceStar(_Indexed):
    """After a failure it resumes at the child that failed."""

    pauses = False

    def decide(self) -> Ticking:
        while self.index < len(self.children):
            was_idle = self.children[self.index].status is IDLE
            status = yield from self.tick_child(self.index)
            if status is FAILURE:
                self.reset_children()
            if status is not SUCCESS:
                return status
            self.index += 1
            if self.pauses and was_idle and self.index < len(self.children):
                return RUNNING
        self.index = 0
        return self.end(SUCCESS)


@declare("SequenceWithMemory", SOME)
class SequenceWithMemory(SequenceStar):
    """Keeps its place through a halt too, and yields after a child that took no time."""

    pauses = True

    def reset_state(self) -> None:
        pass


def _count_too_high(node: NodeSpec) -> str | None:
    most = max(node.literals.values(), default=0)
    return f"waits for {most} children, but has {len(node.children)}." if most > len(node.children) else None


_COUNT = Port(integer(), None)


@declare(
    "Parallel",
    SOME,
    _count_too_high,
    success_count=Port(integer(), -1),
    failure_count=Port(integer(), 1),
    success_threshold=_COUNT,
    failure_threshold=_COUNT,
)
class Parallel(Node):
    """Ticks its unfinished children, and counts after each one."""

    def decide(self) -> Ticking:
        to_succeed, to_fail = self._needed("success"), self._needed("failure")
        for index, child in enumerate(self.children):
            if child.status in (IDLE, RUNNING):
                yield from self.tick_child(index)
            statuses = [other.status for other in self.children]
            if statuses.count(SUCCESS) >= to_succeed:
                return self.end(SUCCESS)
            if (failed := statuses.count(FAILURE)) == to_fail or len(statuses) - failed < to_succeed:
                return self.end(FAILURE)
        return RUNNING

    def _needed(self, outcome: str) -> int:
        old = self.context.get(f"{outcome}_threshold")
        count: int = self.context.get(f"{outcome}_count") if old is None else old
        return count if count >= 0 else max(len(self.children) + count + 1, 0)


@declare("ParallelAll", SOME, _count_too_high, max_failures=Port(integer(), 1))
class ParallelAll(Node):
    """Lets every child finish."""

    def decide(self) -> Ticking:
        for index, child in enumerate(self.children):
            if child.status in (IDLE, RUNNING):
                yield from self.tick_child(index)
        statuses, limit = [child.status for child in self.children], self.context.get("max_failures")
        if RUNNING in statuses:
            return RUNNING
        return self.end(FAILURE if statuses.count(FAILURE) >= limit + (limit < 0) * (len(statuses) + 1) else SUCCESS)


@declare("IfThenElse", (2, 3))
class IfThenElse(_Indexed):
    """The first child chooses the branch, once."""

    reactive = False

    def decide(self) -> Ticking:
        if self.index == 0 or self.reactive:
            if (answer := (yield from self.tick_child())) is RUNNING:
                return RUNNING
            self.index = 1 if answer is SUCCESS else 2
            self.reset_children(but=self.index)
        status = (yield from self.tick_child(self.index)) if self.index < len(self.children) else FAILURE
        return RUNNING if status is RUNNING else self.end(status)


@declare("WhileDoElse", (2, 3))
class WhileDoElse(IfThenElse):
    """The first child chooses the branch on every tick."""

    reactive = True


class Switch(Node):
    """Runs the child whose case equals the variable, or else the last."""

    def decide(self) -> Ticking:
        value, last = self.context.get("variable"), len(self.children) - 1
        index = next((n for n in range(last) if value is not None and value == self.context.get(f"case_{n + 1}")), last)
        self.reset_children(but=index)
        status = yield from self.tick_child(index)
        return RUNNING if status is RUNNING else self.end(status)


for _cases in range(2, 7):
    _ports = {f"case_{n + 1}": Port() for n in range(_cases)}
    declare(f"Switch{_cases}", (_cases + 1, _cases + 1), variable=Port(str, None), **_ports)(Switch)


@declare("RecoveryNode", (2, 2), number_of_retries=Port(integer(0), 1))
class RecoveryNode(_Indexed):
    """When the first child fails, runs the second and tries again. A recovery that fails ends it."""

    retries = 0

    def decide(self) -> Ticking:
        while (status := (yield from self.tick_child(self.index))) is not RUNNING:
            if not self._goes_on(status):
                return self.end(status)
            self.reset_children()
            self.retries += self.index
            self.index = 1 - self.index
            if not self.may_loop():
                break
        return RUNNING

    def _goes_on(self, status: Status) -> bool:
        if self.index == 1:
            return status is SUCCESS
        return status is FAILURE and self.retries < self.context.get("number_of_retries")

    def reset_state(self) -> None:
        self.index = self.retries = 0


@declare("PipelineSequence", SOME)
class PipelineSequence(_Indexed):
    """Ticks the earlier children again while a later one runs. `index` is the furthest that has run."""

    def decide(self) -> Ticking:
        for index in range(len(self.children)):
            status = yield from self.tick_child(index)
            if status is FAILURE:
                return self.end(FAILURE)
            if status is RUNNING and index >= self.index:
                self.index = index
                return RUNNING
        return self.end(SUCCESS)


@declare("RoundRobin", SOME)
class RoundRobin(_Indexed):
    """Each run takes the next child, passing over those that fail."""

    failures = 0

    def decide(self) -> Ticking:
        while self.failures < len(self.children):
            if (status := (yield from self.tick_child(self.index))) is RUNNING:
                return RUNNING
            self.index = (self.index + 1) % len(self.children)
            if status is SUCCESS:
                self.failures = 0
                self.reset_children()
                return SUCCESS
            self.failures += 1
        return self.end(FAILURE)

    def reset_state(self) -> None:
        self.index = self.failures = 0
