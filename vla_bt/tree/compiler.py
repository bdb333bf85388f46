"""Compile a checked chain into a tree, and offer skills as leaves to tree files."""

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import msgspec
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from vla_bt.errors import InputError
from vla_bt.files import Document
from vla_bt.robot import Failure, FailureKind
from vla_bt.skills import Skill, SkillChain, SkillLibrary, Step
from vla_bt.skills.chain import check_form
from vla_bt.tree.action_leaf import ActionFailed
from vla_bt.tree.context import SkillContext
from vla_bt.tree.recovery import Recovery
from vla_bt.tree.robot_skill import RobotSkill
from vla_bt.tree.skill_ports import STEP_PORTS, ports_of
from vla_bt.tree.steps import Steps
from vla_bt.tree.xml import ExtraNode, SubTree, TreeFile, load_tree


def compile_chain(chain: SkillChain, context: SkillContext) -> Steps:
    """The tree for a chain. Steps that have finished are shown, and are not run again."""
    return Steps(chain.command or "mission", [_compile_step(step, context) for step in chain.steps], context)


def build_tree(source: str, context: SkillContext, values: dict[str, Any]) -> SubTree:
    """A tree file's behaviours, in which any primitive skill may be a leaf."""
    leaves = skill_nodes(context.skills, context)
    return load_tree(source, leaves, provided=values).build(context.robot, values)


def check_trees(skills: SkillLibrary, navigation_tree: str | None) -> list[TreeFile]:
    """Load what the user's skills and profile name, so that a fault shows before anything moves. Raises InputError."""
    leaves = skill_nodes(skills)
    files = [load_tree(navigation_tree, leaves)] if navigation_tree else []
    for skill in skills.added:
        skills.check_sources(skill)
        for source in filter(None, (skill.tree, *skill.recovery.values())):
            files.append(load_tree(skills.file_for(skill, source), leaves, provided=(*skill.parameters, "target")))
    return files


def skill_nodes(skills: Mapping[str, Skill], context: SkillContext | None = None) -> dict[str, ExtraNode]:
    """Each primitive as a tag. Without a context they can be checked and drawn, but not ticked."""
    return {
        name: ExtraNode(ports_of(skill), functools.partial(_SkillNode, skill, context))
        for name, skill in skills.items()
        if not skill.steps
    }


def _compile_step(step: Step, context: SkillContext, *, reports: bool = True) -> Recovery:
    def build(source: str) -> SubTree:
        skills, skill = context.skills, context.skills[step.skill]
        values = dict.fromkeys(skill.parameters) | step.parameters | {"target": step.target(skills)}
        return build_tree(skills.file_for(skill, source), context, values)

    return Recovery(RobotSkill(step, context), build, reports=reports)


class _SkillNode(Behaviour):
    """A skill in a tree file. Its step is made when it starts, as its ports may read the blackboard."""

    def __init__(self, skill: Skill, context: SkillContext | None, name: str, get: Callable[[str], Any]) -> None:
        super().__init__(name)
        self.failure: Failure | None = None
        self._skill, self._context, self._get = skill, context, get
        self._running: Recovery | None = None

    def tick(self) -> Iterator[Behaviour]:
        try:
            self._running = node = self._running or self._start()
        except ActionFailed as error:
            self.failure, self.status = error.failure, Status.FAILURE
        else:
            yield from node.tick()
            self.failure, self.status = node.failure, node.status
        if self.status is not Status.RUNNING:
            self._running = None
        yield self

    def update(self) -> Status:
        return self.status

    def terminate(self, new_status: Status) -> None:
        if self._running is not None:
            self._running.stop(Status.INVALID)
            self._running = None

    def _start(self) -> Recovery:
        context, skill = self._context, self._skill
        assert context is not None
        given = {name: value for name in ports_of(skill) if (value := self._get(name)) is not None}
        settings = {name: given.pop(name) for name in STEP_PORTS if name in given}
        step = Step(skill.name, msgspec.to_builtins(given), **settings)
        try:
            check_form(step, context.skills, Document(None, self.name))
        except InputError as error:
            raise ActionFailed(Failure(FailureKind.ERROR, str(error).rstrip("."))) from None
        for name, value in given.items():
            if skill.parameters[name].kind.is_entity and value not in context.world:
                raise ActionFailed(Failure(FailureKind.ERROR, f'"{value}" is not in this world'))
        node = _compile_step(step, context, reports=False)
        self.children, node.parent = [node], self
        return node
