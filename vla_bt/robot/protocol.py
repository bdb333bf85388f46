"""What the executive needs of a robot. `vla_bt.sim` and `vla_bt.ros` each provide one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from vla_bt.robot.goal import Goal
from vla_bt.robot.requests import Request
from vla_bt.world.entity import Size
from vla_bt.world.geometry import Pose

Clock = Callable[[], float]
"""Seconds from any origin. Skill time-outs follow `Robot.now`; liveness follows a monotonic wall clock."""


@dataclass(frozen=True)
class Detection:
    """Something that perception reports, in the map frame."""

    name: str
    pose: Pose
    id: str = ""
    """The world's id for it, if the detector knows that."""
    confidence: float = 1.0
    size: Size | None = None
    color: str | None = None


@dataclass(frozen=True)
class RobotStatus:
    """What the robot knows of itself."""

    pose: Pose | None
    """The last pose that could be trusted. None until there has been one."""
    localised: bool = True
    speed_m_s: float = 0.0
    """Negative in reverse."""
    holding: bool = False
    battery: float | None = None
    """From 0 to 1. None if the robot does not report it."""
    problem: str | None = None
    """Why nothing can be trusted now, as a clause: the clock is absent, frozen, mismatched or has just jumped back."""


class Robot(Protocol):
    """No method blocks or raises, and any thread may call them."""

    def now(self) -> float:
        """Robot time in seconds, which may be simulated."""

    def status(self) -> RobotStatus:
        """The present state. Cheap enough to ask on every tick."""

    def send(self, request: Request) -> Goal:
        """Start on a request. What cannot be done comes back as a goal that is or will be rejected."""

    def sightings(self) -> tuple[Detection, ...]:
        """What perception has in view now. The same tuple is returned until there is a new frame."""
