"""Chooses the moment for each fault, and makes it happen."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from vla_bt.config.robot import Circle, RobotProfile
from vla_bt.robot import Request, requests
from vla_bt.sim.camera import Camera
from vla_bt.sim.faults import Fault, FaultKind, PendingFaults
from vla_bt.sim.gripper import Gripper
from vla_bt.sim.mobile_base import LOOKAHEAD_M, MobileBase
from vla_bt.sim.stepping import Time
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World

_BLOCKAGE_S = 4.0
_BLOCKAGE_RADIUS_M = 0.3
_BLOCKAGE_GAP_M = 0.2
_UNDER_WAY_M = 1.0
_SAME_SPOT_M = 0.05


@dataclass
class FaultInjector:
    """Slipped grasps and flaky attempts are not here: the gripper, base and detector ask about those themselves."""

    truth: World
    profile: RobotProfile
    time: Time
    faults: PendingFaults
    base: MobileBase
    camera: Camera
    gripper: Gripper
    estop_pressed: bool = False
    link_up: bool = True
    _set_off_at_m: float = 0.0

    def before_step(self) -> None:
        """Strike in mid-drive, or at the time that was asked for. One fault at a time."""
        if self.base.track is None:
            self._set_off_at_m = self.base.travelled_m
        for fault in self.faults.due(*_STRIKES) if self.faults.waiting else ():
            if (fault.at_s is not None or self._in_mid_drive()) and _STRIKES[fault.kind](self, fault):
                if not (fault.persistent and fault.kind is FaultKind.DROPPED_OBJECT):
                    self.faults.waiting.remove(fault)
                self._set_off_at_m = self.base.travelled_m
                return

    def before_work(self, request: Request) -> None:
        """Move the object that a request is about, as soon as it is clear which that is."""
        for fault in self.faults.due(FaultKind.MOVED_OBJECT):
            if (thing := self._sought_by(request)) and thing.kind is Kind.OBJECT and thing.graspable:
                self.faults.waiting.remove(fault)
                self._relocate(thing, for_good=fault.persistent)
            return

    def _in_mid_drive(self) -> bool:
        track, driven_m = self.base.track, self.base.travelled_m - self._set_off_at_m
        return track is not None and self.base.speed_m_s > 0 and driven_m >= min(_UNDER_WAY_M, track.left_m / 2)

    def _block(self, fault: Fault) -> bool:
        here, track = self.truth.robot, self.base.track
        if track is None or here.distance_to(ahead := track.ahead(LOOKAHEAD_M)) <= _BLOCKAGE_GAP_M + 0.02:
            return False
        away_m = self.profile.swept_radius_m + _BLOCKAGE_GAP_M + _BLOCKAGE_RADIUS_M
        # Only a ring leaves no way through on every floor, open ones too.
        count = math.ceil(math.pi * away_m / _BLOCKAGE_RADIUS_M) + 2 if fault.persistent else 1
        for n in range(count):
            spot = here.facing(ahead).turned(math.tau * n / count).advanced(away_m)
            until = math.inf if fault.persistent else self.time.now + _BLOCKAGE_S
            self.base.obstacles.present[Circle(spot.x, spot.y, _BLOCKAGE_RADIUS_M)] = until
        return True

    def _lose_tracking(self, fault: Fault) -> bool:
        self.base.lost_at = self.base.lost_at or self.truth.robot
        self.base.stays_lost |= fault.persistent
        return True

    def _drop(self, fault: Fault) -> bool:
        if self.truth.holding is None:
            return False
        self.gripper.let_go(self.truth.robot, None)
        return True

    def _press_estop(self, fault: Fault) -> bool:
        self.estop_pressed = True
        return True

    def _cut_link(self, fault: Fault) -> bool:
        self.link_up = False
        return True

    def _sought_by(self, request: Request) -> Entity | None:
        if isinstance(request, requests.Grasp):
            return self.gripper.object_meant(request)
        candidates = []
        if isinstance(request, requests.PointHead):
            candidates = self.gripper.objects_near(request.target, _SAME_SPOT_M)
        elif isinstance(request, requests.Detect):
            candidates = self.gripper.objects_near(self.truth.robot, self.profile.reach_m)
        return candidates[0] if len(candidates) == 1 else None

    def _relocate(self, thing: Entity, *, for_good: bool) -> None:
        truth = self.truth
        self.gripper.loosen_contents(thing.id)
        if for_good:
            gone = {entity.id for entity in truth if thing in truth.lineage(entity.id)}
            truth.entities = {entity.id: entity for entity in truth if entity.id not in gone}
            self.gripper.vanished |= gone
        else:
            truth.put(thing.id, *next(self._new_places(thing), (truth.pose_of(thing.id), thing.at)))
        self.gripper.moved.pop(thing.id, None)
        self.camera.notice_changes()

    def _new_places(self, thing: Entity) -> Iterator[tuple[Pose, str | None]]:
        """Fixtures that hold things, other fixtures, rooms and then the floor: each nearest first, and within reach."""
        truth, here, reach_m = self.truth, self.truth.robot, self.profile.reach_m
        origin, in_use = truth.pose_of(thing.id), {entity.at for entity in truth if entity.kind is Kind.OBJECT}

        def rank(place: Entity) -> tuple[bool, bool, bool, float]:
            furniture = place.category in ("furniture", "container")
            return (
                place.kind is Kind.ROOM,
                place.id not in in_use,
                not furniture,
                truth.pose_of(place.id).distance_to(origin),
            )

        places = sorted((e for e in truth if e.kind in (Kind.FIXTURE, Kind.ROOM) and e.id != thing.at), key=rank)
        spots: list[tuple[Pose, str | None]] = [(truth.pose_of(place.id), place.id) for place in places]
        spots += [(here.turned(n * math.pi / 4).advanced(1.5 * reach_m), None) for n in range(1, 8)]
        for spot, at in spots:
            if spot.distance_to(here) > reach_m and spot.distance_to(origin) > reach_m / 2:
                stand = self.base.obstacles.navigator.approach(here, at or spot)
                if stand and stand.distance_to(spot) <= reach_m:
                    yield spot, at


_STRIKES: dict[FaultKind, Callable[[FaultInjector, Fault], bool]] = {
    FaultKind.BLOCKED_PATH: FaultInjector._block,
    FaultKind.LOST_TRACKING: FaultInjector._lose_tracking,
    FaultKind.DROPPED_OBJECT: FaultInjector._drop,
    FaultKind.ESTOP: FaultInjector._press_estop,
    FaultKind.LOST_HEARTBEAT: FaultInjector._cut_link,
}
"""Each returns whether it could strike."""
