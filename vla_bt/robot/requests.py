"""What can be asked of a robot. Poses are in the map frame; units are metres, radians and seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import Enum
from numbers import Real
from typing import Any, ClassVar, Literal

from vla_bt.world.geometry import Pose

__all__ = [
    "BackUp",
    "ClearCostmap",
    "ComputePath",
    "Detect",
    "DriveOnHeading",
    "FollowPath",
    "Grasp",
    "Navigate",
    "PointHead",
    "Release",
    "Relocalise",
    "RosCall",
    "SaveMap",
    "Speak",
    "Spin",
    "Wait",
]

_CHECKED_TYPES: dict[object, type] = {float: Real, str: str, Pose: Pose}


class Resource(str, Enum):
    """A part of the robot that serves one goal at a time."""

    BASE = "base"
    ARM = "arm"
    HEAD = "head"
    VOICE = "voice"


@dataclass(frozen=True)
class Request:
    """Base of all requests."""

    uses: ClassVar[Resource | None] = None

    def __post_init__(self) -> None:
        # Now, so that a skill's slip is reported at its own line, and never reaches a robot.
        for field in fields(self):
            value, kind = getattr(self, field.name), _CHECKED_TYPES.get(field.type)
            if kind and not isinstance(value, kind):
                raise TypeError(f"{type(self).__name__}'s {field.name} must be a {kind.__name__}, not {value!r}")


@dataclass(frozen=True)
class Navigate(Request):
    """Drive to a pose by a route of the robot's choosing."""

    uses = Resource.BASE
    pose: Pose


@dataclass(frozen=True)
class ComputePath(Request):
    """Plan a route from `start`, or else from the robot. The result is a tuple of poses."""

    goal: Pose
    start: Pose | None = None
    planner_id: str = ""


@dataclass(frozen=True)
class FollowPath(Request):
    """Drive along a path. It takes over from a FollowPath that is running without a stop, and that one aborts."""

    uses = Resource.BASE
    path: tuple[Pose, ...]
    controller_id: str = ""
    goal_checker_id: str = ""


@dataclass(frozen=True)
class Spin(Request):
    """Turn on the spot by an angle, to the left if positive."""

    uses = Resource.BASE
    angle: float
    time_allowance_s: float = 10.0


@dataclass(frozen=True)
class BackUp(Request):
    """Reverse in a straight line. Signs are ignored."""

    uses = Resource.BASE
    distance: float
    speed: float = 0.15
    time_allowance_s: float = 10.0


@dataclass(frozen=True)
class DriveOnHeading(Request):
    """Drive forward in a straight line."""

    uses = Resource.BASE
    distance: float
    speed: float = 0.15
    time_allowance_s: float = 10.0


@dataclass(frozen=True)
class Wait(Request):
    """Stand still."""

    duration_s: float


@dataclass(frozen=True)
class ClearCostmap(Request):
    """Forget the obstacles that sensors have marked."""

    scope: Literal["global", "local"]


@dataclass(frozen=True)
class Relocalise(Request):
    """Find the robot in its map again, near `hint`. Succeeds only once that is confirmed."""

    hint: Pose


@dataclass(frozen=True)
class SaveMap(Request):
    """Store the Visual SLAM map at a path on the robot."""

    path: str


@dataclass(frozen=True)
class PointHead(Request):
    """Aim the camera at a point. Only for a robot whose profile has a head."""

    uses = Resource.HEAD
    target: Pose


@dataclass(frozen=True)
class Detect(Request):
    """Take a fresh look. The result is a tuple of `Detection`, all made after this request."""


@dataclass(frozen=True)
class Grasp(Request):
    """Take the object at a pose. Succeeds only with something in the hand."""

    uses = Resource.ARM
    object_id: str
    pose: Pose
    grasp_type: str = "top"


@dataclass(frozen=True)
class Release(Request):
    """Put down what is held at a pose: on, in or into the hands of the entity `location_id`, if there is one."""

    uses = Resource.ARM
    pose: Pose
    location_id: str | None = None


@dataclass(frozen=True)
class Speak(Request):
    """Say something aloud."""

    uses = Resource.VOICE
    text: str
    priority: str = "normal"


@dataclass(frozen=True)
class RosCall(Request):
    """Send a goal to any ROS 2 action, or a request to any service. The result is the reply's fields, as a dict."""

    uses = Resource.BASE  # What it moves is unknown, so it is guarded as driving is.
    interface: str
    """Such as `nav2_msgs/action/DockRobot` or `std_srvs/srv/Trigger`."""
    name: str
    fields: Mapping[str, Any]
