"""An executive to test, and someone at the other end of ROS to use it."""

import json
import threading
from types import SimpleNamespace

from diagnostic_msgs.msg import DiagnosticArray
from physical_ai_interfaces.srv import VoiceCommandToAction
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter, parameter_value_to_python
from std_msgs.msg import Bool, Empty, String
from std_srvs.srv import Trigger
from vla_msgs.action import ExecuteCommand
from vla_msgs.msg import VoiceCommand

from tests.ros.helpers import listen, wait_until
from tests.support import ScriptedModel, settings, world_of
from vla_bt.ros.convert import header
from vla_bt.ros.executive.node import open_executive
from vla_bt.ros.nodes import steady_clock
from vla_bt.ros.robot.action import _Client
from vla_bt.ros.topics import LATCHED
from vla_bt.world.geometry import Pose

WORLD = """
speaker: ana
entities:
  - {id: kitchen, kind: room, names: [kitchen], x: 5.0, y: 2.0}
  - {id: hall, kind: room, names: [hall], x: -4.0, y: 4.0}
  - {id: red_cup, kind: object, names: [cup], color: red, x: 5.0, y: 3.0}
  - {id: blue_cup, kind: object, names: [cup], color: blue, x: -4.0, y: 5.0}
  - {id: ana, kind: person, names: [ana], x: 0.0, y: -3.0}
"""
KITCHEN, HALL = "navigate_to(the kitchen)", "navigate_to(the hall)"
PATIENT = {
    "safety": {"heartbeat_timeout_s": 10},
    "ros": {"localisation": "amcl", "deadlines": {"reply_s": 20, "cancel_s": 20, "stale_s": 20}},
}
"""So that a busy machine trips no deadline."""
PATIENT_PARAMETERS = (
    *("--ros-args", "-p", "safety.heartbeat_timeout_s:=10"),
    *("-p", "ros.deadlines.stale_s:=20", "-p", "ros.deadlines.reply_s:=20"),
)
SCRIPTED_EXECUTIVE = """
import json, sys
from tests.ros.remote import WORLD
from tests.support import ScriptedModel, settings, world_of
from vla_bt.ros.executive.node import run

run(world_of(WORLD), settings(**json.loads(sys.argv[1])), sys.argv[2:], model=ScriptedModel())
"""
_TRIGGERS = ("reset_safety", "resume", "pause", "cancel", "approve", "reject", "save_map")


def executive_thread(graph, *ros_args, model=None, **sections):
    """An executive with a scripted model, set up and ticked on a worker thread of this process."""
    stop, made = threading.Event(), []

    def serve():
        config = settings(**PATIENT | sections)
        with open_executive(world_of(WORLD), config, [*graph.ros_args, *ros_args], model or ScriptedModel()) as node:
            made.append(node.executive)
            node.serve(stop)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    graph.callback(lambda: (stop.set(), thread.join(60)))
    wait_until(lambda: made or not thread.is_alive())
    return made[0]


def executive_process(graph, **sections):
    return graph.python("-c", SCRIPTED_EXECUTIVE, json.dumps(PATIENT | sections))


def arrive(fake, goal):
    """Have the fake robot reach a navigation goal."""
    position = goal.request.pose.pose.position
    fake.pose = Pose(position.x, position.y)
    beats = []
    fake.each_beat.append(lambda: beats.append(1))
    wait_until(lambda: len(beats) > 1)
    goal.finish()


class Remote:
    """It beats while `beating`, and keeps all that it hears."""

    def __init__(self, graph, beating=True):
        self.node = node = graph.node("remote")
        self.beating = beating
        heartbeat = node.create_publisher(Empty, "heartbeat", 1)
        node.create_timer(0.2, lambda: self.beating and heartbeat.publish(Empty()), clock=steady_clock())
        self._button = node.create_publisher(Bool, "emergency_stop", LATCHED)
        self._text = node.create_publisher(String, "command_text", 10)
        self._voice = node.create_publisher(VoiceCommand, "voice_command", 10)
        self._triggers = {name: node.create_client(Trigger, name) for name in _TRIGGERS}
        self._planner = node.create_client(VoiceCommandToAction, "voice_command_to_action")
        self._set = node.create_client(SetParameters, "executive/set_parameters")
        self._get = node.create_client(GetParameters, "executive/get_parameters")
        self._action = _Client(node, ExecuteCommand, "execute_command")
        self.speech, self.questions = listen(node, String, "speech", 50), listen(node, String, "question", LATCHED)
        self.health = {}
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)

    def connect(self, *ready, what=None):
        """Wait for the executive, and for these parts of it to say that they are ready."""
        wait_until(lambda: self.questions and self._text.get_subscription_count() and self.health, 120, what)
        wait_until(lambda: all(self.health[part].message == "Ready." for part in ready), 120, lambda: self.health)
        return self

    def type(self, text):
        self._text.publish(String(data=text))

    def speak(self, text, stamp=0.0, **fields):
        fields = {"sample_rate": 16_000, "duration_ms": 1500.0, "confidence_score": 0.9} | fields
        self._voice.publish(VoiceCommand(header=header("", stamp), transcription=text, **fields))

    def press(self, is_down=True):
        self._button.publish(Bool(data=is_down))

    def reset(self):
        self.press(False)
        wait_until(lambda: self.call("reset_safety").success)

    def hears(self, words):
        """The first sentence with these words, which is then forgotten along with those before it."""
        found = wait_until(lambda: [s for s in self.speech if words in s.data], what=lambda: f"{words}: {self.speech}")
        del self.speech[: self.speech.index(found[0]) + 1]
        return found[0].data

    def question(self):
        return json.loads(wait_until(lambda: self.questions[-1].data))

    def call(self, name):
        return ask(self._triggers[name], Trigger.Request())

    def plan(self, text, **fields):
        return ask(self._planner, VoiceCommandToAction.Request(voice_command=text, **{"robot_id": "robot"} | fields))

    def set(self, name, value):
        request = SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
        return ask(self._set, request).results[0]

    def get(self, name):
        return parameter_value_to_python(ask(self._get, GetParameters.Request(names=[name])).values[0])

    def execute(self, text="", **fields):
        """A goal that has been accepted, with its `feedback` so far, `cancel()` and `result()`."""
        wait_until(self._action.server_is_ready)
        feedback, goal = [], ExecuteCommand.Goal(text=text, **fields)
        with self._action.noting:
            acceptance = self._action.send_goal_async(goal, lambda message: feedback.append(message.feedback))
        goal_id = _result(acceptance).goal_id
        end = self._action.result(goal_id)
        return SimpleNamespace(
            feedback=feedback,
            cancel=lambda: self._action.cancel(goal_id),
            result=lambda timeout_s=60: _result(end, timeout_s).result,
            status=lambda: _result(end).status,
        )

    def _on_diagnostics(self, message):
        self.health |= {s.name.rpartition(": ")[2]: s for s in message.status if "executive: " in s.name}


def ask(client, request):
    wait_until(client.service_is_ready, 60, client.srv_name)
    return _result(client.call_async(request))


def _result(future, timeout_s=60):
    wait_until(future.done, timeout_s)
    return future.result()
