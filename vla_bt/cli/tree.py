"""`vla-bt tree`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from vla_bt.tree.xml import TreeFile

app = typer.Typer(no_args_is_help=True, help="Check and draw behaviour trees.")

Source = Annotated[str, typer.Argument(metavar="TREE.xml", help="A BehaviorTree.CPP file, or a shipped tree's name.")]
Keys = Annotated[
    list[str] | None,
    typer.Option("--key", metavar="KEY", help="A blackboard key that is set from outside, as goal and goals are."),
]


@app.command()
def check(source: Source, keys: Keys = None) -> None:
    """Say whether a tree can run, naming each unknown node and broken rule with its line."""
    file = _load(source, keys)
    for warning in file.warnings:
        typer.echo(f"warning: {warning}", err=True)
    typer.echo(f"{file.path}: {file.root.name} can run (BehaviorTree.CPP version {file.version}).")


@app.command()
def show(
    source: Source,
    svg: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a picture in place of the text.")] = None,
    keys: Keys = None,
) -> None:
    """Draw a tree, with its subtrees in place."""
    from vla_bt.files import write_atomically
    from vla_bt.sim import SimRobot
    from vla_bt.tree.xml import as_svg, as_text
    from vla_bt.world.model import World

    root = _load(source, keys).build(SimRobot(World({})), {})
    if svg:
        write_atomically(svg, as_svg(root))
    else:
        typer.echo(as_text(root))


def _load(source: str, keys: list[str] | None) -> "TreeFile":
    from vla_bt.tree.xml import load_tree

    return load_tree(source, provided=keys or ())
