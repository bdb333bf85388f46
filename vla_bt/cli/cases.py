"""Read and run a file of cases."""

import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from vla_bt.cli.hearing import submit_audio
from vla_bt.errors import InputError
from vla_bt.executive import Outcome, Report, Simulation
from vla_bt.executive.recording import keep_records
from vla_bt.files import Document, read_text
from vla_bt.journal import Writer
from vla_bt.paths import user_path
from vla_bt.planning.planner import Planner
from vla_bt.sim import Fault
from vla_bt.world.loading import build_world, load_world
from vla_bt.world.model import World

MAX_FILE_BYTES = 512 * 2**20


class Case(msgspec.Struct, frozen=True):
    """Other keys, such as an expected result, are ignored."""

    id: str | int | None = None
    command: str | None = None
    audio: str | None = None
    world: dict[str, Any] | str | None = None


def run_cases(
    path: Path, planner: Planner, default: World, faults: Sequence[Fault], seed: int, writer: Writer | None = None
) -> Iterator[Report]:
    """A report for each line. A case that cannot be read is refused, and the rest go on. `writer` journals them."""
    lines = read_text(path, MAX_FILE_BYTES, errors="replace").split("\n")
    planner.load()
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        case_id: str | int = _id_in(line, f"line {number}")
        try:
            case = _parse(line, f"{path}:{number}")
            world = _world_of(case, f"{path}:{number}", path.parent) or default
            simulation = Simulation(world, planner=planner, faults=faults, seed=seed)
            with keep_records(simulation.executive, simulation=simulation, writer=writer) if writer else nullcontext():
                audio = case.audio and submit_audio(simulation.executive, _locate(case.audio, path.parent))
                report = simulation.run(audio or case.command or "")
        except InputError as error:
            report = Report(case_id, Outcome.REFUSED, str(error))
        except Exception as error:
            logging.exception("The case %s ended in an exception.", case_id)
            report = Report(case_id, Outcome.FAILED, f"Something went wrong inside me: {error!r}.")
        yield replace(report, id=case_id)


def _id_in(line: str, otherwise: str) -> str | int:
    """Leniently, so that even a case that is refused is reported under its own id."""
    try:
        case_id = json.loads(line)["id"]
        msgspec.json.encode(case_id)
    except (ValueError, KeyError, TypeError, RecursionError):
        return otherwise
    return case_id if isinstance(case_id, str | int) else otherwise


def _parse(line: str, place: str) -> Case:
    if "\ufffd" in line:
        raise InputError(f"{place}: is not UTF-8 text.")
    try:
        data = Document.parse(line, place).data
    except InputError as error:
        raise InputError(str(error).replace(f"{place}:1:", f"{place}:")) from None
    case = Document(data, place).to(Case)
    if (case.command is None) == (case.audio is None):
        raise InputError(f'{place}: a case needs either "command" or "audio".')
    return case


def _world_of(case: Case, place: str, folder: Path) -> World | None:
    if isinstance(case.world, str):
        return load_world(_locate(case.world, folder))
    return None if case.world is None else build_world(Document(case.world, place), folder)


def _locate(name: str, folder: Path) -> Path:
    """Beside the file of cases if it is there, else as given."""
    try:
        return folder / name if (folder / name).is_file() else user_path(name)
    except OSError as error:
        raise InputError(f"{name[:200]}: cannot be read: {error.strerror}.") from None
