"""A node's clients, one for each server."""

import threading
import time
from contextlib import suppress
from typing import Any

from rclpy.exceptions import InvalidHandle, NameValidationException
from rclpy.node import Node
from rclpy.task import Future
from rclpy.validate_topic_name import validate_topic_name

from vla_bt.config import Capability, Config
from vla_bt.config.ros import Ros2ControlArm, RosDeadlines
from vla_bt.errors import InputError
from vla_bt.ros.interfaces import interface
from vla_bt.ros.robot.action import Action
from vla_bt.ros.robot.job import Job, lost, rejected


class Service:
    """A client for one service."""

    def __init__(self, node: Node, kind: Any, name: str, deadlines: RosDeadlines) -> None:
        self.kind = kind
        self.name = node.resolve_service_name(name)
        self._deadlines = deadlines
        self._client = node.create_client(kind, name)

    def ready(self) -> bool:
        """Whether the server has been discovered."""
        return self._client.service_is_ready()

    def ask(self, request: Any) -> Future:
        """Send a request. Cancel the future to give up on it."""
        return self._client.call_async(request)

    def call(self, job: Job, request: Any, timeout_s: float) -> Any:
        """The response. A service cannot be cancelled, so a stop only ends the wait."""
        if not job.wait(self.ready, self._deadlines.discovery_s):
            raise rejected(f"nothing offers the service {self.name}")
        reply = self.ask(request)
        reply.add_done_callback(job.wake)
        job.accept()
        try:
            if not job.wait(reply.done, timeout_s):
                raise lost(f"{self.name} did not answer within {timeout_s:g} s")
        finally:
            reply.cancel()
        return reply.result()


class Clients:
    """Starts with the servers that move the robot, so `Clients(node, config).cancel_all()` stops it.

    Make a client well before its first use: a reply to one that the server has not yet discovered is lost.
    """

    def __init__(self, node: Node, config: Config) -> None:
        self.node = node
        self._deadlines = config.ros.deadlines
        self._lock = threading.Lock()
        self._sweeper: threading.Thread | None = None
        self._clients: dict[tuple[str, str], Any] = {}
        for kind, name in motion_servers(config):
            self.action(kind, name)

    def action(self, kind: str, name: str) -> Action:
        """The client of an action, such as `action("nav2_msgs/action/Spin", "spin")`."""
        action: Action = self._get(Action, kind, name)
        return action

    def service(self, kind: str, name: str) -> Service:
        """The client of a service."""
        service: Service = self._get(Service, kind, name)
        return service

    def cancel_all(self) -> None:
        """Cancel every goal on every action server, whoever sent it. Servers yet to be discovered follow."""
        for action in self._actions():
            action.cancel_all()
        with self._lock:
            if not (self._sweeper and self._sweeper.is_alive()):
                self._sweeper = threading.Thread(target=self._sweep, name="cancel_all", daemon=True)
                self._sweeper.start()

    def _actions(self) -> list[Action]:
        return [client for client in list(self._clients.values()) if isinstance(client, Action)]

    def _sweep(self) -> None:
        with suppress(InvalidHandle, RuntimeError):  # The node may be destroyed meanwhile.
            while [action for action in self._actions() if action.sweep()]:
                time.sleep(0.05)

    def _get(self, client_type: type[Action | Service], kind: str, name: str) -> Any:
        with self._lock:
            if (kind, name) not in self._clients:
                try:
                    validate_topic_name(name)
                except NameValidationException:
                    raise InputError(f'"{name}" is not a ROS name. Use letters, digits, "_" and "/".') from None
                self._clients[kind, name] = client_type(self.node, interface(kind), name, self._deadlines)
            return self._clients[kind, name]


def motion_servers(config: Config) -> list[tuple[str, str]]:
    """The interface and the name of each action that can move this robot."""
    names = config.ros.names
    manoeuvres = [
        ("nav2_msgs/action/FollowPath", names.follow_path),
        ("nav2_msgs/action/Spin", names.spin),
        ("nav2_msgs/action/BackUp", names.backup),
        ("nav2_msgs/action/DriveOnHeading", names.drive_on_heading),
    ]
    return essential_servers(config) + (manoeuvres if Capability.NAVIGATION in config.robot.capabilities else [])


def essential_servers(config: Config) -> list[tuple[str, str]]:
    """The motion servers without which the robot cannot do what its profile says."""
    names, robot, arm = config.ros.names, config.robot, config.ros.ros2_control
    servers = []
    if Capability.NAVIGATION in robot.capabilities:
        servers.append(("nav2_msgs/action/NavigateToPose", names.navigate_to_pose))
    if Capability.MANIPULATION in robot.capabilities:
        servers += arm_servers(arm) if arm else [("vla_msgs/action/Grasp", names.grasp)]
    if robot.has_head:
        servers.append(("control_msgs/action/PointHead", names.point_head))
    return servers


def arm_servers(arm: Ros2ControlArm) -> list[tuple[str, str]]:
    """The trajectory controller, then the gripper's."""
    gripper = "ParallelGripperCommand" if arm.parallel_gripper_joint else "GripperCommand"
    return [
        ("control_msgs/action/FollowJointTrajectory", arm.trajectory_action),
        (f"control_msgs/action/{gripper}", arm.gripper_action),
    ]
