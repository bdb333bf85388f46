"""Gather a camera's images, labels and pose into the frames of a dataset."""

import json
import queue
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import String

from vla_bt.config import Config
from vla_bt.dataset import layout
from vla_bt.dataset.images import CLASS_ENCODINGS, COLOUR_ENCODINGS, depth_m, pixels
from vla_bt.dataset.writer import Shot
from vla_bt.errors import InputError
from vla_bt.ros.convert import seconds
from vla_bt.ros.interfaces import interface
from vla_bt.ros.nodes import open_node, spinning, stop_signals, wait_for
from vla_bt.ros.robot.perception import detection_of
from vla_bt.ros.robot.pose import PoseSource
from vla_bt.ros.robot.transforms import Transform
from vla_bt.ros.topics import is_published, subscribe_as_published

LABEL_SLACK_S = 0.02
"""How far the detections' stamp may be from the images'."""
_KEPT = 30
_TO_BODY = Transform(qx=0.5, qy=-0.5, qz=0.5, qw=0.5)
"""From an image's axes, z ahead and y down, to x ahead and z up."""


def record(
    config: Config, frames: int, take: Callable[[Shot], None], ros_args: Sequence[str] = (), namespace: str = ""
) -> None:
    """Hand over that many shots, or fewer on SIGINT or SIGTERM. While `take` is behind, frames are left out."""
    patience_s = config.ros.deadlines.discovery_s
    with stop_signals() as stop, open_node("vla_bt_recorder", ros_args, namespace) as node, spinning(node, stop):
        recorder = _Recorder(node, config, stop)
        deadline = time.monotonic() + patience_s
        while frames and not stop.is_set():
            if time.monotonic() > deadline:
                raise InputError(f"No whole frame came for {patience_s:g} s: {recorder.lack}.")
            with suppress(queue.Empty):
                take(recorder.shots.get(timeout=0.1))
                frames, deadline = frames - 1, time.monotonic() + patience_s


class _Recorder:
    """Detections set the pace: a frame without them would claim that nothing is in view."""

    def __init__(self, node: Node, config: Config, stop: threading.Event) -> None:
        self.shots: queue.Queue[Shot] = queue.Queue(_KEPT)
        self.lack = "no detections came"
        self._ros, sensors = config.ros, config.ros.sensors
        if not (sensors.left and sensors.depth):
            raise InputError("A dataset needs colour and depth. Set ros.sensors.left and ros.sensors.depth.")
        self._topics = (sensors.left, sensors.depth, sensors.segmentation)
        self._images: dict[str, dict[float, Any]] = {topic: {} for topic in self._topics}
        self._detections: list[Any] = []
        self._names: dict[int, str] = dict(enumerate(self._ros.labels))
        self._info: layout.CameraInfo | None = None
        self._poses = PoseSource(node, config)
        self._taken: float | None = None
        inputs: list[tuple[Any, str, Callable[[Any], None]]] = [
            *((Image, topic, partial(self._on_image, topic)) for topic in self._topics),
            (CameraInfo, sensors.camera_info, self._on_info),
            (interface("vision_msgs/msg/Detection3DArray"), self._ros.names.detections, self._on_detections),
        ]
        if not self._names:
            inputs.insert(0, (String, sensors.segmentation_labels, self._on_names))

        def absent() -> list[str]:
            return [node.resolve_topic_name(topic) for _, topic, _ in inputs if not is_published(node, topic)]

        if not wait_for(lambda: stop.is_set() or not absent(), self._ros.deadlines.discovery_s):
            raise InputError(
                f"Nothing publishes on {', '.join(absent())}. Start the cameras, or name their topics under "
                "ros.sensors. The built-in robot needs --ros-args -p sensors:=healthy."
            )
        for kind, topic, callback in inputs:
            subscribe_as_published(node, kind, topic, callback, _KEPT)

    def _on_image(self, topic: str, message: Image) -> None:
        # The names in force as a mask arrives are the ones that explain it.
        images = self._images[topic]
        images[seconds(message.header.stamp)] = message, self._names
        if len(images) > _KEPT:
            del images[next(iter(images))]
        self._match()

    def _on_detections(self, message: Any) -> None:
        self._detections = [*self._detections[-_KEPT:], message]
        self._match()

    def _on_info(self, info: CameraInfo) -> None:
        d, k, r, p = (tuple(map(float, values)) for values in (info.d, info.k, info.r, info.p))
        roi = {name: getattr(info.roi, name) for name in info.roi.get_fields_and_field_types()}
        self._info = layout.CameraInfo(
            info.height, info.width, k, info.distortion_model, d, r, p, info.binning_x, info.binning_y, roi
        )

    def _on_names(self, message: String) -> None:
        """As `{"1": "cup"}` or `{"1": {"class": "cup"}}`. Other keys are let be."""
        try:
            entries = [(int(key), value) for key, value in json.loads(message.data).items() if key.isdecimal()]
            self._names = {key: str(value["class"] if isinstance(value, dict) else value) for key, value in entries}
        except (ValueError, AttributeError, KeyError):
            raise InputError(f'{self._ros.sensors.segmentation_labels}: must be JSON like {{"1": "cup"}}.') from None

    def _match(self) -> None:
        whole = set.intersection(*map(set, self._images.values()))
        for index, detections in enumerate(self._detections):
            moment = seconds(detections.header.stamp)
            stamp = min(whole - {self._taken}, key=lambda each: abs(each - moment), default=None)
            if stamp is None:
                self.lack = f"{', '.join(self._topics)} gave no images with the same stamp"
            elif abs(stamp - moment) > LABEL_SLACK_S:
                self.lack = f"no detections were stamped within {LABEL_SLACK_S * 1000:g} ms of the images"
            elif shot := self._shot(stamp, detections):
                self._taken, self._detections, self.lack = stamp, self._detections[index + 1 :], "no detections came"
                with suppress(queue.Full):
                    self.shots.put_nowait(shot)
                return

    def _shot(self, stamp: float, detections: Any) -> Shot | None:
        (rgb, _), (depth, _), (mask, names) = (self._images[topic][stamp] for topic in self._topics)
        if not (self._info and names):
            self.lack = "no camera_info, or no names for the segmentation's classes, came"
            return None
        places = [(rgb.header.frame_id, stamp)]
        moment = seconds(detections.header.stamp)
        places += [(each.header.frame_id or detections.header.frame_id, moment) for each in detections.detections]
        transforms = []
        self._poses.topics.poll()
        for frame, at in places:
            found = self._poses.transforms.lookup(self._ros.map_frame, frame, at)
            if not found or min(found.stamps, default=at) < at:
                self.lack = f'no transform from {self._ros.map_frame} to "{frame}" came for the images\' time'
                return None
            transforms.append(found.transform)
        camera = transforms[0] @ _TO_BODY
        seen = map(partial(detection_of, config=self._ros), detections.detections, transforms[1:])
        try:
            images = pixels(rgb, COLOUR_ENCODINGS), depth_m(depth), pixels(mask, CLASS_ENCODINGS)
        except InputError as error:
            raise InputError(f"An image cannot be read: {error}. Run `vla-bt doctor --sensors`.") from None
        pose = layout.CameraPose(camera[:3], camera[3:])
        return Shot(stamp, self._info, pose, *images, names, [each for each in seen if each])
