"""Relocalising and saving maps through Isaac ROS Visual SLAM, in either form of its API."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3

from vla_bt.config import RosConfig
from vla_bt.robot import Failure, FailureKind, requests
from vla_bt.ros.convert import finite, pose_message, with_reason
from vla_bt.ros.robot.action import Action
from vla_bt.ros.robot.clients import Clients, Service
from vla_bt.ros.robot.job import Job, aborted, rejected
from vla_bt.ros.robot.pose import PoseSource
from vla_bt.ros.subscriptions import Subscriptions
from vla_bt.world.geometry import Pose

PACKAGE = "isaac_ros_visual_slam_interfaces"
HARDWARE_ID = "visual_slam"
LOCALISED_KEY = "localized_in_exist_map"


class VisualSlam:
    """`localisation: visual_slam`."""

    def __init__(self, clients: Clients, config: RosConfig, poses: PoseSource) -> None:
        self._poses, self._slam, self._deadlines = poses, config.visual_slam, config.deadlines
        self._by_actions = self._slam.api == "actions"
        self._diagnostics, self._is_localised = Subscriptions(clients.node), False
        prefix = self._slam.prefix
        self._localiser: Action | Service
        self._saver: Action | Service
        if self._by_actions:
            self._localiser = clients.action(f"{PACKAGE}/action/LoadMapAndLocalize", f"{prefix}/load_map_and_localize")
            self._saver = clients.action(f"{PACKAGE}/action/SaveMap", f"{prefix}/save_map")
        else:
            self._localiser = clients.service(f"{PACKAGE}/srv/LocalizeInMap", f"{prefix}/localize_in_map")
            self._saver = clients.service(f"{PACKAGE}/srv/FilePath", f"{prefix}/save_map")
            self._diagnostics.add(DiagnosticArray, config.names.diagnostics, self._on_diagnostics, 100)

    def relocalise(self, job: Job, request: requests.Relocalise) -> None:
        """One attempt. Confirmation is Visual SLAM's word, fresh tracking, and a pose near the hint."""
        hint, slam = request.hint, self._slam
        if self._by_actions:
            fields = {"map_url": slam.map_path, "localize_near_point": Vector3(x=finite(hint.x), y=finite(hint.y))}
        else:
            fields = {"map_folder_path": slam.map_path, "pose_hint": pose_message(hint)}
        failure = Failure(FailureKind.TRACKING_LOST, "Visual SLAM could not find the robot in its map")
        self._ask(job, self._localiser, fields, failure)
        self._diagnostics.poll()  # Only what is said after the answer counts.
        answered, self._is_localised = time.monotonic(), False

        def confirmed() -> bool:
            # From release 4 on, the service's success means only that the attempt has begun.
            self._diagnostics.poll()
            said = self._by_actions or self._is_localised
            return said and self._poses.heard_since(answered) and self._poses.trust(hint, slam.search_radius_m)

        if not job.wait(confirmed, slam.confirm_s):
            raise aborted(FailureKind.TRACKING_LOST, f"relocalisation was not confirmed: {self._lacking(hint)}")

    def save_map(self, job: Job, request: requests.SaveMap) -> None:
        """Returns once the map is stored."""
        failure = Failure(FailureKind.ERROR, f"Visual SLAM could not save its map to {request.path}")
        self._ask(job, self._saver, {"map_url" if self._by_actions else "file_path": request.path}, failure)

    def _ask(self, job: Job, server: Action | Service, fields: dict[str, Any], failure: Failure) -> None:
        if isinstance(server, Action):
            reply = server.run(job, server.kind.Goal(**fields), lambda _: failure)
        else:
            reply = server.call(job, server.kind.Request(**fields), self._deadlines.service_s)
        if not reply.success:
            raise aborted(failure.kind, with_reason(failure.message, reply))

    def _lacking(self, hint: Pose) -> str:
        pose = self._poses.reported
        if pose and pose.distance_to(hint) > self._slam.search_radius_m:
            return f"the pose is {pose.distance_to(hint):.1f} m from where it should be"
        return self._poses.silence() or f"the diagnostics do not say {LOCALISED_KEY}: Yes"

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            for pair in status.values if status.hardware_id == HARDWARE_ID else ():
                if pair.key == LOCALISED_KEY:
                    self._is_localised = pair.value == "Yes"


class OtherLocaliser:
    """`localisation: amcl`. It recovers by itself, so there is only its transform to wait for."""

    def __init__(self, config: RosConfig, poses: PoseSource) -> None:
        self._poses, self._deadlines = poses, config.deadlines

    def relocalise(self, job: Job, request: requests.Relocalise) -> None:
        """Succeeds once the pose is fresh."""
        job.accept()
        job.wait(lambda: not self._poses.doubt(), self._deadlines.discovery_s)
        if doubt := self._poses.doubt():
            raise aborted(FailureKind.TRACKING_LOST, doubt)

    def save_map(self, job: Job, request: requests.SaveMap) -> None:
        """Always rejected."""
        raise rejected("only Visual SLAM can save a map, and this robot does not use it")
