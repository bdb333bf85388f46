"""The microphone node: what a person says goes to `voice_command`, and what comes on `speech` is said aloud."""

from collections.abc import Callable, Sequence

import vla_msgs.msg
from builtin_interfaces.msg import Time
from std_msgs.msg import Bool, Float32, String

from vla_bt.config import Config
from vla_bt.ros.nodes import open_node, spinning, stop_signals
from vla_bt.ros.topics import LATCHED, on_data
from vla_bt.speech import VoiceCommand
from vla_bt.speech.duplex import open_duplex
from vla_bt.world.model import World
from vla_bt.world.wording import spoken_names

_DEPTH = 10
_METER_PERIOD_S = 0.2


def run(world: World, config: Config, ros_args: Sequence[str], show: Callable[[str], None], *, speaks: bool) -> None:
    """Until SIGINT or SIGTERM. Without `speaks`, another node voices `speech`, and this one only discounts it."""
    with stop_signals() as stop, open_node("microphone", ros_args) as node:
        commands = node.create_publisher(vla_msgs.msg.VoiceCommand, "voice_command", _DEPTH)
        meter = node.create_publisher(Float32, "microphone_level", 1)

        def on_heard(command: VoiceCommand) -> None:
            commands.publish(_message(command))
            show(f"Heard: {command.transcription}")

        parts = open_duplex(config.speech, spoken_names(world), on_heard=on_heard, on_problem=show, unspoken=show)
        with parts as (listener, voice):
            on_speech = voice.say if speaks else listener.own_voice.announced
            on_data(node, String, config.ros.names.speech, on_speech, _DEPTH)
            on_data(node, String, "question", lambda question: listener.expect_answer(bool(question)), LATCHED)
            on_data(node, Bool, "push_to_talk", listener.hold_to_talk, _DEPTH)
            with spinning(node, stop):
                show("Listening.")
                while not stop.wait(_METER_PERIOD_S):
                    if meter.get_subscription_count():
                        meter.publish(Float32(data=float(listener.level.db)))


def _message(command: VoiceCommand) -> vla_msgs.msg.VoiceCommand:
    """The message has no flags, so the text must show a stop, and the confidence a doubt."""
    message = vla_msgs.msg.VoiceCommand(
        command_id=command.command_id,
        sample_rate=command.sample_rate,
        duration_ms=float(command.duration_ms),
        transcription="stop" if command.is_stop else command.transcription or "",
        confidence_score=0.0 if command.is_doubtful else float(command.confidence_score),
        language=command.language,
    )
    # The calendar, since this node need not follow a simulated clock to hear a stop.
    seconds = command.timestamp.timestamp()
    message.header.stamp = Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))
    return message
