"""The leaf that carries out one step."""

from collections.abc import Iterable, Iterator
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from vla_bt.robot import Failure, FailureKind, Resource
from vla_bt.robot.requests import RosCall
from vla_bt.skills import Condition, Step
from vla_bt.skills.skill import fill
from vla_bt.tree.action_leaf import ActionFailed, ActionLeaf, Routine
from vla_bt.tree.context import SkillContext


class RobotSkill(ActionLeaf):
    """Preconditions, then the skill's goals within its time-out, then postconditions."""

    def __init__(self, step: Step, context: SkillContext) -> None:
        self.step, self.skill, self.context = step, context.skills[step.skill], context
        super().__init__(step.title(context.skills), context.robot, step.timeout_s or self.skill.timeout_s)
        self._carried: str | None = None
        self._ticked: list[Behaviour] = []

    def perform(self) -> Routine:
        world = self.context.world
        self._carried = None if Resource.ARM in self.skill.uses else world.holding
        self._require(self.skill.preconditions)
        yield from self._act(self.skill.defaults() | self.step.parameters) or ()
        self.context.beliefs.refresh()
        self._require(self.skill.postconditions)

    def obstacle(self) -> Failure | None:
        if self._carried and self.context.world.holding != self._carried:
            return Failure(FailureKind.DROPPED, f"I dropped {self.context.world[self._carried].phrase}")
        return super().obstacle()

    def initialise(self) -> None:
        super().initialise()
        self._carried = None

    def update(self) -> Status:
        self.context.leaf = self
        status = super().update()
        if self.failure and status is Status.FAILURE and not self.robot.status().localised:
            # Whatever went wrong while the robot was lost, finding itself comes first.
            lost = self.failure.kind is FailureKind.TRACKING_LOST
            self.failure = self.failure if lost else Failure(FailureKind.TRACKING_LOST, "tracking was lost")
        return status

    def tick(self) -> Iterator[Behaviour]:
        for leaf in super().tick():
            if self._ticked:
                ticked, self._ticked = self._ticked, []
                yield from ticked
            yield leaf

    def run_tree(self, source: str, values: dict[str, Any]) -> Routine:
        """Run a tree file below this leaf, where viewers show it."""
        from vla_bt.tree.compiler import build_tree

        tree = build_tree(source, self.context, values)
        self.children, tree.parent = [tree], self
        try:
            while True:
                self._ticked = list(tree.tick())
                self.context.leaf = self
                if tree.status is Status.SUCCESS:
                    return
                if tree.status is Status.FAILURE:
                    raise ActionFailed(tree.failure or Failure(FailureKind.ERROR, f"the tree {tree.name} failed"))
                yield None
        finally:
            if tree.status is Status.RUNNING:
                tree.stop(Status.INVALID)

    def _act(self, parameters: dict[str, Any]) -> Routine | None:
        skill, context = self.skill, self.context
        if skill.python:
            routine: Routine | None = context.skills.code_of(skill)(context, **parameters)
            return routine
        # An entity offers its id as {name}, and its position as {name.x}, {name.y} and so on.
        poses = {n: context.world.pose_of(v) for n, v in parameters.items() if skill.parameters[n].kind.is_entity}
        if skill.tree:
            goal = {"goal": next(iter(poses.values()))} if poses else {}
            return self.run_tree(context.skills.file_for(skill, skill.tree), goal | parameters)
        assert skill.ros is not None
        return _call(RosCall(skill.ros.type, skill.ros.name, fill(skill.ros.goal, parameters, poses)))

    def _require(self, conditions: Iterable[str]) -> None:
        for text in conditions:
            condition = Condition.bind(text, self.step.parameters)
            if why := condition.unmet(self.context.situation):
                raise ActionFailed(Failure(condition.failure, why))


def _call(request: RosCall) -> Routine:
    reply = yield request
    if isinstance(reply, dict) and reply.get("success") is False:
        cause = reply.get("message") or reply.get("error_msg") or "it gave no reason"
        raise ActionFailed(Failure(FailureKind.ERROR, f"{request.name} reported failure: {cause}"))
