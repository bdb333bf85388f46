"""What is believed to be where."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import msgspec

from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Pose, contains

if TYPE_CHECKING:
    from vla_bt.world.grid import OccupancyGrid
    from vla_bt.world.zones import Zone

IN_ROOM_M = 2.0
"""How near its position counts as being in a room that has no bounds."""
ON_M = 1.0
"""Something that is `at` nothing counts as on what is this near."""


@dataclass
class World:
    """Entities are immutable and are replaced whole, so a copy is cheap and safe to hand to another thread."""

    entities: dict[str, Entity]
    robot: Pose = field(default=Pose(0.0, 0.0))
    """Where the robot starts, or was last known to be."""
    speaker: str | None = None
    """The id of whom "me" and "here" mean."""
    holding: str | None = None
    map: "OccupancyGrid | None" = None
    safe_zones: "tuple[Zone, ...]" = ()
    forbidden_areas: "tuple[Zone, ...]" = ()
    keepout: "OccupancyGrid | None" = None

    def __getitem__(self, entity_id: str) -> Entity:
        return self.entities[entity_id]

    def __contains__(self, entity_id: object) -> bool:
        return entity_id in self.entities

    def __iter__(self) -> Iterator[Entity]:
        return iter(self.entities.values())

    def copy(self) -> "World":
        """A world that can change apart from this one."""
        return replace(self, entities=dict(self.entities))

    def lineage(self, entity_id: str) -> Iterator[Entity]:
        """The entity, then what it is at, then what that is at, and so on."""
        place: str | None = entity_id
        while place is not None:
            yield (entity := self.entities[place])
            place = entity.at

    def pose_of(self, entity_id: str) -> Pose:
        """Its own position, else that of what it is at. What the robot holds is where the robot is."""
        for entity in self.lineage(entity_id):
            if entity.id == self.holding:
                return self.robot
            if entity.x is not None and entity.y is not None:
                return Pose(entity.x, entity.y, entity.yaw, entity.z)
        raise ValueError(f"{entity_id} has no position")

    def room_at(self, pose: Pose) -> Entity | None:
        """The room whose bounds hold the pose, else the nearest room that has no bounds."""
        rooms = [entity for entity in self if entity.kind is Kind.ROOM]
        for room in rooms:
            if room.bounds and contains(room.bounds, pose.x, pose.y):
                return room
        unbounded = (room for room in rooms if not room.bounds)
        return min(unbounded, key=lambda room: self.pose_of(room.id).distance_to(pose), default=None)

    def is_at(self, entity_id: str, place_id: str) -> bool:
        """Whether one entity is on, in or with another: through `at`, or by position where `at` does not tell."""
        entity, *places = self.lineage(entity_id)
        if any(place.id == place_id for place in places):
            return True
        if entity_id in (place_id, self.holding):
            return False
        pose, place = self.pose_of(entity_id), self[place_id]
        if place.kind is Kind.ROOM:
            is_near = bool(place.bounds) or pose.distance_to(self.pose_of(place_id)) <= IN_ROOM_M
            return is_near and all(other.kind is not Kind.ROOM for other in places) and self.room_at(pose) is place
        return entity.at is None and pose.distance_to(self.pose_of(place_id)) <= ON_M

    def change(self, entity_id: str, **fields: object) -> None:
        """Replace some fields of an entity."""
        self.entities[entity_id] = msgspec.structs.replace(self.entities[entity_id], **fields)

    def take(self, object_id: str) -> None:
        """Record that the robot holds an object."""
        self.holding = object_id
        self.change(object_id, at=None, x=self.robot.x, y=self.robot.y)

    def put(self, object_id: str, pose: Pose, at: str | None) -> None:
        """Record that an object is at a position, and on, in or with the entity `at`."""
        if self.holding == object_id:
            self.holding = None
        self.change(object_id, at=at, x=pose.x, y=pose.y, z=pose.z)
