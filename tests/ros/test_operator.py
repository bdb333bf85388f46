from std_msgs.msg import String

from tests.ros.helpers import wait_until
from vla_bt import Config
from vla_bt.ros import operator
from vla_bt.ros.watchdog.link import BEAT_TOPIC


class Terminal:
    def __init__(self, *lines):
        self.lines, self.shown = list(lines), ""

    def read(self, timeout_s):
        lines, self.lines = self.lines, []
        return lines

    def show(self, text):
        self.shown += text


def test_an_estop_that_nobody_listens_to_is_not_announced_as_one(graph):
    operator.Operator(graph.node("operator"), Config(), terminal := Terminal("estop")).step()

    assert terminal.shown.startswith(f"NOBODY HAS HEARD THE STOP on {graph.namespace}/emergency_stop")


def test_the_operator_is_told_when_the_executive_falls_silent_and_when_it_is_back(graph, monkeypatch):
    monkeypatch.setattr(operator, "_SILENCE_S", 0.3)
    step = operator.Operator(graph.node("operator"), Config(), terminal := Terminal()).step
    beats = graph.node("executive").create_publisher(String, BEAT_TOPIC, 1)

    wait_until(lambda: step() and "NO EXECUTIVE" in terminal.shown)
    wait_until(lambda: beats.publish(String()) or (step() and "is there" in terminal.shown))

    assert graph.namespace in terminal.shown
