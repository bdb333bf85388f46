import io
import wave
from itertools import pairwise

import msgspec
import pytest

from tests.journal.helpers import BRING, flat, greeting, record, recorded
from tests.support import ScriptedModel, chain, fetch, settings, step
from vla_bt import InputError
from vla_bt.journal import Journal, Problem, journal_path
from vla_bt.planning.language import Proposal
from vla_bt.speech import VoiceCommand


def lines(recording, kind):
    return [entry.message for entry in recording.log if entry.kind == kind]


def test_a_fetch_is_recorded_from_its_command_to_its_last_goal():
    recording = record(flat(faults=["slipped_grasp"]), BRING)

    mission = recording.mission
    assert (mission.command, mission.outcome, mission.planned_by) == (BRING, "completed", "llm")
    assert [step.attempts for step in mission.chain.steps if step.skill == "pick_up"] == [2]
    assert lines(recording, "status") == ["validating", "executing"]
    assert lines(recording, "goal_sent").count("Grasp") == 2
    sent, ended = ([e.details["id"] for e in recording.log if e.kind == kind] for kind in ("goal_sent", "goal_ended"))
    assert sent == ended
    assert [entry.error for entry in recording.log if entry.error] == [
        Problem("action_execution_failed", "action_execution", "medium", "the red cup slipped out of the gripper")
    ]


def test_every_metric_is_kept():
    class Counting(ScriptedModel):
        def propose(self, command):
            return Proposal(super().propose(command).calls, tokens=9)

    sim = flat(faults=["slipped_grasp"], model=Counting())
    with recorded(sim) as recorder:
        sim.run(sim.executive.hear(VoiceCommand(bytes(32_000), transcription=BRING), transcribe_s=0.4))
    metrics = recorder.journal.missions()[0].metrics

    assert all(value > 0 for value in msgspec.structs.astuple(metrics))
    assert metrics.first_action_s > metrics.transcribe_s == 0.4
    assert metrics.tokens_per_second == pytest.approx(9 / metrics.inference_s)
    assert metrics.success_rate == 5 / 6
    assert metrics.memory_usage < 1


def test_the_scene_and_the_timeline_show_each_moment_of_a_past_mission(house):
    start = house.executive.world.copy()

    recording = record(house, fetch())

    scene, timeline = recording.scene, recording.timeline
    assert {e.id: (e.at, e.x) for e in scene.world} == {e.id: (e.at, e.x) for e in start}
    assert (scene.world.map.cells == start.map.cells).all()
    assert scene.config == house.executive.config
    assert [frame.t for frame in timeline] == sorted(frame.t for frame in timeline)
    assert max(a.pose.distance_to(b.pose) for a, b in pairwise(timeline)) < 0.3
    carrying = [frame for frame in timeline if frame.holding == "red_cup"][5]
    assert ("navigate_to operator", "executing") in carrying.steps
    assert (2, "navigate_to operator", "running") in carrying.tree
    assert any("red_cup" in frame.in_view for frame in timeline)
    assert timeline[-1].moved["red_cup"].distance_to(start.pose_of("operator")) < 0.1
    assert {status for _, status in timeline[-1].steps} == {"succeeded"}


@pytest.mark.parametrize(
    ("command", "fault", "outcome", "problem"),
    [
        ("cannot(juggle)", None, "refused", ("planning_failed", "cognitive_planning", "low")),
        (BRING, "estop", "stopped", ("safety_violation", "monitoring", "critical")),
        (BRING, "slipped_grasp:persistent", "failed", ("action_execution_failed", "action_execution", "high")),
        (BRING, "lost_tracking:persistent", "failed", ("perception_failed", "action_execution", "high")),
        (
            chain(msgspec.structs.replace(step("navigate_to", location="table"), timeout_s=0.1, retry_count=0)),
            None,
            "failed",
            ("timeout", "action_execution", "high"),
        ),
    ],
)
def test_an_error_has_its_type_stage_and_severity(command, fault, outcome, problem):
    mission = record(flat(faults=[fault] if fault else []), command).mission

    assert (mission.outcome, msgspec.structs.astuple(mission.error)[:3]) == (outcome, problem)


def test_a_stop_is_recorded_with_its_violation_and_the_goal_that_it_cancelled():
    recording = record(flat(faults=["estop"]), BRING)

    assert lines(recording, "violation") == ["the emergency stop was pressed"]
    assert lines(recording, "goal_ended") == ["Navigate canceled"]


def test_a_stop_of_an_idle_robot_is_recorded_too():
    sim = flat()
    with recorded(sim) as recorder:
        sim.robot.estop_pressed = True
        sim.step()

    assert "safety_violation" in [entry.error.type for entry in recorder.journal.between_missions() if entry.error]


@pytest.mark.parametrize("keep_audio", [False, True])
def test_audio_is_kept_only_on_request(keep_audio):
    sim, pcm = flat(settings(journal={"keep_audio": keep_audio})), b"\x12\x34" * 16_000
    with recorded(sim) as recorder:
        sim.run(sim.executive.hear(VoiceCommand(pcm, noise_level_db=-52, transcription=BRING, confidence_score=0.9)))
    mission, wav = recorder.journal.missions()[0], recorder.journal.audio("last")

    assert (mission.transcript, mission.voice.confidence, mission.voice.noise_level_db) == (BRING, 0.9, -52)
    assert (pcm[:200] in journal_path().read_bytes()) is keep_audio
    assert wave.Wave_read(io.BytesIO(wav)).readframes(10**6) == pcm if keep_audio else wav is None


@pytest.mark.parametrize("text", ["'); DROP TABLE missions; --", "a \0 b", "broken \udc80", "x" * 100_000])
def test_any_command_is_stored_as_text(text):
    sim = flat()
    with recorded(sim) as recorder:
        sim.executive.submit(text, priority=10**30)
        sim.run(greeting())

    greeted, odd = recorder.journal.missions()
    assert (greeted.outcome, odd.outcome) == ("completed", "refused")
    assert odd.command == text.replace("\udc80", "?")[:2000]


def test_a_mission_that_is_open_when_the_program_ends_gets_its_end():
    sim = flat()
    with recorded(sim) as recorder:
        sim.executive.submit(BRING)
        sim.advance(1)

    assert recorder.journal.missions()[0].outcome == "stopped"


def test_the_journal_does_not_change_the_run():
    plain, journalled = flat(faults=["flaky:0.3"], seed=3), flat(faults=["flaky:0.3"], seed=3)

    plain.run(BRING)
    record(journalled, BRING)

    assert (plain.robot.now(), plain.robot.truth.robot) == (journalled.robot.now(), journalled.robot.truth.robot)


def test_the_summary_leaves_refusals_and_stops_out_of_the_success_rate():
    record(flat(), greeting(), greeting(), greeting(), "cannot(juggle)", "stop")
    record(flat(faults=["lost_tracking:persistent"]), BRING)

    summary = Journal().summary()

    assert summary.outcomes == {"completed": 3, "refused": 1, "stopped": 1, "failed": 1}
    assert summary.success_rate == 0.75
    completion = summary.latencies["completion_s"]
    assert completion.count == 4
    assert 0 < completion.median <= completion.p95 == completion.worst


def test_reading_leaves_nothing_behind():
    record(flat(), greeting())

    assert len(Journal().missions()) == 1
    assert not list(journal_path().parent.glob("*.sqlite-*"))


def test_reading_makes_no_journal_and_names_a_mission_that_is_not_there():
    assert Journal().missions() == []
    with pytest.raises(InputError, match='There is no mission "last"'):
        Journal().recording("last")
    assert not journal_path().parent.exists()
