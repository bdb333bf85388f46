"""What a robot is like: the facts that plan checks and the built-in robot share."""

import math
from enum import Enum
from typing import Annotated

from msgspec import Meta

from vla_bt.config.numbers import NonNegative, Positive
from vla_bt.files import Record

_Radius = Annotated[float, Meta(gt=0, le=10)]
"""Bounded, as one given in centimetres would make a vast costmap."""


class Capability(str, Enum):
    """What a skill may need of a robot."""

    NAVIGATION = "navigation"
    MANIPULATION = "manipulation"
    PERCEPTION = "perception"
    INTERACTION = "interaction"


class Circle(Record, frozen=True):
    """A disc on the floor: a part of a footprint, or an obstacle."""

    x: float
    y: float
    radius_m: Positive


class RobotProfile(Record, frozen=True):
    """Metres, seconds and radians."""

    id: Annotated[str, Meta(min_length=1)] = "robot"
    capabilities: frozenset[Capability] = frozenset(Capability)
    radius_m: _Radius = 0.22
    footprint: tuple[Circle, ...] = ()
    """Parts, such as feet, that may stand out beyond `radius_m`. In the robot's own frame."""
    balance_margin_m: NonNegative = 0.0
    """Room to sway, kept clear around the footprint and added to the inflation radius."""
    inflation_radius_m: _Radius = 0.55
    cost_scaling_factor: Positive = 3.0
    max_speed_m_s: Positive = 0.5
    max_turn_rad_s: Positive = 1.0
    deceleration_m_s2: Positive = 1.0
    goal_tolerance_m: Positive = 0.25
    reach_m: Positive = 1.0
    """From the centre of the base to the furthest thing that the gripper can take."""
    camera_range_m: Positive = 3.0
    camera_fov_rad: Annotated[float, Meta(gt=0, le=6.3)] = 1.57
    has_head: bool = True
    """Without a head that turns, the base turns to look."""
    battery_runtime_s: Positive = 14_400
    """How long a full battery lasts while driving."""
    navigation_tree: str | None = None
    """A behaviour-tree XML file for `navigate_to` to run, in place of one NavigateToPose goal."""

    @property
    def swept_radius_m(self) -> float:
        """The floor that the robot needs to turn on the spot, balance margin included."""
        parts = (math.hypot(part.x, part.y) + part.radius_m for part in self.footprint)
        return max((self.radius_m, *parts)) + self.balance_margin_m
