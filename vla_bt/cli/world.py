"""`vla-bt world`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from vla_bt.cli import options
from vla_bt.cli.output import say
from vla_bt.errors import InputError

app = typer.Typer(no_args_is_help=True)

OwnWorld = Annotated[Path, typer.Argument(metavar="WORLD.yaml", help="The world file.")]
AnyWorld = Annotated[str, typer.Argument(metavar="WORLD", help="A world file, or the name of a shipped world.")]
Metres = Annotated[float | None, typer.Option(help="Metres, in the map frame.")]
Radians = Annotated[float, typer.Option(help="Radians, anticlockwise from the x axis.")]


@app.callback()
def group() -> None:
    """Start a world from a map, add to it, check it and draw it."""


@app.command()
def new(
    path: OwnWorld,
    map_path: Annotated[
        Path | None, typer.Option("--map", metavar="MAP.yaml", help="Without one, the floor is open.")
    ] = None,
    x: Metres = None,
    y: Metres = None,
    yaw: Radians = 0.0,
    config: options.ConfigFiles = None,
) -> None:
    """Start an empty world. The robot starts at --x and --y, or else on the free floor nearest to 0, 0."""
    from vla_bt.world.editing import create_world, default_start
    from vla_bt.world.geometry import Pose

    if (x is None) != (y is None):
        raise InputError("Give both --x and --y, or neither.")
    settings = options.settings(config)
    if x is None or y is None:
        x, y = default_start(map_path, settings.robot, settings.safety.margin_m) if map_path else (0.0, 0.0)
    create_world(path, map_path, Pose(x, y, yaw))
    say(f"Wrote {path}. The robot starts at {x:.2f}, {y:.2f}. Next: vla-bt world add --help")


@app.command()
def add(
    path: OwnWorld,
    entity_id: Annotated[str, typer.Argument(metavar="ID", help="Such as kitchen_table.")],
    kind: Annotated[str, typer.Option(help="room, fixture, object or person.")] = "room",
    x: Metres = None,
    y: Metres = None,
    z: Annotated[float, typer.Option(help="Metres above the floor.")] = 0.0,
    yaw: Radians = 0.0,
    at: Annotated[str | None, typer.Option(help="The id of what it is on or in.")] = None,
    here: Annotated[bool, typer.Option("--here", help="Where the robot now stands, asked over ROS.")] = False,
    name: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="What people call it. May be repeated.")
    ] = None,
    tag: Annotated[list[str] | None, typer.Option(metavar="TEXT", help="Such as fruit. May be repeated.")] = None,
    color: Annotated[str | None, typer.Option(help="Such as red.")] = None,
    size: Annotated[tuple[float, float, float] | None, typer.Option(metavar="X Y Z", help="In metres.")] = None,
    bounds: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="X0 Y0 X1 Y1", help="A room's least x and y, then its greatest."),
    ] = None,
    config: options.ConfigFiles = None,
    namespace: Annotated[str, typer.Option(help="The robot's ROS namespace.")] = "",
) -> None:
    """Add a room, fixture, object or person. The first person becomes the speaker.

    With --here, the robot's pose becomes the entity's approach pose. Unless --x and --y say otherwise, a room is put
    there too, and anything else within reach in front of the robot.
    """
    from vla_bt.world.checking import misplaced
    from vla_bt.world.editing import add_entity, pose_fields

    if x is None and y is None and at is None and not here:
        raise InputError(f"Say where {entity_id} is, with --x and --y, --at or --here.")
    approach = None
    if here:
        from vla_bt.ros.robot.pose import present_pose

        settings = options.settings(config)
        pose = present_pose(settings, namespace)
        approach = pose_fields(pose)
        if x is None and y is None:
            position = pose_fields(pose if kind == "room" else pose.advanced(0.7 * settings.robot.reach_m))
            x, y = position["x"], position["y"]
    fields: dict[str, Any] = {
        "id": entity_id,
        "kind": kind,
        "names": name or [entity_id.replace("_", " ")],
        "tags": tag or None,
        "color": color,
        "at": at,
        "x": x,
        "y": y,
        "z": z or None,
        "yaw": yaw or None,
        "approach": approach,
        "size": list(size) if size else None,
        "bounds": list(bounds) if bounds else None,
    }
    world = add_entity(path, {key: value for key, value in fields.items() if value is not None})
    say(f"Added the {kind} {entity_id} to {path}.")
    if problem := misplaced(world, world[entity_id]):
        say(f"warning: {entity_id} {problem}", err=True)


@app.command()
def check(source: AnyWorld, config: options.ConfigFiles = None) -> None:
    """Find places that are inside a wall or cannot be reached. Exit status 2 if there are any."""
    from vla_bt.files import Document
    from vla_bt.paths import shipped_or_own
    from vla_bt.world.checking import check_world
    from vla_bt.world.loading import build_world

    settings, path = options.settings(config), shipped_or_own(source, "config", "worlds")
    world = build_world(document := Document.read(path), path.parent)
    keys = {entity.id: ("entities", index) for index, entity in enumerate(world)}
    findings = list(check_world(world, settings.robot, settings.safety.margin_m))
    for entity_id, message, is_error in findings:
        where = keys[entity_id] if entity_id else ("robot",)
        say(str(document.error(message if is_error else f"warning: {message}", *where)), err=True)
    if any(finding.is_error for finding in findings):
        raise typer.Exit(2)
    say(f"{path}: no errors. Entities: {len(keys)}. Warnings: {len(findings)}.")


@app.command()
def draw(
    source: AnyWorld, picture: Annotated[Path, typer.Argument(metavar="PICTURE.png", help="The file to write.")]
) -> None:
    """Draw a world's map, places and zones, with axes to read positions from."""
    from vla_bt.world.drawing import draw_world
    from vla_bt.world.loading import load_world

    draw_world(load_world(source), picture)
    say(f"Wrote {picture}.")
