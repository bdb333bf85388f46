"""Walk through a chain before anything moves, inserting the steps that its preconditions call for."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from vla_bt.config.robot import RobotProfile
from vla_bt.errors import InputError, Refusal
from vla_bt.files import Document
from vla_bt.robot import Resource
from vla_bt.skills import Condition, ParameterKind, Situation, Skill, SkillLibrary, Step
from vla_bt.skills.chain import MAX_STEPS, check_form
from vla_bt.skills.skill import fill
from vla_bt.world.entity import Kind

STEP_OVERHEAD_S = 2.0
"""Allowed for each step, beside driving and waiting."""
MAX_INSERTION_DEPTH = 8


def check(
    steps: Iterable[Step], situation: Situation, skills: SkillLibrary, battery: float | None = None
) -> tuple[list[Step], float]:
    """The primitives to run, and about how many seconds they will take. Raises Refusal with the reason."""
    situation = situation.copy()  # The walk changes it to the one foreseen at the end.
    walk = _Walk(situation, skills)
    for step in steps:
        walk.add(step)
    robot, limits = situation.config.robot, situation.config.safety
    seconds = situation.driven_m / robot.max_speed_m_s + walk.waited_s + STEP_OVERHEAD_S * len(walk.steps)
    if seconds > limits.max_execution_s:
        raise Refusal(f"That would take about {seconds:.0f} s, and a mission may take {limits.max_execution_s:g} s.")
    if battery is not None and keeps_reserve(walk.steps, skills):
        left = battery - seconds / robot.battery_runtime_s
        if left < limits.battery_reserve:
            raise Refusal(f"My battery is at {battery:.0%}, and must keep a reserve of {limits.battery_reserve:.0%}.")
    return walk.steps, round(seconds, 1)


def refuse_if_unequipped(skill: Skill, skills: SkillLibrary, robot: RobotProfile) -> None:
    """Raise Refusal if the skill, or a part of it, needs a capability that the robot lacks."""
    needs = {need for part in (skill, *skills.parts_of(skill)) for need in part.needs}
    if lacking := sorted(need.value for need in needs - robot.capabilities):
        why = "I have no arm" if "manipulation" in lacking else "I am not equipped for it"
        raise Refusal(f"I cannot do that: {skill.name} needs {' and '.join(lacking)}, and {why}.")


def moves(steps: Iterable[Step], skills: SkillLibrary) -> bool:
    """Whether any of the steps moves a part of the robot."""
    return any(skills[step.skill].uses - {Resource.VOICE} for step in steps)


def keeps_reserve(steps: list[Step], skills: SkillLibrary) -> bool:
    """Whether the battery reserve applies to these steps."""
    return moves(steps, skills) and not any(skills[step.skill].may_use_reserve for step in steps)


class _Walk:
    def __init__(self, situation: Situation, skills: SkillLibrary) -> None:
        self.steps: list[Step] = []
        self.waited_s = 0.0
        self._situation = situation
        self._skills = skills

    def add(self, step: Step, depth: int = 0) -> None:
        self._add(step, self._well_formed(step), depth)

    def _add(self, step: Step, skill: Skill, depth: int) -> None:
        if skill.steps:
            self._unfold(step, skill, depth)
            return
        count = len(self.steps)
        self._meet(skill, step, depth)
        if len(self.steps) > count:
            step.dependencies = None  # It must wait for what was inserted.
        for text in skill.postconditions:
            condition = Condition.bind(text, step.parameters)
            condition.foresee(self._situation)
            settled = zip(Condition.parse(text)[1], vars(condition).values(), strict=False)
            step.parameters.update({name: msgspec.to_builtins(value) for name, value in settled if value is not None})
        waited_s = sum(_given(skill, step, ParameterKind.DURATION))
        step.timeout_s = step.timeout_s or min(skill.timeout_s + waited_s, 599.0)
        step.retry_count = skill.retries if step.retry_count is None else step.retry_count
        self.waited_s += waited_s
        self.steps.append(step)
        if len(self.steps) > MAX_STEPS:
            raise Refusal(f"That would take more than {MAX_STEPS} steps. Please ask for less at a time.")

    def _well_formed(self, step: Step) -> Skill:
        world, robot = self._situation.world, self._situation.config.robot
        try:
            check_form(step, self._skills, Document(None, step.skill))
        except InputError as error:
            raise Refusal(f"I cannot do that. {error}") from None
        skill = self._skills[step.skill]
        step.parameters = skill.defaults() | step.parameters
        if left_out := [name for name, p in skill.parameters.items() if p.default and name not in step.parameters]:
            raise Refusal(f'I cannot do that: {skill.name} needs "{left_out[0]}", whose default is only for commands.')
        if not all(map(math.isfinite, _numbers(step.parameters))):
            raise Refusal(f"I cannot do that. {skill.name} was given a number that is not finite.")
        refuse_if_unequipped(skill, self._skills, robot)
        named = _given(skill, step, ParameterKind.OBJECT, ParameterKind.PLACE)
        named += [value for values in _given(skill, step, ParameterKind.THINGS) for value in values]
        if unknown := next((entity_id for entity_id in named if entity_id not in world), None):
            raise Refusal(f'I cannot do that: "{unknown}" is not in this world.')
        for text in _given(skill, step, ParameterKind.CONDITION):
            try:
                Condition.about(text, world)
            except ValueError as error:
                raise Refusal(f"I cannot do that: {error}.") from None
        return skill

    def _unfold(self, step: Step, skill: Skill, depth: int) -> None:
        self._meet(skill, step, depth)
        count = len(self.steps)
        for part in skill.steps:
            ((name, template),) = part.items()
            inner = Step(name, fill(template, step.parameters), retry_count=step.retry_count, inserted=step.inserted)
            inner_skill = self._well_formed(inner)
            if not self._is_done(inner, inner_skill):
                self._add(inner, inner_skill, depth)
        if len(self.steps) > count:
            self.steps[-1].id = step.id  # What waited for the whole now waits for its last part.

    def _is_done(self, step: Step, skill: Skill) -> bool:
        """Whether all that the step is for holds already. Carrying what is in the hand needs no second grasp."""
        if not skill.achieves or skill.postconditions != skill.achieves:
            return False
        return not any(self._unmet(Condition.bind(text, step.parameters)) for text in skill.achieves)

    def _meet(self, skill: Skill, step: Step, depth: int) -> None:
        conditions = [Condition.bind(text, step.parameters) for text in skill.preconditions]
        for condition in conditions:
            if self._unmet(condition) and depth < MAX_INSERTION_DEPTH and (remedy := self._remedy(condition)):
                self.add(remedy, depth + 1)
                self._name_by_furniture(remedy)
            if why := self._unmet(condition):
                raise Refusal(f"I cannot do that: {why}.")
        # Meeting a later condition may have undone an earlier one.
        if why := next(filter(None, map(self._unmet, conditions)), None):
            raise Refusal(f"I cannot do that: {why}.")

    def _unmet(self, condition: Condition) -> str | None:
        return condition.unmet(self._situation)

    def _remedy(self, condition: Condition) -> Step | None:
        for skill in self._skills.values():
            for kind, names in map(Condition.parse, skill.achieves):
                arguments = dict(zip(names, vars(condition).values(), strict=False))
                if kind is type(condition) and None not in arguments.values():
                    return Step(skill.name, arguments, inserted=True)
        return None

    def _name_by_furniture(self, step: Step) -> None:
        """Going to where a cup can be reached is, to a person, going to its table."""
        world, skill = self._situation.world, self._skills[step.skill]
        if not _given(skill, step, ParameterKind.POSE):  # Then the place is all that says where to go.
            return
        for name, value in step.parameters.items():
            if skill.parameters[name].kind is ParameterKind.PLACE and world[value].kind is Kind.OBJECT:
                support = world[value].at
                if support and world[support].kind is Kind.FIXTURE:
                    step.parameters[name] = support


def _given(skill: Skill, step: Step, *kinds: ParameterKind) -> list[Any]:
    return [value for name, value in step.parameters.items() if skill.parameters[name].kind in kinds]


def _numbers(values: dict[str, Any]) -> Iterator[float]:
    for value in values.values():
        if isinstance(value, dict):
            yield from _numbers(value)
        elif isinstance(value, float):
            yield value
