"""Detections in the map frame, and aiming the camera."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from geometry_msgs.msg import PointStamped, Vector3
from rclpy.serialization import deserialize_message

from vla_bt.config import RosConfig
from vla_bt.robot import Detection, Failure, FailureKind, requests
from vla_bt.ros.convert import header, point, seconds
from vla_bt.ros.interfaces import interface
from vla_bt.ros.robot.cdr import unless_damaged
from vla_bt.ros.robot.clients import Clients
from vla_bt.ros.robot.job import Job, aborted, rejected
from vla_bt.ros.robot.pose import PoseSource
from vla_bt.ros.robot.transforms import Transform
from vla_bt.ros.topics import NEWEST

COLOR_PREFIX = "color:"
"""Marks a hypothesis that gives an object's colour and not its class."""
_TRANSFORM_WAIT_S = 0.5
_IDLE_PERIOD_S = 0.5
"""Between the frames that are read while the robot has no goal."""


class _Frame(NamedTuple):
    number: int = 0
    detections: tuple[Detection, ...] = ()
    stamp: float = -math.inf
    received: float = -math.inf
    jumps: int = 0
    failure: Failure | None = None


class Perception:
    """Each frame is converted once, with the transforms of its own moment."""

    def __init__(
        self, clients: Clients, config: RosConfig, poses: PoseSource, has_detector: bool, is_busy: Callable[[], bool]
    ) -> None:
        self._clients, self._config, self._poses = clients, config, poses
        self._is_busy, self._read_at = is_busy, -math.inf
        self._frame = _Frame()
        self._early: deque[tuple[Any, float, float]] = deque()
        poses.on_transforms = self._take_frames
        self._topic = clients.node.resolve_topic_name(config.names.detections)
        if has_detector:
            kind = interface("vision_msgs/msg/Detection3DArray")
            self._decode = unless_damaged(lambda data: deserialize_message(data, kind))
            poses.topics.add(kind, config.names.detections, self._on_frame, NEWEST, raw=True)

    def absence(self) -> str | None:
        """A clause if no detector has been discovered."""
        return None if self._clients.node.count_publishers(self._topic) else f"nothing publishes on {self._topic}"

    def sightings(self) -> tuple[Detection, ...]:
        """The last frame, while it is fresh."""
        frame = self._frame
        fresh = time.monotonic() - frame.received < self._config.deadlines.detection_s
        return frame.detections if fresh and frame.jumps == self._poses.clock.jumps else ()

    def detect(self, job: Job, request: requests.Detect) -> tuple[Detection, ...]:
        """Some detectors publish nothing when they see nothing, so silence from one that exists is an empty view."""
        deadlines = self._config.deadlines
        job.wait(lambda: not self.absence(), deadlines.discovery_s)
        if absence := self.absence():
            raise rejected(absence)
        job.accept()
        self._poses.topics.poll()
        asked, before = self._poses.clock.now(), self._frame.number + len(self._early)
        # The next frame may have been under way already, and a simulated clock lags too much to tell.
        job.wait(lambda: self._frame.number > before + 1 and self._frame.stamp >= asked, deadlines.detection_s)
        frame = self._frame
        if frame.number <= before:
            return ()
        if frame.stamp < asked:
            raise aborted(FailureKind.TIMEOUT, f"the detector is more than {deadlines.detection_s:g} s behind")
        if frame.failure:
            raise aborted(frame.failure.kind, frame.failure.message)
        return frame.detections

    def point_head(self, job: Job, request: requests.PointHead) -> None:
        """control_msgs/PointHead."""
        action = self._clients.action("control_msgs/action/PointHead", self._config.names.point_head)
        goal = action.kind.Goal(
            target=PointStamped(header=header(self._config.map_frame), point=point(request.target)),
            pointing_axis=Vector3(x=1.0),
            pointing_frame=self._config.camera_frame,
        )
        action.run(job, goal, lambda _: Failure(FailureKind.ERROR, "the head could not turn that way"))

    def _on_frame(self, data: bytes) -> None:
        if not self._is_busy() and time.monotonic() - self._read_at < _IDLE_PERIOD_S:
            return
        message, self._read_at = self._decode(data), time.monotonic()
        if message is None:
            return
        stamp = seconds(message.header.stamp)
        if not stamp or not self._poses.clock.is_ours(stamp):
            stamp = math.inf  # With no usable stamp, the latest transforms are the best there is.
        self._early.append((message, stamp, time.monotonic() + _TRANSFORM_WAIT_S))
        self._take_frames()

    def _take_frames(self) -> None:
        """A frame can overtake the transforms of its moment, so it waits a little for them."""
        while self._early:
            message, stamp, deadline = self._early[0]
            found = self._poses.transforms.lookup(self._config.map_frame, message.header.frame_id)
            known = stamp == math.inf or (found and min(found.stamps, default=stamp) >= stamp)
            if message.detections and not known and time.monotonic() < deadline:
                return
            self._early.popleft()
            self._take(message, stamp)

    def _take(self, message: Any, stamp: float) -> None:
        detections, failure = [], None
        if message.detections and (doubt := self._poses.doubt()):
            failure = Failure(FailureKind.TRACKING_LOST, doubt)
        for each in () if failure else message.detections:
            frame = each.header.frame_id or message.header.frame_id
            if not (found := self._poses.transforms.lookup(self._config.map_frame, frame, stamp)):
                why = f'there is no transform from {self._config.map_frame} to the detections\' frame "{frame}"'
                failure = Failure(FailureKind.NOT_READY, why)
            elif detection := detection_of(each, found.transform, self._config):
                detections.append(detection)
        number, jumps = self._frame.number + 1, self._poses.clock.jumps
        self._frame = _Frame(number, tuple(detections), stamp, time.monotonic(), jumps, failure)


def detection_of(message: Any, to_map: Transform, config: RosConfig) -> Detection | None:
    """A vision_msgs/Detection3D in the map frame, or None if it is too weak or unusable."""
    ranked = sorted(message.results, key=lambda result: -result.hypothesis.score)
    colors = [result for result in ranked if result.hypothesis.class_id.startswith(COLOR_PREFIX)]
    best = next((result for result in ranked if result not in colors), None)
    if best is None or not best.hypothesis.score >= config.min_confidence:
        return None
    position, size = best.pose.pose.position, message.bbox.size
    pose = best.pose.pose if any((position.x, position.y, position.z)) else message.bbox.center
    in_map = to_map @ Transform.of(pose.position, pose.orientation)
    if not in_map.valid:
        return None
    name, labels, extent = best.hypothesis.class_id, config.labels, (size.x, size.y, size.z)
    return Detection(
        name=labels[int(name)] if name.isdecimal() and int(name) < len(labels) else name,
        pose=in_map.pose,
        id=message.id,
        confidence=min(best.hypothesis.score, 1.0),
        size=extent if any(extent) and all(0 <= side < math.inf for side in extent) else None,
        color=colors[0].hypothesis.class_id.removeprefix(COLOR_PREFIX) if colors else None,
    )
