"""A plan: the primitives to carry out, in order."""

import time
import uuid
from collections.abc import Mapping
from enum import Enum
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from vla_bt.config.numbers import Fraction, NonNegative
from vla_bt.errors import InputError, did_you_mean
from vla_bt.files import Document
from vla_bt.skills.skill import Retries, Skill

MAX_STEPS = 200


def new_id() -> str:
    """A UUID, as text."""
    return str(uuid.uuid4())


def shown(value: object) -> str:
    """A parameter's value, for a person."""
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    return f"{value:.3g}" if isinstance(value, float) else str(value)


class StepStatus(str, Enum):
    """A step that is interrupted has failed, and is retried on resume. One that a new plan replaces is skipped."""

    PENDING = "pending"
    EXECUTING = "executing"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    RETRYING = "retrying"
    SKIPPED = "skipped"


_NEXT = {
    StepStatus.PENDING: {StepStatus.EXECUTING},
    StepStatus.EXECUTING: {StepStatus.SUCCEEDED, StepStatus.FAILED},
    StepStatus.FAILED: {StepStatus.RETRYING, StepStatus.SKIPPED},
    StepStatus.RETRYING: {StepStatus.EXECUTING, StepStatus.FAILED},
}


class Step(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """One use of a skill. Without a time-out or a retry count, the skill's own apply."""

    skill: str
    parameters: dict[str, Any] = field(default_factory=dict)
    id: Annotated[str, Meta(min_length=1, max_length=100)] = field(default_factory=new_id)
    timeout_s: Annotated[float, Meta(gt=0, lt=600)] | None = None
    retry_count: Retries | None = None
    dependencies: tuple[str, ...] | None = None
    """Ids of the earlier steps that it waits for. Without this, it waits for all of them."""
    inserted: bool = False
    """Whether it was added to meet a precondition, so that a new plan may do without it."""
    status: StepStatus = StepStatus.PENDING
    attempts: Annotated[int, Meta(ge=0)] = 0
    error_message: str | None = None

    @property
    def finished(self) -> bool:
        """Whether it will never run again."""
        return self.status in (StepStatus.SUCCEEDED, StepStatus.SKIPPED)

    def become(self, status: StepStatus) -> None:
        """Move on in the step's life."""
        if status not in _NEXT.get(self.status, ()):
            raise ValueError(f"a step cannot go from {self.status.value} to {status.value}")
        self.status = status
        if status is StepStatus.EXECUTING:
            self.attempts += 1

    def afresh(self, **changes: Any) -> "Step":
        """A copy that has not run."""
        fresh = {
            "parameters": dict(self.parameters),
            "status": StepStatus.PENDING,
            "attempts": 0,
            "error_message": None,
        }
        return msgspec.structs.replace(self, **fresh | changes)

    def target(self, skills: Mapping[str, Skill]) -> str | None:
        """The id of the entity acted on: the last that its parameters name."""
        names = [name for name, parameter in skills[self.skill].parameters.items() if parameter.kind.is_entity]
        return next((self.parameters[name] for name in reversed(names) if name in self.parameters), None)

    def title(self, skills: Mapping[str, Skill]) -> str:
        """Such as "navigate_to kitchen_table"."""
        spoken = (self.parameters.get(name) for name in skills[self.skill].spoken)
        detail = self.target(skills) or next((value for value in spoken if value is not None), "")
        return f"{self.skill} {shown(detail)}".strip()


class SkillChain(Struct, forbid_unknown_fields=True, kw_only=True):
    """What `vla-bt plan --json` prints and `--plan` reads."""

    version: Literal[1] = 1
    id: str = field(default_factory=new_id)
    command: str = ""
    understood: str = ""
    """The calls that the command came to, with ids for its phrases."""
    model: str = ""
    confidence: Fraction = 1.0
    created_at: float = field(default_factory=time.time)
    """Seconds since 1970."""
    estimated_duration_s: NonNegative = 0.0
    steps: Annotated[list[Step], Meta(min_length=1, max_length=MAX_STEPS)]

    @classmethod
    def load(cls, path: Path, skills: Mapping[str, Skill]) -> "SkillChain":
        """Read a chain file, to run from its start. Raises InputError if it is not well formed."""
        document = Document.read(path)
        chain = document.to(cls)
        for index, step in enumerate(chain.steps):
            check_form(step, skills, document.below("steps", index))
        chain._check_ids(document)
        return chain.afresh()

    def validate(self) -> None:
        """Raise InputError unless a chain that was built in code keeps the limits of a chain file."""
        try:
            msgspec.convert(msgspec.to_builtins(self), SkillChain)
        except (msgspec.ValidationError, TypeError) as error:
            raise InputError(f"The chain is not well formed: {error}.") from None
        self._check_ids(Document(None, "The chain"))

    def _check_ids(self, document: Document) -> None:
        earlier: set[str] = set()
        for index, step in enumerate(self.steps):
            if step.id in earlier:
                raise document.error(
                    f'the id "{step.id}" is used twice. Each step needs its own.', "steps", index, "id"
                )
            if unknown := next((other for other in step.dependencies or () if other not in earlier), None):
                raise document.error(f'"{unknown}" is not the id of an earlier step.', "steps", index, "dependencies")
            earlier.add(step.id)

    @property
    def remaining(self) -> list[Step]:
        """The steps that are still to run."""
        return [step for step in self.steps if not step.finished]

    @property
    def current_step_index(self) -> int:
        """Of the first step that is still to run, or the number of steps."""
        return next((index for index, step in enumerate(self.steps) if not step.finished), len(self.steps))

    def afresh(self) -> "SkillChain":
        """A copy that has not run."""
        return msgspec.structs.replace(self, steps=[step.afresh() for step in self.steps])

    def to_json(self) -> str:
        """The stored form."""
        return msgspec.json.format(msgspec.json.encode(self), indent=2).decode()


def check_form(step: Step, skills: Mapping[str, Skill], place: Document) -> None:
    """Raise InputError, at `place`, unless the step names a skill and its parameters fit that skill's schema."""
    if step.skill not in skills:
        raise place.error(f'"{step.skill}" is not a skill.{did_you_mean(step.skill, skills)}', "skill")
    skill, parameters = skills[step.skill], place.below("parameters", data=step.parameters)
    parameters.validate(skill.schema)
    if skill.one_of and not any(name in step.parameters for name in skill.one_of):
        raise parameters.error(f"{skill.name} needs {' or '.join(skill.one_of)}.")
