import threading
import time

import pytest
from std_msgs.msg import String

from tests.ros.helpers import listen, wait_until
from vla_bt.ros.subscriptions import Subscriptions


def send(node, topic, *texts):
    """Returns once they have arrived."""
    publisher, witness = node.create_publisher(String, topic, 100), listen(node, String, topic, 100)
    wait_until(lambda: publisher.get_subscription_count() == 2)
    for text in texts:
        publisher.publish(String(data=text))
    wait_until(lambda: len(witness) == len(texts))


def test_a_message_waits_for_a_poll_and_never_looks_fresher_than_it_is(graph):
    topics, heard = Subscriptions(node := graph.node()), []
    topics.add(String, "state", lambda message: heard.append((message.data, topics.arrived_after)), 10)
    topics.poll()
    sent = time.monotonic()
    send(node, "state", "a", "b")
    assert not heard

    topics.poll()

    assert [(text, arrived <= sent) for text, arrived in heard] == [("a", True), ("b", True)]


def test_a_stop_does_not_wait_behind_a_flood_on_another_topic(graph):
    topics, heard = Subscriptions(node := graph.node()), []
    for topic in ("flood", "stop"):
        topics.add(String, topic, lambda message: heard.append(message.data), 100)
    send(node, "flood", *"x" * 50)
    send(node, "stop", "stop")

    with topics.listening():
        wait_until(lambda: len(heard) == 51)

    assert heard.index("stop") == 1


def test_a_failing_callback_asks_for_a_stop_and_is_raised_at_the_end(graph):
    topics, stop = Subscriptions(node := graph.node()), threading.Event()
    topics.add(String, "state", lambda _: 1 / 0, 1)
    with pytest.raises(ZeroDivisionError), topics.listening(stop):
        send(node, "state", "a")
        assert stop.wait(30)
