"""Keep a world up to date with what a robot reports. Belief is not truth: nothing else changes it."""

import itertools
import time
from collections.abc import Iterable

from vla_bt.robot.goal import Goal, GoalState
from vla_bt.robot.protocol import Detection, Robot, RobotStatus
from vla_bt.robot.requests import Grasp, Release, Resource
from vla_bt.world.entity import LARGEST_OBJECT_M, Entity, Kind
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World

UNKNOWN_OBJECT = "unknown_object"
SAME_THING_M = 1.0
"""A detection with no id is the known thing of its name that is this near."""
MOVED_M = 0.3
SUPPORTED_M = 0.4
"""An object this near a fixture's edge is taken to be on it."""


class Beliefs:
    """Call it only from the thread that ticks."""

    def __init__(self, world: World, robot: Robot) -> None:
        self.world = world
        self.status: RobotStatus = robot.status()
        self._robot = robot
        self._arm_goal: Goal | None = None
        self._recalled: str | None = None
        self._frame: tuple[Detection, ...] = ()
        self.in_view: frozenset[str] = frozenset()

    def sent(self, goal: Goal) -> None:
        """Note a goal. What an arm did is learned from its goal even if the step that sent it was interrupted."""
        if goal.request.uses is Resource.ARM:
            self._arm_goal, self._recalled = goal, None

    def recall(self, object_id: str) -> None:
        """Until the arm next moves, whatever the hand turns out to hold is this object."""
        self._recalled = object_id

    def refresh(self) -> None:
        """Take in the robot's pose, its hand and what it has in view."""
        arm_is_still = self._arm_goal is None or self._arm_goal.done  # Before the status, which is then no older.
        self.status = status = self._robot.status()
        if status.pose is not None:
            self.world.robot = status.pose
        if arm_is_still:
            self._feel_hand(status.holding)
        if (frame := self._robot.sightings()) is not self._frame:
            self._frame = frame
            self.observe(frame)

    def observe(self, detections: Iterable[Detection]) -> frozenset[str]:
        """Take in one frame, and return the ids of what is in it."""
        seen: set[str] = set()
        now = time.time()
        for detection in detections:
            entity = self._identify(detection, seen) or self._discover(detection)
            seen.add(entity.id)
            if entity.id == self.world.holding:
                continue
            self.world.change(entity.id, last_seen=now, confidence=max(0.01, min(detection.confidence, 1.0)))
            if entity.kind in (Kind.OBJECT, Kind.PERSON):
                moved_m = self.world.pose_of(entity.id).distance_to(detection.pose)
                at = self._support(entity, detection.pose) if moved_m > MOVED_M else entity.at
                self.world.put(entity.id, detection.pose, at)
        self.in_view = frozenset(seen)
        return self.in_view

    def _feel_hand(self, is_holding: bool) -> None:
        world, goal, self._arm_goal = self.world, self._arm_goal, None
        request = goal.request if goal else None
        if is_holding and world.holding is None:
            known = request.object_id if isinstance(request, Grasp) else self._recalled
            if known is None:
                world.entities[UNKNOWN_OBJECT] = Entity(UNKNOWN_OBJECT, Kind.OBJECT, ("unknown object",))
            world.take(known or UNKNOWN_OBJECT)
        elif not is_holding and world.holding is not None:
            if goal and goal.state is GoalState.SUCCEEDED and isinstance(request, Release):
                world.put(world.holding, request.pose, request.location_id)
            else:
                world.put(world.holding, world.robot, None)

    def _identify(self, detection: Detection, taken: set[str]) -> Entity | None:
        world = self.world
        if detection.id in world:
            return world[detection.id]
        label = detection.name.casefold().replace("_", " ")
        alike = [
            entity
            for entity in world
            if entity.id not in taken
            and (label in map(str.casefold, entity.names) or label == entity.kind.value == "person")
            and not (entity.color and detection.color and entity.color != detection.color)
        ]
        nearest = min(alike, key=lambda entity: world.pose_of(entity.id).distance_to(detection.pose), default=None)
        if nearest and world.pose_of(nearest.id).distance_to(detection.pose) <= SAME_THING_M + max(
            nearest.size or (0,)
        ):
            return nearest
        return next((entity for entity in alike if entity.confidence == 0), None)  # It was missing, and here it is.

    def _discover(self, detection: Detection) -> Entity:
        name = detection.name.replace("_", " ") or "thing"
        ids = (f"{name.replace(' ', '_')}_{n}" for n in itertools.count(1))
        entity_id = next(entity_id for entity_id in ids if entity_id not in self.world)
        kind, pose = Kind.PERSON if name == "person" else Kind.OBJECT, detection.pose
        entity = Entity(entity_id, kind, (name,), x=pose.x, y=pose.y, color=detection.color, size=detection.size)
        self.world.entities[entity_id] = entity
        graspable = max(detection.size or (0,)) <= LARGEST_OBJECT_M
        self.world.change(entity_id, at=self._support(entity, pose), graspable=graspable)
        return self.world[entity_id]

    def _support(self, thing: Entity, pose: Pose) -> str | None:
        world = self.world

        def gap_m(fixture: Entity) -> float:
            return world.pose_of(fixture.id).distance_to(pose) - max((fixture.size or (0, 0))[:2]) / 2

        fixtures = (e for e in world if e.kind is Kind.FIXTURE and thing not in world.lineage(e.id))
        nearest = min(fixtures, key=gap_m, default=None) if thing.kind is Kind.OBJECT else None
        place = nearest if nearest and gap_m(nearest) <= SUPPORTED_M else world.room_at(pose)
        return place.id if place and all(e.id != thing.id for e in world.lineage(place.id)) else None
