"""Short ways to say what tests set up."""

import functools
import re

import typer

from vla_bt import Config, Planner, Simulation, SkillChain, Step
from vla_bt.cli import app
from vla_bt.files import Document
from vla_bt.paths import data_path
from vla_bt.planning.language import Call, Proposal
from vla_bt.world.loading import build_world


class ScriptedModel:
    """Stands in where the model is not the subject. A command is its own plan, as in "bring(the cup, me)"."""

    name = "scripted"

    def __init__(self, plans=None, confidence=1.0):
        self.plans, self.confidence, self.asked = plans or {}, confidence, []

    def propose(self, command):
        self.asked.append(command)
        found = re.findall(r"(\w+)\((.*?)\)", self.plans.get(command, command))
        calls = tuple(Call(skill, tuple(filter(None, arguments.split(", ")))) for skill, arguments in found)
        return Proposal(calls or (Call("ignore"),), self.confidence)


def step(skill, **parameters):
    return Step(skill, parameters)


def chain(*steps):
    return SkillChain(steps=list(steps))


def fetch(thing="red_cup", to="operator"):
    return chain(step("bring", object=thing, destination=to))


def settings(**sections):
    return Document(sections, "test settings").to(Config)


def world_of(text):
    return build_world(Document.parse(text, "world.yaml"), data_path("config", "worlds"))


def simulation(world=None, config=None, model=None, **options):
    """The house, unless another world is given, with a scripted model."""
    return Simulation(world, planner=Planner(config or Config(), model=model or ScriptedModel()), **options)


@functools.cache
def cli_commands():
    """The flags of each command, by its words, such as "vla-bt tree check"."""

    def below(words, command):
        yield words, {flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag[0] == "-"}
        for name, inner in getattr(command, "commands", {}).items():
            yield from below(f"{words} {name}", inner)

    return dict(below("vla-bt", typer.main.get_command(app)))
