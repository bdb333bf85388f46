"""The built-in robot as a node, behind the same interfaces as a real one."""

import functools
import math
import time
from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Trigger

from vla_bt.config import Config
from vla_bt.errors import InputError
from vla_bt.robot import Detection, Goal, GoalState, Request, Resource, requests
from vla_bt.ros.nodes import open_node, spinning, steady_clock, stop_signals
from vla_bt.ros.sim.sensors import Sensors
from vla_bt.ros.sim.servers import Servers
from vla_bt.ros.sim.streams import Streams
from vla_bt.ros.topics import NEWEST
from vla_bt.sim import Fault, FaultKind, SimRobot
from vla_bt.world.entity import Kind
from vla_bt.world.model import World

MAX_SPEED = 50
_TICK_S, _FAST_TICK_S = 0.05, 0.025
_LONGEST_STEP_S = 0.075
_MOST_CATCH_UP_S = 0.25
_HOLD_S = 0.5
"""How long one zero velocity holds the base, as with twist_mux's usual time-out."""


def run(
    world: World,
    config: Config,
    faults: Iterable[Fault] = (),
    ros_args: Sequence[str] = (),
    *,
    speed: float = 1.0,
    seed: int = 0,
) -> None:
    """Serve until SIGINT or SIGTERM.

    In real time, stamps and `/clock` give the wall time, so clients work with or without `use_sim_time`. At any other
    `speed` they count from zero, and clients need it.
    """
    with stop_signals() as stop, open_node("builtin_robot", ros_args) as node:
        RobotNode(node, world, config, tuple(faults), speed, seed)
        with spinning(node, stop):
            node.get_logger().info(f"The built-in robot is ready in {node.get_namespace()}")
            stop.wait()


class _Watched(SimRobot):
    def look(self) -> tuple[Detection, ...]:
        """All that is in view at this instant, which `sightings` takes several frames to notice."""
        return self._camera.look()


class RobotNode:
    """Everything runs on the node's one thread."""

    def __init__(
        self, node: Node, world: World, config: Config, faults: Sequence[Fault], speed: float, seed: int
    ) -> None:
        _check(config, faults, speed)
        _rehearse(world, config)
        self._node, self._config, self._speed = node, config, speed
        self._fresh = functools.partial(_Watched, world, config.robot, seed=seed, faults=faults)
        self._sim = self._fresh()
        self._goals: list[Goal] = []
        self._time, self._ticked, self._held_until = 0.0, time.monotonic(), -math.inf
        self._sensors = Sensors(node, config, world.map)
        self._streams = Streams(node, config)
        self._servers = Servers(node, config, self._send, lambda: self._sim.step(0), lambda: self._sim.status())
        twist = TwistStamped if config.ros.stamped_cmd_vel else Twist
        node.create_subscription(twist, config.ros.names.cmd_vel, self._on_velocity, NEWEST)
        node.create_subscription(String, config.ros.names.speech, self._on_speech, 10)
        node.create_service(Trigger, "sim/reset", self._reset)
        node.create_timer(_TICK_S if speed <= 1 else _FAST_TICK_S, self._tick, clock=steady_clock())

    def _send(self, request: Request) -> Goal:
        self._goals.append(goal := self._sim.send(request))
        return goal

    def _tick(self) -> None:
        now, sim = time.monotonic(), self._sim
        elapsed, self._ticked = min(now - self._ticked, _MOST_CATCH_UP_S) * self._speed, now
        self._time = time.time() if self._speed == 1 else self._time + elapsed
        self._goals = [goal for goal in self._goals if not goal.done]
        held = now < self._held_until and any(goal.request.uses is Resource.BASE for goal in self._goals)
        if self._config.ros.localisation == "amcl" and not sim.status().localised and not self._goals:
            self._send(requests.Relocalise(sim.truth.robot))  # AMCL finds itself again unasked.
        steps = math.ceil(elapsed / _LONGEST_STEP_S)
        for _ in range(0 if held else steps):
            sim.step(elapsed / steps)
        self._sensors.publish(sim, sim.look, self._time, held)
        self._streams.publish(sim, sim.look, self._time)
        self._servers.publish_feedback()

    def _on_velocity(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        self._held_until = time.monotonic() + _HOLD_S if twist == Twist() else -math.inf

    def _on_speech(self, message: String) -> None:
        self._node.get_logger().info(f'The robot says: "{message.data}"')

    def _reset(self, _: Any, response: Any) -> Any:
        """As in Isaac Sim 5, the robot is put back and time goes on."""
        for goal in self._goals:
            goal.finish(GoalState.ABORTED)
        self._sim, response.success = self._fresh(), True
        return response


def _rehearse(world: World, config: Config) -> None:
    """Fill the map's caches now, so that building them does not hold up the cancel of a first goal."""
    sim = _Watched(world, config.robot)
    places = (world.pose_of(entity.id) for entity in world if entity.kind is Kind.ROOM)
    goal = sim.send(requests.ComputePath(max(places, key=world.robot.distance_to, default=world.robot)))
    while not goal.done:
        sim.step(_TICK_S)
    sim.look()


def _check(config: Config, faults: Sequence[Fault], speed: float) -> None:
    if not 0 < speed <= MAX_SPEED:
        raise InputError(f"The speed is {speed:g}. Give a factor above 0 and up to {MAX_SPEED}; 1 is real time.")
    if config.ros.ros2_control:
        raise InputError("The built-in robot's arm serves vla_msgs/Grasp only. Remove ros.ros2_control to use it.")
    if any(fault.kind is FaultKind.LOST_HEARTBEAT for fault in faults):
        raise InputError("Over ROS the heartbeat does not pass through the robot. Close the operator terminal instead.")
