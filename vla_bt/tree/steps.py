"""The composite that runs a chain."""

from collections.abc import Iterator, Sequence

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Sequence as SequenceNode

from vla_bt.robot import Failure, Resource
from vla_bt.tree.context import SkillContext
from vla_bt.tree.recovery import Recovery


class Steps(SequenceNode):
    """A sequence that never repeats a finished step, even after it was stopped.

    A step with `dependencies` starts as soon as those have finished and no earlier step still needs the same part of
    the robot. So steps that share a part keep their order, which is the order that the plan check foresaw.
    """

    def __init__(self, name: str, steps: Sequence[Recovery], context: SkillContext) -> None:
        super().__init__(name, memory=True)
        self.children = list[Behaviour](steps)
        self.failed: Recovery | None = None
        self._context = context
        self._waiting = [node for node in steps if not node.step.finished]
        self._overlaps = any(node.step.dependencies is not None for node in steps)
        for node in steps:
            node.parent = self
            node.status = Status.SUCCESS if node.step.finished else Status.INVALID

    @property
    def failure(self) -> Failure | None:
        """Of the step that failed."""
        return self.failed.failure if self.failed else None

    def tick(self) -> Iterator[Behaviour]:
        ahead: list[Recovery] = []
        index = 0
        while index < len(self._waiting) and not self._context.cancelled and (self._overlaps or not ahead):
            node = self._waiting[index]
            if not ahead or self._may_overlap(node, ahead):
                self.current_child = node
                yield from node.tick()
                if node.status is Status.SUCCESS:
                    del self._waiting[index]
                    continue
                if node.status is Status.FAILURE:
                    self.failed = node
                    break
            ahead.append(node)
            index += 1
        if self.failed or not self._waiting or self._context.cancelled:
            self.stop(Status.FAILURE if self.failed else Status.SUCCESS)
        else:
            self.status = Status.RUNNING
        yield self

    def stop(self, new_status: Status = Status.INVALID) -> None:
        for node in self._waiting:
            if node.status is Status.RUNNING:
                node.stop(Status.INVALID)
        self.status = new_status

    def _may_overlap(self, node: Recovery, ahead: list[Recovery]) -> bool:
        waits_for = node.step.dependencies
        return waits_for is not None and not any(
            other.step.id in waits_for or self._uses(other) & self._uses(node) for other in ahead
        )

    def _uses(self, node: Recovery) -> frozenset[Resource]:
        uses = node.leaf.skill.uses
        turns_to_look = Resource.HEAD in uses and not self._context.situation.config.robot.has_head
        return uses | {Resource.BASE} if turns_to_look else uses
