"""The `context` of a VoiceCommandToAction request: what the caller knows that the world file may not."""

from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from vla_bt.config.numbers import Fraction
from vla_bt.errors import InputError
from vla_bt.world.entity import Entity, Kind, Name
from vla_bt.world.geometry import Coordinate, Pose
from vla_bt.world.model import World

MAX_CHARACTERS = 1024

Position = Annotated[tuple[Coordinate, ...], Meta(min_length=2, max_length=3)]


class Thing(Struct):
    """Without a position, it tells the planner nothing."""

    name: Name
    position: Position | None = None
    color: Name | None = None


class PlanContext(Struct):
    """Other keys, such as `environment`, are allowed and have no effect."""

    objects: tuple[Thing | str, ...] = ()
    locations: tuple[Thing | str, ...] = ()
    robot_position: Position | None = None
    battery_level: Fraction | None = None
    constraints: Any = None
    """Refused, as a caller must not believe that limits are kept which are not."""

    @classmethod
    def parse(cls, text: str) -> "PlanContext":
        """Raises InputError if it is too long, is not JSON, or has a known key of the wrong shape."""
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"context has {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}.")
        try:
            context = msgspec.json.decode(text.strip() or "{}", type=cls)
        except (msgspec.DecodeError, RecursionError) as error:
            raise InputError(f"context must be empty or a JSON object: {error}.") from None
        if context.constraints:
            raise InputError("context cannot set constraints. Put zones in the world file, and limits in the settings.")
        return context

    def furnish(self, world: World) -> None:
        """Add the things to a world. One that the world knows by that id or label is moved instead."""
        for kind, things in ((Kind.ROOM, self.locations), (Kind.OBJECT, self.objects)):
            for thing in things:
                if isinstance(thing, Thing) and thing.position:
                    _settle(world, thing, kind, _pose(thing.position, 0.0))

    def start(self, world: World) -> Pose:
        """Where the plan begins."""
        return _pose(self.robot_position[:2], world.robot.yaw) if self.robot_position else world.robot


def _pose(position: tuple[float, ...], yaw: float) -> Pose:
    x, y, z = (*position, 0.0)[:3]
    return Pose(x, y, yaw, z)


def _settle(world: World, thing: Thing, kind: Kind, pose: Pose) -> None:
    new = Entity(thing.name, kind, (thing.name.replace("_", " "),), x=pose.x, y=pose.y, z=pose.z, color=thing.color)
    known = world.entities.get(new.id) or next((entity for entity in world if entity.label == new.label), None)
    if known is None:
        world.entities[new.id] = new
    elif known.id != world.holding and world.pose_of(known.id).distance_to(pose) > 0:
        world.change(known.id, x=pose.x, y=pose.y, z=pose.z, at=None, approach=None)
