"""Keep an executive's journal."""

import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from weakref import WeakKeyDictionary

import msgspec

from vla_bt.errors import InputError
from vla_bt.executive.events import Event, EventKind
from vla_bt.executive.executive import Executive
from vla_bt.executive.mission import Mission, MissionStatus
from vla_bt.executive.question import Question
from vla_bt.executive.recording.entries import entry_of, record_of
from vla_bt.executive.recording.restoring import checkpoint_of, restore_from
from vla_bt.executive.recording.timeline import Timeline
from vla_bt.executive.simulation import Simulation
from vla_bt.journal import Journal, MissionRecord, Scene, Writer, changes
from vla_bt.journal.latch_file import LatchFile
from vla_bt.journal.scene import store_scene
from vla_bt.safety import Violation
from vla_bt.skills import Step

_MILESTONES = {EventKind.RECEIVED, EventKind.PLANNED, EventKind.STATUS, EventKind.STEP, EventKind.ENDED}
"""After these, the mission's record is out of date."""
_BETWEEN_GOALS = {EventKind.GOAL_ENDED, EventKind.STEP, EventKind.GOAL_SENT}

_log = logging.getLogger(__name__)


@contextmanager
def keep_records(
    executive: Executive,
    *,
    restore: bool = False,
    namespace: str = "",
    simulation: Simulation | None = None,
    writer: Writer | None = None,
) -> Iterator["Recorder"]:
    """Journal all that the executive does within the block. Enter it before the first tick.

    `restore` is for a robot that outlives its executive. The latch, the held object and interrupted missions then carry
    over from the last executive of the same robot id and `namespace`, and on to the next.
    `simulation` adds its seed, faults and truth, for replay. A `writer` that is open already may be shared.
    """
    robot = f"{namespace}/{executive.config.robot.id}".strip("/")
    with ExitStack() as stack:
        writer = writer or stack.enter_context(Writer(executive.config.journal))
        latch = stack.enter_context(LatchFile(executive.safety, writer.path.parent, robot)) if restore else None
        recorder = Recorder(executive, writer, robot, simulation, latch)
        stack.callback(recorder.close)
        if restore:
            with executive.lock:
                for mission in restore_from(recorder.journal, robot, executive):
                    recorder.restored.append(mission)
                    executive.adopt(mission)
        yield recorder


@dataclass
class _Notes:
    timeline: Timeline
    violation: Violation | None = None
    question: Question | None = None


class Recorder:
    """Copies what it hears, with the executive locked, and leaves the rest to the writer's thread."""

    def __init__(
        self, executive: Executive, writer: Writer, robot: str, simulation: Simulation | None, latch: LatchFile | None
    ) -> None:
        self.journal = Journal(writer.path)
        self.writer, self.robot = writer, robot
        self.restored: list[Mission] = []
        """The missions that were taken over from the last executive."""
        self._executive, self._simulation, self._latch = executive, simulation, latch
        self._notes: WeakKeyDictionary[Mission, _Notes] = WeakKeyDictionary()
        self._sampled_at = -math.inf
        self._held: str | None = None
        self._is_behind = False
        executive.events.subscribe(self._on_event)
        executive.tree.add_post_tick_handler(self._after_tick)

    @property
    def problem(self) -> str | None:
        """Why nothing is being recorded now, as a sentence."""
        return self.writer.problem

    def close(self) -> None:
        """Unless the next executive can take them over, missions that are still open end here."""
        executive = self._executive
        with executive.lock:
            executive.report_changes()
            for mission in executive.missions:
                if self._latch and mission.has_started and mission in self._notes:
                    self._store(mission)
                else:
                    executive.abandon(mission)
            if self._latch:
                self._checkpoint()
            executive.events.unsubscribe(self._on_event)
            executive.tree.post_tick_handlers.remove(self._after_tick)

    def _on_event(self, event: Event) -> None:
        kind, mission, writer = event.kind, event.mission, self.writer
        # Of a stop that was reset between two ticks, only the violation is told.
        if kind in (EventKind.SAFETY, EventKind.VIOLATION) and self._latch:
            self._latch.update()
        if mission is None and kind is not EventKind.SAY:  # A reset, say, belongs to the mission that waits for it.
            mission = next((other for other in self._executive.missions if other.has_started), None)
        if mission is None:
            writer.put(changes.store_entry, None, entry_of(event, 0.0, self._executive.planner.skills, None))
        else:
            self._follow(event, mission)
        if kind in _BETWEEN_GOALS:  # Written after this tick, so that the next goal does not wait for the writer.
            self._is_behind = True
            return
        if self._latch and kind in _MILESTONES:
            self._checkpoint()
        if mission and kind is EventKind.RECEIVED:
            mission.receipt = writer.flush()
        elif kind in (EventKind.ENDED, EventKind.VIOLATION) or (self._latch and kind is not EventKind.SAY):
            writer.flush()

    def _follow(self, event: Event, mission: Mission) -> None:
        kind, writer = event.kind, self.writer
        # The scene is taken again when the mission's turn comes, since those before it have changed the world.
        begins = kind is EventKind.RECEIVED or event.subject is MissionStatus.VALIDATING
        if begins or mission not in self._notes:
            self._notes[mission] = _Notes(Timeline(self._executive, mission.chain, self._last_t(mission)))
        notes = self._notes[mission]
        if kind is EventKind.VIOLATION or event.subject is MissionStatus.EXECUTING:
            notes.violation = event.subject if kind is EventKind.VIOLATION else None
        elif kind is EventKind.QUESTION:  # The event that closes one does not carry it, nor so its answer.
            notes.question = event.subject or notes.question
            event = replace(event, subject=notes.question)
        record = None
        if kind in _MILESTONES:
            record = self._store(mission, changed=event.subject if kind is EventKind.STEP else None)
        if begins:
            writer.put(store_scene, mission.id, self._scene())
        if kind is EventKind.RECEIVED and mission.voice and writer.config.keep_audio:
            writer.put(changes.store_audio, mission.id, mission.voice.audio_data, mission.voice.sample_rate)
        entry = entry_of(event, notes.timeline.now(), self._executive.planner.skills, record.error if record else None)
        writer.put(changes.store_entry, mission.id, entry)
        if kind is EventKind.STEP:
            self._sampled_at = -math.inf
        elif kind in (EventKind.STATUS, EventKind.ENDED) and mission.has_started:
            self._sample(mission)

    def _last_t(self, mission: Mission) -> float:
        """A restored mission's clock goes on from where it stood."""
        if mission not in self.restored:
            return 0.0
        with suppress(InputError):
            past = self.journal.recording(mission.id)
            return max([entry.t for entry in past.log] + [frame.t for frame in past.timeline], default=0.0)
        return mission.executed_s

    def _store(self, mission: Mission, changed: Step | None = None) -> MissionRecord:
        notes, resumable_for_s = self._notes[mission], self.writer.config.resume_within_s if self._latch else 0.0
        if changed:
            notes.timeline.note_step(changed)
        else:
            notes.timeline.note_chain(mission.chain)
        record = record_of(mission, list(notes.timeline.steps.values()), self.robot, notes.violation, resumable_for_s)
        self.writer.put_mission(record)
        return record

    def _checkpoint(self) -> None:
        self._held, self._is_behind = self._executive.world.holding, False
        self.writer.put(changes.store_checkpoint, self.robot, checkpoint_of(self._executive))

    def _after_tick(self, tree: object) -> None:
        executive = self._executive
        if self._latch and (self._is_behind or executive.world.holding != self._held):
            self._checkpoint()
            self.writer.flush()
        if (mission := executive.current) is None or not mission.has_started:
            return
        if abs(executive.gate.now() - self._sampled_at) >= self.writer.config.sample_period_s:
            try:
                self._sample(mission)
            except Exception:  # Raised from here, it would latch the stop.
                _log.exception("The timeline could not be sampled.")

    def _sample(self, mission: Mission) -> None:
        self._sampled_at = self._executive.gate.now()
        if mission in self._notes and (frame := self._notes[mission].timeline.frame()):
            self.writer.put(changes.store_frame, mission.id, frame)

    def _scene(self) -> Scene:
        executive, simulation = self._executive, self._simulation
        safety = msgspec.structs.replace(executive.config.safety, autonomy=executive.safety.autonomy)
        config, beliefs = msgspec.structs.replace(executive.config, safety=safety), executive.beliefs
        scene = Scene(executive.world.copy(), config, tuple(sorted(beliefs.in_view)), beliefs.status.battery)
        if simulation is None:
            return scene
        robot, now = simulation.robot, simulation.robot.now()
        faults = tuple(asdict(replace(f, at_s=f.at_s and max(0.0, f.at_s - now))) for f in robot.faults)
        is_fresh = not now and not simulation.real_time
        return replace(scene, truth=robot.truth.copy(), seed=simulation.seed, faults=faults, is_fresh=is_fresh)
