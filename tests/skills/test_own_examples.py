"""An added skill is asked for in the words of its examples, with no training."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import ScriptedModel
from vla_bt import Config, Outcome, Planner, Simulation, SkillLibrary
from vla_bt.planning.examples import parts_of

EXAMPLES = Path(__file__).parents[2] / "examples" / "skills"
OWN = {
    "inspect": """
        parameters: {what: {kind: place, required: true}}
        steps: [look_at: {target: "{what}"}]
        examples: ["inspect {what}", "give {what} a once-over"]""",
    "page": """
        parameters: {words: {kind: text, required: true}}
        steps: [say: {text: "{words}"}]
        examples: ["page {words}"]""",
    "mop": """
        parameters: {mode: {kind: text, enum: [quick, deep_clean], required: true}}
        steps: [say: {text: "{mode}"}]
        examples: ["mop in {mode} mode"]""",
}


@pytest.fixture(scope="module")
def skills(tmp_path_factory):
    folder = tmp_path_factory.mktemp("skills")
    for name, rest in OWN.items():
        (folder / f"{name}.yaml").write_text(f"name: {name}\ndescription: Mine.{rest.replace(' ' * 8, '')}")
    return SkillLibrary([EXAMPLES, folder])


def shown(command, skills):
    return " | ".join(map(str, parts_of(command, skills.added)))


@pytest.mark.parametrize(
    ("command", "parts"),
    [
        ("Dock!", "dock()"),
        ("Hey robot, could you please dock now? Thanks.", "dock()"),
        ("go and dock", "dock()"),
        ("go and charge", "dock()"),
        ("return to the charger", "dock()"),
        ("serve the red cup", "serve(the red cup)"),
        ("serve the red cup to Anna, please", "serve(the red cup, anna)"),
        ("give the sink a once-over", "inspect(the sink)"),
        ("inspect the sink, the bin and the fridge", "inspect(the sink) | inspect(the bin) | inspect(the fridge)"),
        ("mop in deep clean mode", "mop(deep_clean)"),
        ("page Anna, Bo and Cy, and then dock", "page(anna , bo and cy) | dock()"),
        ('page "eat, then dock" and then dock', "page(eat , then dock) | dock()"),
        ("inspect the sink. Dock.", "inspect(the sink) | dock()"),
        ("dock and then say hello", "dock() | say hello"),
        ("go to the hall, inspect the lamp and turn left", "go to the hall | inspect(the lamp) | turn left"),
        ("get the cup and the apple, then go and charge", "get the cup and the apple | dock()"),
    ],
)
def test_an_example_is_found_wherever_it_stands(skills, command, parts):
    assert shown(command, skills) == parts


@pytest.mark.parametrize(
    "command",
    [
        "Don't dock.",
        "never go and charge",
        "don't go and dock",
        "go to the dock",
        "dock the boat",
        "mop in turbo mode",
        'say "turn left, dock, and wait"',
        "Say 'first eat, then dock'",
    ],
)
def test_other_words_go_to_the_model_untouched(skills, command):
    assert parts_of(command, skills.added) == [command]


@given(st.lists(st.sampled_from(re.findall(r"\S+", 'dock serve to page the cup and then , " inspect go')), min_size=1))
def test_no_thing_that_was_named_is_lost(skills, words):
    assert shown(" ".join(words), skills).count("cup") == words.count("cup")


def house_with(skills, plans):
    model = ScriptedModel(plans)
    house = Simulation(planner=Planner(Config(), skills, model))
    house.robot.handlers["dock_robot"] = lambda goal: {"success": True}
    return house, model


def test_examples_alone_never_wake_the_model(skills):
    house, model = house_with(skills, {})

    report = house.run("Page Dinner is READY! then dock")

    assert (report.outcome, report.planned_by, model.asked) == (Outcome.COMPLETED, "phrase", [])
    assert house.robot.said == ["Dinner is READY!"]


def test_the_model_plans_the_clauses_around_an_example(skills):
    house, _ = house_with(skills, {"find the apple": "identify_object(the apple)", "turn left": "turn(left)"})

    report = house.run("Find the apple, serve it and turn left")

    assert (report.outcome, report.planned_by) == (Outcome.COMPLETED, "llm")
    assert report.truth.moved == {"apple": "operator"}
    assert report.steps[-1].skill == "turn"


@pytest.mark.parametrize(
    "command", ["if you are tired, dock", "dock, after you turn left", "say hello and dock", "don't hurry and dock"]
)
def test_it_asks_when_the_other_words_may_change_the_meaning(skills, command):
    house, _ = house_with(skills, {"after you turn left": "turn(left)", "say hello": "say(hello)"})

    assert house.run(command).outcome is Outcome.NEEDS_ANSWER


def test_one_impossible_clause_refuses_the_example_too(skills):
    house, _ = house_with(skills, {"bake a cake": "cannot(bake a cake)"})

    report = house.run("serve the apple and bake a cake")

    assert (report.outcome, report.truth.travelled_m) == (Outcome.REFUSED, 0)
