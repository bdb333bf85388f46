"""The declaration of a skill, as its YAML file gives it."""

import math
import re
from collections.abc import Callable, Mapping
from enum import Enum
from operator import attrgetter
from typing import Annotated, Any, Literal

from msgspec import Meta, convert, field

from vla_bt.config import Capability
from vla_bt.files import Record
from vla_bt.robot import FailureKind, Resource
from vla_bt.world.geometry import Pose

Identifier = Annotated[str, Meta(pattern="^[a-z][a-z0-9_]*$", max_length=64)]
PLACEHOLDER = re.compile(r"\{(\w+)(?:\.(\w+))?\}")
POSE_FIELDS: dict[str, Callable[[Pose], float]] = {
    **{name: attrgetter(name) for name in ("x", "y", "z", "yaw")},
    "qz": lambda pose: math.sin(pose.yaw / 2),
    "qw": lambda pose: math.cos(pose.yaw / 2),
}
Retries = Annotated[int, Meta(ge=0, le=10)]


class ParameterKind(str, Enum):
    """What a parameter holds, and so how a phrase becomes its value."""

    OBJECT = "object"
    """The id of an entity that can be carried."""
    PLACE = "place"
    """The id of any entity."""
    THINGS = "things"
    """The ids of all entities that fit."""
    TEXT = "text"
    NUMBER = "number"
    DURATION = "duration"
    """Seconds."""
    DISTANCE = "distance"
    """Metres, forward if positive."""
    ANGLE = "angle"
    """Radians, to the left if positive."""
    POSE = "pose"
    VECTOR = "vector"
    CONDITION = "condition"

    @property
    def is_entity(self) -> bool:
        """Whether the value is one entity's id."""
        return self in (ParameterKind.OBJECT, ParameterKind.PLACE)


_NUMBER = {"type": "number"}
_COORDINATE = {"type": "number", "minimum": -1e6, "maximum": 1e6}
_TEXT = {"type": "string", "minLength": 1, "maxLength": 1000}


def _point(*axes: str) -> dict[str, Any]:
    properties = dict.fromkeys(axes, _COORDINATE)
    return {"type": "object", "properties": properties, "required": ["x", "y"], "additionalProperties": False}


_SCHEMAS: dict[ParameterKind, dict[str, Any]] = {
    ParameterKind.THINGS: {"type": "array", "items": _TEXT, "minItems": 1},
    ParameterKind.NUMBER: _NUMBER,
    ParameterKind.DURATION: _NUMBER,
    ParameterKind.DISTANCE: _NUMBER,
    ParameterKind.ANGLE: _NUMBER,
    ParameterKind.POSE: _point("x", "y", "z", "yaw"),
    ParameterKind.VECTOR: _point("x", "y", "z"),
}


class Parameter(Record, frozen=True):
    """The default of an entity is a phrase, such as "me", and is grounded like one from a command."""

    kind: ParameterKind
    description: str = ""
    required: bool = False
    default: str | float | None = None
    enum: tuple[str, ...] | None = None
    minimum: float | None = None
    maximum: float | None = None

    @property
    def is_needed(self) -> bool:
        """Whether every use of the skill must give it."""
        return self.required and self.default is None

    @property
    def schema(self) -> dict[str, Any]:
        """The JSON Schema of its value in a chain."""
        limits = {"enum": self.enum and list(self.enum), "minimum": self.minimum, "maximum": self.maximum}
        return _SCHEMAS.get(self.kind, _TEXT) | {key: value for key, value in limits.items() if value is not None}


class RosBinding(Record, frozen=True):
    """A ROS 2 action or service that carries a skill out."""

    type: Annotated[str, Meta(pattern=r"^\w+/(action|srv)/\w+$")]
    name: str
    goal: dict[str, Any] = field(default_factory=dict)
    """The goal's or request's fields. "{parameter}" stands for a parameter's value."""


def _pause_and_retry() -> dict[FailureKind, str]:
    return dict.fromkeys((FailureKind.ERROR, FailureKind.TIMEOUT, FailureKind.BLOCKED), "recover_pause")


class Skill(Record, frozen=True):
    """It is carried out by exactly one of `python`, `ros`, `tree` and `steps`."""

    name: Identifier
    description: str
    version: Literal[1] = 1
    category: Literal["navigate", "perceive", "manipulate", "wait", "speak", "custom"] = "custom"
    needs: tuple[Capability, ...] = ()
    uses: frozenset[Resource] = frozenset(Resource)
    """Steps that share none of these may run side by side."""
    may_use_reserve: bool = False
    """A mission with this skill may run the battery below its reserve, as docking must."""
    parameters: dict[Identifier, Parameter] = field(default_factory=dict)
    one_of: tuple[Identifier, ...] = ()
    """Parameters of which at least one must be given."""
    spoken: tuple[Identifier, ...] = ()
    """The parameters that a command can give, in the order of the model's call."""
    preconditions: tuple[str, ...] = ()
    postconditions: tuple[str, ...] = ()
    achieves: tuple[str, ...] = ()
    """The skill is inserted before a step that needs one of these."""
    timeout_s: Annotated[float, Meta(ge=1, le=300)] = 60
    retries: Retries = 3
    recovery: dict[FailureKind, str] = field(default_factory=_pause_and_retry)
    """The tree to run before another attempt, for each kind of failure. Other kinds are not retried."""
    python: Annotated[str, Meta(pattern=r"^[\w.]+:\w+$")] | None = None
    ros: RosBinding | None = None
    tree: str | None = None
    steps: tuple[Annotated[dict[Identifier, dict[str, Any]], Meta(min_length=1, max_length=1)], ...] = ()
    examples: tuple[str, ...] = ()
    """Phrasings. A skill with none cannot be asked for in words."""

    @property
    def schema(self) -> dict[str, Any]:
        """The JSON Schema of a step's parameters."""
        return {
            "type": "object",
            "properties": {name: parameter.schema for name, parameter in self.parameters.items()},
            "required": [name for name, parameter in self.parameters.items() if parameter.required],
            "additionalProperties": False,
        }

    @property
    def fewest_arguments(self) -> int:
        """How many of `spoken` a call must give."""
        needed = [self.parameters[name].required or name in self.one_of for name in self.spoken]
        return max((index + 1 for index, is_needed in enumerate(needed) if is_needed), default=0)

    def defaults(self) -> dict[str, Any]:
        """The values of parameters that are left out. Entities are not among them, as those need grounding."""
        given = self.parameters.items()
        return {name: p.default for name, p in given if p.default is not None and not p.kind.is_entity}


def fill(template: Any, values: Mapping[str, Any], poses: Mapping[str, Pose] | None = None) -> Any:
    """Put values in place of "{name}" and "{name.x}", at any depth. A placeholder alone keeps its value's type.

    A field is looked up in `poses`, or else in the value itself. Keys that come to nothing are left out.
    """

    def look_up(placeholder: re.Match[str]) -> Any:
        name, part = placeholder.groups()
        value = (poses or {}).get(name) or values.get(name) if part else values.get(name)
        if not part or value is None:
            return value
        pose = convert(value, Pose) if isinstance(value, dict) else value
        return POSE_FIELDS[part](pose)

    if isinstance(template, dict):
        filled = {key: fill(value, values, poses) for key, value in template.items()}
        return {key: value for key, value in filled.items() if value is not None}
    if isinstance(template, list):
        return [fill(item, values, poses) for item in template]
    if not isinstance(template, str):
        return template
    if whole := PLACEHOLDER.fullmatch(template):
        return look_up(whole)
    return PLACEHOLDER.sub(lambda placeholder: str(look_up(placeholder)), template)
