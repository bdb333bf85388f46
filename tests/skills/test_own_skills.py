"""A user's skill in one file, on the built-in robot."""

from pathlib import Path
from textwrap import dedent
from typing import ClassVar

import pytest

from tests.support import ScriptedModel, simulation
from vla_bt import Config, InputError, Outcome, Planner, Simulation, SkillLibrary
from vla_bt.config import SafetyConfig
from vla_bt.robot import Failure, FailureKind
from vla_bt.robot.requests import Spin
from vla_bt.tree.action_leaf import ActionFailed

DOCK = Path(__file__).parents[2] / "examples" / "skills" / "dock.yaml"
SPIN_TREE = '<root BTCPP_format="4"><BehaviorTree ID="Main"><turn angle="{angle}"/></BehaviorTree></root>'
SPIN_CODE = "from vla_bt.robot.requests import Spin\ndef spin(context, angle):\n    yield Spin(angle)\n"
WAYS = {
    "steps": 'steps: [turn: {angle: "{angle}"}]',
    "tree": "tree: spin.xml",
    "python": "python: spin_code:spin",
}


@pytest.fixture
def house_with(tmp_path):
    """The house with a skill `mine`, whose file goes on from its third line with the given text."""

    def build(text):
        (tmp_path / "spin.xml").write_text(SPIN_TREE)
        (tmp_path / "spin_code.py").write_text(SPIN_CODE)
        (tmp_path / "broken_code.py").write_text("def spin(:\n")
        (tmp_path / "mine.yaml").write_text(f"name: mine\ndescription: Mine.\n{dedent(text).strip()}\n")
        return simulation(config=Config(skills=(str(tmp_path / "mine.yaml"),)))

    return build


def twirl(way, more=""):
    parameters = "parameters: {angle: {kind: angle, required: true, maximum: 6}}"
    return f'{parameters}\nexamples: ["twirl {{angle}}"]\n{WAYS[way]}\n{more}'


@pytest.mark.parametrize("way", WAYS)
def test_it_works_at_once_and_keeps_its_limits(house_with, way):
    house = house_with(twirl(way))

    report = house.run("please twirl 90 degrees")

    assert (report.outcome, report.planned_by) == (Outcome.COMPLETED, "phrase")
    assert house.robot.truth.robot.yaw == pytest.approx(1.57, abs=0.1)
    assert house.run("twirl 900 degrees").outcome is Outcome.REFUSED


@pytest.mark.parametrize("way", WAYS)
def test_an_estop_ends_its_motion_and_a_reset_does_not_restart_it(house_with, way):
    house = house_with(twirl(way))
    mission = house.executive.submit("twirl 170 degrees")
    house.advance(seconds=1)
    safety = house.executive.safety

    safety.emergency_stop()
    house.step()
    stopped_at = house.robot.truth.robot
    safety.release()
    safety.reset()
    house.advance(seconds=5)

    assert 0 < stopped_at.yaw < 2.9
    assert house.robot.truth.robot == stopped_at
    assert mission.held


@pytest.mark.parametrize("way", ["tree", "python"])
def test_it_is_cut_off_at_its_time_out_and_tried_only_as_often_as_it_allows(house_with, way):
    report = house_with(twirl(way, "timeout_s: 1\nretries: 1")).run("twirl 170 degrees")

    assert report.outcome is Outcome.FAILED
    assert "did not finish within 1 s" in report.message
    assert sum(step.attempts for step in report.steps) == 2


def test_the_parts_of_a_composed_skill_recover_as_they_do_alone():
    house = simulation(config=Config(skills=(str(DOCK.with_name("serve.yaml")),)), faults=["slipped_grasp"])

    report = house.run("serve the apple")

    assert report.truth.moved == {"apple": "operator"}
    assert house.robot.said == ["Here you are."]
    assert [step.attempts for step in report.steps if step.skill == "pick_up"] == [2]


def test_a_goal_template_is_given_ids_positions_and_numbers(house_with):
    house = house_with("""
        parameters: {what: {kind: place, required: true}, time: {kind: duration, default: 2}}
        preconditions: [in_reach(what)]
        ros:
          type: lab/srv/Light
          name: light
          goal: {label: "at {what}", point: {x: "{what.x}", y: "{what.y}"}, seconds: ["{time}"]}
        examples: ["light up {what}", "light up {what} for {time}"]
    """)
    goals = []
    house.robot.handlers["light"] = lambda goal: goals.append(goal) or {}

    report = house.run("light up the desk for half a minute")

    assert [step.skill for step in report.steps] == ["navigate_to", "mine"]
    assert goals == [{"label": "at desk", "point": {"x": 6.4, "y": 8.55}, "seconds": [30]}]


@pytest.fixture
def docking():
    return simulation(config=Config(skills=(str(DOCK),)))


def test_a_ros_skill_says_so_when_the_built_in_robot_has_no_handler(docking):
    report = docking.run("dock")

    assert report.outcome is Outcome.FAILED
    assert 'nothing on the built-in robot serves "dock_robot"' in report.message


@pytest.mark.parametrize(("failures", "outcome"), [(2, Outcome.COMPLETED), (9, Outcome.FAILED)])
def test_a_ros_skill_is_retried_as_its_file_says(docking, failures, outcome):
    replies = iter([{"success": False, "error_msg": "no dock in sight"}] * failures + [{"success": True}])
    docking.robot.handlers["dock_robot"] = lambda goal: next(replies)

    report = docking.run("dock")

    assert (report.outcome, [step.attempts for step in report.steps]) == (outcome, [3])
    assert ("no dock in sight" in report.message) == (outcome is Outcome.FAILED)


def test_only_docking_may_use_the_battery_reserve():
    config = Config(skills=(str(DOCK),), safety=SafetyConfig(battery_reserve=1.0))
    house = simulation(config=config)
    house.robot.handlers["dock_robot"] = lambda goal: {}
    house.advance(seconds=1)

    assert "reserve" in house.run("turn(left)").message
    assert house.run("dock").outcome is Outcome.COMPLETED


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "exactly one of"),
        ("timeout: 5\ntree: spin.xml", 3, 'Did you mean "timeout_s"'),
        ("steps:\n  - say: {text: hi}\n  - brng: {}", 5, 'Did you mean "bring"'),
        ("steps:\n  - say: {txt: hi}", 4, 'Did you mean "text"'),
        ("steps:\n  - say: {text: hi}\n  - say: {}", 5, 'say needs "text"'),
        ("steps:\n  - say: {text: hi}\n  - say: {text: '{word}'}", 5, '"word" is not a parameter'),
        ("parameters: {word: {kind: text}}\nsteps:\n  - say: {text: {word}}", 5, 'Put quotes around "{word}"'),
        ("steps:\n  - mine: {}", 3, "uses itself"),
        ("steps: [say: {text: hi}]\nretries: 0", 4, "each step keeps its own"),
        ("ros: {type: DockRobot, name: dock}", 3, '"type"'),
        ("ros:\n  type: a/srv/B\n  name: b\n  goal:\n    id: '{dock}'", 7, '"dock" is not a parameter'),
        ("python: spin_code:spin\npreconditions: [hands_empty]", 4, 'Did you mean "hand_empty"'),
        ("python: spin_code:twirl", 3, "cannot be imported"),
        ("python: broken_code:spin", 3, "cannot be imported"),
        ("python: spin_code:spin", 3, "angle"),
        ("tree: spin.xml\nparameters: {angle: {kind: angle}}\nexamples:\n  - spin\n  - '{angle}'", 7, "own"),
        ("tree: spin.xml\nparameters: {angle: {kind: angle, required: true}}\nexamples: [spin]", 5, "{angle}"),
        ("tree: spin.xml\ntimeout_s: 301", 4, "maximum of 300"),
        ("tree: nowhere.xml", 3, "nowhere.xml"),
    ],
)
def test_a_fault_in_the_file_is_named_with_its_line_before_anything_runs(house_with, text, line, words):
    with pytest.raises(InputError) as error:
        house_with(text)

    assert f"mine.yaml:{line}: " in str(error.value)
    assert words in str(error.value)


def test_a_shipped_name_cannot_be_taken(tmp_path):
    (tmp_path / "say.yaml").write_text("name: say\ndescription: Mine.\nsteps: [wait: {}]")

    with pytest.raises(InputError, match=r'say.yaml:1: the name "say" is already taken'):
        SkillLibrary([tmp_path])


def house_of(perform):
    class Nod:
        skill: ClassVar = {
            "name": "nod",
            "description": "Nod.",
            "parameters": {"angle": {"kind": "angle", "default": 0.2}},
            "examples": ["nod", "nod {angle}"],
        }

    Nod.perform = staticmethod(perform)
    skills = SkillLibrary()
    skills.register(Nod)
    return Simulation(planner=Planner(Config(), skills, ScriptedModel()))


def test_a_registered_class_takes_arguments_and_remembers_across_its_retries():
    def perform(context, angle):
        if not context.memory.get("tried"):
            context.memory["tried"] = True
            raise ActionFailed(Failure(FailureKind.ERROR, "my neck is stiff"))
        yield Spin(angle)
        context.summary = "I nodded."

    house = house_of(perform)
    report = house.run("nod 45 degrees")

    assert (report.message, report.steps[0].attempts) == ("I nodded.", 2)
    assert house.robot.truth.robot.yaw == pytest.approx(0.79, abs=0.1)


def test_a_bug_in_a_skill_latches_the_stop():
    house = house_of(lambda context, angle: 1 / 0)

    assert house.run("nod").outcome is Outcome.STOPPED
    assert "ZeroDivisionError" in house.executive.safety.latched


def test_a_class_that_declares_nothing_is_refused():
    with pytest.raises(InputError, match='needs a "skill" dict and a "perform" method'):
        SkillLibrary().register(dict)
