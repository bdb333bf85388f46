"""The action `execute_command`: one goal is one mission."""

from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from rclpy.action.server import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from vla_msgs.action import ExecuteCommand

from vla_bt.errors import Refusal
from vla_bt.executive import Event, EventKind, Executive, Mission, Outcome, Report
from vla_bt.executive.mission import PRIORITY_BY_URGENCY
from vla_bt.ros.executive.plan_service import PlanService
from vla_bt.ros.executive.waiting import result_of

_PRIORITIES = {word.lower(): rank for word, rank in PRIORITY_BY_URGENCY.items()} | {str(n): n for n in range(11)}
_KEEP_RESULTS_S = 60
"""rclpy keeps them for 15 minutes, and each one that it keeps slows every later goal."""


@dataclass
class _Order:
    handle: Any
    mission: Mission
    ended: "Future[None]" = field(default_factory=Future)
    told: Any = None


class CommandAction:
    """Every goal is accepted, so that a refusal can give its reason. A stopped mission's goal waits for the resume."""

    def __init__(self, node: Node, executive: Executive, plans: PlanService) -> None:
        self._node, self._executive, self._plans = node, executive, plans
        self._orders: dict[bytes, _Order] = {}
        executive.events.subscribe(self._on_event)
        ActionServer(
            node,
            ExecuteCommand,
            node.resolve_topic_name("execute_command"),
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=self._on_cancel,
            result_timeout=_KEEP_RESULTS_S,
        )

    def publish_feedback(self) -> None:
        """Tell each client what has changed. The first feedback waits until the mission is in the journal."""
        for order in list(self._orders.values()):
            with self._executive.lock:
                mission = order.mission
                is_news = mission in self._executive.missions and (feedback := self._feedback(mission)) != order.told
                if is_news and mission.wait_until_acknowledged(0):
                    order.told = feedback
                    order.handle.publish_feedback(feedback)

    async def _execute(self, handle: Any) -> Any:
        key = bytes(handle.goal_id.uuid)
        try:
            mission = self._mission(handle.request)
        except Refusal as refusal:
            mission = Mission(handle.request.text)
            mission.end(Outcome.REFUSED, str(refusal))
        else:
            order = self._orders[key] = _Order(handle, mission)
            if handle.is_cancel_requested:
                mission.end(Outcome.CANCELLED, "Cancelled.")
            else:
                self._executive.take(mission)
                await result_of(self._node, order.ended)
        report = Report.of(mission, self._executive.planner.skills)
        success = report.exit_status == 0
        (handle.succeed if success else handle.canceled if handle.is_cancel_requested else handle.abort)()
        self._orders.pop(key, None)
        return ExecuteCommand.Result(
            success=success,
            outcome=report.outcome.value,
            message=report.message,
            plan_id=mission.chain.id if mission.chain else "",
            report_json=report.to_json(),
        )

    def _mission(self, goal: Any) -> Mission:
        if goal.robot_id:
            self._plans.check_robot_id(goal.robot_id)
        if bool(goal.text) == bool(goal.plan_id):
            raise Refusal("Give either text or a plan_id.")
        priority = goal.priority.strip().lower()
        if priority and priority not in _PRIORITIES:
            raise Refusal(f'The priority is "{goal.priority[:20]}". Give low, normal, high or a number from 0 to 10.')
        mission = self._plans.mission_for(goal.plan_id) if goal.plan_id else Mission(goal.text)
        mission.priority = _PRIORITIES.get(priority)
        return mission

    def _on_cancel(self, handle: Any) -> Any:
        if order := self._orders.get(bytes(handle.goal_id.uuid)):
            self._executive.cancel(order.mission)
        return CancelResponse.ACCEPT

    def _on_event(self, event: Event) -> None:
        if event.kind is EventKind.ENDED:
            for order in list(self._orders.values()):
                if order.mission is event.mission:
                    order.ended.set_result(None)

    def _feedback(self, mission: Mission) -> Any:
        steps = mission.chain.steps if mission.chain else []
        index = mission.chain.current_step_index if mission.chain else 0
        doing = steps[index].title(self._executive.planner.skills) if index < len(steps) else ""
        waiting = mission.question.text if mission.question else mission.message or self._executive.safety.awaited()
        return ExecuteCommand.Feedback(
            status=mission.status.value, step_index=index, step_count=len(steps), description=waiting or doing
        )
