"""The topics that can stop the robot. They have a thread to themselves, and wait for nothing."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool, Empty, String
from vla_msgs.msg import VoiceCommand

from vla_bt.errors import Refusal
from vla_bt.executive import EventKind, Executive, Mission
from vla_bt.ros.convert import seconds
from vla_bt.ros.subscriptions import Subscriptions
from vla_bt.ros.topics import ANY_PUBLISHER, NEWEST
from vla_bt.safety import OPERATOR
from vla_bt.speech.stop import StopWords

SAMPLE_RATES = (8000, 11_025, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 88_200, 96_000)
_BACKLOG = 100
_READ_CHARACTERS = 2000
_CALENDAR_FROM_S = 1e9


@dataclass(frozen=True)
class _Command:
    mission: Mission
    voice: Any
    age_s: float
    was_latched: bool


class Inbox:
    """A stop acts as it arrives. Every command then waits for `deliver`."""

    def __init__(self, node: Node, executive: Executive, on_voice: Callable[[Mission, Any], None]) -> None:
        """`on_voice` is told which message a mission came from."""
        self._node, self._executive, self._safety, self._on_voice = node, executive, executive.safety, on_voice
        self._stop_words = StopWords(executive.config.speech)
        self._waiting: deque[_Command] = deque()
        self._safety.require(OPERATOR, executive.config.safety.heartbeat_timeout_s, _heartbeat_hint(node))
        self._topics = topics = Subscriptions(node)
        for qos in ANY_PUBLISHER:
            topics.add(Bool, "emergency_stop", self._on_emergency_stop, qos)
        topics.add(Empty, "heartbeat", lambda _: self._safety.beat(), NEWEST)
        topics.add(String, "command_text", lambda message: self._post(Mission(message.data)), _BACKLOG)
        topics.add(VoiceCommand, "voice_command", self._on_speech, _BACKLOG)

    def listening(self, stop: threading.Event) -> AbstractContextManager[None]:
        """Hear the e-stop, the heartbeat and commands."""
        return self._topics.listening(stop)

    def deliver(self) -> None:
        """Call it on the tick thread, between ticks. It hands over one command, so a flood cannot starve the tick."""
        if not self._waiting:
            return
        executive = self._executive
        with executive.lock:
            try:
                self._deliver(self._waiting.popleft())
            except Refusal as refusal:
                executive.events.emit(EventKind.SAY, None, str(refusal))
        executive.wake()

    def _deliver(self, command: _Command) -> None:
        if not command.mission.is_stop:
            if command.was_latched and not self._safety.latched:  # The reset came while it waited for the tick.
                raise Refusal("That command was given before the last reset. Please give it again.")
            if command.voice is not None:
                _check(command.voice, command.age_s, self._executive.config.safety.command_expiry_s)
        if command.voice is not None:
            self._on_voice(command.mission, command.voice)
        self._executive.admit(command.mission)

    def _on_emergency_stop(self, message: Any) -> None:
        if message.data:
            self._safety.emergency_stop()
        else:
            self._safety.release()

    def _on_speech(self, message: Any) -> None:
        text = message.transcription
        is_stop = self._stop_words.in_text(text[:_READ_CHARACTERS])
        is_doubtful = not is_stop and message.confidence_score < self._executive.config.speech.min_confidence
        mission = Mission("stop" if is_stop else text, transcript=text, needs_read_back=is_doubtful)
        self._post(mission, message, self._age_s(seconds(message.header.stamp)))

    def _post(self, mission: Mission, voice: Any = None, age_s: float = 0.0) -> None:
        self._executive.note_arrival(mission, age_s=age_s)
        if len(self._waiting) < _BACKLOG:
            self._waiting.append(_Command(mission, voice, age_s, bool(self._safety.latched)))
            self._executive.wake()
        else:
            self._node.get_logger().warning("Commands are flooding in, and some are dropped.", throttle_duration_sec=5)

    def _age_s(self, stamp: float) -> float:
        """A microphone may stamp with the calendar while the robot follows a simulated clock."""
        now: float = time.time() if stamp > _CALENDAR_FROM_S else self._node.get_clock().now().nanoseconds * 1e-9
        return now - stamp if stamp else 0.0


def _heartbeat_hint(node: Node) -> str:
    namespace = node.get_namespace()
    where = "" if namespace == "/" else f" --ros-args -r __ns:={namespace}"
    topic = node.resolve_topic_name("heartbeat")
    return f"Run `vla-bt ros operator{where}`, or publish std_msgs/Empty on {topic} a few times a second."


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
