"""`vla-bt dataset`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options
from vla_bt.cli.doctor import NamespaceOption
from vla_bt.cli.output import say
from vla_bt.cli.ros import ROS_ARGS, NodeCommand
from vla_bt.cli.world import OwnWorld

if TYPE_CHECKING:
    from rich.progress import Progress

_SHOWN_PER_RULE = 10

app = typer.Typer(no_args_is_help=True, help="Record, check and import labelled camera frames.")

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="The dataset.")]


@app.command(cls=NodeCommand)
def record(
    context: typer.Context,
    folder: Folder,
    frames: Annotated[int, typer.Option(min=1, max=10**7, help="Ctrl-C ends sooner, and keeps them.")] = 100,
    namespace: NamespaceOption = "",
    config: options.ConfigFiles = None,
) -> None:
    """Record colour, depth, segmentation and boxes from ROS topics into a new folder."""
    from vla_bt.dataset.writer import DatasetWriter, Shot
    from vla_bt.ros.interfaces import needing_ros

    with needing_ros():
        from vla_bt.ros import recorder

    def take(shot: Shot) -> None:
        writer.add(shot)
        progress.advance(task)

    chosen = options.settings(config)
    writer = DatasetWriter(folder, chosen.ros.sensors.depth_range_m)
    try:
        with _progress() as progress:
            task = progress.add_task("Recording", total=frames)
            recorder.record(chosen, frames, take, context.meta[ROS_ARGS], namespace)
    finally:
        say(f"Frames written to {folder}: {writer.frames}.")
    raise typer.Exit(0 if writer.frames else 1)


@app.command()
def check(folder: Folder, as_json: options.Json = False) -> None:
    """Check every file of every frame. Exit status 2 if a rule is broken."""
    import json

    from vla_bt.dataset.check import check_dataset

    with _progress() as progress:
        problems = list(check_dataset(folder, lambda numbers: progress.track(numbers, description="Checking")))
    errors = sum(problem.is_error for problem in problems)
    if as_json:
        typer.echo(json.dumps({"version": 1, "ok": not errors, "problems": [each._asdict() for each in problems]}))
    else:
        counts: Counter[str] = Counter()
        for problem in problems:
            counts[problem.rule] += 1
            if counts[problem.rule] <= _SHOWN_PER_RULE:
                say(str(problem), err=True)
        for rule, count in counts.items():
            if count > _SHOWN_PER_RULE:
                say(f"And {count - _SHOWN_PER_RULE} more of [{rule}]. --json lists them all.", err=True)
        say(f"{folder}: errors: {errors}. Warnings: {len(problems) - errors}.")
    raise typer.Exit(2 if errors else 0)


@app.command("import")
def import_objects(
    folder: Folder,
    world: OwnWorld,
    classes: Annotated[list[str] | None, typer.Option("--class", help="Only this class. May be repeated.")] = None,
    frame: Annotated[int | None, typer.Option(help="Only what this frame shows.")] = None,
) -> None:
    """Add the labelled 3D boxes to a world. Things that it already has are left as they are."""
    from vla_bt.dataset.objects import add_things, things_in

    with _progress() as progress:
        things = things_in(folder, classes or (), frame, lambda numbers: progress.track(numbers, description="Reading"))
    added = add_things(world, things)
    say(f"Added to {world}: {', '.join(added) or 'nothing'}. Already there: {len(things) - len(added)}.")


def _progress() -> "Progress":
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
