"""The arm. It acts on where things truly are, and only at the end of a motion, so a cancel changes nothing."""

from vla_bt.config.robot import RobotProfile
from vla_bt.robot import FailureKind, requests
from vla_bt.sim.camera import Camera
from vla_bt.sim.faults import FaultKind, PendingFaults
from vla_bt.sim.stepping import Abort, Time, Work
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World
from vla_bt.world.wording import subject

_GRASP_S, _RELEASE_S = 1.5, 1.0
_NEAR_ENOUGH_M = 0.3
"""How far from the given pose an object of unknown id may be."""


class Gripper:
    """Holds one object."""

    def __init__(self, truth: World, profile: RobotProfile, time: Time, faults: PendingFaults, camera: Camera) -> None:
        self.moved: dict[str, str | None] = {}
        self.vanished: set[str] = set()
        """Ids that a fault took out of the world. Nothing else is grasped in their place."""
        self._truth, self._profile, self._time, self._faults, self._camera = truth, profile, time, faults, camera

    def object_meant(self, request: requests.Grasp) -> Entity | None:
        """The entity of that id, or with an unknown id the object at the pose."""
        truth = self._truth
        if request.object_id in truth or request.object_id in self.vanished:
            return truth.entities.get(request.object_id)
        return next(iter(self.objects_near(request.pose, _NEAR_ENOUGH_M)), None)

    def objects_near(self, pose: Pose, within_m: float) -> list[Entity]:
        """Nearest first, and without the one that is held."""
        truth = self._truth
        gaps = {e.id: truth.pose_of(e.id).distance_to(pose) for e in truth if e.kind is Kind.OBJECT}
        near = (id_ for id_, gap in gaps.items() if gap <= within_m and id_ != truth.holding)
        return [truth[id_] for id_ in sorted(near, key=gaps.__getitem__)]

    def grasp(self, request: requests.Grasp) -> Work:
        truth = self._truth
        if truth.holding:
            raise Abort(FailureKind.PRECONDITION, f"the hand already holds {truth[truth.holding].phrase}")
        yield from self._time.spend(_GRASP_S, "reaching")
        if (thing := self.object_meant(request)) is None:
            raise Abort(FailureKind.NOT_FOUND, "there is nothing there to grasp")
        if thing.kind is not Kind.OBJECT or not thing.graspable:
            raise Abort(FailureKind.PRECONDITION, f"{thing.phrase} cannot be picked up")
        if not self._reaches(truth.pose_of(thing.id)) and self._reaches(request.pose):
            raise Abort(FailureKind.NOT_FOUND, f"{subject(thing)} not there")
        self._need_reach(truth.pose_of(thing.id), thing.phrase)
        if self._faults.strikes(FaultKind.SLIPPED_GRASP) or self._faults.flakes():
            raise Abort(FailureKind.GRASP_FAILED, f"{thing.phrase} slipped out of the gripper")
        self.loosen_contents(thing.id)
        truth.take(thing.id)
        self.moved.pop(thing.id, None)
        self._camera.notice_changes()

    def release(self, request: requests.Release) -> Work:
        truth, place = self._truth, self._truth.entities.get(request.location_id or "")
        yield from self._time.spend(_RELEASE_S if truth.holding else 0, "putting it down")
        if truth.holding is None:
            raise Abort(FailureKind.PRECONDITION, "the hand is empty")
        if place and any(entity.id == truth.holding for entity in truth.lineage(place.id)):
            raise Abort(FailureKind.PRECONDITION, f"{place.phrase} is in the robot's own hand")
        self._need_reach(request.pose, "the spot")
        if place and place.kind is not Kind.ROOM:
            self._need_reach(truth.pose_of(place.id), place.phrase)
        if self._faults.flakes():
            raise Abort(FailureKind.GRASP_FAILED, "the gripper did not open")
        self.let_go(request.pose, place.id if place else None)

    def let_go(self, pose: Pose, at: str | None) -> None:
        """Leave what is held at a pose."""
        held = self._truth.holding
        assert held is not None
        self._truth.put(held, pose, at)
        self.moved[held] = at
        self._camera.notice_changes()

    def loosen_contents(self, object_id: str) -> None:
        """Make what is on or in an object go wherever that goes."""
        for entity in [entity for entity in self._truth if entity.at == object_id]:
            self._truth.change(entity.id, x=None, y=None)
            self.loosen_contents(entity.id)

    def _reaches(self, pose: Pose) -> bool:
        return self._truth.robot.distance_to(pose) <= self._profile.reach_m + 1e-6

    def _need_reach(self, pose: Pose, what: str) -> None:
        if not self._reaches(pose):
            away_m, reach_m = self._truth.robot.distance_to(pose), self._profile.reach_m
            raise Abort(FailureKind.OUT_OF_REACH, f"{what} is {away_m:.2f} m away, and the arm reaches {reach_m:g} m")
