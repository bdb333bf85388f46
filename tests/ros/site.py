"""A robot, its watchdog and an executive as processes, on one machine or several, and an operator to watch them."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from action_msgs.msg import GoalStatus, GoalStatusArray
from std_msgs.msg import Empty, String
from std_srvs.srv import Trigger

from tests.ros.helpers import Process, listen, wait_until
from vla_bt.ros.nodes import steady_clock
from vla_bt.ros.topics import LATCHED
from vla_bt.ros.watchdog.link import STATE_TOPIC, subscribe_json
from vla_bt.safety.watch import WatchState

ROOT = Path(__file__).resolve().parents[2]
WORLD = """
robot: {x: 0.0, y: 0.0, yaw: 0.0}
entities:
  - {id: kitchen, kind: room, names: [kitchen], x: 1.0, y: 0.0}
  - {id: hall, kind: room, names: [hall], x: 0.0, y: 0.0}
  - {id: garden, kind: room, names: [garden], x: 60.0, y: 0.0}
"""
SCRIPTED_EXECUTIVE = """
import sys
from tests.support import ScriptedModel
from vla_bt.config import load_config
from vla_bt.ros.executive.node import run
from vla_bt.world.loading import load_world

class Model(ScriptedModel):
    def propose(self, command):
        return super().propose(f"navigate_to({command.split()[-1].strip('.')})")

run(load_world(sys.argv[1]), load_config(sys.argv[2]), sys.argv[3:], model=Model())
"""
PATIENT = {
    "safety": {"heartbeat_timeout_s": 10},
    "ros": {"watchdog": {"timeout_s": 2, "lost_s": 10}, "deadlines": {"stale_s": 10, "reply_s": 20, "cancel_s": 20}},
}
"""Settings under which a loaded machine trips nothing."""


class Site:
    """This process is the operator, and stands beside the robot."""

    def __init__(self, graph, folder, settings):
        self.graph, self.folder, self.state = graph, folder, None
        self.world, self.config = folder / "world.yaml", folder / "config.json"
        folder.mkdir(exist_ok=True)
        self.world.write_text(WORLD)
        self.config.write_text(json.dumps(settings))
        self.robot = self.start("robot")
        self.node = node = graph.node("operator")
        self.truth, self.moved_at, self.trips = None, 0.0, {}
        node.create_subscription(String, "sim/truth", self._on_truth, LATCHED)
        subscribe_json(node, STATE_TOPIC, WatchState, self._on_state)
        self._statuses = listen(node, GoalStatusArray, "navigate_to_pose/_action/status", LATCHED)
        self._commands = node.create_publisher(String, "command_text", 10)
        self._services = {name: node.create_client(Trigger, name) for name in ("reset_safety", "resume")}
        heartbeat = node.create_publisher(Empty, "heartbeat", 1)
        node.create_timer(0.2, lambda: heartbeat.publish(Empty()), clock=steady_clock())

    def start(self, name, on=(), env=None):
        """One of `vla-bt ros`, on the machine that `Network.machine` gave."""
        return self.python("-m", "vla_bt", "ros", name, "--world", self.world, "--config", self.config, on=on, env=env)

    def start_executive(self, on=()):
        """With the watchdog required. It takes the last word of a command for a place to go to."""
        required = ("--ros-args", "-p", "ros.watchdog.required:=true")
        return self.python("-c", SCRIPTED_EXECUTIVE, self.world, self.config, *required, on=on)

    def python(self, *arguments, on=(), env=None):
        env = (env or os.environ) | {"XDG_STATE_HOME": str(self.folder / "state"), "PYTHONPATH": str(ROOT)}
        process = Process([*on, sys.executable, *arguments, *self.graph.ros_args], env=env)
        self.graph.callback(process.close)
        return process

    def wait_until_watched(self):
        """Until an executive beats, answers and has a robot."""
        wait_until(lambda: self.truth and self.state and self.state.watching and not self.state.trip, 120, self.story)
        self.call("reset_safety", until=lambda reply: True)

    def call(self, name, until=lambda reply: reply.success):
        """Asks again, since DDS still counts a dead server, and a link may only just be back."""
        replies = []

        def answered():
            is_last_back = replies and replies[-1][1].done()  # Or that one could still act, after the next call.
            if is_last_back and any(reply.done() and until(reply.result()) for _, reply in replies):
                return True
            if not replies or time.monotonic() - replies[-1][0] > (0.2 if is_last_back else min(len(replies), 5)):
                replies.append((time.monotonic(), self._services[name].call_async(Trigger.Request())))
            return False

        wait_until(answered, 60, lambda: f"{name}: {[reply.result() for _, reply in replies[-3:]]}")

    def say(self, text):
        wait_until(self._commands.get_subscription_count)
        self._commands.publish(String(data=text))

    @property
    def goals(self):
        """The status of each navigation goal of the last minute."""
        return [goal.status for goal in self._statuses[-1].status_list] if self._statuses else []

    def wait_until_driving(self):
        wait_until(lambda: GoalStatus.STATUS_EXECUTING in self.goals, 60, self.story)
        start = self.truth["travelled_m"]
        wait_until(lambda: self.truth["travelled_m"] > start + 0.1, 60, self.story)

    def wait_until_halted(self, still_s=0.5):
        """Until no goal is left and the robot stands. Returns when it last moved."""
        wait_until(lambda: self.state.trip and min(self.goals) >= GoalStatus.STATUS_SUCCEEDED, 60, self.story)
        wait_until(lambda: time.monotonic() - self.moved_at > still_s, 60, self.story)
        return self.moved_at

    def story(self):
        return f"watchdog: {self.state}, goals: {self.goals}, truth: {self.truth}"

    def _on_truth(self, message):
        self.truth, self.moved_at = json.loads(message.data), time.monotonic()

    def _on_state(self, state):
        self.state = state
        if state.trip:
            self.trips[state.trip.id] = state.trip


ISOLATE = ("unshare", "--map-root-user", "--net")
"""Runs a command in a network namespace that has no interface yet. It needs no root."""


def why_not_isolate():
    """Why machines cannot be made here, or None."""
    try:
        done = subprocess.run([*ISOLATE, "ip", "link", "add", "name", "hub", "type", "bridge"], capture_output=True)
    except FileNotFoundError:
        return "needs the Debian package util-linux"
    return f"needs iproute2 and user namespaces: {done.stderr.decode().strip()}" if done.returncode else None


class Network(ExitStack):
    """Machines on one switch, with DDS over UDP alone. Only for a process that was started under `ISOLATE`."""

    def __enter__(self):
        links = _ip("-brief link show up").split()
        assert not links, f"this is no fresh network namespace: it has {links}"
        profile = str(Path(__file__).with_name("udp.xml"))
        os.environ.update(FASTRTPS_DEFAULT_PROFILES_FILE=profile, FASTDDS_DEFAULT_PROFILES_FILE=profile)
        self._count = 1
        _ip("link add name switch type bridge mcast_snooping 0")
        self._raise("switch")
        return super().__enter__()

    def machine(self, name):
        """Returns the words that run a command on a new machine."""
        holder = subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.enter_context(holder)
        holder.stdin.write(b"\n")
        holder.stdin.flush()
        holder.stdout.readline()  # By now it is in its namespace.
        self._count, on = self._count + 1, ("nsenter", f"--net=/proc/{holder.pid}/ns/net")
        _ip(f"link add name {name} type veth peer name wire netns {holder.pid}")
        _ip(f"link set dev {name} master switch up")
        self._raise("wire", on)
        return on

    def cut(self, name):
        _ip(f"link set dev {name} down")

    def mend(self, name):
        _ip(f"link set dev {name} up")

    def _raise(self, device, on=()):
        _ip(f"address add 192.0.2.{self._count}/24 dev {device}", on)
        _ip(f"link set dev {device} up", on)
        _ip("link set dev lo up", on)


def _ip(words, on=()):
    return subprocess.run([*on, "ip", *words.split()], check=True, stdout=subprocess.PIPE).stdout
