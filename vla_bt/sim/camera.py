"""The head, and what its camera sees."""

import math

import numpy as np

from vla_bt.config.robot import RobotProfile
from vla_bt.robot import Detection
from vla_bt.sim.stepping import Time, Work
from vla_bt.world.entity import Kind
from vla_bt.world.geometry import Pose, wrap
from vla_bt.world.model import World
from vla_bt.world.navigator import Navigator

FRAME_S = 0.25
_HEAD_RAD_S = 3.0
_UNDERFOOT_M = 0.3
"""What is this near has no bearing to speak of, and is always seen."""
_SAME_VIEW_M = 0.4
_SIGHT_LINES_PER_FRAME = 4
"""Like a real detector, passing sight takes a few frames to notice everything in a crowded view."""


class Camera:
    """Sees objects, people and fixtures, but neither rooms nor what the robot holds."""

    def __init__(self, truth: World, profile: RobotProfile, time: Time, navigator: Navigator) -> None:
        self.head_yaw = 0.0
        """Relative to the base."""
        self._truth, self._profile, self._time, self._navigator = truth, profile, time, navigator
        self.notice_changes()

    def notice_changes(self) -> None:
        """Call this when an entity has moved."""
        truth = self._truth
        self._things = [
            Detection(e.names[0] if e.names else e.label, truth.pose_of(e.id), e.id, size=e.size, color=e.color)
            for e in truth
            if e.kind is not Kind.ROOM
            and not (truth.holding and any(place.id == truth.holding for place in truth.lineage(e.id)))
        ]
        self._positions = np.array([complex(thing.pose.x, thing.pose.y) for thing in self._things], complex)
        self._sight_lines: dict[int, tuple[Pose, bool]] = {}
        self._frame: tuple[Detection, ...] = ()
        self._next_frame_at = 0.0

    def aim(self, target: Pose) -> Work:
        """Turn the head."""
        while (here := self._truth.robot).distance_to(target) > 1e-6:
            left, most = wrap(here.bearing_to(target) - here.yaw - self.head_yaw), _HEAD_RAD_S * self._time.dt
            self.head_yaw = wrap(self.head_yaw + min(max(left, -most), most))
            if abs(left) <= most:
                return
            yield "turning the head"

    def look(self) -> tuple[Detection, ...]:
        """A new frame with everything in view, nearest first."""
        self._sight_lines.clear()
        return self._take_frame(math.inf)

    def glance(self) -> tuple[Detection, ...]:
        """The latest frame."""
        return self._frame if self._time.now < self._next_frame_at else self._take_frame(_SIGHT_LINES_PER_FRAME)

    def _take_frame(self, sight_lines: float) -> tuple[Detection, ...]:
        here, seen = self._truth.robot, []
        for index, distance in self._in_view(here):
            thing, known = self._things[index], self._sight_lines.get(index)
            if distance <= _UNDERFOOT_M or self._truth.map is None:
                known = here, True
            elif known is None or known[0].distance_to(here) > _SAME_VIEW_M:
                if (sight_lines := sight_lines - 1) < 0:
                    continue
                known = self._sight_lines[index] = here, self._navigator.can_see(here, thing.id)
            if known[1]:
                seen.append(thing)
        self._frame, self._next_frame_at = tuple(seen), self._time.now + FRAME_S
        return self._frame

    def _in_view(self, here: Pose) -> list[tuple[int, float]]:
        yaw = here.yaw + self.head_yaw
        offsets = (self._positions - complex(here.x, here.y)) * complex(math.cos(yaw), -math.sin(yaw))
        distances = np.abs(offsets)
        ahead = offsets.real >= distances * math.cos(min(self._profile.camera_fov_rad / 2, math.pi)) - 1e-9
        chosen = np.flatnonzero((ahead & (distances <= self._profile.camera_range_m)) | (distances <= _UNDERFOOT_M))
        chosen = chosen[np.argsort(distances[chosen], kind="stable")]
        return list(zip(chosen.tolist(), distances[chosen].tolist(), strict=True))
