"""What skills require and bring about. The plan check foresees these, and the running tree tests the same ones."""

import functools
import inspect
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import msgspec

from vla_bt.errors import Refusal, did_you_mean
from vla_bt.robot import FailureKind
from vla_bt.skills.situation import Situation
from vla_bt.world.entity import Kind
from vla_bt.world.geometry import Pose, path_length
from vla_bt.world.model import World
from vla_bt.world.wording import subject

SEEN_WITHIN_M = 0.35
"""A sighting is good for grasping only while the robot stays this near where it was made."""

_CALL = re.compile(r"\s*(\w+)\s*(?:\((.*)\))?\s*")


class Condition(ABC):
    """A statement about a situation. A subclass's name in snake case is how skill files call it."""

    kinds: ClassVar[dict[str, type["Condition"]]] = {}
    failure: ClassVar = FailureKind.PRECONDITION
    """What kind of failure it is when this does not hold while the tree runs."""

    def __init_subclass__(cls) -> None:
        Condition.kinds[re.sub("(?<!^)(?=[A-Z])", "_", cls.__name__).lower()] = cls

    @abstractmethod
    def unmet(self, situation: Situation) -> str | None:
        """A clause that says why it does not hold, or None if it does."""

    def foresee(self, situation: Situation) -> None:
        """Change the situation as a step with this postcondition would, and fill in arguments that were left open."""
        return

    @classmethod
    def parse(cls, text: str) -> tuple[type["Condition"], tuple[str, ...]]:
        """The kind and the argument names of `in_reach(location, pose)`. Raises ValueError with a clause."""
        return _parse(text)

    @classmethod
    def bind(cls, text: str, values: Mapping[str, Any]) -> "Condition":
        """The condition, with a step's values for its arguments."""
        kind, names = _parse(text)
        arguments = (values.get(name) for name in names)
        return kind(*(msgspec.convert(value, Pose) if isinstance(value, dict) else value for value in arguments))

    @classmethod
    def about(cls, text: str, world: World) -> "Condition":
        """The condition whose arguments are ids, such as `seen(red_cup)`. Raises ValueError with a clause."""
        kind, ids = _parse(text)
        if unknown := next((entity_id for entity_id in ids if entity_id not in world), None):
            raise ValueError(f'"{unknown}" is not in this world')
        if any(name in ("pose", "amount") for name in list(inspect.signature(kind).parameters)[: len(ids)]):
            raise ValueError(f'"{text}" takes more than entities')
        return kind(*ids)


@functools.lru_cache(maxsize=512)
def _parse(text: str) -> tuple[type[Condition], tuple[str, ...]]:
    match = _CALL.fullmatch(text)
    if not match or match[1] not in Condition.kinds:
        hint = did_you_mean(text.partition("(")[0], Condition.kinds) or f" Known: {', '.join(Condition.kinds)}."
        raise ValueError(f'"{text}" is not a known condition.{hint}'.rstrip("."))
    kind, names = Condition.kinds[match[1]], tuple(name.strip() for name in match[2].split(",")) if match[2] else ()
    try:
        inspect.signature(kind).bind(*names)
    except TypeError:
        raise ValueError(f"{match[1]} takes ({', '.join(inspect.signature(kind).parameters)})") from None
    return kind, names


@dataclass
class HandEmpty(Condition):
    def unmet(self, situation: Situation) -> str | None:
        held = situation.world.holding
        return held and f"I would already be holding {situation.world[held].phrase}, and have only one hand"


@dataclass
class Holding(Condition):
    failure: ClassVar = FailureKind.DROPPED
    thing: str | None = None

    def unmet(self, situation: Situation) -> str | None:
        world = situation.world
        if self.thing is None:
            return None if world.holding else "I am not holding anything"
        return None if world.holding == self.thing else f"I am not holding {world[self.thing].phrase}"

    def foresee(self, situation: Situation) -> None:
        if self.thing:
            situation.world.take(self.thing)


@dataclass
class InHand(Holding):
    """The same as `Holding`, but no skill achieves it. So nothing is picked up merely to be put down."""


@dataclass
class Graspable(Condition):
    thing: str

    def unmet(self, situation: Situation) -> str | None:
        entity = situation.world[self.thing]
        return None if entity.kind is Kind.OBJECT and entity.graspable else f"{entity.phrase} cannot be carried"


@dataclass
class InView(Condition):
    failure: ClassVar = FailureKind.OUT_OF_REACH
    thing: str | None

    def unmet(self, situation: Situation) -> str | None:
        if self.thing is None or situation.is_within(situation.config.robot.camera_range_m, self.thing):
            return None
        return f"{subject(situation.world[self.thing])} out of sight"


@dataclass
class InReach(Condition):
    failure: ClassVar = FailureKind.OUT_OF_REACH
    thing: str | None
    pose: Pose | None = None

    def unmet(self, situation: Situation) -> str | None:
        reach_m = situation.config.robot.reach_m
        if self.pose and situation.world.robot.distance_to(self.pose) > reach_m:
            return f"({self.pose.x:g}, {self.pose.y:g}) is out of my reach"
        if self.thing is None or situation.is_within(reach_m, self.thing):
            return None
        return f"{subject(situation.world[self.thing])} out of my reach"


@dataclass
class Seen(Condition):
    failure: ClassVar = FailureKind.OUT_OF_REACH
    thing: str

    def unmet(self, situation: Situation) -> str | None:
        viewpoint = situation.seen_from.get(self.thing)
        if viewpoint and viewpoint.distance_to(situation.world.robot) <= SEEN_WITHIN_M:
            return None
        return f"I have not seen {situation.world[self.thing].phrase} from here"

    def foresee(self, situation: Situation) -> None:
        situation.seen_from[self.thing] = situation.world.robot


@dataclass
class Arrived(Condition):
    failure: ClassVar = FailureKind.NOT_ARRIVED
    thing: str | None
    pose: Pose | None = None

    def unmet(self, situation: Situation) -> str | None:
        if self.pose is None:
            return InView(self.thing).unmet(situation)
        short_m = situation.world.robot.distance_to(self.pose)
        # Twice the tolerance, as the pose estimate moves on after the controller has judged it.
        return f"I am {short_m:.1f} m from the goal" if short_m > 2 * situation.config.robot.goal_tolerance_m else None

    def foresee(self, situation: Situation) -> None:
        if self.thing and self.pose:  # A stored pose is of no use if the thing has since moved away from it.
            there = Situation(replace(situation.world, robot=self.pose), situation.config)
            self.pose = None if InView(self.thing).unmet(there) else self.pose
        route = situation.way_to(self.thing, self.pose)
        situation.driven_m += path_length(route)
        situation.world.robot = self.pose = route[-1]


@dataclass
class Placed(Condition):
    thing: str | None
    location: str | None = None
    pose: Pose | None = None

    def unmet(self, situation: Situation) -> str | None:
        world = situation.world
        if world.holding and self.thing in (None, world.holding):
            return f"I am still holding {world[world.holding].phrase}"
        if self.thing and self.location and world[self.thing].at != self.location:
            return f"{subject(world[self.thing])} not at {world[self.location].phrase}"
        return None

    def foresee(self, situation: Situation) -> None:
        world = situation.world
        self.thing = self.thing or world.holding
        if self.thing and self.location and any(place.id == self.thing for place in world.lineage(self.location)):
            raise Refusal(f"I cannot put {world[self.thing].phrase} on itself, or on what it carries.")
        if self.thing:
            world.put(self.thing, situation.spot_for(self.location, self.pose), self.location)


@dataclass
class Turned(Condition):
    """Like `Advanced`, it is relative, so only the goal's own result shows that it was met."""

    amount: float

    def unmet(self, situation: Situation) -> str | None:
        return None

    def foresee(self, situation: Situation) -> None:
        situation.world.robot = situation.world.robot.turned(self.amount)


@dataclass
class Advanced(Condition):
    amount: float

    def unmet(self, situation: Situation) -> str | None:
        return None

    def foresee(self, situation: Situation) -> None:
        start, count = situation.world.robot, math.ceil(abs(self.amount) / 0.05)
        line = [start.advanced(self.amount * step / count) for step in range(1, count + 1)]
        if trespass := situation.boundaries.crossing([start, *line[-1:]]):
            raise Refusal(f"I may not move there: {trespass}.")
        if not all(map(situation.navigator.is_free, line)):
            raise Refusal(f"I cannot move {abs(self.amount):g} m that way: something is in the way.")
        situation.driven_m += abs(self.amount)
        situation.world.robot = start.advanced(self.amount)
