"""`vla-bt batch`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from vla_bt.cli import options


def batch(
    cases: Annotated[Path, typer.Argument(metavar="CASES.jsonl", help='{"id", "command" or "audio", "world"} a line.')],
    world: options.World = None,
    faults: options.Faults = None,
    autonomy: options.AutonomyLevel = None,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
    model: options.Model = None,
    seed: options.Seed = 0,
    journal: Annotated[bool, typer.Option("--journal", help="Record each case, as `vla-bt run` does.")] = False,
) -> None:
    """Run a file of cases. Each gets a fresh built-in robot at full speed, and a JSON report on one line."""
    from vla_bt.cli.cases import run_cases
    from vla_bt.journal import Writer
    from vla_bt.planning.planner import Planner
    from vla_bt.sim import Fault
    from vla_bt.world.loading import load_world

    planner = Planner(options.settings(config, skills, model, autonomy))
    default, parsed = load_world(world), [Fault.parse(text) for text in faults or ()]
    with Writer(planner.config.journal) if journal else nullcontext() as writer:
        for report in run_cases(cases, planner, default, parsed, seed, writer):
            print(report.to_json(), flush=True)
