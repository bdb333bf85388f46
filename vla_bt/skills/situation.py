"""The state that conditions speak of."""

import functools
from dataclasses import dataclass, field

from vla_bt.config import Config
from vla_bt.errors import Refusal
from vla_bt.world.entity import Kind
from vla_bt.world.geometry import Pose
from vla_bt.world.model import IN_ROOM_M, World
from vla_bt.world.navigator import Navigator
from vla_bt.world.zones import Boundaries

SET_DOWN_M = 0.4
"""How far ahead of the robot an object goes when it is put on the floor."""


@dataclass
class Situation:
    """The world as believed or as foreseen, with what this mission has done in it."""

    world: World
    config: Config
    seen_from: dict[str, Pose] = field(default_factory=dict)
    driven_m: float = 0.0
    """Foreseen."""

    @functools.cached_property
    def navigator(self) -> Navigator:
        """Where this robot can go."""
        return Navigator(self.world, self.config.robot, self.config.safety.margin_m)

    @functools.cached_property
    def boundaries(self) -> Boundaries:
        """Where this robot may go."""
        return Boundaries(self.world, self.config.robot, self.config.safety.margin_m)

    def copy(self) -> "Situation":
        """One that can change apart from this one, or on another thread."""
        return Situation(self.world.copy(), self.config, dict(self.seen_from))

    def is_within(self, metres: float, entity_id: str) -> bool:
        """Whether the entity is that near with nothing in between or, for a room, whether the robot is in it."""
        world, entity = self.world, self.world[entity_id]
        distance = world.robot.distance_to(world.pose_of(entity_id))
        if entity.kind is Kind.ROOM:
            return world.room_at(world.robot) is entity if entity.bounds else distance <= IN_ROOM_M
        return distance <= metres and self.navigator.can_see(world.robot, entity_id)

    def way_to(self, location: str | None, pose: Pose | None = None) -> tuple[Pose, ...]:
        """The route to a pose, or else to where the robot stands to deal with a location. Raises Refusal if none."""
        start = self.world.robot
        goal = pose or self.navigator.approach(start, location or start)
        if goal and (route := self.navigator.route(start, goal)):
            return route
        where = self.world[location].phrase if location else f"({goal.x:g}, {goal.y:g})" if goal else "there"
        target = pose or (self.world.pose_of(location) if location else start)
        if trespass := self.boundaries.violation(target):
            raise Refusal(f"I may not go to {where}, because there {trespass}.")
        way = "that keeps to the permitted areas" if self.boundaries else "wide enough for me"
        raise Refusal(f"I cannot reach {where}: there is no way {way}.")

    def spot_for(self, location: str | None, pose: Pose | None) -> Pose:
        """Where an object goes that is put at a location."""
        if pose is None and (location is None or self.world[location].kind is Kind.ROOM):
            return self.world.robot.advanced(min(SET_DOWN_M, self.config.robot.reach_m / 2))
        if pose is None:
            assert location is not None
            pose, size = self.world.pose_of(location), self.world[location].size
            return Pose(pose.x, pose.y, pose.yaw, pose.z or (size[2] if size else 0.0))
        return pose
