"""`vla-bt tree`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options
from vla_bt.cli.output import say

if TYPE_CHECKING:
    from vla_bt.skills import SkillLibrary
    from vla_bt.tree.xml import TreeFile

app = typer.Typer(no_args_is_help=True, help="Check and draw behaviour trees.")

Source = Annotated[str, typer.Argument(metavar="TREE.xml", help="A BehaviorTree.CPP file, or a shipped tree's name.")]
Keys = Annotated[
    list[str] | None,
    typer.Option("--key", metavar="KEY", help="A blackboard key that is set from outside, as goal and goals are."),
]


@app.command()
def check(source: Source, keys: Keys = None, config: options.ConfigFiles = None, skills: options.Skills = None) -> None:
    """Say whether a tree can run, naming each unknown node and broken rule with its line."""
    file = _load(source, keys, _library(config, skills))
    for warning in file.warnings:
        say(f"warning: {warning}", err=True)
    say(f"{file.path}: {file.root.name} can run (BehaviorTree.CPP version {file.version}).")


@app.command()
def show(
    source: Annotated[str, typer.Argument(metavar="FILE", help="A tree, or a chain from `vla-bt plan --json`.")],
    svg: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a picture in place of the text.")] = None,
    keys: Keys = None,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
) -> None:
    """Draw a tree with its subtrees in place, or the tree that a chain compiles to."""
    from vla_bt.executive import Simulation
    from vla_bt.files import write_atomically
    from vla_bt.skills import SkillChain
    from vla_bt.tree.compiler import compile_chain
    from vla_bt.tree.context import SkillContext
    from vla_bt.tree.xml import as_svg, as_text
    from vla_bt.world.model import World

    executive = Simulation(World({}), options.settings(config, skills)).executive
    library, root = executive.planner.skills, executive.tree.root
    if Path(source).suffix.lower() in (".json", ".yaml", ".yml"):
        context = SkillContext(executive.gate, executive.situation(), executive.beliefs, library)
        executive.monitor.guard(compile_chain(SkillChain.load(Path(source), library), context))
    else:
        root = _load(source, keys, library).build(executive.gate, {})
    if svg:
        write_atomically(svg, as_svg(root))
    else:
        say(as_text(root))


def _library(config: list[str] | None, skills: list[Path] | None) -> "SkillLibrary":
    from vla_bt.skills import SkillLibrary

    return SkillLibrary(options.settings(config, skills).skills)


def _load(source: str, keys: list[str] | None, skills: "SkillLibrary") -> "TreeFile":
    from vla_bt.tree.compiler import skill_nodes
    from vla_bt.tree.xml import load_tree

    return load_tree(source, skill_nodes(skills), provided=("target", *(keys or ())))
