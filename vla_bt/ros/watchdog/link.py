"""The executive's end of the watchdog."""

import math
import threading
import time
import uuid
from collections.abc import Callable
from typing import TypeVar

import msgspec
from rclpy.node import Node
from std_msgs.msg import String

from vla_bt.config import Config
from vla_bt.ros.subscriptions import Subscriptions
from vla_bt.ros.topics import NEWEST, publisher
from vla_bt.safety import Safety
from vla_bt.safety.watch import Beat, Trip, WatchState

BEAT_TOPIC, STATE_TOPIC = "watchdog/beat", "watchdog/state"
WATCHDOG, RELEASE, OWN_BEAT = "the watchdog", "the watchdog to release the robot", "the beat to the watchdog"
_FAREWELL_S = 1.0

T = TypeVar("T")


def json_message(value: msgspec.Struct) -> String:
    """As plain text, so that the watchdog needs no interface package of ours."""
    return String(data=msgspec.json.encode(value).decode())


def subscribe_json(
    node: Node, topic: str, kind: type[T], callback: Callable[[T], None], among: Subscriptions | None = None
) -> None:
    """A message that cannot be read counts as silence."""

    def read(message: String) -> None:
        try:
            value = msgspec.json.decode(message.data, type=kind)
        except msgspec.DecodeError as error:
            node.get_logger().warning(f"A message on {topic} was ignored: {error}", throttle_duration_sec=10)
        else:
            callback(value)

    (among.add if among else node.create_subscription)(String, topic, read, NEWEST)


class WatchdogLink:
    """A trip latches `safety`, and a reset of `safety` ends the trip. Make it before the first tick.

    The caller keeps `topics` listening.
    """

    def __init__(self, node: Node, safety: Safety, config: Config) -> None:
        self._safety, self._lost_s = safety, config.ros.watchdog.lost_s
        self._required = config.ros.watchdog.required
        self._id = uuid.uuid4().hex
        self._state: WatchState | None = None
        self._trip: Trip | None = None
        self._heard = -math.inf
        self._busy = self._closed = False
        self._latches = 0
        self._limits: dict[str, float | None] = {}
        self._dismissed = threading.Event()
        self._limit(RELEASE, math.inf)
        self._limit(OWN_BEAT, math.inf)
        if self._required:
            safety.require(WATCHDOG, self._lost_s, "Start it with `vla-bt ros watchdog`, in the robot's namespace.")
        safety.on_stop(self._count_latch)
        self._beats = publisher(node, String, BEAT_TOPIC, NEWEST)
        self.topics = Subscriptions(node)
        subscribe_json(node, STATE_TOPIC, WatchState, self._on_state, self.topics)

    def beat(self, *, busy: bool = True) -> None:
        """Call it on the tick thread, after each tick. A silence while no plan is being carried out needs no reset."""
        if self._closed:
            return
        self._busy, trip = busy, self._trip  # Before the latch is read, as a trip latches before it is noted.
        state = self._state if time.monotonic() - self._heard < self._lost_s else None
        # After a stall the latch must come before the next tick, which is sooner than any message can.
        self._limit(OWN_BEAT, state.timeout_s if state and busy else math.inf)
        self._safety.beat(OWN_BEAT)
        self._limit(RELEASE, None if state and self._may_hold(state) else math.inf)
        cleared = trip.id if trip and not self._safety.latched else None
        self._beats.publish(json_message(Beat(self._id, busy, self._latches, cleared)))

    def close(self) -> None:
        """Leave without a trip. Call it only once every goal has ended, while the node still spins."""
        self._closed, deadline = True, time.monotonic() + _FAREWELL_S
        while self._state and not self._dismissed.is_set() and time.monotonic() < deadline:
            self._beats.publish(json_message(Beat(self._id, busy=False, leaving=True)))
            self._dismissed.wait(0.05)

    def _limit(self, link: str, timeout_s: float | None) -> None:
        """None holds motion back without latching, as for a link that has yet to be heard."""
        if link not in self._limits or self._limits[link] != timeout_s:
            self._limits[link] = timeout_s
            self._safety.require(link, timeout_s or math.inf)
            if timeout_s:
                self._safety.beat(link)

    def _count_latch(self) -> None:
        self._latches += bool(self._safety.latched)

    def _may_hold(self, state: WatchState) -> bool:
        """A report from before our last latch may be about to be followed by a trip."""
        heard = self._ours(state)
        return bool(state.trip or (heard and heard.latches != self._latches))

    def _ours(self, state: WatchState) -> Beat | None:
        return state.watching if state.watching and state.watching.executive == self._id else None

    def _on_state(self, state: WatchState) -> None:
        trip, now = state.trip, Beat(self._id, self._busy, self._latches)
        if trip and trip != self._trip and trip.must_latch(now) and not self._safety.latched:
            self._safety.latch(trip.reason)
        self._trip, self._state, self._heard = trip, state, time.monotonic()
        if self._closed and not self._ours(state):
            self._dismissed.set()
        if self._required and self._ours(state):
            self._safety.beat(WATCHDOG)
