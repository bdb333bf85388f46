"""BehaviorTree.CPP's life cycle in py_trees. Its IDLE is INVALID here."""

from abc import abstractmethod
from collections.abc import Callable, Generator, Iterator

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from vla_bt.robot import Failure, FailureKind
from vla_bt.tree.action_leaf import ActionFailed
from vla_bt.tree.xml.catalogue import NodeContext, declare
from vla_bt.tree.xml.ports import Port
from vla_bt.world.geometry import Pose

SUCCESS, FAILURE, RUNNING, IDLE = Status.SUCCESS, Status.FAILURE, Status.RUNNING, Status.INVALID
Ticking = Generator[Behaviour, None, Status]
"""Yields each node that was ticked, as py_trees' visitors expect, and returns the status."""


class Node(Behaviour):
    """A node that is halted only while it runs. A finished one is merely marked idle, and keeps what it knows."""

    def __init__(self, context: NodeContext) -> None:
        super().__init__(context.spec.name)
        self.context = context
        self.failure: Failure | None = None
        self.children = context.children
        self._last_ticked: Behaviour | None = None
        for child in self.children:
            child.parent = self

    @property
    def fresh(self) -> bool:
        """Whether the parent has reset this node since its last tick."""
        return self.status is IDLE

    @abstractmethod
    def decide(self) -> Ticking:
        """One tick's work."""

    def reset_state(self) -> None:
        """Drop the state that does not survive a halt."""

    def tick(self) -> Iterator[Behaviour]:
        self.failure, self.feedback_message = None, ""
        try:
            self.status = yield from self.decide()
        except ActionFailed as error:
            self.failure, self.feedback_message = error.failure, error.failure.message
            self.status = self.end(FAILURE)
        yield self

    def update(self) -> Status:
        return self.status  # py_trees demands one, but `tick` does the work.

    def stop(self, new_status: Status = IDLE) -> None:
        self.status = self.end(new_status) if self.status is RUNNING else new_status

    def tip(self) -> Behaviour | None:
        return (self._last_ticked and self._last_ticked.tip()) or super().tip()

    def tick_child(self, index: int = 0) -> Ticking:
        """Tick one child."""
        self._last_ticked = child = self.children[index]
        yield from child.tick()
        return child.status

    def reset_children(self, *, but: int | None = None) -> None:
        """Halt the running children, and mark all of them idle."""
        for index, child in enumerate(self.children):
            if index != but and child.status is not IDLE:
                child.stop(IDLE)

    def end(self, status: Status) -> Status:
        """Halt this node, and pass on `status`."""
        self.reset_children()
        self.reset_state()
        return status

    def may_loop(self) -> bool:
        """Whether this tick has time for another round."""
        self.context.tree.loops_left -= 1
        return self.context.tree.loops_left >= 0


class SyncLeaf(Node):
    """A leaf that answers within the tick."""

    @abstractmethod
    def holds(self) -> bool:
        """Whether it succeeds."""

    def decide(self) -> Ticking:
        yield from ()
        return SUCCESS if self.holds() else FAILURE


def sync_leaf(tag: str, /, **ports: Port) -> Callable[[Callable[[NodeContext], bool]], Callable[[NodeContext], bool]]:
    """Declare a leaf that keeps no state, as a function that says whether it succeeds."""

    def enter(function: Callable[[NodeContext], bool]) -> Callable[[NodeContext], bool]:
        @declare(tag, **ports)
        class Stateless(SyncLeaf):
            def holds(self) -> bool:
                return function(self.context)

        return function

    return enter


def robot_pose(context: NodeContext) -> Pose:
    """Where the robot is. Raises ActionFailed if that is not known."""
    status = context.robot.status()
    if status.pose is None or not status.localised:
        raise ActionFailed(Failure(FailureKind.TRACKING_LOST, "the robot does not know where it is"))
    return status.pose
