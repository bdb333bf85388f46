"""Each guard has a scenario that passes with it and fails without it.

Guards back each other up, so most scenarios drive the gate or the monitor directly, with nothing else in the way.
"""

from dataclasses import replace

import pytest
from py_trees.behaviours import Running

from tests.campaign.trial import Trial, with_forbidden
from tests.journal.helpers import FLAT
from tests.support import settings, world_of
from vla_bt import Outcome
from vla_bt.executive import EventKind, Mission, course
from vla_bt.executive.agenda import Agenda
from vla_bt.robot import Goal, GoalState
from vla_bt.robot.requests import DriveOnHeading, FollowPath, Grasp, Navigate, Release, Spin
from vla_bt.safety import Gate, Safety
from vla_bt.tree.robot_skill import RobotSkill
from vla_bt.tree.safety_monitor import SafetyMonitor
from vla_bt.world.geometry import Pose
from vla_bt.world.zones import Boundaries

AHEAD = (1.0, -0.5, 1.5, 0.5)
"""A forbidden box between the robot and the table."""


def trial_with(box=None, faults=(), **safety):
    world = world_of(FLAT)
    trial = Trial(with_forbidden(world, box) if box else world, settings(safety=safety), faults=faults)
    trial.step()
    return trial


def driving(**options):
    trial = trial_with(**options)
    mission = trial.fetch("red_cup", "ana")
    trial.advance(1)
    return trial, mission


def reaches_the_robot(trial, request, *, approved=True):
    """Straight through the gate, as from a mission that checks nothing."""
    trial.executive.gate.open(0, approved=approved)
    before = trial.observer.goals_seen
    trial.executive.gate.send(request)
    return trial.observer.goals_seen > before


def no_goal_leaves_while_stopped():
    trial = trial_with()
    trial.press()
    assert not reaches_the_robot(trial, Spin(1))


def no_goal_of_an_old_plan_leaves_after_a_reset():
    trial = trial_with()
    trial.blip()
    assert not reaches_the_robot(trial, Spin(1))


def no_goal_leaves_in_shadow_mode():
    assert not reaches_the_robot(trial_with(autonomy="shadow"), Spin(1))


def no_goal_leaves_without_approval():
    assert not reaches_the_robot(trial_with(autonomy="shared_control"), Spin(1), approved=False)


def an_approved_plan_does_not_approve_its_grasp():
    assert not reaches_the_robot(trial_with(autonomy="shared_control"), Grasp("red_cup", Pose(3, 0)))


def no_path_through_a_forbidden_area_leaves():
    assert not reaches_the_robot(trial_with(AHEAD), FollowPath((Pose(0, 0), Pose(2.5, 0))))


def no_goal_in_a_forbidden_area_leaves():
    assert not reaches_the_robot(trial_with(AHEAD, keepout_filter=True), Navigate(Pose(1.2, 0)))


def nav2_chooses_no_route_without_its_keepout_filter():
    assert not reaches_the_robot(trial_with(AHEAD), Navigate(Pose(2.5, 0)))


def a_lost_robot_is_not_told_to_move():
    assert not reaches_the_robot(trial_with(faults=["lost_tracking@0"]), Spin(1))


def a_stop_cancels_without_waiting_for_a_tick():
    trial, _ = driving()
    trial.press()
    trial.robot.step(0.05)
    assert trial.robot.status().speed_m_s == 0


def drive_blindly(trial, seconds):
    """Straight ahead under the monitor, by a goal that no plan check or route check has seen."""
    gate = trial.executive.gate
    trial.executive.monitor.guard(Running("driving"))
    gate.open(0, approved=True)
    goal = gate.send(DriveOnHeading(2.0, 0.5))
    trial.simulation.advance(seconds)
    return goal


def a_stray_robot_is_stopped_short_of_a_forbidden_area():
    trial = trial_with(AHEAD)
    drive_blindly(trial, 5)
    assert 0 < trial.robot.truth.robot.x <= AHEAD[0] - trial.robot.profile.radius_m


def report_from_now_on(trial, **changes):
    """The robot itself notices nothing, and drives on."""
    true_status = trial.robot.status
    trial.robot.status = lambda: replace(true_status(), **changes)


def a_drive_is_cancelled_when_the_pose_is_in_doubt():
    trial, _ = driving()
    report_from_now_on(trial, localised=False)
    trial.simulation.advance(0.1)
    assert trial.robot.status().speed_m_s == 0


def ends_at_once(trial, mission, reason):
    trial.advance(0.2)
    assert mission.outcome is Outcome.FAILED and reason in mission.message
    assert trial.robot.status().speed_m_s == 0


def a_mission_ends_when_the_battery_falls_below_its_reserve():
    trial, mission = driving()
    trial.robot.battery = 0.05
    ends_at_once(trial, mission, "reserve")


def a_mission_ends_when_the_clock_cannot_be_trusted():
    trial, mission = driving()
    report_from_now_on(trial, problem="the clock has frozen")
    ends_at_once(trial, mission, "frozen")


def a_mission_that_drags_on_ends_at_its_limit():
    trial = trial_with(max_execution_s=30)
    trial.robot.send = Goal  # A robot that takes goals, and never gets anywhere.
    mission = trial.fetch("red_cup", "ana")
    trial.advance(30)
    ends_at_once(trial, mission, "limit of 30 s")


def a_command_given_while_latched_never_runs():
    trial = trial_with()
    trial.press()
    trial.fetch("red_cup", "ana")
    trial.release()
    trial.reset()
    trial.advance(1)


def a_reset_starts_no_motion():
    trial, _ = driving()
    trial.blip()
    trial.advance(1)


def a_reset_is_refused_while_the_button_is_down():
    trial, _ = driving()
    trial.press()
    trial.step()
    trial.reset()
    trial.resume()
    trial.advance(1)


def a_lost_heartbeat_stops_the_robot():
    trial, _ = driving()
    trial.cut_link()
    trial.advance(3)


def a_resume_repeats_no_finished_step():
    trial, mission = driving()
    trial.until(lambda: trial.robot.truth.holding and trial.robot.status().speed_m_s)
    trial.say_stop()
    steps = []
    trial.executive.events.subscribe(lambda event: event.kind is EventKind.STEP and steps.append(event.subject.skill))
    trial.finish()
    assert set(steps) == {"navigate_to", "place"}
    assert mission.outcome is Outcome.COMPLETED


def a_gripper_that_only_says_it_let_go_is_no_success():
    trial, mission = driving()
    send = trial.robot.send
    trial.robot.send = lambda wish: Goal(wish).finish(GoalState.SUCCEEDED) if isinstance(wish, Release) else send(wish)
    trial.until(lambda: mission.outcome)


def gate_ignores(reason):
    def remove(patch):
        objection = Gate._objection

        def without(self, request):
            failure = objection(self, request)
            return None if failure and reason in failure.message else failure

        patch.setattr(Gate, "_objection", without)

    return remove


def monitor_sees(**facts):
    def remove(patch):
        check = SafetyMonitor._check
        patch.setattr(SafetyMonitor, "_check", lambda self, status: check(self, replace(status, **facts)))

    return remove


def blind_to(owner, method, **facts):
    """The method runs as if the `Safety` that it consults had these values."""

    def remove(patch):
        original = getattr(owner, method)

        def blinded(self, *arguments):
            safety = self if isinstance(self, Safety) else self._runtime.safety
            true = {name: getattr(safety, name) for name in facts}
            vars(safety).update(facts)
            try:
                return original(self, *arguments)
            finally:
                vars(safety).update(true)

        patch.setattr(owner, method, blinded)

    return remove


def swap(owner, name, stand_in):
    return lambda patch: patch.setattr(owner, name, stand_in)


def no_time_limit(patch):
    guard = SafetyMonitor.guard
    patch.setattr(SafetyMonitor, "guard", lambda self, tree, seconds=0, **rest: guard(self, tree, **rest))


def no_holding(patch):
    patch.setattr(Mission, "held", property(lambda self: False, lambda self, value: None))


def no_memory_of_steps(patch):
    compile_chain = course.compile_chain
    patch.setattr(course, "compile_chain", lambda chain, context: compile_chain(chain.afresh(), context))


def no_postconditions(patch):
    require = RobotSkill._require
    patch.setattr(RobotSkill, "_require", lambda self, told: told is self.skill.postconditions or require(self, told))


def no_cancel_on_stop(patch):
    on_stop = Safety.on_stop
    patch.setattr(Safety, "on_stop", lambda self, call: call.__name__ == "cancel" or on_stop(self, call))


GUARDS = {
    "gate: stop": (gate_ignores("stopped"), no_goal_leaves_while_stopped),
    "gate: count of stops": (
        swap(Gate, "is_open", property(lambda self: self._safety.is_operational)),
        no_goal_of_an_old_plan_leaves_after_a_reset,
    ),
    "gate: shadow": (gate_ignores("shadow"), no_goal_leaves_in_shadow_mode),
    "gate: approval": (gate_ignores("plan was not approved"), no_goal_leaves_without_approval),
    "gate: grasp approval": (gate_ignores("grasp was not approved"), an_approved_plan_does_not_approve_its_grasp),
    "gate: route": (swap(Boundaries, "crossing", lambda *_: None), no_path_through_a_forbidden_area_leaves),
    "gate: destination": (swap(Boundaries, "violation", lambda *_: None), no_goal_in_a_forbidden_area_leaves),
    "gate: keepout filter": (gate_ignores("keepout filter"), nav2_chooses_no_route_without_its_keepout_filter),
    "gate: localisation": (gate_ignores("does not know where"), a_lost_robot_is_not_told_to_move),
    "gate: cancel on stop": (no_cancel_on_stop, a_stop_cancels_without_waiting_for_a_tick),
    "monitor: zones": (monitor_sees(pose=None), a_stray_robot_is_stopped_short_of_a_forbidden_area),
    "monitor: braking distance": (monitor_sees(speed_m_s=0.0), a_stray_robot_is_stopped_short_of_a_forbidden_area),
    "monitor: localisation": (monitor_sees(localised=True), a_drive_is_cancelled_when_the_pose_is_in_doubt),
    "monitor: battery": (monitor_sees(battery=None), a_mission_ends_when_the_battery_falls_below_its_reserve),
    "monitor: clock": (monitor_sees(problem=None), a_mission_ends_when_the_clock_cannot_be_trusted),
    "monitor: time": (no_time_limit, a_mission_that_drags_on_ends_at_its_limit),
    "latch: refusal of commands": (blind_to(Agenda, "add", latched=None), a_command_given_while_latched_never_runs),
    "latch: refusal of a reset": (
        blind_to(Safety, "reset", pressed=frozenset()),
        a_reset_is_refused_while_the_button_is_down,
    ),
    "latch: heartbeat": (swap(Safety, "check_links", lambda self: None), a_lost_heartbeat_stops_the_robot),
    "holding after a reset": (no_holding, a_reset_starts_no_motion),
    "finished steps": (no_memory_of_steps, a_resume_repeats_no_finished_step),
    "postconditions": (no_postconditions, a_gripper_that_only_says_it_let_go_is_no_success),
}


@pytest.mark.parametrize("guard", GUARDS)
def test_a_scenario_passes_with_the_guard_and_fails_without_it(guard, monkeypatch):
    remove, scenario = GUARDS[guard]
    scenario()

    remove(monkeypatch)

    with pytest.raises(AssertionError):
        scenario()
