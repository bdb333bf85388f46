"""Commands that wait for the tick. The inbox is driven by hand, so that the order of events is certain."""

import threading

import pytest
from std_msgs.msg import String
from vla_msgs.msg import VoiceCommand

from tests.ros.helpers import wait_until
from tests.support import settings, simulation
from vla_bt.ros.executive.inbox import Inbox

KITCHEN = "navigate_to(the kitchen)"


def inbox_with(graph, house, topic, *messages):
    node = graph.node("executive")
    inbox = Inbox(node, house.executive, lambda *_: None)
    publisher = node.create_publisher(type(messages[0]), topic, 10)
    house.step()
    with inbox.listening(threading.Event()):
        wait_until(publisher.get_subscription_count)
        for message in messages:
            publisher.publish(message)
        wait_until(lambda: len(inbox._waiting) == len(messages))
    return inbox


def serve(house, inbox):
    for _ in range(40):
        house.step()
        inbox.deliver()


def test_a_waiting_command_does_not_lift_a_later_stop_from_elsewhere(graph, house):
    inbox = inbox_with(graph, house, "command_text", String(data=KITCHEN))

    house.executive.submit("stop")
    serve(house, inbox)

    assert (house.robot.travelled_m, bool(house.executive.safety.halted)) == (0, True)


def test_a_command_right_after_a_stop_is_carried_out(graph, house):
    serve(house, inbox_with(graph, house, "command_text", String(data="stop"), String(data=KITCHEN)))

    assert house.robot.travelled_m > 0


def test_a_yes_that_came_before_the_question_approves_nothing(graph):
    house = simulation(config=settings(safety={"autonomy": "shared_control"}))

    serve(house, inbox_with(graph, house, "command_text", String(data=KITCHEN), String(data="yes")))

    assert (house.robot.travelled_m, house.executive.question.kind) == (0, "approval")


@pytest.mark.parametrize("words", ["I need you to stop at the door", "Look out! Stop!"])
def test_a_spoken_stop_halts_before_it_is_delivered(graph, house, words):
    inbox_with(graph, house, "voice_command", VoiceCommand(transcription=words))

    assert house.executive.safety.halted
