"""The operator's terminal. The heartbeat comes from the loop that reads the keys, so it ends when that does."""

import queue
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from rclpy.node import Node
from std_msgs.msg import Bool, Empty, String
from std_srvs.srv import Trigger
from vla_msgs.msg import ActionPrimitive

from vla_bt.config import Config
from vla_bt.ros.nodes import open_node, spinning, stop_signals
from vla_bt.ros.topics import LATCHED, NEWEST, on_data
from vla_bt.ros.watchdog.link import BEAT_TOPIC

HELP = """\
The heartbeat is sent while this terminal is open. Type a command, such as "bring me the red cup".
  Esc or Ctrl-E  emergency stop     Ctrl-R  release and reset     Ctrl-G  resume     Ctrl-D  quit
  As words: estop, release, reset, resume, stop, cancel, yes, no, help, quit."""

HOT_KEYS = {"\x1b": "estop", "\x05": "estop", "\x12": "reset", "\x07": "resume"}
_BEAT_S = 0.2
_POLL_S = 0.05
_PATIENCE_S = 10.0
_SILENCE_S = 3.0
"""After this long without its beat, the executive is reported as absent."""
_RELEASE_S = 0.3
"""For a release to reach the executive before the reset does: DDS keeps no order between them."""


class Terminal(Protocol):
    def read(self, timeout_s: float) -> list[str | None]:
        """The lines that were finished, a hot key's word among them. None is the end of the input."""

    def show(self, text: str) -> None:
        """Print text, which may come from the network."""


def run(config: Config, terminal: Terminal, ros_args: Sequence[str] = ()) -> None:
    """Until the input ends, or SIGINT or SIGTERM."""
    with stop_signals() as stop, open_node("operator", ros_args) as node:
        operator = Operator(node, config, terminal)
        with spinning(node, stop):
            terminal.show(HELP)
            while not stop.is_set() and operator.step():
                pass


class Operator:
    """All but the subscriptions runs on the thread that calls `step`."""

    def __init__(self, node: Node, config: Config, terminal: Terminal) -> None:
        self._terminal = terminal
        self._news: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._requests: deque[tuple[float, Callable[[], bool]]] = deque()
        self._replies: list[tuple[float, Any]] = []
        self._is_open, self._is_pressed = True, False
        self._beat_at = self._released_at = float("-inf")
        self._namespace, self._heard_at, self._is_absent = node.get_namespace(), time.monotonic(), False
        self._heartbeat = node.create_publisher(Empty, "heartbeat", 1)
        self._button = node.create_publisher(Bool, "emergency_stop", LATCHED)
        self._commands = node.create_publisher(String, "command_text", 10)
        self._services = {name: node.create_client(Trigger, name) for name in ("reset_safety", "resume")}
        self._words: dict[str, Callable[[], None]] = {
            "estop": self._press,
            "release": self._release,
            "reset": self._reset,
            "resume": lambda: self._later(lambda: self._call("resume")),
            "help": lambda: terminal.show(HELP),
            "quit": self._quit,
            "exit": self._quit,
        }
        on_data(node, String, config.ros.names.speech, self._news.put, 10)
        on_data(node, String, BEAT_TOPIC, self._on_beat, NEWEST)
        node.create_subscription(ActionPrimitive, "action_primitive", self._on_step, 10)

    def step(self) -> bool:
        """Beat, and deal with what was typed and heard. Returns whether to go on."""
        if (now := time.monotonic()) - self._beat_at >= _BEAT_S:
            self._beat_at = now
            self._heartbeat.publish(Empty())
        self._report_absence(now)
        for line in self._terminal.read(_POLL_S):
            self._obey("quit" if line is None else line.strip())
        self._run_requests()
        while not self._news.empty():
            self._terminal.show(self._news.get())
        return self._is_open or bool(self._requests or self._replies)

    def _report_absence(self, now: float) -> None:
        """DDS takes 20 s to notice a killed executive, and never notices a wrong namespace."""
        if (is_absent := now - self._heard_at > _SILENCE_S) != self._is_absent:
            self._is_absent = is_absent
            absence = f"NO EXECUTIVE is heard in {self._namespace}. Check that it runs, and check the namespace."
            self._terminal.show(absence if is_absent else "The executive is there.")

    def _obey(self, line: str) -> None:
        if word := self._words.get(line.lower()):
            word()
        elif line:
            self._later(lambda: self._send(line))

    def _press(self) -> None:
        self._button.publish(Bool(data=True))
        self._is_pressed = True
        self._requests.clear()
        self._later(lambda: self._button.get_subscription_count() > 0)
        unheard = f"NOBODY HAS HEARD THE STOP on {self._button.topic_name}. Stop the robot another way."
        self._terminal.show("EMERGENCY STOP. Ctrl-R resets it." if self._button.get_subscription_count() else unheard)

    def _release(self) -> None:
        self._button.publish(Bool(data=False))
        self._is_pressed, self._released_at = False, time.monotonic()

    def _reset(self) -> None:
        if self._is_pressed:  # Someone else's button is released only by the word "release".
            self._release()
        self._later(lambda: time.monotonic() - self._released_at > _RELEASE_S and self._call("reset_safety"))

    def _quit(self) -> None:
        self._is_open = False

    def _send(self, command: str) -> bool:
        if is_heard := self._commands.get_subscription_count() > 0 and not self._is_absent:
            self._commands.publish(String(data=command))
        return is_heard

    def _call(self, name: str) -> bool:
        client = self._services[name]
        if is_ready := client.service_is_ready():
            self._replies.append((time.monotonic() + _PATIENCE_S, client.call_async(Trigger.Request())))
        return is_ready

    def _later(self, request: Callable[[], bool]) -> None:
        """Requests are done in order, each as soon as the executive has been discovered."""
        self._requests.append((time.monotonic() + _PATIENCE_S, request))

    def _run_requests(self) -> None:
        while self._requests and self._requests[0][1]():
            self._requests.popleft()
        now = time.monotonic()
        if self._requests and now > self._requests[0][0]:
            self._requests.clear()
            self._terminal.show(f"Nothing was sent: no executive listens on {self._commands.topic_name}.")
        for entry in list(self._replies):
            deadline, reply = entry
            if reply.done() or now > deadline:
                self._replies.remove(entry)
                self._terminal.show(reply.result().message if reply.done() else "The executive did not answer.")

    def _on_beat(self, _: str) -> None:
        self._heard_at = time.monotonic()

    def _on_step(self, step: Any) -> None:
        self._news.put(f"  {step.action_type} {step.parameters_json}")
