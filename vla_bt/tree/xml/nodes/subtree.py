"""The top of a tree, or of a tree within one."""

from vla_bt.robot import Failure
from vla_bt.tree.xml.catalogue import declare
from vla_bt.tree.xml.nodes.base import FAILURE, RUNNING, Node, Ticking

LOOPS_PER_TICK = 1000


@declare("SubTree")
class SubTree(Node):
    """Returns its child's status. When that is FAILURE, `failure` is the last cause that a node below gave, if any."""

    _cause: Failure | None = None

    def decide(self) -> Ticking:
        if not isinstance(self.parent, Node):
            self.context.tree.loops_left = LOOPS_PER_TICK
        for node in self.tick_child():
            if node.status is FAILURE:
                self._cause = getattr(node, "failure", None) or self._cause
            yield node
        if (status := self.children[0].status) is RUNNING:
            return RUNNING
        if status is FAILURE and self._cause:
            self.failure, self.feedback_message = self._cause, self._cause.message
        return self.end(status)

    def reset_state(self) -> None:
        self._cause = None
