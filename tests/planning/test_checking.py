import json
import math

import pytest

from tests.support import chain, fetch, settings, step, world_of
from vla_bt import Config, InputError, Refusal, SkillChain, SkillLibrary, Step, load_world
from vla_bt.planning.checking import check
from vla_bt.skills import Situation
from vla_bt.tree.chain_xml import chain_to_xml, load_chain

SKILLS = SkillLibrary()


def checked(*steps, world=None, config=None):
    return check(steps, Situation(world or load_world(), config or Config()), SKILLS)[0]


def test_the_steps_that_preconditions_call_for_are_inserted():
    steps = checked(step("place", object_id="book", location="bed"))
    assert [(s.title(SKILLS), s.inserted) for s in steps] == [
        ("navigate_to bookshelf", True),
        ("identify_object book", True),
        ("pick_up book", True),
        ("navigate_to bed", True),
        ("place bed", False),
    ]


def test_a_checked_chain_needs_nothing_more():
    steps = checked(*fetch().steps)
    assert checked(*(s.afresh() for s in steps)) == steps


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([step("pick_up", object_id="plant")], "the green plant cannot be carried"),
        ([step("pick_up", object_id="sofa")], "the sofa cannot be carried"),
        ([step("pick_up", object_id="book"), step("pick_up", object_id="keys")], "already be holding the green book"),
        ([step("place", location="sofa")], "not holding anything"),
        ([step("put_down", object="book")], "not holding the green book"),
        ([step("bring", object="book", destination="book")], "on itself"),
        ([step("navigate_to", location="moon")], '"moon" is not in this world'),
        ([step("navigate_to", pose={"x": 9.4, "y": 2.2})], r"cannot reach \(9.4, 2.2\)"),
        ([step("navigate_to", pose={"x": math.nan, "y": 0})], "not finite"),
        ([step("navigate_to")], "needs location or pose"),
        ([step("navigate_to", location="sofa", speed=9)], '"speed" is not a known key'),
        ([step("move", distance=9.0)], "something is in the way"),
        ([step("move", distance=99.0)], "maximum of 10"),
        ([step("wait", duration=9999)], "maximum of 590"),
        ([step("wait", condition="raining")], "not a known condition"),
        ([step("wait", duration=590)] * 7, "a mission may take 3600 s"),
        ([step("say", text="hi")] * 201, "more than 200 steps"),
        ([step("fly")], '"fly" is not a skill'),
    ],
)
def test_a_refusal_says_why(steps, reason):
    with pytest.raises(Refusal, match=reason):
        checked(step("navigate_to", pose={"x": 4.6, "y": 2.4}), *(s.afresh() for s in steps))


def test_a_robot_with_no_arm_refuses_a_fetch_up_front():
    with pytest.raises(Refusal, match="needs manipulation, and I have no arm"):
        checked(*fetch().steps, config=settings(robot={"capabilities": ["navigation", "perception"]}))


def test_a_chain_that_leaves_out_a_destination_is_refused_and_nothing_is_put_on_the_floor():
    with pytest.raises(Refusal, match='bring needs "destination"'):
        checked(step("bring", object="red_cup"))


def test_a_doorway_that_is_too_narrow_is_refused():
    with pytest.raises(Refusal, match="no way wide enough"):
        checked(step("navigate_to", location="study"), config=settings(robot={"radius_m": 0.7}))


@pytest.mark.parametrize(
    "rule",
    [
        "forbidden_areas: [{name: the lab, box: [4, -2, 8, 2]}]",
        "forbidden_areas: [{name: the lab, polygon: [[3, -3], [9, -3], [6, 4]]}]",
        "safe_zones: [{name: the pen, box: [-2, -2, 2, 2]}]",
    ],
)
def test_a_goal_beyond_the_permitted_areas_is_refused(rule):
    world = world_of(f"{rule}\nentities: [{{id: lab, kind: room, x: 6, y: 0}}]")
    with pytest.raises(Refusal, match="may not go to the lab"):
        checked(step("navigate_to", location="lab"), world=world)


def test_an_area_admits_only_the_robots_that_it_names():
    text = "entities: [{id: lab, kind: room, x: 6, y: 0, bounds: [4, -2, 8, 2], access: [r2]}]"
    assert checked(step("navigate_to", location="lab"), world=world_of(text), config=settings(robot={"id": "r2"}))
    with pytest.raises(Refusal, match="the lab"):
        checked(step("navigate_to", location="lab"), world=world_of(text))


@pytest.mark.parametrize(
    ("suffix", "write"), [(".json", SkillChain.to_json), (".xml", lambda c: chain_to_xml(c, SKILLS))]
)
def test_a_saved_chain_loads_back_the_same(tmp_path, suffix, write):
    texts = [step("say", text=text) for text in ("{goal}", ' <a href="x"> & ü ', "[1]", "12")]
    wanted = [*fetch().steps, *texts, step("tell_where", things=["keys", "book"]), step("turn", angle=-1.5)]
    saved = chain(*checked(*wanted))
    (path := tmp_path / f"chain{suffix}").write_text(write(saved))

    loaded = load_chain(path, SKILLS)
    assert [s.afresh(id="") for s in loaded.steps] == [s.afresh(id="") for s in saved.steps]


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"skill": "navigate"}, r':\d+: "navigate" is not a skill. Did you mean "navigate_to"'),
        ({"parameters": {"locaton": "sofa"}}, r':\d+: "locaton" is not a known key here. Did you mean "location"'),
        ({"timeout_s": 600}, "timeout_s"),
        ({"retry_count": 11}, "retry_count"),
        ({"id": "a"}, '"a" is used twice'),
        ({"dependencies": ["z"]}, '"z" is not the id of an earlier step'),
    ],
)
def test_a_broken_chain_file_is_named_with_its_line(tmp_path, change, error):
    steps = [{"id": "a", "skill": "wait"}, {"skill": "navigate_to", "parameters": {"location": "sofa"}} | change]
    (path := tmp_path / "chain.json").write_text(json.dumps({"steps": steps}, indent=1))
    with pytest.raises(InputError, match=error):
        SkillChain.load(path, SKILLS)


def test_a_chain_file_runs_from_its_start_whatever_states_it_holds(tmp_path):
    (path := tmp_path / "chain.yaml").write_text("steps: [{skill: wait, id: a, status: succeeded, attempts: 2}]")
    assert SkillChain.load(path, SKILLS).steps == [Step("wait", id="a")]
