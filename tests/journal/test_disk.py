import errno
import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

from tests.journal.helpers import BRING, flat, greeting, record, recorded, step_until, wait_for
from tests.support import settings
from vla_bt import InputError, Outcome
from vla_bt.executive import EventKind
from vla_bt.journal import FORMAT, Journal, changes, journal_path
from vla_bt.journal import writer as writer_module

PATIENT = settings(journal={"write_timeout_s": 120})


def sql(statement):
    with closing(sqlite3.connect(journal_path(), isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def block(writer):
    """Hold the writer in the middle of a write until the event that is returned is set."""
    entered, release = threading.Event(), threading.Event()
    writer.put(lambda database: (entered.set(), release.wait(120)))
    writer.flush()
    assert entered.wait(60)
    return release


def test_a_mission_is_on_the_disk_before_its_plan_is_told_or_a_goal_leaves():
    sim, known = flat(PATIENT, real_time=True), []
    sim.executive.events.subscribe(lambda e: e.kind is EventKind.PLANNED and known.append(Journal().missions()))
    with recorded(sim) as recorder:
        release = block(recorder.writer)
        mission = sim.executive.submit(BRING)
        sim.advance(0.5)  # The ticks go on meanwhile.
        assert not (mission.wait_until_acknowledged(0) or known or sim.executive.gate.active)

        release.set()
        step_until(sim, lambda: sim.executive.gate.active)

    assert mission.receipt.is_durable
    assert known[0][0].id == mission.id


@pytest.mark.parametrize("stop", [lambda e: e.safety.emergency_stop(), lambda e: e.submit("stop")])
def test_a_blocked_writer_does_not_delay_a_stop(stop):
    sim = flat(PATIENT)
    with recorded(sim, restore=True) as recorder:
        sim.executive.submit(BRING)
        step_until(sim, lambda: sim.robot.status().speed_m_s)
        release = block(recorder.writer)

        stop(sim.executive)
        sim.step()

        assert (sim.robot.status().speed_m_s, sim.executive.gate.active) == (0, [])
        release.set()
    assert "Navigate canceled" in [e.message for e in recorder.journal.recording(mission_id(sim)).log]


def mission_id(sim):
    return sim.executive.missions[0].id


def test_a_disk_that_hangs_is_reported_once_and_nothing_is_lost_when_it_wakes(caplog):
    sim = flat(settings(journal={"write_timeout_s": 0.05}))
    with recorded(sim) as recorder:
        release = block(recorder.writer)

        outcomes = [sim.run(greeting()).outcome for _ in range(3)]

        assert "a write is taking more than 0.05 s" in recorder.problem
        release.set()
        wait_for(lambda: [mission.outcome for mission in Journal().missions()] == outcomes)
    assert outcomes == [Outcome.COMPLETED] * 3
    assert len(caplog.records) == 1


def test_a_full_disk_is_reported_once_and_the_records_are_written_when_there_is_room(caplog, monkeypatch):
    record(flat(), greeting())
    opened, is_full = writer_module.open_to_write, True

    def open_small(path):
        database = opened(path)
        database.execute(f"PRAGMA max_page_count = {1 if is_full else 10**6}")  # It cannot shrink, so it cannot grow.
        return database

    monkeypatch.setattr(writer_module, "open_to_write", open_small)
    sim = flat(PATIENT)
    with recorded(sim) as recorder:
        reports = [sim.run(command) for command in (BRING, greeting(), greeting())]
        assert "disk is full" in recorder.problem
        is_full = False

    assert [report.outcome for report in reports] == [Outcome.COMPLETED] * 3
    assert [mission.outcome for mission in Journal().missions()] == ["completed"] * 4
    assert len(caplog.records) == 1


def test_a_folder_that_cannot_be_written_is_reported_once_and_holds_nothing_up(caplog):
    journal_path().parent.parent.mkdir()
    journal_path().parent.write_text("a file in place of the folder")
    sim = flat(PATIENT)

    with recorded(sim):
        missions = [sim.executive.submit(greeting()) for _ in range(3)]
        sim.run(missions[-1])

    assert [(m.outcome, m.receipt.is_durable) for m in missions] == [(Outcome.COMPLETED, False)] * 3
    assert len(caplog.records) == 1
    assert f"{journal_path()}: cannot be written" in caplog.text


def test_a_disk_that_has_turned_read_only_keeps_its_journal(caplog, monkeypatch):
    record(flat(), greeting())

    def refuse(*arguments, **options):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "touch", refuse)
    with recorded(sim := flat(PATIENT)):
        assert sim.run(greeting()).outcome is Outcome.COMPLETED

    assert "Read-only file system" in caplog.text
    assert len(Journal().missions()) == 1


def test_a_newer_journal_is_refused_and_left_untouched(caplog):
    record(flat(), greeting())
    sql(f"PRAGMA user_version = {FORMAT + 1}")
    before = journal_path().read_bytes()

    with recorded(sim := flat(PATIENT)):
        assert sim.run(greeting()).outcome is Outcome.COMPLETED
    with pytest.raises(InputError, match="format version 2, which needs a newer vla-bt"):
        Journal().missions()

    assert caplog.text.count("needs a newer vla-bt") == 1
    assert journal_path().read_bytes() == before


@pytest.mark.parametrize("kept_bytes", [0, 4096])
def test_a_damaged_journal_is_set_aside_and_a_new_one_begins(kept_bytes, caplog):
    record(flat(), greeting())
    whole = journal_path().read_bytes()
    journal_path().write_bytes(damaged := whole[:kept_bytes].ljust(len(whole), b"\xab"))
    with pytest.raises(InputError, match="cannot be read"):
        Journal().missions()

    assert record(flat(PATIENT), greeting()).mission.outcome == "completed"

    aside = min(journal_path().parent.glob("*.damaged-*"))
    assert aside.read_bytes() == damaged
    assert str(aside) in caplog.text


def test_a_journal_that_is_deleted_while_in_use_begins_again():
    with recorded(sim := flat(PATIENT)) as recorder:
        sim.run(greeting())
        recorder.writer.flush().wait()
        shutil.rmtree(journal_path().parent)
        mission = sim.executive.submit(greeting())
        mission.wait_until_acknowledged()

        assert [(found.id, found.outcome) for found in Journal().missions()] == [(mission.id, None)]


def test_only_the_newest_missions_are_kept_with_all_that_belongs_to_them(house):
    record(house, greeting())
    newest = record(flat(settings(journal={"max_missions": 3})), *[greeting()] * 5).mission

    assert len(Journal().missions()) == 3
    assert Journal().missions()[0] == newest
    for table in ("entries", "frames", "scenes"):
        assert sql(f"SELECT count(DISTINCT mission) FROM {table}") == [(3,)]
    assert sql("SELECT count(*) FROM grids") == [(0,)]


def test_old_missions_go():
    record(flat(), greeting())
    sql("UPDATE missions SET received_at = received_at - 91 * 86400")

    newest = record(flat(), greeting()).mission

    assert Journal().missions() == [newest]


def test_the_file_shrinks_to_its_limit():
    record(flat(), *[greeting()] * 40)
    assert journal_path().stat().st_size > 0.2 * 2**20

    newest = record(flat(settings(journal={"max_megabytes": 0.15})), greeting()).mission

    assert journal_path().stat().st_size <= 0.15 * 2**20
    assert Journal().missions()[0] == newest


def test_what_happens_between_missions_is_bounded_too(monkeypatch):
    monkeypatch.setattr(changes, "MAX_IDLE_ENTRIES", 5)
    with recorded(sim := flat()):
        for _ in range(10):
            sim.executive.safety.latch("a test")
            sim.step()

    assert len(Journal().between_missions()) == 5
