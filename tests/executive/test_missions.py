"""Stops, the queue, questions and autonomy levels."""

import threading
from pathlib import Path

import pytest

from tests.support import ScriptedModel, chain, fetch, settings, simulation, step, world_of
from vla_bt import InputError, Outcome, Planner, Refusal, Simulation, SkillLibrary, Step, load_world
from vla_bt.config import Autonomy
from vla_bt.executive import EventKind, MissionStatus
from vla_bt.robot import GoalState
from vla_bt.robot.requests import BackUp, Spin
from vla_bt.world.zones import Zone


def go(place):
    return chain(step("navigate_to", location=place))


def events_of(house, kind):
    subjects = []
    house.executive.events.subscribe(lambda event: event.kind is kind and subjects.append(event.subject))
    return subjects


def press_and_reset(house):
    house.executive.safety.emergency_stop()
    house.advance(seconds=0.1)
    house.executive.safety.release()
    house.executive.safety.reset()


def finish(house, *missions):
    for _ in range(6000):
        if all(mission.outcome for mission in missions):
            break
        house.step()
    return [mission.outcome for mission in missions]


@pytest.mark.parametrize("thing", ["the red cup", "the cup", "the unicorn"])
def test_a_robot_with_no_arm_says_so_before_it_asks_which_thing_is_meant(thing):
    house = simulation(config=settings(robot={"capabilities": ["navigation", "perception"]}))

    report = house.run(f"bring({thing}, me)")

    assert report.outcome is Outcome.REFUSED
    assert "I have no arm" in report.message


def test_an_estop_cancels_the_goal_at_once_without_waiting_for_a_tick(house):
    goals = events_of(house, EventKind.GOAL_SENT)
    house.executive.submit(go("kitchen"))
    house.advance(seconds=2)

    house.executive.safety.emergency_stop()
    house.robot.step(0.05)

    assert [goal.state for goal in goals] == [GoalState.CANCELED]


def test_reset_after_an_estop_does_not_restart_motion(house):
    mission = house.executive.submit(go("kitchen"))
    house.advance(seconds=2)
    press_and_reset(house)
    stopped_at = house.robot.truth.robot
    house.advance(seconds=10)

    assert house.robot.truth.robot == stopped_at
    assert mission.status is MissionStatus.INTERRUPTED


def test_an_estop_that_is_reset_between_two_ticks_still_stops(house):
    mission = house.executive.submit(go("kitchen"))
    house.advance(seconds=2)
    safety = house.executive.safety
    safety.emergency_stop(), safety.release(), safety.reset()
    house.advance(seconds=20)

    assert (mission.status, house.robot.status().speed_m_s) == (MissionStatus.INTERRUPTED, 0)


def test_resume_goes_on_without_repeating_finished_steps(house):
    mission = house.executive.submit(chain(step("say", text="off I go"), *fetch().steps))
    while house.robot.truth.holding is None or not house.robot.status().speed_m_s:
        house.step()
    press_and_reset(house)
    house.executive.resume()
    report = house.run(mission)

    assert report.truth.moved == {"red_cup": "operator"}
    assert [s.attempts for s in report.steps] == [1, 1, 1, 1, 2, 1]
    assert house.robot.said == ["off I go"]


def test_resume_checks_what_is_left_against_the_present_world(house):
    mission = house.executive.submit(fetch())
    house.advance(seconds=2)
    house.executive.submit("pause")
    house.executive.world.change("red_cup", graspable=False)
    house.executive.submit("continue")

    assert finish(house, mission) == [Outcome.FAILED]
    assert "the red cup cannot be carried" in mission.message


def test_while_latched_commands_and_resume_are_refused_and_reset_needs_the_button_up(house):
    house.executive.safety.emergency_stop()

    assert "emergency stop" in house.executive.submit(go("kitchen")).message
    assert house.executive.submit("continue").outcome is Outcome.REFUSED
    with pytest.raises(Refusal, match="still pressed"):
        house.executive.safety.reset()


def test_after_a_reset_the_queue_still_waits_for_resume(house):
    missions = [house.executive.submit(go(room)) for room in ("kitchen", "study")]
    house.advance(seconds=1)
    press_and_reset(house)
    house.advance(seconds=5)
    assert [mission.held for mission in missions] == [True, True]

    house.executive.resume()
    assert finish(house, *missions) == [Outcome.COMPLETED] * 2


def test_waiting_for_the_first_heartbeat_does_not_latch_and_says_so(house):
    said = events_of(house, EventKind.SAY)
    house.robot.link_up = False
    mission = house.executive.submit(go("kitchen"))
    house.advance(seconds=30)
    assert (house.robot.travelled_m, house.executive.safety.latched) == (0, None)
    assert said == ["I am waiting for the operator's heartbeat."]

    house.robot.link_up = True
    assert finish(house, mission) == [Outcome.COMPLETED]


def test_a_heartbeat_that_comes_back_does_not_undo_the_latch(house):
    mission = house.executive.submit(go("bathroom"))
    house.advance(seconds=1)
    house.robot.link_up = False
    house.advance(seconds=3)
    with pytest.raises(Refusal, match="still do not hear"):
        house.executive.safety.reset()
    house.robot.link_up = True
    house.advance(seconds=3)

    assert (mission.status, house.executive.safety.latched) == (
        MissionStatus.INTERRUPTED,
        "the operator's heartbeat was lost",
    )


def test_a_new_command_lifts_a_stop_and_the_old_mission_never_comes_back(house):
    old = house.executive.submit(go("bathroom"))
    house.advance(seconds=1)
    assert house.executive.submit("stop").outcome is Outcome.STOPPED

    assert house.run(go("sofa")).outcome is Outcome.COMPLETED
    assert old.outcome is Outcome.STOPPED
    assert house.executive.submit("continue").outcome is Outcome.REFUSED


def test_a_question_asked_during_a_pause_leaves_the_mission_to_be_continued(house):
    mission = house.executive.submit(go("bathroom"))
    house.advance(seconds=1)
    house.executive.submit("hold on")
    assert house.run("tell_holding()").outcome is Outcome.COMPLETED
    house.executive.submit("carry on")

    assert finish(house, mission) == [Outcome.COMPLETED]


@pytest.mark.parametrize(("word", "outcome"), [("Stop!", Outcome.STOPPED), ("cancel", Outcome.CANCELLED)])
def test_stop_and_cancel_never_wait_for_the_model_and_the_late_plan_is_dropped(word, outcome):
    thinking, go_on = threading.Event(), threading.Event()

    class Slow(ScriptedModel):
        def propose(self, command):
            thinking.set()
            go_on.wait(30)
            return super().propose(command)

    house = simulation(model=Slow(), real_time=True)
    mission = house.executive.submit("navigate_to(the kitchen)")
    assert thinking.wait(30)
    assert house.executive.submit(word).outcome is outcome
    go_on.set()
    mission.reading.result(30)
    house.executive.submit("continue")
    house.advance(seconds=0.3)

    assert (mission.outcome, house.robot.travelled_m) == (outcome, 0)


def test_a_command_spoken_before_a_stop_but_heard_after_it_is_refused(house):
    house.advance(seconds=5)
    house.executive.submit("stop")
    assert "before the last stop" in house.executive.submit(go("kitchen"), age_s=1).message


def test_the_model_too_can_read_a_cancel_and_it_does_not_queue(house):
    mission = house.executive.submit(go("bathroom"))
    house.advance(seconds=1)
    house.executive.submit("on second thoughts, cancel()")
    house.advance(seconds=0.2)

    assert (mission.outcome, house.robot.status().speed_m_s) == (Outcome.CANCELLED, 0)


def test_missions_run_by_priority_and_then_in_order_of_arrival(house):
    for text, priority in [("low", 0), ("first", None), ("second", 5), ("high", 10)]:
        last = house.executive.submit(chain(step("say", text=text)), priority=priority)
    house.advance(seconds=5)

    assert house.robot.said == ["high", "first", "second", "low"]
    assert last.outcome is Outcome.COMPLETED


def test_an_urgent_command_pre_empts_and_the_other_mission_goes_on_afterwards(house):
    ended = events_of(house, EventKind.ENDED)
    errand = house.executive.submit(fetch())
    house.advance(seconds=3)
    urgent = house.executive.submit("navigate_to(the sofa) immediately")
    finish(house, urgent)
    assert errand.outcome is None

    finish(house, errand)
    assert ended == [Outcome.COMPLETED] * 2
    assert house.robot.moved == {"red_cup": "operator"}


def test_the_queue_the_rate_and_the_priority_are_bounded():
    house = simulation(config=settings(safety={"max_queue": 2, "max_commands_per_s": 3}))
    messages = [house.executive.submit(go("kitchen")).message for _ in range(4)]

    assert messages[:2] == ["", ""]
    assert "already have 2 missions" in messages[2]
    assert "limit of 3 a second" in messages[3]
    assert "from 0 to 10" in house.executive.submit(go("kitchen"), priority=11).message
    assert house.executive.submit("stop").outcome is Outcome.STOPPED


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([], "length >= 1"),
        ([Step("move", {"distance": 0.2})] * 2, "is used twice"),
        ([Step("wait", timeout_s=600)], "timeout_s"),
        ([Step("wait", retry_count=11)], "retry_count"),
    ],
)
def test_a_chain_from_code_keeps_the_limits_of_a_chain_file(house, steps, reason):
    mission = house.executive.submit(chain(*steps))
    assert (mission.outcome, reason in mission.message) == (Outcome.REFUSED, True)


def test_a_stale_command_is_refused_and_a_queued_one_expires(house):
    assert "301 s old" in house.executive.submit(go("kitchen"), age_s=301).message
    house.executive.submit(chain(step("wait", duration=400)))
    queued = house.executive.submit(go("kitchen"))
    house.advance(seconds=301)

    assert (queued.outcome, house.robot.travelled_m) == (Outcome.REFUSED, 0)


def test_with_nobody_to_answer_a_question_ends_the_mission(house):
    report = house.run("bring(the cup)")
    assert (report.outcome, report.question.options) == (Outcome.NEEDS_ANSWER, ("red_cup", "blue_cup"))


def test_the_mission_goes_on_from_the_answer(house):
    mission = house.executive.submit("bring(the cup)")
    house.step()
    assert house.executive.submit("yes").outcome is Outcome.REFUSED
    house.executive.submit("the blue one")

    assert finish(house, mission) == [Outcome.COMPLETED]
    assert house.robot.moved == {"blue_cup": "operator"}


def test_an_unanswered_question_times_out_and_a_new_command_replaces_one(house):
    ignored = house.executive.submit("bring(the cup)")
    house.advance(seconds=31)
    replaced = house.executive.submit("bring(the cup)")
    house.step()
    house.executive.submit("tell_holding()")

    assert (ignored.outcome, replaced.outcome) == (Outcome.NEEDS_ANSWER, Outcome.CANCELLED)


@pytest.mark.parametrize(("reply", "moved"), [("yes please", {"red_cup": "operator"}), ("no", {}), ("hmm", {})])
def test_a_plan_that_the_model_is_unsure_of_is_read_back(reply, moved):
    asked = []
    house = simulation(model=ScriptedModel(confidence=0.05))
    report = house.run("bring(the red cup, me)", lambda question: asked.append(question.text) or reply)

    assert asked == ["I am not sure that I understood. Shall I bring the red cup to the operator?"]
    assert report.truth.moved == moved


def test_a_prohibition_that_the_model_missed_moves_nothing():
    house = simulation(model=ScriptedModel({"don't go to the kitchen": "navigate_to(the kitchen)"}))
    report = house.run("don't go to the kitchen")
    assert (report.outcome, report.truth.travelled_m) == (Outcome.NEEDS_ANSWER, 0)


def test_a_command_with_one_impossible_part_is_refused_whole(house):
    report = house.run("navigate_to(the tv) cannot(turn it on)")
    assert (report.outcome, report.planned_by, report.truth.travelled_m) == (Outcome.REFUSED, "llm", 0)
    assert 'no skill for "turn it on"' in report.message


def test_shadow_mode_plans_and_sends_no_goal():
    house = simulation(config=settings(safety={"autonomy": "shadow"}))
    goals = events_of(house, EventKind.GOAL_SENT)
    report = house.run(fetch())
    assert (report.outcome, len(report.steps), goals) == (Outcome.PLANNED, 5, [])


@pytest.mark.parametrize(
    ("replies", "outcome", "drove"),
    [
        (["yes", "yes", "yes"], Outcome.COMPLETED, True),
        (["yes", "no"], Outcome.FAILED, True),
        (["no"], Outcome.REFUSED, False),
    ],
)
def test_shared_control_asks_for_the_plan_and_for_each_grasp(replies, outcome, drove):
    house = simulation(config=settings(safety={"autonomy": "shared_control"}), faults=["slipped_grasp"])
    left = list(replies)
    report = house.run(fetch(), lambda question: left.pop(0))
    assert (report.outcome, report.truth.travelled_m > 0, left) == (outcome, drove, [])


def test_under_shared_control_no_answer_means_no():
    house = simulation(config=settings(safety={"autonomy": "shared_control"}))
    mission = house.executive.submit(fetch())
    assert (finish(house, mission), house.robot.travelled_m) == ([Outcome.REFUSED], 0)


def test_lowering_the_autonomy_level_halts_the_mission_until_it_is_approved(house):
    mission = house.executive.submit(go("bathroom"))
    house.advance(seconds=1)
    house.executive.set_autonomy(Autonomy.SHARED_CONTROL)
    house.executive.resume()
    house.advance(seconds=2)
    assert (house.executive.question.kind, house.robot.status().speed_m_s) == ("approval", 0)

    house.executive.submit("go ahead")
    assert finish(house, mission) == [Outcome.COMPLETED]


def test_the_robot_takes_the_checked_way_around_a_forbidden_area():
    world = world_of("""
forbidden_areas: [{name: the spill, box: [2, -1, 3, 1]}]
entities: [{id: dock, kind: room, x: 5, y: 0}]
""")
    house, trail = simulation(world), []
    house.after_step.append(lambda: trail.append(house.robot.truth.robot))

    assert house.run(go("dock")).outcome is Outcome.COMPLETED
    assert not any(1.78 < pose.x < 3.22 and abs(pose.y) < 1 for pose in trail)


def test_a_navigator_that_ignores_the_zones_is_stopped_short_of_them():
    world = load_world()
    world.forbidden_areas = (Zone("the wet floor", (5.8, 0.8, 7.2, 3.4)),)
    house = simulation(world, settings(safety={"keepout_filter": True}))
    report = house.run(go("fridge"))

    assert (report.outcome, house.robot.truth.robot.x < 5.8 - 0.22) == (Outcome.STOPPED, True)
    assert "the wet floor" in house.executive.safety.violations[-1].reason


def test_the_zone_check_looks_behind_a_robot_that_reverses():
    house = simulation(world_of("forbidden_areas: [{name: the pit, box: [-3, -1, -1, 1]}]\nentities: []"))

    @house.executive.planner.skills.register
    class Reverse:
        skill = dict(name="reverse", description="Backs up, unknown to the plan check.")  # noqa: C408, RUF012

        def perform(self, context):
            yield BackUp(2.0, speed=0.5)

    assert "about to enter" in house.run(chain(step("reverse"))).message
    assert house.robot.truth.robot.x > -1 + 0.22


def test_a_mission_that_runs_over_its_time_or_into_the_battery_reserve_is_stopped():
    slow = simulation(config=settings(safety={"max_execution_s": 32}), faults=["moved_object:persistent"])
    assert "past its limit of 32 s" in slow.run(fetch()).message

    weak = simulation(config=settings(robot={"battery_runtime_s": 60}), faults=["moved_object:persistent"])
    assert "below its reserve" in weak.run(fetch()).message
    assert "must keep a reserve" in weak.run(go("sofa")).message
    assert weak.run("tell_battery()").outcome is Outcome.COMPLETED


def test_an_exception_in_a_skill_latches_the_stop(house):
    @house.executive.planner.skills.register
    class Broken:
        skill = dict(name="broken", description="Raises.")  # noqa: C408, RUF012

        def perform(self, context):
            raise KeyError("oops")

    report = house.run(chain(step("broken")))
    assert report.exit_status == 1
    assert "KeyError('oops')" in house.executive.safety.latched


def test_a_listener_that_raises_disturbs_nothing(house):
    house.executive.events.subscribe(lambda event: 1 / 0)
    assert house.run(go("sofa")).outcome is Outcome.COMPLETED


def test_the_plan_passes_through_the_states_of_its_diagram():
    house = simulation(faults=["dropped_object"])
    states = events_of(house, EventKind.STATUS)
    mission = house.executive.submit(fetch())
    house.run(mission)

    assert [state.value for state in states] == ["validating", "executing", "failed", "replanning", "executing"]
    assert mission.status is MissionStatus.COMPLETED


def test_a_yes_from_before_the_question_approves_nothing():
    house = simulation(config=settings(safety={"autonomy": "shared_control"}))
    house.executive.submit(go("kitchen"))
    house.advance(seconds=1)
    assert "before I asked" in house.executive.submit("yes", age_s=5).message
    assert house.executive.question is not None


@pytest.mark.parametrize("words", ["cancel everything", "please cancel() them all"])
def test_cancelling_everything_empties_the_queue(house, words):
    missions = [house.executive.submit(go(room)) for room in ("kitchen", "study")]
    house.advance(seconds=1)
    house.executive.submit(words)
    assert finish(house, *missions) == [Outcome.CANCELLED] * 2


def test_a_yes_to_fewer_brings_all_that_there_are(house):
    assert set(house.run("bring(three cups, the sink)", lambda question: "yes").truth.moved) == {"red_cup", "blue_cup"}


def test_put_it_back_means_where_it_came_from():
    house = simulation(model=ScriptedModel({"put it back": "bring(it)"}))
    house.run("bring(the remote, me)")
    assert house.run("put it back").truth.moved == {"remote": "coffee_table"}


def test_a_saved_plan_follows_a_place_that_has_moved(house):
    saved = house.plan("navigate_to(me)")
    house.executive.world.change("operator", x=10.0, y=7.0)
    house.run(saved)
    assert house.robot.truth.robot.distance_to(house.executive.world.pose_of("operator")) < 1


@pytest.mark.parametrize("is_replanned", [False, True])
def test_a_move_that_is_cut_short_is_checked_and_driven_only_for_what_is_left(house, is_replanned):
    start = house.robot.truth.robot
    mission = house.executive.submit(chain(Step("move", {"distance": 4.0}, retry_count=0)))
    house.advance(seconds=16)
    if is_replanned:
        house.executive.gate.cancel()
    else:
        house.executive.submit("stop")
        house.executive.submit("continue")

    assert (finish(house, mission), mission.replans) == ([Outcome.COMPLETED], is_replanned)
    assert house.robot.truth.robot.x == pytest.approx(start.x + 4, abs=0.05)


def test_a_chain_from_code_may_not_wait_for_a_step_that_it_lacks(house):
    with pytest.raises(InputError, match='"greet" is not the id of an earlier step'):
        house.run(chain(Step("say", {"text": "Hello."}, dependencies=("greet",))))


@pytest.mark.parametrize("section", [{"planner": {"min_confidence": 1.0}}, {"skills": ["dock.yaml"]}])
def test_settings_that_a_shared_planner_would_ignore_are_refused(section):
    with pytest.raises(InputError, match="Give them to the Planner too"):
        Simulation(config=settings(**section), planner=Planner())


def test_one_fault_or_one_folder_of_skills_needs_no_list():
    assert simulation(faults="estop").run(fetch()).outcome is Outcome.STOPPED
    assert "dock" in SkillLibrary(str(Path(__file__).parents[2] / "examples" / "skills"))


def test_settings_may_be_a_dict_and_an_approval_a_bool():
    house = Simulation(config={"safety": {"autonomy": "shared_control"}})

    assert house.run(fetch(), lambda question: False).outcome is Outcome.REFUSED
    assert house.run(fetch(), lambda question: True).outcome is Outcome.COMPLETED


def test_arguments_of_the_wrong_kind_are_named(house):
    assert "The priority is 'high'" in house.executive.submit(fetch(), priority="high").message
    with pytest.raises(InputError, match=r"planner\.model"):
        Planner(model="instruct.gguf")
    with pytest.raises(InputError, match='Did you mean "shared_control"'):
        Simulation(config={"safety": {"autonomy": "shared"}})
    with pytest.raises(InputError, match="Those are amcl, carter"):
        Simulation(config="cartre")
    with pytest.raises(TypeError, match=r"Spin's angle must be a Real, not '0\.5'"):
        Spin("0.5")
