"""Robot time, and whether it can be believed."""

import math
import threading
import time
from collections.abc import Callable

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from vla_bt.config import RosConfig
from vla_bt.ros.subscriptions import Subscriptions

_JUMP_S = 0.1
_REPORT_JUMP_FOR_S = 0.5


def poll_simulated_time(node: Node, topics: Subscriptions) -> None:
    """Move rclpy's own subscription to `/clock`, if it has one, to `topics`. The node's time is then the last poll's.

    A simulator publishes up to a thousand times a second, which would keep the node's executor busy.
    """
    for subscription in [each for each in node.subscriptions if each.msg_type is Clock]:
        topics.add(Clock, "/clock", subscription.callback, subscription.qos_profile)
        if node.executor:  # It may be about to wait on the subscription, and would raise if that were gone.
            node.executor.create_task(node.destroy_subscription, subscription)
        else:
            node.destroy_subscription(subscription)


class RobotClock:
    """The node's clock, which follows `/clock` under `use_sim_time`."""

    def __init__(self, node: Node, config: RosConfig, on_jump: Callable[[], None]) -> None:
        self.jumps = 0
        self._node, self._config, self._on_jump = node, config, on_jump
        self._lock = threading.Lock()
        self._last = 0.0
        self._advanced = time.monotonic()
        self._jumped = -math.inf

    def now(self) -> float:
        """Seconds. Reading it is what notices a jump back."""
        with self._lock:
            now: float = self._node.get_clock().now().nanoseconds * 1e-9
            if now != self._last:
                self._advanced = time.monotonic()
            if now < self._last - _JUMP_S:
                self.jumps, self._jumped = self.jumps + 1, self._advanced
                self._on_jump()
            self._last = now
        return now

    def is_ours(self, stamp: float, now: float | None = None) -> bool:
        """Whether a stamp that has just arrived can have come from this clock."""
        return abs(stamp - (now or self.now())) <= self._config.max_clock_skew_s

    def problem(self) -> str | None:
        """Why the time cannot be trusted, as a clause."""
        now = self.now()
        if time.monotonic() - self._jumped < _REPORT_JUMP_FOR_S:
            return "the clock has jumped back, as when a simulator is reset"
        if now == 0:
            return "use_sim_time is set, but no time has arrived on /clock"
        if time.monotonic() - self._advanced > self._config.deadlines.stale_s:
            return f"the clock is frozen at {now:.1f} s, as when a simulator is paused"
        return None
