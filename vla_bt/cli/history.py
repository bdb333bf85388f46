"""`vla-bt history` and `vla-bt replay`."""

import json
import time
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options
from vla_bt.cli.output import say
from vla_bt.errors import InputError

if TYPE_CHECKING:
    from vla_bt.journal import Journal, MissionRecord, Summary

app = typer.Typer(rich_markup_mode=None)

MissionId = Annotated[str, typer.Argument(metavar="ID", help='A mission\'s id, the start of it, or "last".')]
File = Annotated[Path | None, typer.Option("--journal", metavar="FILE", help="Another journal than your own.")]
Last = Annotated[int | None, typer.Option("--last", metavar="N", min=1, max=10**9, help="Only the newest N missions.")]
RobotId = Annotated[str | None, typer.Option("--robot", metavar="ID", help="Only this robot's missions.")]
LISTED = 20


class Format(str, Enum):
    JSON = "json"
    CSV = "csv"


@app.callback(invoke_without_command=True)
def group(
    context: typer.Context, last: Last = LISTED, robot: RobotId = None, as_json: options.Json = False, file: File = None
) -> None:
    """List, show and export recorded missions. On its own, it lists."""
    if context.invoked_subcommand is None:
        list_missions(last, robot, as_json, file)
    elif (last, robot, as_json, file) != (LISTED, None, False, None):
        raise InputError(f'Put the options after "{context.invoked_subcommand}".')


@app.command("list")
def list_missions(last: Last = LISTED, robot: RobotId = None, as_json: options.Json = False, file: File = None) -> None:
    """List the newest missions, with the success rate and latencies of all."""
    journal = _journal(file)
    records, summary = journal.missions(last, robot=robot), journal.summary(robot=robot)
    if as_json:
        print(_json({"missions": records, "summary": summary}))
    elif not records:
        say(f"No missions are recorded in {journal.path}" + (f' for the robot "{robot}".' if robot else "."))
    else:
        for record in reversed(records):
            say(f"{record.id[:8]}  {_when(record.received_at)}  {_state(record):12}  {_line(_title(record))[:80]}")
        _say_summary(summary)


@app.command()
def show(
    mission: MissionId,
    as_json: options.Json = False,
    goals: Annotated[bool, typer.Option("--goals", help="Show each goal too.")] = False,
    audio: Annotated[Path | None, typer.Option(metavar="FILE", help="Save its recording as WAV, if kept.")] = None,
    file: File = None,
) -> None:
    """Show one mission: what was asked, what happened and how long it took."""
    from msgspec.structs import asdict

    from vla_bt.files import write_atomically

    journal = _journal(file)
    recording = journal.recording(mission)
    record, scene = recording.mission, recording.scene
    if audio:
        if (wav := journal.audio(record.id)) is None:
            raise InputError("No audio was kept of this mission. The setting for that is journal.keep_audio.")
        write_atomically(audio, wav)
    if as_json:
        print(_json(recording.to_builtins()))
        return
    error, metrics = record.error, asdict(record.metrics)
    facts = {
        "Mission": f"{record.id} on {record.robot}, {_when(record.received_at)}",
        "Command": _title(record),
        "Heard": record.transcript,
        "Understood": record.chain and record.chain.understood,
        "In view": scene and ", ".join(scene.in_view),
        "Outcome": f"{_state(record)}. {record.message}",
        "Error": error and f"{error.type} in {error.stage}, severity {error.severity}",
        "Metrics": ", ".join(f"{name} {value:.3g}" for name, value in metrics.items() if value is not None),
    }
    for name, fact in facts.items():
        if fact:
            say(f"{name:11} {_line(str(fact))}")
    say("")
    for entry in recording.log:
        if goals or entry.level != "debug":
            cause = f": {entry.error.message}" if entry.error and entry.kind == "goal_ended" else ""
            say(f"{entry.t:8.2f} s  {entry.kind:10}  {_line(entry.message + cause)}")


@app.command()
def between(as_json: options.Json = False, file: File = None) -> None:
    """List the stops and resets that came between missions."""
    entries = _journal(file).between_missions()
    if as_json:
        print(_json({"log": entries}))
    elif not entries:
        say("Nothing is recorded between missions.")
    else:
        for entry in entries:
            say(f"{_when(entry.time)}  {entry.kind:10}  {_line(entry.message)}")


@app.command()
def export(
    kind: Annotated[Format | None, typer.Option("--format", help="The default is by FILE's ending, or json.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to a file.")] = None,
    last: Last = None,
    robot: RobotId = None,
    file: File = None,
) -> None:
    """Export missions, oldest first, with their chains and metrics as JSON, or a row for each as CSV."""
    from vla_bt.files import write_atomically
    from vla_bt.journal import FORMAT, Summary
    from vla_bt.journal.csv_export import to_csv

    journal = _journal(file)
    records = journal.missions(last, robot=robot)[::-1]
    if kind is Format.CSV or (kind is None and output and output.suffix.lower() == ".csv"):
        text = to_csv(records)
    else:
        text = _json({"version": FORMAT, "missions": records, "summary": Summary.of(records)}) + "\n"
    if output and output.resolve() == journal.path.resolve():
        raise InputError(f"{output}: is the journal itself. Export to another file.")
    write_atomically(output, text) if output else print(text, end="")


def replay(
    mission: MissionId,
    recorded_plan: Annotated[bool, typer.Option("--recorded-plan", help="Do not ask the model again.")] = False,
    model: options.Model = None,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
    as_json: options.Json = False,
    file: File = None,
) -> None:
    """Run a recorded mission again on the built-in robot. Reports the first difference, with exit status 1."""
    from msgspec.structs import replace

    from vla_bt.executive.recording.replay import replay as run_again
    from vla_bt.planning.planner import Planner

    recording, planner = _journal(file).recording(mission), None
    # A journal from elsewhere must not choose the code to load, or the server to call.
    if recording.scene and (file or model or config or skills):
        own = options.settings(config, skills, model)
        paths = own.skills if file or own.skills else recording.scene.config.skills
        chosen = own.planner if file or model or config else recording.scene.config.planner
        planner = Planner(replace(recording.scene.config, planner=chosen, skills=paths))
    result = run_again(recording, planner, recorded_plan=recorded_plan)
    if as_json:
        print(_json({"id": recording.mission.id, "is_same": result.is_same, **vars(result)}))
    elif result.is_same:
        say(f"No difference in {result.matched} events.")
    else:
        say(f"The first difference comes after {result.matched} events that match.")
        say(f"  recorded  {_line(result.recorded or '')}\n  replayed  {_line(result.replayed or '')}")
    if not (as_json or result.is_exact):
        say("It did not begin on a fresh built-in robot at full speed, so goals and times were not compared.")
    raise typer.Exit(0 if result.is_same else 1)


def _journal(file: Path | None) -> "Journal":
    from vla_bt.journal import Journal

    if file and not file.is_file():
        raise InputError(f"{file}: there is no such file.")
    return Journal(file)


def _say_summary(summary: "Summary") -> None:
    counts = ", ".join(f"{count} {outcome}" for outcome, count in sorted(summary.outcomes.items()))
    say(f"\nOf {summary.missions} recorded: {counts}.")
    if summary.success_rate is not None:
        say(f"Success rate: {summary.success_rate:.1%} of the plans that completed or failed.")
    if summary.latencies:
        say(f"\n{'':20}{'count':>7}{'median':>9}{'p95':>9}{'worst':>9}")
    for name, spread in summary.latencies.items():
        say(f"{name:20}{spread.count:7}{spread.median:9.3f}{spread.p95:9.3f}{spread.worst:9.3f}")


def _json(value: object) -> str:
    """In ASCII, so that no character of a user's text can act on a terminal."""
    import msgspec

    return json.dumps(msgspec.to_builtins(value))


def _title(record: "MissionRecord") -> str:
    """A chain from a file may have no command."""
    return record.command or ", ".join(step.skill for step in (record.chain.steps if record.chain else ()))


def _state(record: "MissionRecord") -> str:
    return record.outcome or record.status


def _when(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(seconds))


def _line(text: str) -> str:
    """On one line, so that a command cannot pass for another row."""
    return " ".join(text.split())
