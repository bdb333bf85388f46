"""Subscriptions that are read directly, and wake no executor.

An rclpy executor rebuilds its whole wait set twice for each message, which costs far more than reading the message.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.exceptions import InvalidHandle
from rclpy.guard_condition import GuardCondition
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import SubscriptionEventCallbacks  # type: ignore[attr-defined]

from vla_bt.ros.nodes import looping

_BACKGROUND_PERIOD_S = 0.15
"""Longer than an idle tick, and shorter than a queue takes to fill."""
_CHECK_PERIOD_S = 0.5
_JUST_NOW_S = 0.002


class _NeverExecuted(CallbackGroup):
    def can_execute(self, entity: object) -> bool:
        return False


class Subscriptions:
    """Their callbacks run one at a time: within `poll`, or on the thread of `listening`."""

    def __init__(self, node: Node) -> None:
        self.arrived_after = self._polled = time.monotonic()
        """For a callback of `poll`. Stamped with this, a message that has waited never looks fresher than it is."""
        self._node, self._group = node, _NeverExecuted()
        self._lock = threading.Lock()
        self._subscriptions: list[Any] = []
        self._after_batch: dict[Any, Callable[[], None]] = {}

    def add(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        qos: QoSProfile | int,
        *,
        raw: bool = False,
        after_batch: Callable[[], None] = lambda: None,
    ) -> None:
        """Like `Node.create_subscription`. A `poll` that has found messages calls `after_batch` after the last."""
        # Under Fast DDS an event handler shares its subscription's wake-up, so an unread message would make it spin.
        no_events = SubscriptionEventCallbacks(use_default_callbacks=False)
        subscription = self._node.create_subscription(
            kind, topic, callback, qos, callback_group=self._group, event_callbacks=no_events, raw=raw
        )
        self._after_batch[subscription] = after_batch
        self._subscriptions = [*self._subscriptions, subscription]

    def poll(self) -> None:
        """Hand on all that has come, topic by topic in the order of `add`. It never waits for a message."""
        with self._lock:
            self.arrived_after, self._polled = self._polled, time.monotonic()
            for subscription in self._subscriptions:
                count, most = 0, subscription.qos_profile.depth  # Or a fast publisher could keep us here.
                while count < most and _hand_on(subscription):
                    count += 1
                if count:
                    self._after_batch[subscription]()

    def refresh(self) -> None:
        """Poll, unless that has only just been done."""
        if time.monotonic() - self._polled > _JUST_NOW_S:
            self.poll()

    def poll_in_background(self) -> None:
        """For the node's life, poll whenever nobody else has for a while, so that no queue overflows."""

        def keep_up() -> None:
            while self._node.context.ok():
                if is_neglected := time.monotonic() - self._polled >= _BACKGROUND_PERIOD_S:
                    self.poll()
                time.sleep(_BACKGROUND_PERIOD_S if is_neglected else _CHECK_PERIOD_S)

        threading.Thread(target=keep_up, name="poll", daemon=True).start()

    @contextmanager
    def listening(self, stop: threading.Event | None = None) -> Iterator[None]:
        """Hand on each message as it comes. Topics take turns, so a flood on one does not hold up another.

        An exception in a callback is treated as in `spinning`.
        """
        subscriptions, context = self._subscriptions, self._node.context
        guard: Any = GuardCondition(None, None, context)
        wait_set = rclpy_implementation.WaitSet(len(subscriptions), 1, 0, 0, 0, 0, context.handle)

        def listen() -> None:
            wait_set.clear_entities()
            wait_set.add_guard_condition(guard.handle)
            for subscription in subscriptions:
                wait_set.add_subscription(subscription.handle)
            wait_set.wait(-1)
            for index, subscription in enumerate(subscriptions):
                if wait_set.is_ready("subscription", index):
                    _hand_on(subscription)

        try:
            with looping(self._node, listen, guard.trigger, stop):
                yield
        finally:
            wait_set.destroy_when_not_in_use()
            guard.destroy()


def _hand_on(subscription: Any) -> bool:
    """Whether there was a message."""
    taken = None
    with suppress(InvalidHandle), subscription.handle:  # The node may have been destroyed.
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    if taken:
        subscription.callback(taken[0])
    return bool(taken)
