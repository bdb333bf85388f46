import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from tests.journal.helpers import BRING, flat, greeting, record, recorded, restart, step_until, wait_for
from tests.journal.test_disk import sql
from tests.support import chain, settings, step
from vla_bt import Outcome, Refusal
from vla_bt.executive import EventKind
from vla_bt.journal import Journal
from vla_bt.paths import state_dir
from vla_bt.robot.requests import Grasp


@contextmanager
def worker(task):
    command, root = [sys.executable, "-m", "tests.journal.worker", task], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_kill_9_of_processes_that_share_a_journal_loses_no_acknowledged_mission():
    with ExitStack() as stack:
        workers = [stack.enter_context(worker("busy")) for _ in range(3)]
        lines = [process.stdout.readline() for process in workers]
        for number, process in enumerate(workers):
            lines += [process.stdout.readline() for _ in range(10)]
            time.sleep(0.0013 * number)
            process.kill()
            lines += process.stdout.readlines()
    acknowledged = dict(line.split() for line in lines if line.endswith("\n"))

    assert set(acknowledged.values()) == {"True"}
    assert set(acknowledged) <= {mission.id for mission in Journal().missions()}
    assert all(mission.outcome for mission in Journal().missions())
    record(flat(), greeting())
    assert sql("SELECT count(*) FROM missions WHERE outcome IS NULL") == [(0,)]
    assert sql("PRAGMA integrity_check") == [("ok",)]


def test_after_kill_9_the_stop_is_still_latched_and_the_mission_is_offered():
    with worker("latch") as process:
        mission_id = process.stdout.readline().strip()
        wait_for(lambda: "pressed" in (state_dir() / "latches" / "robot.json").read_text())
        wait_for(lambda: Journal().recording(mission_id).mission.status == "interrupted")
    record(flat(), greeting())  # Another program, with a fresh robot, takes nothing away.

    sim, said = flat(), []
    sim.executive.events.subscribe(lambda event: event.kind is EventKind.SAY and said.append(event.subject))
    with recorded(sim, restore=True) as recorder:
        assert sim.executive.safety.latched == "the emergency stop was pressed"
        assert sim.executive.world.holding == "red_cup"
        assert [(mission.id, mission.held) for mission in recorder.restored] == [(mission_id, True)]
        assert 'Say "continue" to go on' in said[-1]
        assert sim.run(greeting()).outcome is Outcome.REFUSED
        with pytest.raises(Refusal, match="must be reset first"):
            sim.executive.resume()


def test_a_live_process_keeps_its_missions():
    with recorded(first := flat(), restore=True) as recorder:
        first.executive.submit(BRING)
        first.advance(1)
        recorder.writer.flush().wait()

        with recorded(flat(), restore=True) as second:
            second.writer.flush().wait()
            assert second.restored == []
            assert Journal().missions()[0].status == "executing"


def interrupted(sim, command, when, **options):
    with recorded(sim, restore=True, **options):
        sim.executive.submit(command)
        step_until(sim, when)
    return restart(sim)


def test_a_restored_mission_waits_and_then_repeats_no_finished_step():
    sim = flat()
    executive = interrupted(sim, BRING, lambda: sim.robot.truth.holding and sim.robot.status().speed_m_s)
    sim.robot._scheduler._jobs[0].goal.cancel()  # As the watchdog would.
    with recorded(sim, restore=True) as recorder:
        sim.step()
        pose = sim.robot.truth.robot
        sim.advance(400)  # Longer than a command may wait.
        assert sim.robot.truth.robot == pose

        executive.resume()
        report = sim.run(recorder.restored[0])

    assert (report.outcome, report.truth.moved) == (Outcome.COMPLETED, {"red_cup": "ana"})
    assert [step.attempts for step in report.steps] == [1, 1, 1, 2, 1]
    (mission,) = Journal().missions()
    times = [entry.t for entry in Journal().recording(mission.id).log]
    assert (mission.outcome, times) == ("completed", sorted(times))


def test_a_grasp_that_ended_after_the_crash_is_not_repeated():
    sim = flat()
    executive = interrupted(sim, BRING, lambda: any(isinstance(g.request, Grasp) for g in sim.executive.gate.active))
    for _ in range(50):
        sim.robot.step(0.05)

    with recorded(sim, restore=True) as recorder:
        executive.resume()
        report = sim.run(recorder.restored[0])

    assert report.truth.moved == {"red_cup": "ana"}
    assert [step.attempts for step in report.steps if step.skill == "pick_up"] == [1]


def test_a_restored_move_drives_only_what_was_left():
    sim = flat()
    executive = interrupted(sim, chain(step("move", distance=1.5)), lambda: sim.robot.travelled_m > 1)
    with recorded(sim, restore=True) as recorder:
        executive.resume()
        sim.run(recorder.restored[0])

    assert sim.robot.travelled_m == pytest.approx(1.5, abs=0.05)


def test_a_restored_mission_is_checked_against_the_world_as_it_is_now():
    sim = flat()
    executive = interrupted(sim, BRING, lambda: sim.robot.travelled_m)
    del executive.world.entities["ana"]
    with recorded(sim, restore=True) as recorder:
        executive.resume()
        report = sim.run(recorder.restored[0])

    assert report.outcome is Outcome.FAILED
    assert '"ana" is not in this world' in report.message


def test_what_is_held_is_remembered_without_any_mission():
    with recorded(sim := flat(), restore=True):
        sim.run("pick_up(the blue cup)")
    executive = restart(sim)

    with recorded(sim, restore=True):
        sim.step()

    assert executive.world.holding == "blue_cup"


def test_a_mission_from_long_ago_gets_an_end_and_is_not_offered():
    sim = flat(settings(journal={"resume_within_s": 1e-6}))
    interrupted(sim, BRING, lambda: sim.robot.travelled_m)

    with recorded(sim, restore=True) as recorder:
        assert recorder.restored == []

    mission = Journal().missions()[0]
    assert (mission.outcome, mission.message) == ("stopped", "The program ended before this mission did.")


def is_latched_on_start(config=None, **options):
    with recorded(sim := flat(config), **options):
        return bool(sim.executive.safety.latched)


def test_each_robot_has_its_own_latch_and_a_fresh_robot_has_none():
    with recorded(sim := flat(), restore=True, namespace="/upstairs"):
        sim.executive.safety.emergency_stop()  # With no tick to follow.

    assert not is_latched_on_start(restore=True)
    assert not is_latched_on_start(settings(robot={"id": "../other"}), restore=True, namespace="/upstairs")
    assert not is_latched_on_start(namespace="/upstairs")
    assert is_latched_on_start(restore=True, namespace="upstairs")


def test_a_reset_is_kept_and_so_is_no_stop_of_a_fresh_robot():
    with recorded(sim := flat(), restore=True):
        sim.executive.safety.emergency_stop()
        wait_for(lambda: list(state_dir().glob("latches/*.json")))
        sim.reset()
    with recorded(sim := flat()):
        sim.executive.safety.emergency_stop()

    assert not is_latched_on_start(restore=True)


def test_a_reset_that_no_tick_saw_is_kept_too():
    with recorded(sim := flat(), restore=True):
        sim.executive.safety.emergency_stop()
        wait_for(lambda: any("pressed" in file.read_text() for file in state_dir().glob("latches/*.json")))
        sim.reset()
        sim.step()

        wait_for(lambda: "pressed" not in (state_dir() / "latches" / "robot.json").read_text())


def test_the_latch_does_not_depend_on_the_database():
    (state_dir() / "journal.sqlite").mkdir(parents=True)
    with recorded(sim := flat(), restore=True):
        sim.executive.safety.latch("é" * 5000)

    assert is_latched_on_start(restore=True)


@pytest.mark.parametrize("content", ["", "{", '{"version": 2, "latched": null}'])
def test_a_latch_file_that_cannot_be_read_counts_as_a_stop(content):
    (state_dir() / "latches").mkdir(parents=True)
    (state_dir() / "latches" / "robot.json").write_text(content)

    assert is_latched_on_start(restore=True)
