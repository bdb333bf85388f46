"""Servers that do what the test tells them to, on real DDS."""

import time
from contextlib import ExitStack

import msgspec
from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from isaac_ros_visual_slam_interfaces.msg import VisualSlamStatus
from lifecycle_msgs.srv import GetState
from py_trees.common import Status
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import qos_profile_action_status_default
from rclpy.task import Future
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from tests.ros.helpers import wait_until
from vla_bt.config import Config
from vla_bt.robot.requests import Navigate
from vla_bt.ros.convert import header
from vla_bt.ros.convert import transform_message as link
from vla_bt.ros.interfaces import interface
from vla_bt.ros.nodes import open_node, spinning, steady_clock
from vla_bt.ros.robot import RosRobot
from vla_bt.tree.action_leaf import ActionLeaf
from vla_bt.world.geometry import Pose

SUCCEEDED, CANCELED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED
HERE = Navigate(Pose(0.0, 0.0))


class Steps(ActionLeaf):
    """A leaf that sends these requests in turn."""

    def __init__(self, robot, *requests):
        super().__init__("steps", robot, timeout_s=300)
        self.requests = requests

    def perform(self):
        for request in self.requests:  # noqa: UP028  A tuple cannot be sent results.
            yield request

    def ticked(self):
        self.tick_once()
        return self.status

    def outcome(self):
        wait_until(lambda: self.ticked() is not Status.RUNNING)
        return self.status


class FakeGoal:
    def __init__(self, server, request):
        self.id, self.request = request.goal_id, request.goal
        self.server, self.started, self.cancelled = server, False, False
        self.reply, self.end = Future(), Future()

    def accept(self, accepted=True):
        self.started = accepted
        self._settle(self.reply, accepted)

    def finish(self, status=SUCCEEDED, **fields):
        self._settle(self.end, (status, self.server.kind.Result(**fields)))

    def _settle(self, future, value):
        future.set_result(value)
        self.server.node.executor.wake()


class FakeAction:
    """An action server made of its three services, so that a test can hold back any reply.

    `on_goal` and `on_cancel` are what it does unprompted.
    """

    def __init__(self, node, kind, name):
        self.node, self.kind = node, interface(kind)
        self.goals, self.cancels = [], []
        self.on_goal = FakeGoal.accept
        self.on_cancel = lambda goal: goal.finish(CANCELED)
        impl, group = self.kind.Impl, ReentrantCallbackGroup()
        node.create_publisher(GoalStatusArray, f"{name}/_action/status", qos_profile_action_status_default)
        self.feedback = node.create_publisher(impl.FeedbackMessage, f"{name}/_action/feedback", 10)
        node.create_service(impl.SendGoalService, f"{name}/_action/send_goal", self._goal, callback_group=group)
        node.create_service(impl.GetResultService, f"{name}/_action/get_result", self._result, callback_group=group)
        node.create_service(impl.CancelGoalService, f"{name}/_action/cancel_goal", self._cancel, callback_group=group)

    def goal(self, index=0):
        """The goal of that number, once it has arrived."""
        wait_until(lambda: len(self.goals) > index, what=f"goal {index} of {self.kind.__name__}")
        return self.goals[index]

    def answer(self, status=SUCCEEDED, **fields):
        """From now on, end each goal at once."""
        self.on_goal = lambda goal: (goal.accept(), goal.finish(status, **fields))

    def _find(self, goal_id):
        return [goal for goal in self.goals if goal.started and (goal.id == goal_id or not any(goal_id.uuid))]

    async def _goal(self, request, response):
        goal = FakeGoal(self, request)
        self.on_goal(goal)
        self.goals.append(goal)
        response.accepted = await goal.reply
        return response

    async def _result(self, request, response):
        for goal in self._find(request.goal_id):
            response.status, response.result = await goal.end
        return response

    def _cancel(self, request, response):
        goals = self._find(request.goal_info.goal_id)
        response.return_code = response.ERROR_GOAL_TERMINATED if goals else response.ERROR_UNKNOWN_GOAL_ID
        for goal in goals:
            if not goal.end.done():
                goal.cancelled = True
                self.on_cancel(goal)
                if not goal.end.done() or goal.end.result()[0] == CANCELED:
                    response.return_code = response.ERROR_NONE
                    response.goals_canceling.append(GoalInfo(goal_id=goal.id))
        self.cancels.append(request.goal_info.goal_id)
        return response


class FakeRobot(ExitStack):
    """Publishes TF, a Visual SLAM status and a clock from its attributes; None silences one. Nav2 is active.

    It shares a node with the `RosRobot` under test, which spares each test a discovery.
    """

    def __init__(self, graph):
        super().__init__()
        self.pose, self.vo_state, self.localised_in_map, self.lifecycle = Pose(0.0, 0.0), 1, None, (3, "active")
        self.time = None
        """Simulated seconds, which advance by `time_step` at each beat. None stamps with the wall clock."""
        self.time_step = 0.05
        self.each_beat = []
        self.graph = graph
        self.node = None

    def connect(self, ready=True, node=None, robot=None, deadlines=None, **ros):
        """A RosRobot with these settings. Unless told otherwise, it can only drive."""
        settings = {
            "robot": {"capabilities": ["navigation"], "has_head": False} | (robot or {}),
            # Long, so that no test meets a deadline but the one that it shortens.
            "ros": {"deadlines": {"reply_s": 20, "cancel_s": 20, "stale_s": 20} | (deadlines or {})} | ros,
        }
        self._start()
        connected = RosRobot(node or self.node, msgspec.convert(settings, Config))
        if ready:
            wait_until(lambda: not connected.missing(), what=connected.missing)
        return connected

    def serve(self, kind, name):
        self._start()
        return FakeAction(self.node, kind, name)

    def offer(self, kind, name, **reply):
        """A service that answers with these fields. Returns the list of its requests."""
        self._start()
        asked, kind = [], interface(kind)
        self.node.create_service(kind, name, lambda request, _: asked.append(request) or kind.Response(**reply))
        return asked

    def publisher(self, kind, topic, qos=10):
        self._start()
        return self.node.create_publisher(kind, topic, qos)

    @property
    def stamp(self):
        return time.time() if self.time is None else self.time

    def _start(self):
        if self.node:
            return
        node = self.node = self.enter_context(open_node("fake_robot", self.graph.ros_args))
        self._tf, self._clock = self.publisher(TFMessage, "tf"), self.publisher(Clock, "/clock")
        self._status = self.publisher(VisualSlamStatus, "visual_slam/status")
        self._diagnostics = self.publisher(DiagnosticArray, "/diagnostics")
        node.create_service(GetState, "bt_navigator/get_state", self._state)
        node.create_timer(0.05, self._beat, clock=steady_clock())
        self.navigator = self.serve("nav2_msgs/action/NavigateToPose", "navigate_to_pose")
        self.enter_context(spinning(node))

    def _state(self, _, response):
        response.current_state.id, response.current_state.label = self.lifecycle
        return response

    def _beat(self):
        if self.time is not None:
            self.time += self.time_step
            self._clock.publish(Clock(clock=header("", self.time).stamp))
        stamp = self.stamp
        if pose := self.pose:
            links = [link("map", "odom", Pose(0.0, 0.0), stamp), link("odom", "base_link", pose, stamp)]
            self._tf.publish(TFMessage(transforms=links))
        if (state := self.vo_state) is not None:
            self._status.publish(VisualSlamStatus(header=header("map", stamp), vo_state=state))
        if said := self.localised_in_map:
            values = [KeyValue(key="localized_in_exist_map", value=said)]
            status = DiagnosticStatus(hardware_id="visual_slam", values=values)
            self._diagnostics.publish(DiagnosticArray(status=[status]))
        for callback in self.each_beat:
            callback()
