"""Show the tree to py-trees-tree-viewer and the watchers, where py_trees_ros is installed."""

import time
from collections.abc import Callable
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard
from py_trees.common import Access
from py_trees.trees import BehaviourTree
from py_trees.visitors import VisitorBase
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from vla_bt.executive import Executive
from vla_bt.tree.lean_tree import LeanTree

ABANDONED_S = 30.0
"""A snapshot stream that has had no subscriber for this long is closed."""
_UNWATCHED_PERIOD_S = 0.4


class Viewer:
    """py_trees_ros is not thread-safe, so its node is served from the tick loop. No fault in it stops the robot.

    The tree's `shutdown` is never called: all that it would add is to destroy the node, which is the caller's.
    """

    def __init__(self, node: Node, log: Any) -> None:
        self._node, self._log = node, log
        self._shown: dict[str, str] = {}
        self._tree: Any = None
        self._served_at = 0.0
        self._attended: dict[str, float] = {}
        self._opened: dict[Any, float] = {}

    def make_tree(self, root: Behaviour) -> BehaviourTree:
        """For `Executive`."""
        try:
            from py_trees_ros.trees import BehaviourTree as RosTree
        except ImportError as error:
            self._log.info(f"To watch the tree, install ros-$ROS_DISTRO-py-trees-ros and its -viewer ({error}).")
            return LeanTree(root)
        tree: BehaviourTree = RosTree(root)
        # With no time-out it installs no signal handler, and so works on any thread. Our behaviours set nothing up.
        tree.setup(node=self._node, visitor=VisitorBase())
        for handlers in (tree.pre_tick_handlers, tree.post_tick_handlers):
            handlers[:] = map(self._while_watched, handlers)
        self._board = root.attach_blackboard_client("executive", self._node.get_namespace())
        self._tree, self._executor = tree, SingleThreadedExecutor(context=self._node.context)
        self._executor.add_node(self._node)
        return tree

    def serve(self, executive: Executive) -> None:
        """Call it on the tick thread, between ticks."""
        if self._tree is not None and (self._is_watched() or time.monotonic() - self._served_at >= _UNWATCHED_PERIOD_S):
            self._served_at = time.monotonic()
            with executive.lock:
                self._harmless(self._serve)(executive)

    def _serve(self, executive: Executive) -> None:
        for key, value in _state_of(executive).items():
            if key not in self._shown:
                self._board.register_key(key, Access.WRITE)
            if self._shown.get(key) != value:
                self._shown[key] = value
                self._board.set(key, value)
        self._close_abandoned_streams()
        self._executor.spin_once(timeout_sec=0)
        self._tend_blackboard_watchers()

    def _tend_blackboard_watchers(self) -> None:
        """py_trees_ros closes a view at the first tick with no subscriber, which is before its watcher can be there."""
        now, exchange = time.monotonic(), self._tree.blackboard_exchange
        views = {view: self._opened.get(view, now) for view in (*exchange.views, *self._opened)}
        self._opened = {
            view: when
            for view, when in views.items()
            if not self._node.count_subscribers(view.topic_name) and now - when < ABANDONED_S
        }
        exchange.views[:] = [view for view in views if view not in self._opened]
        for view in exchange.views:  # Or one value that cannot be pickled would leave the whole view empty.
            view.sub_blackboard.variable_names = view.variable_names or set(Blackboard.storage)

    def _close_abandoned_streams(self) -> None:
        """A viewer that is killed never closes its stream, which would cost a snapshot at each change for ever."""
        now, streams = time.monotonic(), self._tree.snapshot_streams
        self._attended = {
            name: now if stream.publisher.get_subscription_count() else self._attended.get(name, now)
            for name, stream in streams.items()
            if name != self._tree.default_snapshot_stream_topic_name
        }
        for name in (name for name, when in self._attended.items() if now - when > ABANDONED_S):
            (stream := streams.pop(name)).shutdown()
            if stream.parameters.blackboard_activity:
                self._tree.blackboard_exchange.unregister_activity_stream_client()

    def _is_watched(self) -> bool:
        return bool(self._tree.snapshot_streams or self._tree.blackboard_exchange.views or self._opened)

    def _while_watched(self, handler: Callable[[Any], None]) -> Callable[[Any], None]:
        """Its tick statistics alone cost more than an idle tick."""
        return self._harmless(lambda tree: handler(tree) if self._is_watched() else None)

    def _harmless(self, work: Callable[[Any], None]) -> Callable[[Any], None]:
        def guarded(argument: Any) -> None:
            try:
                work(argument)
            except Exception as error:
                self._log.warning(f"py_trees_ros failed with {error!r}", throttle_duration_sec=10)

        return guarded


def _state_of(executive: Executive) -> dict[str, str]:
    """As text, which a watcher can always copy and pickle."""
    mission = executive.current or next(iter(executive.missions), None)
    safety, status = executive.safety, executive.beliefs.status
    question, pose = executive.question, status.pose
    return {
        "command": mission.command if mission else "-",
        "understood": mission.chain.understood if mission and mission.chain else "-",
        "status": mission.status.value if mission else "idle",
        "missions": str(len(executive.missions)),
        "question": question.text if question else "-",
        "stopped": safety.latched or safety.halted or "-",
        "autonomy": safety.autonomy.value,
        "pose": f"{pose.x:.1f}, {pose.y:.1f}" if pose else "-",
        "holding": executive.world.holding or "-",
        "battery": "-" if status.battery is None else f"{status.battery:.0%}",
    }
