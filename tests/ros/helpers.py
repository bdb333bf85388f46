"""Processes, nodes and waiting, for tests that use real ROS 2."""

import json
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack

from vla_bt.ros.nodes import open_node, spinning

ROBOT = """
import json, sys
from vla_bt.config import load_config
from vla_bt.ros.sim.node import run
from vla_bt.sim import Fault
from vla_bt.world.loading import load_world

given = json.loads(sys.argv[1])
faults = map(Fault.parse, given["faults"])
run(load_world(given["world"]), load_config(*given["config"]), faults, sys.argv[2:], speed=given["speed"])
"""


def wait_until(condition, timeout_s=30.0, what=None):
    """Returns the condition's first true value. `what` is a text, or a function that gives one, for the failure."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout_s:g} s in vain: {what() if callable(what) else what or condition}")
        time.sleep(0.01)
    return value


def ended(goal):
    """The goal, once its state is final."""
    wait_until(lambda: goal.done, 60, lambda: f"{goal.request} is {goal.state.value}")
    return goal


def listen(node, kind, topic, qos=10):
    """A list that grows by each message on a topic."""
    heard = []
    node.create_subscription(kind, topic, heard.append, qos)
    return heard


class Process:
    """A child process whose output is kept."""

    def __init__(self, command, **options):
        self._log = tempfile.NamedTemporaryFile(suffix=".log")  # noqa: SIM115
        options = {"stdin": subprocess.DEVNULL, "stdout": self._log, "stderr": subprocess.STDOUT} | options
        self.popen = subprocess.Popen([str(word) for word in command], **options)

    @property
    def output(self):
        with open(self._log.name, errors="replace") as log:  # noqa: PTH123
            return log.read()

    def end(self):
        """Terminate it, then kill it if need be. Returns its exit status."""
        self.popen.terminate()
        try:
            return self.popen.wait(10)
        except subprocess.TimeoutExpired:
            self.popen.kill()
            return self.popen.wait()

    def close(self):
        self.end()
        print(f"--- {' '.join(self.popen.args)}\n{self.output}")  # pytest shows this if the test failed.
        self._log.close()


class Graph(ExitStack):
    """Nodes and processes in a namespace of their own, all ended on exit.

    `/clock` and `/diagnostics` are global, so they are remapped into the namespace too.
    """

    def __init__(self, sim_time=False):
        super().__init__()
        self.namespace = f"/test_{uuid.uuid4().hex[:8]}"
        self.sim_time = sim_time

    @property
    def ros_args(self):
        words = ["--ros-args", "-r", f"__ns:={self.namespace}", "-p", f"use_sim_time:={str(self.sim_time).lower()}"]
        for topic in ("/clock", "/diagnostics"):
            words += ["-r", f"{topic}:={self.namespace}{topic}"]
        return words

    def node(self, name="test"):
        """A spinning node in this process."""
        node = self.enter_context(open_node(name, self.ros_args))
        self.enter_context(spinning(node))
        return node

    def python(self, *arguments, **options):
        """Start Python with these arguments, followed by the graph's `--ros-args`."""
        process = Process([sys.executable, *arguments, *self.ros_args], **options)
        self.callback(process.close)
        return process

    def builtin_robot(self, world="house", *faults, speed=1.0, config=()):
        """Start the built-in robot's node. At any speed but 1, the graph needs `sim_time`."""
        settings = {"world": str(world), "faults": faults, "speed": speed, "config": [str(each) for each in config]}
        return self.python("-c", ROBOT, json.dumps(settings))

    def vla_bt(self, *arguments, **options):
        """Start the product, as in `graph.vla_bt("ros", "robot", "--world", path)`."""
        return self.python("-c", "from vla_bt.cli import main; main()", *arguments, **options)
