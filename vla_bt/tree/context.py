"""What a skill's code is given to work with."""

from collections.abc import Callable, Generator
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, TypeVar

from vla_bt.errors import Refusal
from vla_bt.offload import Offload, at_once
from vla_bt.robot import Failure, FailureKind, Request
from vla_bt.robot.beliefs import Beliefs
from vla_bt.safety import Gate
from vla_bt.skills import Situation, SkillLibrary, Step
from vla_bt.tree.action_leaf import ActionFailed
from vla_bt.world.model import World

T = TypeVar("T")

Acting = Generator[Request | None, Any, T]
"""Part of a routine, to be used with `yield from`."""


def _nobody_answers(question: str) -> Acting[bool]:
    yield from ()
    return False


@dataclass
class SkillContext:
    """One mission's robot, world and operator."""

    robot: Gate
    situation: Situation
    beliefs: Beliefs
    skills: SkillLibrary
    offload: Offload = at_once
    confirm: Callable[[str], Acting[bool]] = _nobody_answers
    """Asks the operator a yes-or-no question."""
    on_step: Callable[[Step], None] = lambda step: None
    memories: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By step id. They last through retries and interruptions."""
    summary: str = ""
    """A sentence on what has been done, for the person who asked."""
    cancelled: bool = False
    leaf: Any = None
    """The RobotSkill whose code is running."""

    @property
    def world(self) -> World:
        """As believed now."""
        return self.situation.world

    @property
    def memory(self) -> dict[str, Any]:
        """For the running step to note its progress in."""
        return self.memories.setdefault(self.leaf.step.id, {})

    def aside(self, work: Callable[[Situation], T]) -> Acting[T]:
        """Do slow work, such as finding a route, on a copy of the situation and off the tick."""
        situation = self.situation.copy()
        future: Future[T] = self.offload(lambda: work(situation))
        while not future.done():
            yield None
        try:
            return future.result()
        except Refusal as refusal:
            raise ActionFailed(Failure(FailureKind.UNREACHABLE, str(refusal).rstrip("."))) from None
