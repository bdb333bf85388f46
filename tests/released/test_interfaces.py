"""What a release offered is still there. The lists beside this file are never edited: a release adds its own."""

import inspect
import re
from operator import attrgetter
from pathlib import Path

import pytest

import vla_bt
import vla_bt.robot.requests
from tests.support import cli_commands, fetch, simulation

MODULES = (vla_bt, vla_bt.robot, vla_bt.robot.requests)


def released(kind):
    return [line for path in Path(__file__).parent.glob(f"{kind}_*.txt") for line in path.read_text().splitlines()]


@pytest.fixture(scope="module")
def instances():
    house, events, found = simulation(), [], {}
    house.executive.events.subscribe(events.append)

    @house.executive.planner.skills.register
    class Probe:
        skill = {"name": "probe", "description": "Keep the context.", "uses": []}  # noqa: RUF012

        def perform(self, context):
            found["SkillContext"] = context

    report = house.run(fetch())
    house.run(vla_bt.SkillChain(steps=[vla_bt.Step("probe")]))
    executive, mission = house.executive, events[0].mission
    failure = vla_bt.robot.Failure(vla_bt.robot.FailureKind.ERROR, "")
    things = [house, executive, executive.planner, executive.planner.skills, executive.world, executive.world.robot]
    things += [executive.config, report, events[0], mission, mission.chain, mission.chain.steps[0]]
    things += [vla_bt.Question("", "approval"), vla_bt.ActionFailed(failure), vla_bt.robot.Goal(vla_bt.robot.Request())]
    return found | {type(thing).__name__: thing for thing in things}


def assert_callable_with(function, arguments):
    """A name that ends in = is given by keyword, and the others both by position and by keyword."""
    names, signature = [name.strip() for name in arguments.split(",") if name], inspect.signature(function)
    positional = [name.lstrip("*") for name in names if not name.endswith("=")]
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **{name[:-1]: None for name in names if name.endswith("=")})


@pytest.mark.parametrize("line", released("python"), ids=lambda line: re.match(r"[\w.]+", line)[0])
def test_python_names_and_arguments(line, instances):
    (name, call), *members = re.findall(r"([\w.]+)(\(.*?\))?", line)
    thing = attrgetter(name)(vla_bt)
    owner = instances.get(name.rpartition(".")[2], thing)

    assert any(name.rpartition(".")[2] in module.__all__ for module in MODULES)
    for found, arguments in [(thing, call), *((attrgetter(path[1:])(owner), call) for path, call in members)]:
        if arguments:
            assert_callable_with(found, arguments[1:-1])


@pytest.mark.parametrize("line", released("commands"), ids=lambda line: line.partition(":")[0])
def test_commands_and_flags(line):
    command, _, flags = line.partition(":")

    assert set(flags.split()) <= cli_commands()[command]


def test_the_manual_names_all_that_is_public():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()

    assert [name for module in MODULES for name in module.__all__ if not re.search(rf"`{name}\b", page)] == []
