"""`run`, `plan` and `batch`, as the contract with outside programs has them."""

import io
import json
import os
import pty
import signal
import subprocess
import sys

import pytest
from PIL import Image

from tests.support import fetch
from vla_bt.cli import main
from vla_bt.paths import data_path
from vla_bt.planning import planner as planning

FIELDS = {"id", "outcome", "message", "transcript", "planned_by", "question", "steps", "truth", "timings"}
WORLD = {
    "speaker": "ana",
    "entities": [
        {"id": "table", "kind": "fixture", "names": ["table"], "x": 6.0, "y": 3.0},
        {"id": "cup_1", "kind": "object", "names": ["cup", "mug"], "tags": ["red"], "at": "table"},
        {"id": "ana", "kind": "person", "names": [], "x": -3.0, "y": -3.0},
    ],
}


@pytest.fixture
def vla_bt(capsys, monkeypatch, planner):
    """Runs the command in this process, with the real model loaded only once."""
    open_model, loaded = planning.open_model, planner.load()
    monkeypatch.setattr(planning, "open_model", lambda c, skills: open_model(c, skills) if c.model else loaded)

    def run(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(stdin))
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def fetch_file(tmp_path):
    (path := tmp_path / "fetch.json").write_text(fetch().to_json())
    return path


def test_from_a_new_process_standard_output_holds_only_the_report(tmp_path):
    command = [sys.executable, "-m", "vla_bt", "run", "bring me the red cup", "--json"]
    done = subprocess.run(command, capture_output=True, cwd=tmp_path, stdin=subprocess.DEVNULL)
    report = json.loads(done.stdout)

    assert (done.returncode, set(report)) == (0, FIELDS)
    assert (report["outcome"], report["planned_by"]) == ("completed", "llm")
    assert report["truth"]["moved"] == {"red_cup": "operator"}
    assert report["steps"][0] == {
        "skill": "navigate_to",
        "target": "kitchen_table",
        "status": "succeeded",
        "attempts": 1,
    }
    assert 0 < report["timings"]["plan_s"] <= report["timings"]["first_action_s"]


@pytest.mark.parametrize(
    ("arguments", "status", "outcome", "planned_by"),
    [
        (["stop"], 1, "stopped", "phrase"),
        (["cancel", "--model", "absent.gguf"], 1, "cancelled", "phrase"),
        (["bring me the cup"], 3, "needs_answer", "llm"),
        (["bring me the unicorn"], 3, "refused", "llm"),
        (["go to the kitchen", "--fault", "estop"], 1, "stopped", "llm"),
        (["go to the kitchen", "--autonomy", "shadow"], 0, "planned", "llm"),
        (["go to the kitchen", "--autonomy", "shared_control"], 3, "refused", "llm"),
    ],
)
def test_each_outcome_has_its_exit_status(vla_bt, arguments, status, outcome, planned_by):
    code, out, _ = vla_bt("run", *arguments, "--json")
    report = json.loads(out)
    assert (code, report["outcome"], report["planned_by"], set(report)) == (status, outcome, planned_by, FIELDS)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", ""], "The command is empty"),
        (["plan", " ?! "], "The command is empty"),
        (["plan"], "The command is empty"),
        (["run"], "No command was given"),
        (["run", "go " * 400], "the limit is 1,000"),
        (["run", "go \udcff"], "not valid text"),
        (["run", "go", "--world", "absent.yaml"], "absent.yaml: cannot be read"),
        (["run", "go", "--model", "absent.gguf"], "absent.gguf: the model cannot be read"),
        (["run", "go", "--fault", "gremlins"], '"gremlins" is not a fault'),
        (["run", "go", "--autonomy", "shadows"], 'Did you mean "shadow"'),
        (["run", "go", "--picture", "run.bmp"], ".png or .gif"),
        (["run", "go", "--plan", "chain.json"], "only one of"),
        (["run", "--plan", "absent.json"], "absent.json: cannot be read"),
        (["run", "--audio", "absent.wav"], "absent.wav"),
        (["batch", "absent.jsonl"], "absent.jsonl: cannot be read"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(vla_bt, arguments, cause):
    code, out, err = vla_bt(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("form", ["json", "xml"])
def test_a_saved_chain_runs_without_the_model(vla_bt, tmp_path, form):
    code, out, _ = vla_bt("plan", "bring me the red cup", f"--{form}")
    (path := tmp_path / f"chain.{form}").write_text(out)
    report = json.loads(vla_bt("run", "--plan", path, "--json", "--model", "absent.gguf")[1])

    assert (code, report["planned_by"], report["truth"]["moved"]) == (0, "file", {"red_cup": "operator"})
    assert "pick_up red_cup" in vla_bt("tree", "show", path)[1]


def test_a_saved_chain_is_checked_again_in_the_world_where_it_runs(vla_bt, tmp_path, fetch_file):
    (world := tmp_path / "world.json").write_text(json.dumps(WORLD))
    code, out, _ = vla_bt("run", "--plan", fetch_file, "--world", world)
    assert (code, '"red_cup" is not in this world' in out) == (3, True)


def test_plan_prints_the_steps_or_the_refusal(vla_bt):
    assert "3. pick_up red_cup" in vla_bt("plan", "bring me the red cup")[1]
    code, out, _ = vla_bt("plan", "bring me the cup", "--json")
    assert (code, json.loads(out)["question"]["options"]) == (3, ["red_cup", "blue_cup"])


def test_the_prompt_keeps_the_world_between_commands_and_takes_answers(vla_bt):
    lines = ["pick up the cup", "the blue one", "put it on the sofa", "", "where is the blue cup?", "quit", "turn left"]
    code, out, _ = vla_bt("run", stdin="\n".join(lines))
    assert (code, out.splitlines()[-2]) == (0, "The blue cup is on the sofa in the living room.")


@pytest.mark.parametrize(("name", "is_animated"), [("run.png", False), ("run.gif", True)])
def test_a_picture_of_the_run(vla_bt, tmp_path, name, is_animated):
    (path := tmp_path / "chain.yaml").write_text("steps: [{skill: move, parameters: {distance: 0.3}}]")
    assert vla_bt("run", "--plan", path, "--picture", tmp_path / name)[0] == 0
    assert (getattr(Image.open(tmp_path / name), "n_frames", 1) > 1) == is_animated


def test_a_batch_goes_on_past_cases_that_cannot_be_read(vla_bt, tmp_path):
    cases = [
        {"id": "good", "command": "bring me the red cup", "world": WORLD, "expect": []},
        {"id": "no command", "world": WORLD},
        {"id": "bad world", "command": "go", "world": {"entities": [{"id": "a", "kind": "room"}]}},
        {"id": 4, "command": ""},
        {"id": "no audio", "audio": "absent.wav"},
        [1, 2],
    ]
    lines = [json.dumps(case).encode() for case in cases] + [b'{"id": "cut", "comm', b"", b'{"id": "\xff"}']
    (path := tmp_path / "cases.jsonl").write_bytes(b"\r\n".join([*lines, lines[0]]))
    code, out, _ = vla_bt("batch", path)
    reports = [json.loads(line) for line in out.splitlines()]

    assert code == 0
    assert all(set(report) == FIELDS for report in reports)
    assert [report["outcome"] for report in reports] == ["completed", *["refused"] * 7, "completed"]
    assert [report["id"] for report in reports[:7]] == [
        "good",
        "no command",
        "bad world",
        4,
        "no audio",
        "line 6",
        "line 7",
    ]
    assert reports[2]["message"].endswith('cases.jsonl:3: a is nowhere. Give it "x" and "y", or "at".')
    assert reports[0]["truth"] == reports[-1]["truth"]


def test_a_hostile_name_stays_text_in_the_terminal(vla_bt, tmp_path):
    (path := tmp_path / "chain.json").write_text(
        json.dumps({"steps": [{"skill": "say", "parameters": {"text": "\x1b[2J[/b]"}}]})
    )
    out = vla_bt("run", "--plan", path)[1]
    assert "\x1b" not in out
    assert "[2J[/b]" in out


def test_in_a_terminal_the_tree_is_live_and_ctrl_c_stops_the_robot(fetch_file):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "vla_bt", "run", "--plan", fetch_file]
    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        for awaited in ("▶ navigate_to kitchen_table", "I stopped because I was interrupted"):
            while awaited.encode() not in shown:
                shown += os.read(screen, 4096)
            if awaited.startswith("▶"):
                process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    os.close(screen)
    assert b"SafetyMonitor" in shown
    assert b"Traceback" not in shown


def test_the_manual_lists_the_shipped_skills(vla_bt):
    assert vla_bt("skills")[1] in data_path("docs", "skills.md").read_text()


def test_a_world_built_with_the_world_command_alone_runs_a_fetch(vla_bt, tmp_path):
    world, grid = tmp_path / "mine.yaml", data_path("config", "worlds", "maps", "house.yaml")
    assert vla_bt("world", "new", world, "--map", grid, "--x", 4.2, "--y", 2.4)[0] == 0
    for entity in (
        ["table", "--kind", "fixture", "--x", 9.0, "--y", 2.4],
        ["shelf", "--kind", "fixture", "--x", 8.7, "--y", 7.0],
        ["cup", "--kind", "object", "--at", "table"],
    ):
        assert vla_bt("world", "add", world, *entity)[0] == 0

    report = json.loads(vla_bt("run", "put the cup on the shelf", "--world", world, "--json")[1])
    assert report["truth"]["moved"] == {"cup": "shelf"}
