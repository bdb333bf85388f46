"""Synthesised speech, through a virtual microphone and three nodes, to the robot."""

import json

from geometry_msgs.msg import Twist
from std_msgs.msg import Empty, String
from vla_msgs.msg import VoiceCommand

from tests.ros.helpers import listen, wait_until
from tests.ros.remote import PATIENT_PARAMETERS
from tests.speech.virtual_microphone import microphone  # noqa: F401
from vla_bt.ros.nodes import steady_clock
from vla_bt.ros.topics import LATCHED


def test_a_spoken_command_is_stopped_by_voice_and_then_continued_to_delivery(graph, microphone):  # noqa: F811
    graph.sim_time = True
    graph.vla_bt("ros", "robot", "--speed", 4)
    graph.vla_bt("ros", "executive", *PATIENT_PARAMETERS)
    ears = graph.vla_bt("ros", "microphone", env=microphone.env)
    node = graph.node()
    heart = node.create_publisher(Empty, "heartbeat", 1)
    node.create_timer(0.2, lambda: heart.publish(Empty()), clock=steady_clock())
    velocity = node.create_publisher(Twist, "cmd_vel", 1)
    heard, said = listen(node, VoiceCommand, "voice_command"), listen(node, String, "speech")
    truths = listen(node, String, "sim/truth", LATCHED)

    def truth():
        return json.loads(truths[-1].data) if truths else {"travelled_m": 0, "moved": {}}

    wait_until(lambda: "Listening." in ears.output and node.count_subscribers("voice_command") >= 2, 120)
    microphone.wait_for_listener()
    microphone.say("bring me the red cup")
    wait_until(lambda: truth()["travelled_m"] > 0.1, 120, lambda: ears.output)
    # The robot is sped up, and must not be done before the word is heard.
    brake = node.create_timer(0.1, lambda: velocity.publish(Twist()), clock=steady_clock())
    microphone.say("stop")
    wait_until(lambda: any("told to stop" in message.data for message in said), 60, lambda: ears.output)
    brake.cancel()
    microphone.wait_for_silence()
    stopped_at_m = truth()["travelled_m"]
    microphone.wait_for_listener()
    assert (truth()["travelled_m"], truth()["moved"]) == (stopped_at_m, {})

    microphone.say("please continue")
    wait_until(lambda: truth()["moved"] == {"red_cup": "operator"}, 120, lambda: ears.output)
    first = heard[0]
    assert first.transcription.lower().startswith("bring me the red cup")
    assert (first.sample_rate, first.language, heard[1].transcription) == (16_000, "en", "stop")
    assert first.command_id and first.header.stamp.sec and 100 < first.duration_ms < 30_000
    assert 0.5 < first.confidence_score <= 1
