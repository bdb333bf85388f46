"""A step's retries, each after the recovery that its kind of failure calls for."""

from collections.abc import Callable, Iterator

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from vla_bt.robot import Failure, FailureKind
from vla_bt.skills import StepStatus
from vla_bt.tree.robot_skill import RobotSkill
from vla_bt.tree.xml import SubTree


class Recovery(Behaviour):
    """Its first child is the skill. A recovery tree is added when first needed, and keeps its state between runs."""

    def __init__(self, leaf: RobotSkill, build: Callable[[str], SubTree], *, reports: bool = True) -> None:
        super().__init__(leaf.name)
        self.leaf, self.step = leaf, leaf.step
        self.children, leaf.parent = [leaf], self
        self.failure: Failure | None = None
        self._build, self._reports = build, reports
        self._trees: dict[str, SubTree] = {}
        self._recovering: SubTree | None = None
        self._retries = leaf.skill.retries if self.step.retry_count is None else self.step.retry_count
        self._used = 0

    def tick(self) -> Iterator[Behaviour]:
        if self._recovering is not None:
            yield from self._recovering.tick()
            status = self._after_recovery(self._recovering)
        else:
            if self.step.status is not StepStatus.EXECUTING:
                self._begin()
            yield from self.leaf.tick()
            status = Status.RUNNING if self.leaf.status is Status.RUNNING else self._after_attempt()
        self.status = status
        yield self

    def update(self) -> Status:
        return self.status

    def stop(self, new_status: Status) -> None:
        for child in self.children:
            if child.status is Status.RUNNING:
                child.stop(Status.INVALID)
        if self.step.status in (StepStatus.EXECUTING, StepStatus.RETRYING):
            self._become(StepStatus.FAILED, "it was interrupted")
        self._recovering, self.status = None, new_status

    def tip(self) -> Behaviour | None:
        return (self._recovering or self.leaf).tip() or super().tip()

    def _begin(self) -> None:
        if self.step.status is StepStatus.FAILED:  # It was interrupted, which uses up no retry.
            self._become(StepStatus.RETRYING, self.step.error_message)
        self._become(StepStatus.EXECUTING, self.step.error_message)

    def _after_attempt(self) -> Status:
        self.failure = failure = self.leaf.failure
        if failure is None:
            self._become(StepStatus.SUCCEEDED, None)
            return Status.SUCCESS
        self._become(StepStatus.FAILED, failure.message)
        self.feedback_message = failure.message
        source = self.leaf.skill.recovery.get(failure.kind)
        if source is None or self._used >= self._retries:
            return Status.FAILURE
        self._used += 1
        self.feedback_message = f"retry {self._used} of {self._retries}: {failure.message}"
        if source not in self._trees:
            self._trees[source] = tree = self._build(source)
            self.children.append(tree)
            tree.parent = self
        self._recovering = self._trees[source]
        self._become(StepStatus.RETRYING, failure.message)
        return Status.RUNNING  # It starts on the next tick, once any cancel has been confirmed.

    def _after_recovery(self, tree: SubTree) -> Status:
        if tree.status is Status.RUNNING:
            return Status.RUNNING
        self._recovering = None
        if tree.status is Status.SUCCESS:
            return Status.RUNNING
        assert self.failure is not None
        cause = tree.failure or Failure(FailureKind.ERROR, f"{tree.name} failed")
        kind = cause.kind if cause.kind in _DECISIVE else self.failure.kind
        self.failure = Failure(kind, f"{self.failure.message}, and {cause.message}", self.failure.code)
        self.feedback_message = self.failure.message
        self._become(StepStatus.FAILED, self.failure.message)
        return Status.FAILURE

    def _become(self, status: StepStatus, error_message: str | None) -> None:
        self.step.become(status)
        self.step.error_message = error_message
        if self._reports:
            self.leaf.context.on_step(self.step)


_DECISIVE = (FailureKind.NOT_FOUND, FailureKind.NOT_PERMITTED, FailureKind.SERVER_LOST, FailureKind.DROPPED)
"""What a recovery may find out that matters more than the failure which started it."""
