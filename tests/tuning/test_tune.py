"""`vla-bt tune`, up to the trainer, which needs torch."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from vla_bt import SkillLibrary, load_config
from vla_bt.cli import main
from vla_bt.planning.models import SHIPPED_ADAPTER
from vla_bt.tuning.training_set import training_set

DOCK = Path(__file__).parents[2] / "examples" / "skills" / "dock.yaml"


@pytest.fixture
def tune(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main(["tune", *map(str, arguments)])
        printed = capsys.readouterr()
        return end.value.code, printed.out, printed.err

    return run


@pytest.fixture
def trained(monkeypatch):
    """What the trainer was given."""
    given = {}

    def train(examples, output, *, on_step, **options):
        given.update(options, examples=examples, output=output)
        on_step(10, 10, 0.5)

    monkeypatch.setattr("vla_bt.cli.tune.TRAINING_PACKAGES", ())
    monkeypatch.setitem(sys.modules, "vla_bt.tuning.train", SimpleNamespace(train=train))
    return given


@pytest.fixture
def data(tmp_path):
    """Made-up rows in the form of the corpora."""
    commands = [f"put the {size} rag on the couch" for size in ("big", "small", "old", "new", "wet", "dry")]
    rows = ({"command": c, "object": "cloth", "destination": "sofa"} for c in commands)
    (tmp_path / "alfred-train.jsonl").write_text("\n".join(map(json.dumps, rows)))
    (tmp_path / "huric-train.jsonl").write_text(json.dumps({"command": "the zebra is asleep", "statement": True}))
    return tmp_path


def test_it_goes_on_from_the_shipped_adapter_and_says_how_to_use_the_new_one(tune, trained, tmp_path):
    status, out, err = tune("--skills", DOCK)

    assert (status, trained["start_from"], trained["threads"]) == (0, SHIPPED_ADAPTER, 1)
    assert any(call.skill == "dock" for example in trained["examples"] for call in example.calls)
    assert "loss 0.500" in err
    (tmp_path / "tuned.yaml").write_text(out.partition("\n\n")[2])
    config = load_config(tmp_path / "tuned.yaml")
    assert (Path(config.planner.adapter), config.skills) == (tmp_path / trained["output"], (str(DOCK.resolve()),))


def test_from_scratch_it_learns_from_the_corpora_too(tune, trained, data):
    tune("--from-scratch", "--data", data, "--examples", 100, "--seed", 7)

    assert (trained["start_from"], trained["rate"], trained["seed"]) == (None, 1e-3, 7)
    assert trained["examples"] == training_set(100, SkillLibrary(), data, 7)
    assert len(trained["examples"]) == 100
    assert "the zebra is asleep" in [example.command for example in trained["examples"]]


def test_the_lexicon_needs_no_training(tune, data):
    assert tune("--lexicon", "words.json", "--data", data)[0] == 0
    assert set(json.loads((data / "words.json").read_text())["phrases"]["rag"]) == {"cloth"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--skills", DOCK], 'Install the "train" extra'),
        ([], "nothing to learn"),
        (["--from-scratch", "--output", "nowhere/adapter.gguf"], "cannot be written"),
        (["--from-scratch", "--learning-rate", "nan"], "between 0 and 1"),
        (["--lexicon", "words.json"], "needs --data"),
        (["--lexicon", "words.json", "--data", "."], "alfred-train.jsonl: cannot be read"),
    ],
)
def test_what_is_missing_is_named_before_any_work(tune, monkeypatch, tmp_path, arguments, words):
    monkeypatch.setitem(sys.modules, "torch", None)

    status, _, err = tune(*arguments)

    assert status == 2
    assert words in err
    assert not list(tmp_path.glob("*.*"))
