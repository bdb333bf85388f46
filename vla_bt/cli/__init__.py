"""Parse arguments, wire the parts together, print.

Each command imports what it needs inside its function, so that `vla-bt --help` is instant.
"""

import logging
import sys
from typing import Annotated

import typer

from vla_bt.cli import batch, console, dataset, doctor, fetch, history, listen, ros, run, skills, tree, tune, world
from vla_bt.cli import map as maps
from vla_bt.errors import InputError

BAD_INPUT = 2

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    help="Turn a spoken or typed command into a checked skill chain, and carry it out as a behaviour tree.",
)
app.command()(run.run)
app.command()(run.plan)
app.command()(batch.batch)
app.command()(listen.listen)
app.command()(console.console)
app.command()(skills.skills)
app.command()(fetch.fetch)
app.command(cls=ros.NodeCommand)(doctor.doctor)
app.command()(tune.tune)
app.add_typer(ros.app, name="ros")
app.command()(history.replay)
app.add_typer(history.app, name="history")
app.add_typer(tree.app, name="tree")
app.add_typer(world.app, name="world")
app.add_typer(maps.app, name="map")
app.add_typer(dataset.app, name="dataset")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"vla-bt {version('vla-bt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    logging.basicConfig(format="%(levelname)s: %(message)s", level=logging.WARNING)


def main(arguments: list[str] | None = None) -> None:
    """The `vla-bt` command."""
    try:
        app(arguments, prog_name="vla-bt")
    except InputError as error:
        from vla_bt.cli.output import printable

        print(printable(str(error)), file=sys.stderr)
        sys.exit(BAD_INPUT)
