"""`vla-bt run` and `vla-bt plan`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options
from vla_bt.cli.output import say
from vla_bt.errors import InputError

if TYPE_CHECKING:
    from vla_bt.executive import Executive, Mission

Text = Annotated[str | None, typer.Argument(metavar="[TEXT]", help="The command.", show_default=False)]
Audio = Annotated[Path | None, typer.Option("--audio", metavar="FILE", help="A recording of the command.")]
Chain = Annotated[Path | None, typer.Option("--plan", metavar="FILE", help="A chain saved by `vla-bt plan`.")]


def run(
    text: Text = None,
    audio: Audio = None,
    chain: Chain = None,
    world: options.World = None,
    as_json: options.Json = False,
    faults: options.Faults = None,
    picture: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the run as a PNG or animated GIF.")] = None,
    real_time: Annotated[
        bool | None, typer.Option("--real-time/--full-speed", help="The default is real time in a terminal.")
    ] = None,
    autonomy: options.AutonomyLevel = None,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
    model: options.Model = None,
    seed: options.Seed = 0,
) -> None:
    """Plan a command and carry it out on the built-in robot. With no command, open a prompt."""
    from vla_bt.cli.prompt import converse, converse_live, run_one
    from vla_bt.executive import Simulation
    from vla_bt.executive.recording import keep_records

    is_prompt = text is None and audio is None and chain is None
    if real_time is None:
        real_time = sys.stdout.isatty() and not as_json and (sys.stdin.isatty() or not is_prompt)
    simulation = Simulation(
        world, options.settings(config, skills, model, autonomy), faults=faults or (), seed=seed, real_time=real_time
    )
    drawing = None
    if picture:
        from vla_bt.cli.picture import RunPicture

        drawing = RunPicture(simulation, picture)
    report = None
    with keep_records(simulation.executive, simulation=simulation):
        if not is_prompt:
            report = run_one(simulation, lambda: _submit(simulation.executive, text, audio, chain), as_json=as_json)
            if as_json:
                print(report.to_json(), flush=True)
        elif real_time and sys.stdin.isatty() and not as_json:
            converse_live(simulation)
        elif (report := converse(simulation, as_json=as_json)) is None and not sys.stdin.isatty():
            raise InputError('No command was given. Try: vla-bt run "bring me the red cup"')
    if drawing:
        drawing.save(report.message if report else "")
    raise typer.Exit(report.exit_status if report else 0)


def plan(
    text: Text = None,
    audio: Audio = None,
    chain: Chain = None,
    world: options.World = None,
    as_json: options.Json = False,
    as_xml: Annotated[bool, typer.Option("--xml", help="Print only a BehaviorTree.CPP version 4 file.")] = False,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
    model: options.Model = None,
) -> None:
    """Print the checked skill chain for a command. Nothing moves."""
    from vla_bt.executive import Outcome, Simulation
    from vla_bt.tree.chain_xml import chain_to_xml

    if as_json and as_xml:
        raise InputError("Give --json or --xml, not both.")
    simulation = Simulation(world, options.settings(config, skills, model, "shadow"))
    library, mission = simulation.executive.planner.skills, _submit(simulation.executive, text, audio, chain)
    report = simulation.run(mission)
    if report.outcome is not Outcome.PLANNED or mission.chain is None:
        print(report.to_json()) if as_json else say(report.message, err=as_xml)
        raise typer.Exit(report.exit_status)
    if as_json or as_xml:
        print(mission.chain.to_json() if as_json else chain_to_xml(mission.chain, library).rstrip())
        return
    if mission.chain.understood:
        say(f"Understood: {mission.chain.understood}")
    for number, step in enumerate(mission.chain.steps, start=1):
        say(f"{number:3}. {step.title(library)}{'  (inserted)' if step.inserted else ''}")
    say(f"It would take about {mission.chain.estimated_duration_s:.0f} s.")


def _submit(executive: "Executive", text: str | None, audio: Path | None, chain: Path | None) -> "Mission":
    from vla_bt.cli.hearing import submit_audio
    from vla_bt.tree.chain_xml import load_chain

    if sum(source is not None for source in (text, audio, chain)) > 1:
        raise InputError("Give only one of TEXT, --audio and --plan.")
    if audio is not None:
        return submit_audio(executive, audio)
    return executive.submit(load_chain(chain, executive.planner.skills) if chain else text or "")
