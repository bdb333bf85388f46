"""The options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from vla_bt.config import Config

World = Annotated[
    str | None, typer.Option("--world", metavar="FILE", help="A world file, or a shipped world. The default is house.")
]
ConfigFiles = Annotated[
    list[str] | None,
    typer.Option("--config", metavar="FILE", help="A settings file, or a shipped robot profile. May be repeated."),
]
Skills = Annotated[
    list[Path] | None, typer.Option("--skills", metavar="PATH", help="Your own skill file, or a folder of them.")
]
Model = Annotated[
    str | None, typer.Option("--model", metavar="FILE", help="An instruct GGUF, or a model on your server.")
]
AutonomyLevel = Annotated[
    str | None, typer.Option("--autonomy", metavar="LEVEL", help="shadow, shared_control or full_autonomy.")
]
Faults = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="NAME[:persistent][@SECONDS]",
        help="blocked_path, slipped_grasp, moved_object, dropped_object, lost_tracking, estop, lost_heartbeat, flaky.",
    ),
]
Seed = Annotated[int, typer.Option("--seed", help="For the built-in robot's chance events.")]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]


def settings(
    files: list[str] | None, skills: list[Path] | None = None, model: str | None = None, autonomy: str | None = None
) -> "Config":
    """The settings files, with the flags on top."""
    from msgspec.structs import replace

    from vla_bt.config import Autonomy, load_config

    config = load_config(*files or ())
    config = replace(config, skills=(*config.skills, *map(str, skills or ())))
    if model:
        config = replace(config, planner=replace(config.planner, model=model))
    if autonomy is not None:
        levels = [level.value for level in Autonomy]
        if autonomy not in levels:
            raise InputError(f"--autonomy must be one of {', '.join(levels)}.{did_you_mean(autonomy, levels)}")
        config = replace(config, safety=replace(config.safety, autonomy=Autonomy(autonomy)))
    return config
