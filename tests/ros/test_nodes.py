import signal
import subprocess
import threading

import pytest
from std_msgs.msg import String

from tests.ros.helpers import listen, wait_until
from vla_bt.config import Config
from vla_bt.errors import InputError
from vla_bt.ros.interfaces import interface, needing_ros
from vla_bt.ros.nodes import open_node, spinning
from vla_bt.ros.robot.clients import Clients
from vla_bt.ros.topics import LATCHED

TALKER = """
import sys
from std_msgs.msg import String
from vla_bt.ros.nodes import open_node, spinning, stop_signals
from vla_bt.ros.topics import LATCHED

with stop_signals() as stop, open_node("talker", sys.argv[1:]) as node, spinning(node, stop):
    publisher = node.create_publisher(String, "chatter", LATCHED)
    publisher.publish(String(data="hello"))
    stop.wait()
    publisher.publish(String(data="goodbye"))
    print("said goodbye")
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_node_can_still_publish_after_a_signal_and_then_exits_cleanly(graph, number):
    talker = graph.python("-c", TALKER)
    heard = listen(graph.node(), String, "chatter", LATCHED)
    wait_until(lambda: heard, what=lambda: talker.output)

    talker.popen.send_signal(number)

    assert talker.popen.wait(30) == 0
    assert "said goodbye" in talker.output


def test_a_node_with_actions_leaves_no_dds_participant_to_crash_the_exit(graph):
    def participants():
        names = subprocess.run("cat /proc/$PPID/task/*/comm", shell=True, capture_output=True, text=True).stdout
        return names.count("dds.ev.")

    before = participants()
    with open_node("client", graph.ros_args) as node:
        Clients(node, Config())
        assert participants() > 0

    assert participants() <= before


def test_a_failing_callback_asks_for_a_stop_and_is_raised_at_the_end(graph):
    stop = threading.Event()
    with open_node("faulty", graph.ros_args) as node, pytest.raises(ZeroDivisionError), spinning(node, stop):
        node.create_timer(0.01, lambda: 1 / 0)
        assert stop.wait(30)


@pytest.mark.parametrize(("ros_args", "namespace"), [(["--no-such-flag"], ""), (["-r", "="], ""), ([], "two words")])
def test_bad_ros_arguments_are_an_input_error(ros_args, namespace):
    with pytest.raises(InputError), open_node("node", ros_args, namespace):
        pass


def test_a_missing_message_package_says_what_to_install():
    with pytest.raises(InputError, match=r"ros-\$ROS_DISTRO-absent-msgs"), needing_ros():
        import absent_msgs.msg  # noqa: F401
    with pytest.raises(InputError, match=r"ros-\$ROS_DISTRO-absent-msgs"):
        interface("absent_msgs/action/Dance")
    with pytest.raises(InputError, match='Did you mean "Spin"'):
        interface("nav2_msgs/action/Spinn")


def test_our_interfaces_carry_their_defaults():
    assert interface("physical_ai_interfaces/srv/VoiceCommandToAction").Request().timeout == 30
    assert interface("physical_ai_interfaces/msg/ActionStep")().timeout == 30
