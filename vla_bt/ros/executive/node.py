"""The executive as a ROS node.

The caller's thread ticks. One thread hears stops and the heartbeat, one the watchdog, and one all else from ROS.
"""

import gc
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import AbstractContextManager, ExitStack, contextmanager

from rclpy.node import Node

from vla_bt.config import Config
from vla_bt.executive import Executive
from vla_bt.executive.executive import BUSY_PERIOD_S
from vla_bt.executive.recording import keep_records
from vla_bt.offload import in_thread
from vla_bt.planning.models import Model
from vla_bt.planning.planner import Planner
from vla_bt.robot import Goal
from vla_bt.ros.executive.action import CommandAction
from vla_bt.ros.executive.diagnostics import Diagnostics
from vla_bt.ros.executive.inbox import Inbox
from vla_bt.ros.executive.outbox import Outbox
from vla_bt.ros.executive.parameters import declare_settings, follow_autonomy, show_autonomy
from vla_bt.ros.executive.plan_service import PlanService
from vla_bt.ros.executive.services import Services
from vla_bt.ros.executive.viewer import Viewer
from vla_bt.ros.nodes import open_node, side_node, spinning, stop_signals
from vla_bt.ros.robot import RosRobot
from vla_bt.ros.watchdog.link import WatchdogLink
from vla_bt.world.model import World

Companion = Callable[[Executive], AbstractContextManager[object]]
"""Something that runs for as long as the executive does, such as the console."""

_SWITCH_INTERVAL_S = 0.0002
"""A stop gives up the interpreter lock at each call into ROS. By default, getting it back takes 5 ms each time."""
_LINGER_S = 1.0
"""For the last results to be read: DDS discards what has not been when its sender leaves."""


def run(
    world: World,
    config: Config,
    ros_args: Sequence[str] = (),
    *,
    companions: Iterable[Companion] = (),
    model: Model | None = None,
) -> None:
    """Serve until SIGINT or SIGTERM. Raises InputError if the model cannot be had."""
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    with stop_signals() as stop, open_executive(world, config, ros_args, model) as node:
        # A full collection over all that is loaded by then would hold the interpreter lock against a stop.
        node.model.add_done_callback(lambda _: gc.freeze())
        node.serve(stop, companions)


@contextmanager
def open_executive(
    world: World, config: Config, ros_args: Sequence[str] = (), model: Model | None = None
) -> Iterator["ExecutiveNode"]:
    """For a program that embeds the node, on any thread."""
    with open_node("executive", ros_args) as node, side_node(node, "tree") as tree_node:
        yield ExecutiveNode(node, Viewer(tree_node, node.get_logger()), world, config, model)


class ExecutiveNode:
    """Wires an `Executive` to its topics, services and action."""

    def __init__(self, node: Node, viewer: Viewer, world: World, config: Config, model: Model | None) -> None:
        config = declare_settings(node, config)
        self._node, self._viewer = node, viewer
        self._linger_s = 0.0
        self._goals: list[Goal] = []
        self._has_deferred = False
        self._robot = RosRobot(node, config)
        planner = Planner(config, model=model)
        self.executive = executive = Executive(self._robot, world, config, planner=planner, make_tree=viewer.make_tree)
        self.model = in_thread(lambda: planner.prepare(executive.situation()))
        self._watchdog = WatchdogLink(node, executive.safety, config)
        self._inbox = Inbox(node, executive, Outbox(node, executive).note_source)
        self._action = CommandAction(node, executive, PlanService(node, executive))
        self._diagnostics = Diagnostics(node, executive, self._robot, self.model)
        Services(node, executive, self._robot)
        follow_autonomy(node, executive.set_autonomy)

    def serve(self, stop: threading.Event, companions: Iterable[Companion] = ()) -> None:
        """Tick until `stop` is set, and then bring the robot to rest."""
        node, executive = self._node, self.executive
        self.model.add_done_callback(lambda model: stop.set() if model.exception() else None)
        self._robot.cancel_all()  # What a crashed executive left running.
        with ExitStack() as stack:
            stack.enter_context(spinning(node, stop))
            stack.enter_context(self._watchdog.topics.listening(stop))
            stack.callback(self._end_goals)  # After the records, which keep an interrupted mission for the next start.
            stack.enter_context(keep_records(executive, restore=True, namespace=node.get_namespace()))
            self._robot.assume_holding(executive.world.holding is not None)
            stack.callback(self._come_to_rest)
            for companion in companions:
                stack.enter_context(companion(executive))
            stack.enter_context(self._inbox.listening(stop))
            level, name = executive.safety.autonomy.value, executive.config.robot.id
            node.get_logger().info(f'The executive of "{name}" is up in {node.get_namespace()}, in {level}.')
            node.get_logger().info(executive.safety.awaited() or "The heartbeat is there.")
            executive.spin(stop, self._while_serving)
        if self.model.done():
            self.model.result()

    def _while_serving(self) -> None:
        self._after_tick()
        self._inbox.deliver()

    def _after_tick(self) -> None:
        executive = self.executive
        # Not while planning: a first plan imports libraries, which can stall the tick while nothing moves.
        self._watchdog.beat(busy=executive.gate.is_open or bool(executive.gate.active))
        # A new goal's thread is about to send it. The rest would compete for the interpreter, and can wait one tick.
        before, self._goals = self._goals, executive.gate.active
        self._has_deferred = not self._has_deferred and any(goal not in before for goal in self._goals)
        if self._has_deferred:
            return
        self._action.publish_feedback()
        self._diagnostics.publish()
        self._viewer.serve(executive)
        with executive.lock:
            show_autonomy(self._node, executive.safety.autonomy)

    def _come_to_rest(self) -> None:
        executive = self.executive
        if executive.missions:
            executive.safety.halt("I was shut down")
            self._linger_s = _LINGER_S
        closing = in_thread(self._robot.close)
        while not wait([closing], BUSY_PERIOD_S).done:  # The watchdog would take a silent wait for a crash.
            executive.tick()
            self._after_tick()
        executive.tick()
        if closing.result():
            self._watchdog.close()
        else:
            self._node.get_logger().error("The robot did not confirm that it has stopped.")

    def _end_goals(self) -> None:
        for mission in self.executive.missions:
            self.executive.abandon(mission)
        time.sleep(self._linger_s)
