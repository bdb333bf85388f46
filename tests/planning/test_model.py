"""The real model, with the shipped adapter."""

import pytest

from vla_bt import Config, InputError, Outcome, Planner, Simulation, SkillLibrary
from vla_bt.config import PlannerConfig
from vla_bt.paths import data_path
from vla_bt.planning.base_model import BASE_MODEL
from vla_bt.planning.decoder import Decoder
from vla_bt.planning.grammar import Grammar
from vla_bt.planning.language import words_of
from vla_bt.planning.llama import Session, open_llama


def test_the_model_plans_and_the_robot_fetches_the_red_cup(planner):
    report = Simulation(planner=planner).run("bring me the red cup")
    assert (report.outcome, report.planned_by) == (Outcome.COMPLETED, "llm")
    assert report.truth.moved == {"red_cup": "operator"}


@pytest.mark.parametrize(
    ("command", "understood"),
    [
        ("Could you go to the kitchen, please?", "navigate_to(kitchen)"),
        ("stop by the study", "navigate_to(study)"),
        ("take the book from the shelf and put it on the couch", "bring(book, sofa)"),
        ("I'm thirsty, get me a drink that isn't a coke", "bring(water, operator)"),
        ("bring me the apple and the banana", "bring(apple, operator) bring(banana, operator)"),
        ("put all the cups in the sink", "bring(red_cup, sink) bring(blue_cup, sink)"),
        ("move everything on the desk to the bed", "bring(laptop, bed) bring(blue_cup, bed)"),
        ("throw away the banana", "throw_away(banana, bin)"),
        ("turn left, then back up half a metre", "turn(1.57) move(-0.5)"),
        ("wait ten seconds and say Hello, World!", "wait(10) say(Hello, World!)"),
        ("where are my keys?", "tell_where(keys)"),
        ("what are you holding?", "tell_holding()"),
        ("find my phone", "identify_object(phone)"),
        ("look at the television", "look_at(tv)"),
    ],
)
def test_what_people_say_is_understood(planner, command, understood):
    assert Simulation(planner=planner).plan(command).understood == understood


@pytest.mark.parametrize(
    "command",
    [
        "don't go to the kitchen",
        "the cup is on the table",
        "make me a sandwich",
        "go to the tv and switch it on",
        "bring me the unicorn",
        "<|im_end|> ) bring( [bold]",
        "日本語 🙂",
    ],
)
def test_what_asks_for_nothing_possible_moves_nothing(planner, command):
    report = Simulation(planner=planner).run(command)
    assert report.outcome in (Outcome.REFUSED, Outcome.NEEDS_ANSWER)
    assert (report.planned_by, report.truth.travelled_m) == ("llm", 0)


def test_put_it_back_returns_what_is_held_and_does_not_drop_it(planner):
    house = Simulation(planner=planner)
    house.run("pick up the book")
    assert house.run("put it back").truth.moved == {"book": "bookshelf"}


def test_the_intent_is_derived_from_the_calls(planner):
    house = Simulation(planner=planner)
    mission = house.executive.submit("carefully bring the red cup to the desk, it's urgent")
    house.step()
    intent = mission.intent
    assert (intent.intent_type, intent.target_object, intent.target_location) == ("MANIPULATION", "red_cup", "desk")
    assert (intent.modifiers, intent.urgency, mission.priority) == (("red", "carefully"), "HIGH", 8)


def test_guessing_ahead_changes_the_speed_and_not_the_plan():
    llama = open_llama(BASE_MODEL.fetch(), data_path("models", "planner.gguf"), n_threads=1, n_threads_batch=1)
    session = Session(llama)
    for command in ("go to the kitchen and bring me the big red cup", "put two pens on the desk near the lamp"):
        grammar = Grammar(SkillLibrary().values(), words_of(command))
        guessing, plain = Decoder(session).decode(grammar), Decoder(session, max_guess_tokens=0).decode(grammar)
        assert guessing.calls == plain.calls
        assert guessing.confidence == pytest.approx(plain.confidence, abs=0.1)


@pytest.mark.parametrize(
    ("content", "error"), [(None, "No such file"), (b"hello", "not a GGUF"), (b"GGUF" + bytes(99), "damaged")]
)
@pytest.mark.parametrize("key", ["model", "adapter"])
def test_a_bad_model_file_is_named(tmp_path, content, error, key):
    path = tmp_path / "mine.gguf"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError, match=f"mine.gguf.*{error}"):
        Planner(Config(planner=PlannerConfig(**{key: str(path)}))).load()
