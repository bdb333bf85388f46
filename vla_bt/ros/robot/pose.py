"""Where the robot is, from TF, and whether that can be believed."""

import math
import statistics
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from vla_bt.config import Config
from vla_bt.errors import InputError
from vla_bt.ros.interfaces import interface
from vla_bt.ros.nodes import open_node, spinning, wait_for
from vla_bt.ros.robot.cdr import read_slam_status
from vla_bt.ros.robot.clock import RobotClock, poll_simulated_time
from vla_bt.ros.robot.transforms import TransformBuffer
from vla_bt.ros.subscriptions import Subscriptions
from vla_bt.ros.topics import NEWEST
from vla_bt.world.geometry import Pose

TRACKING = 1
"""Visual SLAM's `vo_state`, which has no named constants."""
TRACKING_FAILED = 2
_MISSED_FRAMES = 5


class PoseSource:
    """Under Visual SLAM a loss stands until `trust` is called, since tracking can resume at a wrong pose.

    Call `topics.poll()` first for the very latest.
    """

    def __init__(self, node: Node, config: Config) -> None:
        self._ros, self._top_speed = config.ros, config.robot.max_speed_m_s
        self.transforms = TransformBuffer()
        self._forget()
        self.clock = RobotClock(node, config.ros, self._forget)
        self.topics = Subscriptions(node)
        """The robot's state. Others may add to it."""
        poll_simulated_time(node, self.topics)  # First, since the rest is judged by it.
        self._uses_slam = config.ros.localisation == "visual_slam"
        self._status_topic = f"{config.ros.visual_slam.prefix}/status"
        self._lock = threading.Lock()
        self.on_transforms: Callable[[], None] = lambda: None
        kind, names = interface("tf2_msgs/msg/TFMessage"), config.ros.names
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(kind, names.tf_static, self._on_static, latched, raw=True)
        every = QoSProfile(depth=100, reliability=NEWEST.reliability)  # One lost frame must not be overwritten.
        if self._uses_slam:  # Before the transforms, so that no pose from after a loss is trusted.
            status = interface("isaac_ros_visual_slam_interfaces/msg/VisualSlamStatus")
            self.topics.add(status, self._status_topic, self._on_status, every, raw=True)
        self.topics.add(kind, names.tf, self._on_transforms, every, raw=True, after_batch=self._after_transforms)
        self.topics.poll_in_background()

    def _forget(self) -> None:
        self.transforms.forget()
        self._forgotten = time.monotonic()
        self.pose: Pose | None = None
        """The last pose that could be trusted."""
        self.reported: Pose | None = None
        """The last pose that TF gave."""
        self.loss: str | None = None
        """Why the robot has to be relocalised, as a clause."""
        self._mismatch: str | None = None
        self._received = self._tracked = self._found_silent = -math.inf
        self._reported_at = self._tracked_at = 0.0
        self._periods: deque[float] = deque(maxlen=9)
        """Between the stamps of the latest statuses."""

    def problem(self) -> str | None:
        """What is wrong with the time, as a clause."""
        return self.clock.problem() or self._mismatch

    def doubt(self) -> str | None:
        """Why `pose` may not be where the robot is, as a clause."""
        return self.loss or self.silence()

    def silence(self) -> str | None:
        """Which input is absent or stale, as a clause."""
        now, tracked = time.monotonic(), self._tracked
        oldest = now - self._ros.deadlines.stale_s
        if -math.inf < tracked < oldest:
            self._found_silent = now
        if self._received < oldest:
            return f"there is no fresh transform from {self._ros.map_frame} to {self._ros.base_frame}"
        if self._uses_slam and tracked < oldest:
            return f"Visual SLAM does not report tracking on {self._status_topic}"
        return None

    def heard_since(self, moment: float) -> bool:
        """Whether every input has spoken, and well, since a monotonic time."""
        return self._received > moment and (not self._uses_slam or self._tracked > moment)

    def trust(self, near: Pose, radius_m: float) -> bool:
        """Lift a loss if the reported pose is near where it should be."""
        with self._lock:
            if self.reported is None or self.reported.distance_to(near) > radius_m:
                return False
            self.loss, self.pose = None, self.reported
            return True

    def _on_static(self, message: Any) -> None:
        self.transforms.add(message, None)

    def _on_transforms(self, message: bytes) -> None:
        self.transforms.add(message, self.topics.arrived_after)

    def _after_transforms(self) -> None:
        now = self.clock.now()  # First, since that is what notices a jump back.
        if self.topics.arrived_after < self._forgotten:  # They may be from before the jump.
            self.transforms.forget()
        else:
            self._locate(now)
            self.on_transforms()

    def _locate(self, now: float) -> None:
        found = self.transforms.lookup(self._ros.map_frame, self._ros.base_frame)
        if found is None:
            return
        if foreign := [stamp for stamp in found.stamps if not self.clock.is_ours(stamp, now)]:
            self._mismatch = (
                f"the clocks do not match: transforms are stamped {foreign[0]:.0f} s while the time here is "
                f"{now:.0f} s, so check use_sim_time on every node"
            )
            return
        pose, stamp = found.transform.pose, min(found.stamps, default=now)
        with self._lock:
            if self._uses_slam and self.reported and stamp >= self._reported_at:
                leap = self.reported.distance_to(pose)
                if leap > self._ros.visual_slam.max_jump_m + self._top_speed * (stamp - self._reported_at):
                    self.loss = self.loss or f"the pose leapt {leap:.1f} m"
            if self.loss is None:
                self.pose = pose
            self.reported, self._reported_at, self._received, self._mismatch = pose, stamp, found.received, None

    def _on_status(self, message: bytes) -> None:
        if (status := read_slam_status(message)) is None:
            return
        (stamp, state), arrived = status, self.topics.arrived_after
        with self._lock:
            if state != TRACKING:
                self._tracked = -math.inf
                if self.pose or state == TRACKING_FAILED:  # State 0 at start-up is no loss.
                    self.loss = self.loss or "Visual SLAM lost tracking"
                return
            if self._tracked > -math.inf:
                gap_s = stamp - self._tracked_at
                if self._missed_frames(arrived, gap_s):
                    self.loss = self.loss or f"Visual SLAM was silent for {gap_s:.1f} s"
                elif gap_s > 0:
                    self._periods.append(gap_s)
            self._tracked, self._tracked_at = arrived, stamp

    def _missed_frames(self, arrived: float, gap_s: float) -> bool:
        """`gap_s` is between stamps. A gap on one clock alone is a paused or a fast simulator, which misses none."""
        stale_s = self._ros.deadlines.stale_s
        if min(arrived - self._tracked, gap_s) > stale_s:
            return True
        # A silence that may have stopped a goal can be short by its stamps, or show in them only after a late frame.
        follows_silence = arrived - self._found_silent < stale_s
        return follows_silence and gap_s > _MISSED_FRAMES * statistics.median(self._periods or [0.0])


def present_pose(config: Config, namespace: str = "", ros_args: Sequence[str] = ()) -> Pose:
    """Join the graph, read the robot's pose and leave. Whichever clock the robot is on will do."""
    ros = config.ros
    with open_node("vla_bt_pose", ros_args, namespace) as node:
        source = PoseSource(node, config)
        with spinning(node):
            wait_for(lambda: source.transforms.lookup(ros.map_frame, ros.base_frame), ros.deadlines.discovery_s)
        if not (found := source.transforms.lookup(ros.map_frame, ros.base_frame)):
            raise InputError(
                f"No transform from {ros.map_frame} to {ros.base_frame} came on "
                f"{node.resolve_topic_name(ros.names.tf)} within {ros.deadlines.discovery_s:g} s. "
                "Check that the robot is localised, and check the namespace and ROS_DOMAIN_ID."
            )
    return found.transform.pose
