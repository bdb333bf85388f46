"""`vla-bt ros`: the nodes that `ros2 run vla_bt NAME` starts."""

import functools
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from vla_bt.cli import options
from vla_bt.cli.console import serving
from vla_bt.cli.listen import DeviceOption, TalkOption, WakeOption, with_microphone
from vla_bt.cli.output import say
from vla_bt.ros.interfaces import needing_ros

if TYPE_CHECKING:
    from vla_bt.world.model import World

MapOption = Annotated[
    str | None, typer.Option("--map", metavar="FILE", help="A map_server YAML file, in place of the world's own map.")
]
ROS_ARGS = "--ros-args"

app = typer.Typer(no_args_is_help=True, help="Start a ROS 2 node. Whatever follows --ros-args goes to ROS.")


class NodeCommand(TyperCommand):
    """Keeps ROS's arguments from the parser, so that a mistyped option of ours is still an error."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        split = args.index(ROS_ARGS) if ROS_ARGS in args else len(args)
        ctx.meta[ROS_ARGS] = args[split:]
        return super().parse_args(ctx, args[:split])


@app.command(cls=NodeCommand)
def robot(
    context: typer.Context,
    world: options.World = None,
    grid: MapOption = None,
    config: options.ConfigFiles = None,
    faults: options.Faults = None,
    speed: Annotated[float, typer.Option(help="1 is real time. At any other, clients need use_sim_time.")] = 1.0,
    seed: options.Seed = 0,
) -> None:
    """The built-in robot, behind the interfaces of Nav2, Visual SLAM and a gripper."""
    from vla_bt.sim import Fault

    with needing_ros():
        from vla_bt.ros.sim.node import run

    parsed = [Fault.parse(fault) for fault in faults or ()]
    run(_world(world, grid), options.settings(config), parsed, context.meta[ROS_ARGS], speed=speed, seed=seed)


@app.command(cls=NodeCommand)
def executive(
    context: typer.Context,
    world: options.World = None,
    grid: MapOption = None,
    config: options.ConfigFiles = None,
    autonomy: options.AutonomyLevel = None,
    skills: options.Skills = None,
    model: options.Model = None,
    console: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="PORT", help="Also serve the operator page, on loopback.")
    ] = None,
) -> None:
    """Plan commands and carry them out, under the safety monitor."""
    with needing_ros():
        from vla_bt.ros.executive.node import run

    pages = [] if console is None else [functools.partial(serving, port=console)]
    run(
        _world(world, grid), options.settings(config, skills, model, autonomy), context.meta[ROS_ARGS], companions=pages
    )


@app.command(cls=NodeCommand)
def watchdog(
    context: typer.Context,
    world: options.World = None,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
) -> None:
    """Stop the robot on an e-stop, or when the executive falls silent."""
    with needing_ros():
        from vla_bt.ros.watchdog.node import run

    run(options.settings(config, skills), context.meta[ROS_ARGS])


@app.command(cls=NodeCommand)
def microphone(
    context: typer.Context,
    world: options.World = None,
    config: options.ConfigFiles = None,
    device: DeviceOption = None,
    wake: WakeOption = None,
    push_to_talk: TalkOption = False,
    speak: Annotated[bool, typer.Option(help="--no-speak leaves the robot's voice to another node.")] = True,
) -> None:
    """Publish what is heard as commands, and speak what the robot says."""
    with needing_ros():
        from vla_bt.ros.microphone import run

    chosen = with_microphone(options.settings(config), device, wake, push_to_talk)
    run(_world(world, None), chosen, context.meta[ROS_ARGS], say, speaks=speak)


@app.command(cls=NodeCommand)
def operator(context: typer.Context, world: options.World = None, config: options.ConfigFiles = None) -> None:
    """A terminal that sends the heartbeat while it is open, with keys for e-stop, reset and resume."""
    from vla_bt.cli.keyboard import keyboard

    with needing_ros():
        from vla_bt.ros.operator import HOT_KEYS, run

    settings = options.settings(config)
    with keyboard(HOT_KEYS) as terminal:
        run(settings, terminal, context.meta[ROS_ARGS])


def _world(source: str | None, grid: str | None) -> "World":
    from vla_bt.world.loading import load_world
    from vla_bt.world.map_file import load_map

    world = load_world(source)
    world.map = load_map(grid) if grid else world.map
    return world
