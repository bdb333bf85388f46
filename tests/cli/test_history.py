import csv
import io
import json

import pytest

from tests.journal.helpers import BRING, FLAT, flat, greeting, record, recorded
from tests.support import ScriptedModel, fetch, settings
from vla_bt.cli import main
from vla_bt.journal import Journal, journal_path
from vla_bt.planning import planner


@pytest.fixture
def cli(capsys, monkeypatch):
    monkeypatch.setattr(planner, "open_model", lambda *_: ScriptedModel())

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return ended.value.code, printed.out + printed.err

    return call


def test_a_run_is_listed_shown_and_replayed(cli, tmp_path):
    (plan := tmp_path / "plan.json").write_text(fetch().to_json())
    report = json.loads(cli("run", "--plan", plan, "--fault", "slipped_grasp", "--seed", "4", "--json")[1])
    plan.unlink()

    listed, shown = cli("history")[1], cli("history", "show", report["id"][:8], "--goals")[1]

    assert report["id"][:8] in listed
    assert "navigate_to, identify_object, pick_up" in listed
    assert "Success rate: 100.0%" in listed
    assert "first_action_s" in listed
    assert "Grasp aborted: the red cup slipped out of the gripper" in shown
    assert json.loads(cli("history", "show", "last", "--json")[1])["scene"]["seed"] == 4
    status, printed = cli("replay", "last")
    assert (status, printed[:16]) == (0, "No difference in")


def test_replay_exits_with_1_and_shows_both_sides_of_a_difference(cli):
    record(flat(model=ScriptedModel({BRING: "bring(the blue cup, me)"})), BRING)

    status, printed = cli("replay", "last")

    assert status == 1
    assert "blue_cup" in printed.splitlines()[1]
    assert "red_cup" in printed.splitlines()[2]
    assert json.loads(cli("replay", "last", "--recorded-plan", "--json")[1])["is_same"]


def test_a_journal_from_elsewhere_does_not_choose_the_model(cli, monkeypatch):
    record(flat(settings(planner={"model": "theirs.gguf"})), BRING)
    opened = []
    monkeypatch.setattr(planner, "open_model", lambda config, _: opened.append(config.model) or ScriptedModel())

    for options in ([], ["--journal", journal_path()], ["--model", "mine.gguf"]):
        cli("replay", "last", *options)

    assert opened == ["theirs.gguf", None, "mine.gguf"]


def test_a_run_leaves_no_latch_for_the_next(cli):
    assert cli("run", "navigate_to(the kitchen)", "--fault", "estop")[0] == 1
    assert cli("run", "navigate_to(the kitchen)")[0] == 0


def test_batch_journals_only_when_asked(cli, tmp_path):
    (world := tmp_path / "flat.yaml").write_text(FLAT)
    (cases := tmp_path / "cases.jsonl").write_text(f"{json.dumps({'command': BRING})}\n" * 2)

    cli("batch", cases, "--world", world)
    assert not journal_path().exists()
    cli("batch", cases, "--world", world, "--journal")

    assert [mission.outcome for mission in Journal().missions()] == ["completed"] * 2


def test_users_text_stays_text_in_a_spreadsheet_and_on_a_terminal(cli, tmp_path):
    formulas = ["=1+1", "+1", "-2+3", "@SUM(A1)", "\t=1", "\uff1d1"]
    with recorded(sim := flat()):
        for text in [*formulas, 'a "b",\n=c', "\x1b[2J\x9b[bold]é\u202e"]:
            sim.executive.submit(text, priority=99)

    cli("history", "export", "-o", tmp_path / "missions.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "missions.csv").read_text())))

    assert [row["command"] for row in rows[:7]] == [*("'" + f.replace("\t", " ") for f in formulas), 'a "b", =c']
    for arguments in ([], ["show", "last"], ["export"], ["export", "--format", "csv"], ["--json"]):
        printed = cli("history", *arguments)[1]
        assert "[bold]" in printed
        assert not set(printed) & set("\x1b\x9b\u202e")


def test_export_gives_the_missions_and_their_summary_as_json(cli):
    record(flat(), "cannot(juggle)", greeting(), BRING)

    exported = json.loads(cli("history", "export", "--last", 2)[1])

    assert [len(mission["chain"]["steps"]) for mission in exported["missions"]] == [1, 5]
    assert (exported["version"], exported["summary"]["success_rate"]) == (1, 1.0)


def test_with_no_journal_the_list_is_empty(cli):
    assert cli("history") == (0, f"No missions are recorded in {journal_path()}.\n")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["history", "show", "%"], 'There is no mission "%"'),
        (["replay", "nope"], 'There is no mission "nope"'),
        (["history", "--journal", "absent.sqlite"], "absent.sqlite: there is no such file"),
        (["history", "--journal", __file__], "cannot be read: file is not a database"),
        (["history", "show", "last", "--audio", "a.wav"], "journal.keep_audio"),
        (["history", "--json", "show", "last"], 'Put the options after "show"'),
    ],
)
def test_bad_input_is_named(cli, arguments, complaint):
    record(flat(), greeting())

    status, printed = cli(*arguments)

    assert status == 2
    assert complaint in printed


def test_an_estop_of_an_idle_robot_can_be_looked_up(cli):
    assert cli("history", "between") == (0, "Nothing is recorded between missions.\n")
    sim = flat()
    with recorded(sim):
        sim.robot.estop_pressed = True
        sim.step()

    assert "the emergency stop was pressed" in cli("history", "between")[1]
    assert "violation" in [entry["kind"] for entry in json.loads(cli("history", "between", "--json")[1])["log"]]
