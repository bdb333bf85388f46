"""Between our values and ROS messages.

Numbers always pass through `float`: from Iron on, a field's type is not checked until C code aborts the process.
"""

import math
from typing import Any

from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Point, PoseStamped, Quaternion, Transform, TransformStamped, Vector3
from geometry_msgs.msg import Pose as PoseMessage
from nav_msgs.msg import Path
from std_msgs.msg import Header

from vla_bt.errors import InputError
from vla_bt.world.geometry import Pose, yaw_of


def seconds(time: Time | Duration) -> float:
    """A stamp or a duration as a number."""
    return float(time.sec + time.nanosec * 1e-9)


def finite(value: float) -> float:
    """The value as a float that is safe to send to a motor."""
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number.")
    return float(value)


def duration(value: float) -> Duration:
    """Seconds as a message, kept within its range."""
    return Duration(**_split(min(max(value, 0), 2**31 - 1)))


def header(frame: str, time: float = 0.0) -> Header:
    """Stamp zero asks TF for the latest transform, so a goal cannot outlive the TF buffer."""
    return Header(frame_id=frame, stamp=Time(**_split(time)))


def point(pose: Pose) -> Point:
    """The position alone."""
    return Point(x=finite(pose.x), y=finite(pose.y), z=finite(pose.z))


def quaternion(yaw: float) -> Quaternion:
    """A turn about the vertical."""
    return Quaternion(z=math.sin(finite(yaw) / 2), w=math.cos(yaw / 2))


def pose_message(pose: Pose) -> PoseMessage:
    """Position and heading."""
    return PoseMessage(position=point(pose), orientation=quaternion(pose.yaw))


def stamped(pose: Pose, frame: str) -> PoseStamped:
    """A pose in a frame."""
    return PoseStamped(header=header(frame), pose=pose_message(pose))


def path_message(poses: tuple[Pose, ...], frame: str) -> Path:
    """A route in a frame."""
    return Path(header=header(frame), poses=[stamped(pose, frame) for pose in poses])


def transform_message(parent: str, child: str, pose: Pose, time: float = 0.0) -> TransformStamped:
    """Where `child` is in `parent`."""
    shift = Vector3(x=float(pose.x), y=float(pose.y), z=float(pose.z))
    transform = Transform(translation=shift, rotation=quaternion(pose.yaw))
    return TransformStamped(header=header(parent, time), child_frame_id=child, transform=transform)


def pose_of(message: PoseMessage) -> Pose:
    """Roll and pitch are dropped."""
    p, q = message.position, message.orientation
    return Pose(p.x, p.y, yaw_of(q.x, q.y, q.z, q.w), p.z)


def poses_of(path: Path) -> tuple[Pose, ...]:
    """The poses along a route."""
    return tuple(pose_of(each.pose) for each in path.poses)


def reason(result: Any) -> str:
    """A server's own words for a failure as a clause, or nothing."""
    fields = ("error_msg", "error_string", "error", "message")
    return next((text for field in fields if isinstance(text := getattr(result, field, None), str)), "").rstrip(". \n")


def with_reason(words: str, result: Any) -> str:
    """Our words for a failure, then the server's if it has any."""
    return f"{words} ({reason(result)})" if reason(result) else words


def _split(value: float) -> dict[str, int]:
    sec, nanosec = divmod(round(finite(value) * 1e9), 10**9)
    return {"sec": sec, "nanosec": nanosec}
