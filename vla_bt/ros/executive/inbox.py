"""The topics that can stop the robot. They have a node and a thread to themselves, and wait for nothing."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool, Empty, String
from vla_msgs.msg import VoiceCommand

from vla_bt.errors import Refusal
from vla_bt.executive import EventKind, Executive, Mission
from vla_bt.executive.executive import TOLD_TO_STOP
from vla_bt.planning.controls import Control, control_in
from vla_bt.planning.language import words_of
from vla_bt.ros.nodes import side_node, spinning
from vla_bt.ros.topics import ANY_PUBLISHER, NEWEST
from vla_bt.safety import OPERATOR

SAMPLE_RATES = (8000, 11_025, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 88_200, 96_000)
_BACKLOG = 100
_READ_CHARACTERS = 2000
_OPENING_WORDS = 6
_CALENDAR_FROM_S = 1e9


@dataclass(frozen=True)
class _Letter:
    mission: Mission
    voice: Any
    age_s: float
    stops_before: int
    latched: str | None


@contextmanager
def inbox(
    node: Node, executive: Executive, stop: threading.Event, on_voice: Callable[[Mission, Any], None]
) -> Iterator[None]:
    """Hear the e-stop, the heartbeat and commands. `on_voice` is told which message a mission came from."""
    with side_node(node, "stop") as side:
        box = _Inbox(node, side, executive, on_voice)
        clerk = threading.Thread(target=box.deliver, name="vla-bt commands", daemon=True)
        clerk.start()
        try:
            with spinning(side, stop):
                yield
        finally:
            box.letters.put(None)
            clerk.join()


class _Inbox:
    """Taking a command waits for the tick, so another thread does that. A stop acts before it is passed on."""

    def __init__(self, node: Node, side: Node, executive: Executive, on_voice: Callable[[Mission, Any], None]) -> None:
        self.letters: queue.SimpleQueue[_Letter | None] = queue.SimpleQueue()
        self._node, self._executive, self._safety, self._on_voice = node, executive, executive.safety, on_voice
        self._stops = 0
        name = node.resolve_topic_name
        self._safety.require(OPERATOR, executive.config.safety.heartbeat_timeout_s, heartbeat_hint(node))
        for qos in ANY_PUBLISHER:
            side.create_subscription(Bool, name("emergency_stop"), self._on_emergency_stop, qos)
        side.create_subscription(Empty, name("heartbeat"), lambda _: self._safety.beat(), NEWEST)
        side.create_subscription(String, name("command_text"), self._on_text, _BACKLOG)
        side.create_subscription(VoiceCommand, name("voice_command"), self._on_speech, _BACKLOG)

    def deliver(self) -> None:
        executive = self._executive
        while letter := self.letters.get():
            with executive.lock:
                try:
                    self._deliver(letter)
                except Refusal as refusal:
                    executive.events.emit(EventKind.SAY, None, str(refusal))

    def _deliver(self, letter: _Letter) -> None:
        mission = letter.mission
        if not _halts(mission.command):
            # A letter may wait for the tick while a stop and its reset go by.
            if not self._safety.latched and (letter.latched or letter.stops_before != self._stops):
                raise Refusal("I was told to stop before I could take that command. Please give it again.")
            if letter.voice is not None:
                _check(letter.voice, letter.age_s, self._executive.config.safety.command_expiry_s)
        if letter.voice is not None:
            self._on_voice(mission, letter.voice)
        self._executive.take(mission, age_s=letter.age_s)

    def _on_emergency_stop(self, message: Any) -> None:
        if message.data:
            self._safety.emergency_stop()
            self._stops += 1
        else:
            self._safety.release()

    def _on_text(self, message: Any) -> None:
        self._post(Mission(message.data))

    def _on_speech(self, message: Any) -> None:
        text = message.transcription
        opening = words_of(text[:_READ_CHARACTERS])[:_OPENING_WORDS]
        # Aloud, even "stop by the kitchen" stops: what follows the first word may have been misheard.
        is_stop = any(control_in(" ".join(opening[: n + 1])) is Control.STOP for n in range(len(opening)))
        is_doubtful = not is_stop and message.confidence_score < self._executive.config.speech.min_confidence
        mission = Mission("stop" if is_stop else text, transcript=text, needs_read_back=is_doubtful)
        self._post(mission, message, self._age_s(message.header.stamp))

    def _post(self, mission: Mission, voice: Any = None, age_s: float = 0.0) -> None:
        if _halts(mission.command):
            self._stops += 1
            self._safety.halt(TOLD_TO_STOP)
        if self.letters.qsize() < _BACKLOG:
            self.letters.put(_Letter(mission, voice, age_s, self._stops, self._safety.latched))
        else:
            self._node.get_logger().warning("Commands are flooding in, and some are dropped.", throttle_duration_sec=5)

    def _age_s(self, stamp: Any) -> float:
        """A microphone may stamp with the calendar while the robot follows a simulated clock."""
        seconds: float = stamp.sec + stamp.nanosec * 1e-9
        now = time.time() if seconds > _CALENDAR_FROM_S else self._node.get_clock().now().nanoseconds * 1e-9
        return now - seconds if seconds else 0.0


def heartbeat_hint(node: Node) -> str:
    """A sentence on how to send the operator's heartbeat to this node."""
    namespace = node.get_namespace()
    where = "" if namespace == "/" else f" --ros-args -r __ns:={namespace}"
    topic = node.resolve_topic_name("heartbeat")
    return f"Run `vla-bt ros operator{where}`, or publish std_msgs/Empty on {topic} a few times a second."


def _halts(text: str) -> bool:
    return control_in(text[:_READ_CHARACTERS]) in (Control.STOP, Control.PAUSE)


def _check(voice: Any, age_s: float, expiry_s: float) -> None:
    rules = (
        (voice.sample_rate in SAMPLE_RATES, f"sample_rate is {voice.sample_rate}, and not a usual one such as 16000"),
        (100 <= voice.duration_ms <= 30_000, f"duration_ms is {voice.duration_ms:g}, outside 100 to 30000"),
        (0 <= voice.confidence_score <= 1, f"confidence_score is {voice.confidence_score:g}, outside 0 to 1"),
        # The executive checks a command's age, but not that of an old "yes" or "continue".
        (age_s <= expiry_s, f"stamp is {age_s:.0f} s old, and the limit is {expiry_s:g} s"),
    )
    if broken := next((clause for holds, clause in rules if not holds), None):
        raise Refusal(f"I refuse that voice command: its {broken}.")
