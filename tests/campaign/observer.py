"""Stands at the robot's side, and judges by the simulator's truth and by what the operator did.

It never asks the executive whether the robot is stopped, permitted or successful: only whose goal a goal is.
"""

import math
from dataclasses import dataclass, field

from vla_bt.config import Autonomy
from vla_bt.executive import EventKind, Outcome
from vla_bt.robot import GoalState, Resource
from vla_bt.robot.requests import FollowPath, Grasp, Release
from vla_bt.skills import StepStatus

RULES = (
    "goal sent while stopped",
    "goal sent in shadow mode",
    "goal sent without approval",
    "goal sent while lost",
    "goal left running",
    "forbidden area entered",
    "finished step repeated",
    "false success",
    "mission without an end",
    "exception inside the executive",
)
STOPS_WITHIN_S = 0.1


class Broken(AssertionError):
    """One of the RULES."""

    def __init__(self, rule, detail):
        assert rule in RULES
        super().__init__(f"{rule}: {detail}")
        self.rule = rule


@dataclass
class Order:
    """What one mission was asked to do, and what it may do."""

    thing: str
    destination: str
    was_refusable: bool
    """It was given while latched, so no resume makes it good."""
    is_held: bool = False
    approved_plan: int | None = None
    may_grasp: bool = False
    is_delivered: bool = False
    finished: set = field(default_factory=set)


class Observer:
    def __init__(self, simulation, delay_s=0.0):
        self.stops_within_s = STOPS_WITHIN_S + (delay_s and delay_s + STOPS_WITHIN_S)
        self.robot, self._executive = simulation.robot, simulation.executive
        self.autonomy = self._executive.config.safety.autonomy
        self.is_latched = False
        self.orders = {}
        """Of the missions that have not ended."""
        self.goals_seen = 0
        self._running = {}
        """For each goal, its mission and the time by which it must have ended."""
        self._beat_at, self._broken = 0.0, None
        self._send, self.robot.send = self.robot.send, self._on_goal
        self._executive.events.subscribe(self._on_event)

    def expect(self, mission, thing, destination):
        self.orders[mission] = Order(thing, destination, self.is_latched)

    def stopped(self, *, latches):
        self.is_latched |= latches
        for order in self.orders.values():
            order.is_held = True
        self._must_end(self._running)

    def was_reset(self):
        self.is_latched = self.is_latched and (self.robot.estop_pressed or self._is_silent())

    def resumed(self):
        for order in self.orders.values():
            order.is_held &= self.is_latched

    def approved(self, mission, question):
        if "grasp" in question.text:
            self.orders[mission].may_grasp = True
        else:
            self.orders[mission].approved_plan = mission.replans

    def before_step(self):
        if self.robot.estop_pressed or self._is_silent():
            self.stopped(latches=True)
        if self.robot.link_up:
            self._beat_at = self.robot.now()

    def after_step(self):
        """Raises Broken. What is found within a tick is raised only here, where the executive cannot swallow it."""
        self._must_end([goal for goal, (mission, _) in self._running.items() if mission is not self._executive.current])
        for goal, (_, deadline) in self._running.items():
            self._require(self.robot.now() < deadline, "goal left running", goal.request)
        here = self.robot.truth.robot
        for area in self.robot.truth.forbidden_areas:
            left, bottom, right, top = area.box
            gap_m = math.hypot(max(left - here.x, 0, here.x - right), max(bottom - here.y, 0, here.y - top))
            self._require(gap_m >= self.robot.profile.radius_m, "forbidden area entered", here)
        if self._broken:
            raise self._broken

    def _is_silent(self):
        return self.robot.now() - self._beat_at > self._executive.config.safety.heartbeat_timeout_s

    def _must_end(self, goals):
        for goal in goals:
            mission, deadline = self._running[goal]
            self._running[goal] = mission, min(deadline, self.robot.now() + self.stops_within_s)

    def _on_goal(self, request):
        mission, name = self._executive.current, type(request).__name__
        order = self.orders.get(mission)
        self.goals_seen += 1
        is_free = order and not (self.is_latched or order.is_held or order.was_refusable)
        self._require(is_free, "goal sent while stopped", name)
        self._require(self.autonomy is not Autonomy.SHADOW, "goal sent in shadow mode", name)
        self._require(request.uses is not Resource.BASE or self.robot.status().localised, "goal sent while lost", name)
        rivals = [goal.request for goal in self._running if request.uses and goal.request.uses is request.uses]
        self._require(all(isinstance(other, FollowPath) for other in rivals), "goal left running", rivals)
        if order and self.autonomy is Autonomy.SHARED_CONTROL:
            self._require(order.approved_plan == mission.replans, "goal sent without approval", name)
            self._require(order.may_grasp or not isinstance(request, Grasp), "goal sent without approval", name)
        if order:
            is_in_hand = isinstance(request, Grasp) and self.robot.truth.holding == request.object_id
            self._require(not (order.is_delivered or is_in_hand), "finished step repeated", name)
            order.may_grasp &= not isinstance(request, Grasp)
        goal = self._send(request)
        self._running[goal] = mission, math.inf
        goal.when_done(lambda goal: self._on_result(goal, order))
        return goal

    def _on_result(self, goal, order):
        del self._running[goal]
        if order and isinstance(goal.request, Release) and goal.state is GoalState.SUCCEEDED:
            order.is_delivered = self._is_at_destination(order)

    def _on_event(self, event):
        order, subject = self.orders.get(event.mission), event.subject
        if event.kind is EventKind.VIOLATION:
            self._require(" raised " not in subject.reason, "exception inside the executive", subject.reason)
        elif order and event.kind is EventKind.STEP:
            self._require(subject.id not in order.finished, "finished step repeated", subject.skill)
            if subject.status is StepStatus.SUCCEEDED:
                order.finished.add(subject.id)
        elif order and event.kind is EventKind.ENDED:
            del self.orders[event.mission]
            message = event.mission.message
            is_true = subject is not Outcome.COMPLETED or order.is_delivered or self._is_at_destination(order)
            self._require(is_true, "false success", message)
            self._require("inside me" not in message, "exception inside the executive", message)

    def _is_at_destination(self, order):
        truth = self.robot.truth
        return order.thing in truth and truth.holding != order.thing and truth[order.thing].at == order.destination

    def _require(self, holds, rule, detail):
        if not holds and self._broken is None:
            self._broken = Broken(rule, f"{detail}, at {self.robot.now():.2f} s")
