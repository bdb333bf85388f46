"""A room, fixture, object or person, as a world file gives it."""

from enum import Enum
from typing import Annotated, Literal

from msgspec import Meta

from vla_bt.config.numbers import Fraction, NonNegative
from vla_bt.files import Record
from vla_bt.world.geometry import Box, Coordinate, Pose

Name = Annotated[str, Meta(min_length=1, max_length=200)]
Size = tuple[NonNegative, NonNegative, NonNegative]
"""Extent along x, y and z, before any yaw."""

LARGEST_OBJECT_M = 0.5
"""What is detected with a longer side than this is not taken for something to carry."""

_COLORS = ("red", "blue", "green", "yellow", "black", "white", "brown", "grey", "gray", "orange", "purple", "pink")
_ROLES = ("operator", "speaker", "user", "person", "man", "woman", "child", "guest", "visitor", "nurse", "patient")


class Kind(str, Enum):
    """Only an object can be carried. Any entity can be a destination."""

    ROOM = "room"
    FIXTURE = "fixture"
    OBJECT = "object"
    PERSON = "person"


class Entity(Record, frozen=True, omit_defaults=True):
    """It has a position, is `at` another entity, or both."""

    id: Name
    kind: Kind
    names: tuple[Name, ...] = ()
    tags: tuple[Name, ...] = ()
    at: Name | None = None
    x: Coordinate | None = None
    y: Coordinate | None = None
    z: Coordinate = 0.0
    yaw: float = 0.0
    approach: Pose | None = None
    """Where the robot stands to deal with it. Without one, a free spot within reach is chosen."""
    category: Literal["person", "furniture", "tool", "container", "obstacle", "landmark", "unknown"] = "unknown"
    color: Name | None = None
    size: Size | None = None
    confidence: Fraction = 1.0
    graspable: bool = True
    last_seen: float | None = None
    """Seconds since 1970."""
    area_type: Literal["room", "corridor", "doorway", "elevator", "free_space"] = "room"
    bounds: Box | None = None
    connects: tuple[Name, ...] = ()
    """The areas that adjoin this one."""
    access: tuple[Name, ...] | None = None
    """Ids of the robots that may enter this area. Without it, any may."""

    def admits(self, robot_id: str) -> bool:
        """Whether its `access` lets a robot in."""
        return self.access is None or robot_id in self.access

    @property
    def label(self) -> str:
        """What to call it when speaking to a person, without an article."""
        name = self.names[0] if self.names else self.id.replace("_", " ")
        color = self.color or next((tag for tag in self.tags if tag in _COLORS), None)
        return f"{color} {name}" if color and color not in name.split() else name

    @property
    def phrase(self) -> str:
        """The label as it stands in a sentence: "the red cup", "Ana"."""
        is_proper_name = self.kind is Kind.PERSON and self.label not in _ROLES
        return self.label.title() if is_proper_name else f"the {self.label}"
