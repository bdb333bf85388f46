"""The product's own processes, with the real model."""

import json
import os
import pty
import subprocess

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from std_msgs.msg import String

from tests.ros.helpers import Graph, listen, wait_until
from tests.ros.remote import PATIENT_PARAMETERS, Remote
from vla_bt.ros.topics import LATCHED


def start(graph, *options, speed=1, beating=True):
    graph.vla_bt("ros", "robot", "--speed", speed, *options)
    executive = graph.vla_bt("ros", "executive", *options, *PATIENT_PARAMETERS)
    return Remote(graph, beating).connect("robot", "planner", what=lambda: executive.output)


def statuses(remote, action):
    heard = listen(remote.node, GoalStatusArray, f"{action}/_action/status", LATCHED)
    return lambda: [goal.status for goal in heard[-1].status_list] if heard else []


@pytest.mark.parametrize(("profile", "drives_by"), [("wheeled", "navigate_to_pose"), ("humanoid", "follow_path")])
def test_a_command_over_ros_makes_the_robot_in_another_process_deliver_the_cup(profile, drives_by):
    with Graph(sim_time=True) as graph:
        remote = start(graph, "--config", profile, speed=8)
        truths, goals = listen(remote.node, String, "sim/truth", LATCHED), statuses(remote, drives_by)

        remote.type("bring me the red cup")

        wait_until(lambda: truths and json.loads(truths[-1].data)["moved"], 200, lambda: remote.speech)
        assert json.loads(truths[-1].data)["moved"] == {"red_cup": "operator"}
        remote.hears("red cup")
        assert goals().count(GoalStatus.STATUS_SUCCEEDED) >= 2


def test_the_operator_drives_stops_resets_and_resumes_from_a_terminal(graph):
    keys, terminal = pty.openpty()
    graph.callback(os.close, keys)
    operator = graph.vla_bt("ros", "operator", stdin=terminal)
    os.close(terminal)
    remote = start(graph, beating=False)
    goals = statuses(remote, "navigate_to_pose")
    wait_until(lambda: "heartbeat is sent" in operator.output)

    os.write(keys, b"go to the bathroomm\x7f\x1b[A\r")
    wait_until(lambda: goals() == [GoalStatus.STATUS_EXECUTING], 60, lambda: operator.output)
    os.write(keys, b"\x1b")
    wait_until(lambda: goals() == [GoalStatus.STATUS_CANCELED])
    os.write(keys, b"\x07")
    wait_until(lambda: "must be reset first" in operator.output)
    os.write(keys, b"\x12")
    wait_until(lambda: "Reset." in operator.output, what=lambda: operator.output)
    os.write(keys, b"\x07")
    wait_until(lambda: GoalStatus.STATUS_EXECUTING in goals())
    os.write(keys, b"\x04")

    assert operator.popen.wait(30) == 0
    remote.hears("heartbeat was lost")


def test_an_operator_with_no_executive_says_that_nothing_was_sent(graph):
    code = "import sys, vla_bt.ros.operator as o; o._PATIENCE_S = 0.2; from vla_bt.cli import main; main()"
    operator = graph.python("-c", code, "ros", "operator", stdin=subprocess.PIPE)
    operator.popen.communicate(b"go to the kitchen\n", 60)
    assert f"no executive listens on {graph.namespace}/command_text" in operator.output
