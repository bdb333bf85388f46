import pytest

from tests.journal.helpers import BRING, flat, record, recorded, step_until
from tests.support import ScriptedModel, fetch, settings, simulation
from vla_bt import InputError, Planner
from vla_bt.executive.recording.replay import replay
from vla_bt.journal import Journal


def again(recording, plans=None, **options):
    return replay(recording, Planner(recording.scene.config, model=ScriptedModel(plans)), **options)


@pytest.mark.parametrize("faults", [["flaky:0.4", "moved_object"], ["estop@3"], ["lost_heartbeat", "blocked_path"]])
def test_a_run_repeats_exactly_with_its_map_seed_and_faults(faults):
    result = again(record(simulation(faults=faults, seed=7), fetch()))

    assert (result.recorded, result.replayed, result.is_exact) == (None, None, True)
    assert result.matched > 5


def test_a_model_that_plans_otherwise_is_the_first_difference():
    recording, other = record(flat(), BRING), {BRING: "bring(the blue cup, me)"}

    result = again(recording, other)

    assert result.matched == 0
    assert "pick_up red_cup" in result.recorded
    assert "pick_up blue_cup" in result.replayed
    assert again(recording, other, recorded_plan=True).is_same


def test_a_failure_that_the_built_in_robot_does_not_share_is_the_first_difference():
    sim = flat()
    with recorded(sim):
        mission = sim.executive.submit(BRING)
        sim.advance(1)
        sim.robot.truth.change("red_cup", graspable=False)
        sim.run(mission)

    result = again(Journal().recording("last"))

    assert result.recorded.endswith("Grasp aborted")
    assert result.replayed.endswith("Grasp succeeded")


def test_the_operators_answers_are_given_again():
    answers = iter(["the blue one", "yes", "no"])
    sim = flat(settings(safety={"autonomy": "shared_control"}))
    recording = record(sim, "bring(the cup, me)", answer=lambda question: next(answers))

    assert recording.mission.outcome == "failed"
    assert again(recording).recorded is None


def test_the_operators_stops_resumes_and_cancel_come_again():
    with recorded(sim := flat()):
        executive, mission = sim.executive, sim.executive.submit(BRING)
        for stop in (executive.pause, executive.safety.emergency_stop):
            sim.advance(1)
            stop()
            sim.advance(1)
            sim.reset()
            executive.resume()
        step_until(sim, lambda: executive.world.holding)
        executive.cancel(mission)

    assert again(Journal().recording(mission.id)).recorded is None


def test_a_later_mission_starts_from_the_world_as_it_then_was():
    result = again(record(flat(), "pick_up(the red cup)", BRING))

    assert (result.recorded, result.is_exact) == (None, False)


def test_a_control_word_cannot_be_replayed():
    with pytest.raises(InputError, match="never had a plan"):
        again(record(flat(), "stop"))
