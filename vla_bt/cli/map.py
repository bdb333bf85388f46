"""`vla-bt map`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from vla_bt.cli import options

app = typer.Typer(no_args_is_help=True)


@app.callback()
def group() -> None:
    """Inspect the map files of Nav2's map_server."""


@app.command()
def info(
    path: Annotated[Path, typer.Argument(metavar="MAP.yaml", help="The YAML file that names the image.")],
    as_json: options.Json = False,
) -> None:
    """Print a map's size, and count its free, occupied and unknown cells."""
    from vla_bt.world.grid import FREE, OCCUPIED, UNKNOWN
    from vla_bt.world.map_file import load_map

    grid = load_map(path)
    values = {"free": FREE, "occupied": OCCUPIED, "unknown": UNKNOWN}
    counts = {name: int((grid.cells == value).sum()) for name, value in values.items()}
    if as_json:
        typer.echo(json.dumps({"width": grid.width, "height": grid.height, "resolution": grid.resolution, **counts}))
        return
    left, bottom, right, top = grid.bounds
    typer.echo(f"{grid.width} x {grid.height} cells of {grid.resolution:g} m")
    typer.echo(f"x from {left:g} to {right:g} m, y from {bottom:g} to {top:g} m")
    if between := grid.cells.size - sum(counts.values()):
        counts["between"] = between
    for name, count in counts.items():
        typer.echo(f"{name:<9}{count:>12,} cells {count * grid.resolution**2:>12,.1f} m2")
