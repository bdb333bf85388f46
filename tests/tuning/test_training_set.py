"""What the adapter is trained on. None of this needs torch."""

import itertools
from collections import Counter
from pathlib import Path

import pytest

from vla_bt import SkillLibrary
from vla_bt.files import Document
from vla_bt.paths import data_path
from vla_bt.planning.grammar import END, Grammar, State
from vla_bt.planning.language import CANNOT, IGNORE, plan_pieces, words_of
from vla_bt.skills import Skill
from vla_bt.tuning.mixture import mixture
from vla_bt.tuning.phrasings import Generator
from vla_bt.tuning.training_set import training_set

SKILLS = SkillLibrary([Path(__file__).parents[2] / "examples" / "skills"])


@pytest.fixture(scope="module")
def examples():
    return training_set(1500, SKILLS, None, seed=0)


def test_the_seed_decides_the_examples():
    first, again, other = (list(itertools.islice(Generator(seed), 50)) for seed in (1, 1, 2))

    assert first == again != other


def test_every_argument_is_a_run_of_the_commands_words(examples):
    for example in examples:
        for argument in (argument for call in example.calls for argument in call.arguments):
            assert f" {' '.join(words_of(argument))} " in f" {' '.join(words_of(example.command))} ", example


def test_the_grammar_accepts_every_plan(examples):
    for example in examples:
        grammar, states = Grammar(SKILLS.values(), words_of(example.command)), {State()}
        for wanted in (*plan_pieces(example.calls), END):
            states = {after for state in states for piece, after in grammar.moves(state) if piece == wanted}
        assert states, example


def test_new_skills_are_drawn_often_and_the_shipped_ones_are_rehearsed(examples):
    counts = Counter(call.skill for example in examples for call in example.calls)

    assert set(counts) == {CANNOT, IGNORE, *(name for name, skill in SKILLS.items() if skill.examples)}
    assert 0.1 < (counts["dock"] + counts["serve"]) / counts.total() < 0.4


def test_a_new_skill_is_seen_in_other_words_and_among_other_clauses(examples):
    docking = [example for example in examples if any(call.skill == "dock" for call in example.calls)]

    assert len({example.command for example in docking}) > 10 * len(SKILLS["dock"].examples)
    assert any("drive onto the charging dock" in example.command for example in docking)
    assert any(example.calls[0].skill != "dock" for example in docking)
    assert any(example.calls[-1].skill != "dock" for example in docking)


def test_what_a_new_skill_covers_is_no_longer_taught_as_impossible(tmp_path):
    (tmp_path / "chore.yaml").write_text(
        "name: chore\ndescription: Mine.\nparameters: {what: {kind: place}}\nsteps: [wait: {}]\nexamples: ['do {what}']"
    )

    def refusals(skills):
        calls = (call for example in training_set(1500, skills, None, seed=0) for call in example.calls)
        return [call for call in calls if call.skill == CANNOT and call.arguments[0].startswith("do ")]

    assert refusals(SkillLibrary())
    assert not refusals(SkillLibrary([tmp_path]))


def test_with_no_added_skill_it_is_the_shipped_adapters_mixture():
    shipped = [Document.read(path).to(Skill) for path in sorted(data_path("skills").glob("*.yaml"))]

    assert training_set(300, SkillLibrary(), None, seed=3) == mixture(300, shipped, [], None, 3)
