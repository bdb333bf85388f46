"""What the leaves that ask something of the robot have in common."""

import math
from abc import abstractmethod
from collections.abc import Callable

from py_trees.common import Status

from vla_bt.robot import Failure, FailureKind, GoalState
from vla_bt.tree.action_leaf import ActionFailed, ActionLeaf, Routine
from vla_bt.tree.xml.catalogue import NodeContext, declare
from vla_bt.tree.xml.ports import IGNORED, OUTPUT, Port, positive


def action_ports(timeout_s: float) -> dict[str, Port]:
    """The ports of every action. Servers are named in the robot's settings, not in trees."""
    return {
        "timeout_s": Port(positive, timeout_s),
        "error_code_id": OUTPUT,
        "error_msg": OUTPUT,
        "server_name": IGNORED,
        "server_timeout": IGNORED,
    }


class Action(ActionLeaf):
    """Reports its outcome through its ports, as Nav2's leaves do."""

    unknown_code = 0
    """Stands in where a robot gives no code, as on Humble, so that a Jazzy tree still recovers."""

    def __init__(self, context: NodeContext) -> None:
        super().__init__(context.spec.name, context.robot, timeout_s=math.inf)  # Until `perform` reads the port.
        self.context = context
        self._cancelled_by_tree = False

    @abstractmethod
    def act(self) -> Routine:
        """What the leaf does."""

    def cancel(self) -> None:
        """Cancel the goal for a Cancel… node. The leaf then succeeds."""
        if self.goal is not None:
            self._cancelled_by_tree = True
            self.goal.cancel()

    def perform(self) -> Routine:
        self._cancelled_by_tree = False
        self.timeout_s = self.context.get("timeout_s")
        self._deadline = self.robot.now() + self.timeout_s
        yield from self.act()

    def update(self) -> Status:
        # Upstream counts every cancel as success. A stop from outside must not read as an arrival, so only ours do.
        cancelled = self._cancelled_by_tree and self.goal is not None and self.goal.state is GoalState.CANCELED
        status = Status.SUCCESS if cancelled else super().update()
        if status is not Status.RUNNING:
            self._report(self.failure if status is Status.FAILURE else None)
        return status

    def code_of(self, failure: Failure) -> int:
        """Nav2's error code."""
        return failure.code or (self.unknown_code if failure.kind in (FailureKind.BLOCKED, FailureKind.TIMEOUT) else 0)

    def _report(self, failure: Failure | None) -> None:
        self.context.set("error_code_id", self.code_of(failure) if failure else 0)
        self.context.set("error_msg", failure.message if failure else "")


Act = Callable[[NodeContext], Routine]


def action(tag: str, timeout_s: float, /, **ports: Port) -> Callable[[Act], Act]:
    """Declare an action as its routine, with a default time-out."""

    def enter(routine: Act) -> Act:
        @declare(tag, **action_ports(timeout_s), **ports)
        class Simple(Action):
            def act(self) -> Routine:
                return routine(self.context)

        return routine

    return enter


def precondition_failed(message: str) -> ActionFailed:
    """For a leaf that has nothing to act on."""
    return ActionFailed(Failure(FailureKind.PRECONDITION, message))
