"""Run a recorded mission again on the built-in robot, and find the first difference."""

import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile, zip_longest
from pathlib import Path

import msgspec

from vla_bt.config import JournalConfig
from vla_bt.errors import InputError, Refusal
from vla_bt.executive.mission import Mission
from vla_bt.executive.recording.recorder import keep_records
from vla_bt.executive.simulation import STEP_S, Simulation
from vla_bt.journal import Entry, Recording, Scene, Writer
from vla_bt.journal.types import encode
from vla_bt.planning.planner import Planner
from vla_bt.safety.latch import EMERGENCY_STOP, Safety
from vla_bt.sim import Fault, FaultKind
from vla_bt.skills import SkillChain

_COURSE = {"planned", "question", "step", "violation", "ended"}
_GOALS = {"goal_sent", "goal_ended"}

_Act = Callable[[Simulation, Mission], object]


@dataclass(frozen=True)
class Replay:
    """`recorded` and `replayed` are the first events that differ. Both are None if none do."""

    is_exact: bool
    """Whether goals and robot times were compared too. They repeat only from a fresh built-in robot at full speed."""
    matched: int
    recorded: str | None = None
    replayed: str | None = None

    @property
    def is_same(self) -> bool:
        return self.recorded is None and self.replayed is None


def replay(recording: Recording, planner: Planner | None = None, *, recorded_plan: bool = False) -> Replay:
    """The command is planned again, unless `recorded_plan`. Raises InputError if there is nothing to run.

    The operator's answers, stops, resumes and cancels come at the robot times at which they came.
    """
    scene, log = recording.scene, recording.log
    if scene is None or not log:
        raise InputError(f"The start of mission {recording.mission.id} was not recorded, so it cannot be run again.")
    mission = _mission_of(recording, recorded_plan=recorded_plan)
    log = _from_plan(log) if recorded_plan else log
    simulation = _stage(scene, planner or Planner(scene.config))
    simulation.executive.is_attended = any(entry.kind == "question" for entry in log)
    with tempfile.TemporaryDirectory() as folder:
        writer = Writer(JournalConfig(), Path(folder, "replay.sqlite"))
        with writer, keep_records(simulation.executive, writer=writer) as recorder:
            _run(simulation, simulation.executive.take(mission), deque(_operator(log, scene)))
        again = recorder.journal.recording(mission.id).log
    if mission.error and recording.mission.message != mission.message:
        raise mission.error
    pairs = list(zip_longest(*(_trace(entries, scene.is_fresh) for entries in (log, again)), fillvalue="nothing more"))
    matched = len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
    return Replay(scene.is_fresh, matched, *(pairs[matched] if matched < len(pairs) else ()))


def _mission_of(recording: Recording, *, recorded_plan: bool) -> Mission:
    record = recording.mission
    source = "planned" if recorded_plan else "received"
    stored = next((entry.details.get("chain") for entry in recording.log if entry.kind == source), None)
    if stored:
        return Mission(record.command, msgspec.convert(stored, SkillChain).afresh(), record.priority, planned_by="file")
    if recorded_plan or not record.command or (record.planned_by == "phrase" and record.chain is None):
        raise InputError(f"Mission {record.id} never had a plan, so there is nothing to run again.")
    return Mission(
        record.command, priority=record.priority, needs_read_back=bool(record.voice and record.voice.read_back)
    )


def _from_plan(log: list[Entry]) -> list[Entry]:
    start = next(index for index, entry in enumerate(log) if entry.kind == "planned")
    return [msgspec.structs.replace(entry, t=entry.t - log[start].t) for entry in log[start:]]


def _stage(scene: Scene, planner: Planner) -> Simulation:
    faults = [msgspec.convert(fault, Fault) for fault in scene.faults]
    config = msgspec.structs.replace(scene.config, planner=planner.config.planner, skills=planner.config.skills)
    simulation = Simulation(scene.truth or scene.world, config, faults=faults, seed=scene.seed or 0, planner=planner)
    belief = simulation.executive.world
    belief.entities, belief.holding = dict(scene.world.entities), scene.world.holding
    simulation.robot.battery = 1.0 if scene.battery is None else scene.battery
    return simulation


def _run(simulation: Simulation, mission: Mission, script: deque[tuple[float, _Act]]) -> None:
    while mission.outcome is None:
        while script and script[0][0] < simulation.robot.now() + STEP_S / 2:
            with suppress(Refusal):  # The run has gone another way, which the comparison will show.
                script.popleft()[1](simulation, mission)
        simulation.step()
        if mission.held and not script:
            simulation.executive.abandon(mission)


def _operator(log: list[Entry], scene: Scene) -> Iterator[tuple[float, _Act]]:
    """What came from outside. What the robot or the monitor did must come about by itself."""
    kinds = {fault["kind"] for fault in scene.faults}
    is_stopped = False
    for entry in log:
        details = entry.details
        if details.get("answer") is not None:
            yield entry.t, _answer(details["answer"])
        elif entry.kind == "safety" and not is_stopped and (reason := details["latched"] or details["halted"]):
            is_stopped = True
            cause = FaultKind.ESTOP if reason == EMERGENCY_STOP else FaultKind.LOST_HEARTBEAT
            is_outside = reason == EMERGENCY_STOP or reason.endswith(" was lost")
            if not details["latched"] or (is_outside and cause.value not in kinds):
                yield entry.t, _stop(reason, latches=bool(details["latched"]))
        elif entry.kind == "planned" and is_stopped:
            is_stopped = False
            yield entry.t, _resume
        elif details.get("outcome") == "cancelled":
            yield entry.t, lambda simulation, mission: simulation.executive.cancel(mission)
        elif details.get("outcome") == "stopped":
            yield entry.t, lambda simulation, mission: simulation.executive.abandon(mission)


def _answer(answer: str | bool) -> _Act:
    return lambda simulation, _: simulation.executive.answer(answer)


def _stop(reason: str, *, latches: bool) -> _Act:
    stop = Safety.latch if latches else Safety.halt
    return lambda simulation, _: stop(simulation.executive.safety, reason)


def _resume(simulation: Simulation, _: Mission) -> None:
    simulation.reset()
    simulation.executive.resume()


def _trace(log: list[Entry], is_exact: bool) -> Iterator[str]:
    for entry in log:
        if entry.kind == "ended":  # Who ends a stopped mission, and when, is up to the program around it.
            yield f"ended: {entry.message}"
            return
        if entry.kind in _COURSE or (is_exact and entry.kind in _GOALS):
            when = f"at {entry.t:.2f} s, " if is_exact else ""
            goal = f" {encode(_rounded(entry.details['parameters']))}" if entry.kind == "goal_sent" else ""
            yield f"{when}{entry.kind}: {entry.message}{goal}"


def _rounded(value: object) -> object:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return round(value, 3) + 0.0 if isinstance(value, float) else value
