"""A node that stops the robot when the executive cannot."""

import math
import time
from collections.abc import Sequence
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Bool, String

from vla_bt.config import Config
from vla_bt.ros.nodes import open_node, spinning, steady_clock, stop_signals
from vla_bt.ros.robot.clients import motion_servers
from vla_bt.ros.topics import ANY_PUBLISHER, LATCHED, NEWEST
from vla_bt.ros.watchdog.link import BEAT_TOPIC, STATE_TOPIC, json_message, subscribe_json
from vla_bt.safety.watch import Beat, Watch
from vla_bt.skills import SkillLibrary

_PERIOD_S, _REPORT_S, _CANCEL_AGAIN_S = 0.025, 0.1, 0.5
_STILL = 0.02
"""In m/s and rad/s."""
_UNDER_WAY = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)


def run(config: Config, ros_args: Sequence[str] = ()) -> None:
    """Watch until SIGINT or SIGTERM."""
    with stop_signals() as stop, open_node("watchdog", ros_args) as node:
        Watchdog(node, config)
        with spinning(node, stop):
            node.get_logger().info(f"The watchdog is ready in {node.get_namespace()}")
            stop.wait()


def guarded_actions(config: Config) -> list[str]:
    """The name of each action that may move the robot."""
    bindings = [skill.ros for skill in SkillLibrary(config.skills).values() if skill.ros]
    names = [name for _, name in motion_servers(config)] + [each.name for each in bindings if "/action/" in each.type]
    return list(dict.fromkeys([*names, *config.ros.watchdog.also_cancel]))


class Watchdog:
    """Everything runs on the node's one thread. It sends no goal, so it cannot open a gripper."""

    def __init__(self, node: Node, config: Config) -> None:
        self._node, self._ros = node, config.ros
        self._watch = Watch(config.ros.watchdog.timeout_s)
        self._told = self._watch.state
        self._ticked, self._reported, self._brake_until = time.monotonic(), -math.inf, -math.inf
        self._servers = [_Server(node, name) for name in guarded_actions(config)]
        self._state = node.create_publisher(String, STATE_TOPIC, 1)
        twist = TwistStamped if config.ros.stamped_cmd_vel else Twist
        self._velocity: Any = node.create_publisher(twist, config.ros.names.cmd_vel, 1)
        lock = config.ros.watchdog.twist_mux_lock
        self._lock = node.create_publisher(Bool, lock, LATCHED) if lock else None
        for qos in ANY_PUBLISHER:
            node.create_subscription(Bool, "emergency_stop", self._on_emergency_stop, qos)
        subscribe_json(node, BEAT_TOPIC, Beat, self._watch.hear)
        node.create_subscription(Odometry, config.ros.names.odom, self._on_odometry, NEWEST)
        node.create_timer(_PERIOD_S, self._tick, clock=steady_clock())

    def _on_emergency_stop(self, message: Bool) -> None:
        self._watch.emergency_stop(message.data)
        self._tick()

    def _on_odometry(self, message: Odometry) -> None:
        """Braking lasts until the robot is still. Once it has ended, motion without a goal is a person's doing."""
        twist, now = message.twist.twist, time.monotonic()
        if now < self._brake_until and max(map(abs, (twist.linear.x, twist.linear.y, twist.angular.z))) > _STILL:
            self._brake_until = now + self._ros.watchdog.hold_s

    def _tick(self) -> None:
        now = time.monotonic()
        self._watch.wait(now - self._ticked)
        self._ticked, state, told = now, self._watch.state, self._told
        if state != told or now - self._reported >= _REPORT_S:
            # First, so that the executive knows why its goal is cancelled.
            self._state.publish(json_message(state))
            self._told, self._reported = state, now
            if self._lock:
                self._lock.publish(Bool(data=state.trip is not None))
        is_new = state.trip != told.trip
        if state.trip:
            self._hold(now, is_new)
        if is_new and state.trip:
            self._node.get_logger().error(f"The robot is held, because {state.trip.reason}.")
        elif is_new:
            self._node.get_logger().info("The robot is released.")

    def _hold(self, now: float, is_new: bool) -> None:
        if is_new or any(server.has_goals for server in self._servers):
            self._brake_until = now + self._ros.watchdog.hold_s
        if now < self._brake_until:
            zero = self._velocity.msg_type()
            if self._ros.stamped_cmd_vel:
                zero.header.stamp, zero.header.frame_id = self._node.get_clock().now().to_msg(), self._ros.base_frame
            self._velocity.publish(zero)
        for server in self._servers:
            server.cancel_all(now, at_once=is_new)


class _Server:
    """Every action has the same cancel service and status topic, so its own interface need not be installed."""

    def __init__(self, node: Node, name: str) -> None:
        name = node.resolve_topic_name(name)
        self._client = node.create_client(CancelGoal, f"{name}/_action/cancel_goal")
        self._statuses: set[int] = set()
        self._reply, self._asked = Future(), -math.inf
        node.create_subscription(GoalStatusArray, f"{name}/_action/status", self._on_status, LATCHED)

    @property
    def has_goals(self) -> bool:
        return bool(self._statuses & {*_UNDER_WAY, GoalStatus.STATUS_CANCELING}) and self._client.service_is_ready()

    def cancel_all(self, now: float, *, at_once: bool) -> None:
        if (at_once or now - self._asked > _CANCEL_AGAIN_S) and self._client.service_is_ready():
            self._reply.cancel()  # Or a server that never answers would pile them up.
            self._reply, self._asked = self._client.call_async(CancelGoal.Request()), now

    def _on_status(self, message: GoalStatusArray) -> None:
        self._statuses = {goal.status for goal in message.status_list}
        if self._statuses.intersection(_UNDER_WAY):
            self._asked = -math.inf
