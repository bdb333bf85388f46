"""Takes commands from any thread, and ticks the tree on one."""

import logging
import math
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from py_trees.behaviour import Behaviour
from py_trees.trees import BehaviourTree

from vla_bt.config import Autonomy, Config
from vla_bt.errors import InputError, Refusal
from vla_bt.executive.agenda import Agenda
from vla_bt.executive.events import EventKind
from vla_bt.executive.mission import Mission, Outcome
from vla_bt.executive.question import Question
from vla_bt.executive.runtime import Runtime
from vla_bt.offload import Offload, in_thread
from vla_bt.planning.controls import Control, control_in, means_all
from vla_bt.planning.grounding import Grounder
from vla_bt.planning.language import words_of
from vla_bt.planning.planner import Planner, checked_command
from vla_bt.robot import Robot
from vla_bt.robot.protocol import Clock
from vla_bt.skills import Situation, SkillChain
from vla_bt.tree.compiler import check_trees
from vla_bt.tree.lean_tree import LeanTree
from vla_bt.world.model import World

if TYPE_CHECKING:
    from vla_bt.speech import VoiceCommand

BUSY_PERIOD_S = 0.05
IDLE_PERIOD_S = 0.1
TOLD_TO_STOP = "I was told to stop"
NOT_SURE = "I am not sure that I heard that. Please say it again."

_log = logging.getLogger(__name__)


class Executive:
    """For the e-stop, heartbeat and reset, use `safety` directly: it waits for nothing here."""

    def __init__(
        self,
        robot: Robot,
        world: World,
        config: Config | None = None,
        *,
        planner: Planner | None = None,
        clock: Clock = time.monotonic,
        offload: Offload = in_thread,
        make_tree: Callable[[Behaviour], BehaviourTree] = LeanTree,
    ) -> None:
        """`world` becomes the executive's belief, and changes as the robot works. `clock` is wall time."""
        planner = planner or Planner(config)
        self.config = config = config or planner.config
        for key in ("planner", "skills"):
            if getattr(config, key) not in (getattr(planner.config, key), getattr(Config(), key)):
                raise InputError(f'The "{key}" settings would have no effect. Give them to the Planner too.')
        check_trees(planner.skills, config.robot.navigation_tree)
        self._runtime = runtime = Runtime(robot, world, planner, config, clock, offload)
        self._agenda = Agenda(runtime)
        self.world, self.planner = world, planner
        self.safety, self.events = runtime.safety, runtime.events
        self.gate, self.beliefs, self.monitor = runtime.gate, runtime.beliefs, runtime.monitor
        self.tree = make_tree(runtime.monitor)
        """One tree for the executive's life. Missions come and go below its root."""
        self.lock = threading.RLock()
        """Hold it, briefly, to read the tree, the world and the missions in one consistent state."""

    @property
    def current(self) -> Mission | None:
        """The mission that has the robot."""
        return self._runtime.current

    @property
    def missions(self) -> list[Mission]:
        """All that have not ended, oldest first."""
        return list(self._agenda.missions)

    @property
    def question(self) -> Question | None:
        """The one that is waiting for an answer."""
        mission = self._runtime.current
        question = mission.question if mission else None
        return question if question and question.answer is None else None

    @property
    def is_attended(self) -> bool:
        """Set it to False where nobody can answer. Then a question ends its mission at once."""
        return self._runtime.is_attended

    @is_attended.setter
    def is_attended(self, value: bool) -> None:
        self._runtime.is_attended = value

    def situation(self) -> Situation:
        """A copy of the present state, to plan on."""
        with self.lock:
            return Situation(self.world.copy(), self.config)

    def submit(self, command: str | SkillChain, *, priority: int | None = None, age_s: float = 0.0) -> Mission:
        """Take a command, a control word, an answer or a chain. Returns at once, and never raises."""
        if isinstance(command, SkillChain):
            mission = Mission(command.command, command.afresh(), priority, planned_by="file")
        else:
            mission = Mission(command, priority=priority)
        return self.take(mission, age_s=age_s)

    def hear(self, voice: "VoiceCommand", *, transcribe_s: float = 0.0, age_s: float = 0.0) -> Mission:
        """Take what the speech pipeline made of some audio. A doubtful transcript is read back."""
        text = "stop" if voice.is_stop else voice.transcription or ""
        mission = Mission(text, voice=voice, transcript=voice.transcription, needs_read_back=voice.is_doubtful)
        mission.timings.transcribe_s = transcribe_s
        return self.take(mission, age_s=age_s)

    def take(self, mission: Mission, *, age_s: float = 0.0) -> Mission:
        """Like `submit`, for a mission that the caller has made."""
        self.note_arrival(mission, age_s=age_s)
        return self.admit(mission)

    def note_arrival(self, mission: Mission, *, age_s: float = 0.0) -> None:
        """The first half of `take`, which waits for no lock. A stop acts now, and outranks all that came before it."""
        if not mission.chain:
            mission.control = control_in(mission.command, is_spoken=mission.transcript is not None)
        if mission.is_stop:
            self.safety.halt(TOLD_TO_STOP)
        mission.stops_before, mission.arrived = self.safety.stops, self.safety.clock() - max(age_s, 0.0)

    def admit(self, mission: Mission) -> Mission:
        """The second half of `take`."""
        with self.lock:
            self._agenda.absorb_stops()
            self.events.emit(EventKind.RECEIVED, mission)
            try:
                self._admit(mission)
            except (InputError, Refusal) as error:
                self._agenda.fail(mission, error)
        self._runtime.wake.set()
        return mission

    def adopt(self, mission: Mission) -> None:
        """Take over a held mission from an earlier executive. It waits for a resume, even while latched."""
        with self.lock:
            self._agenda.absorb_stops()
            self._agenda.missions.append(mission)
            self.events.emit(EventKind.STATUS, mission, mission.status)
            self.events.emit(EventKind.SAY, mission, f'{mission.message} Say "continue" to go on, or "cancel".')

    def answer(self, answer: str | bool, question_id: str | None = None) -> None:
        """Answer the open question with an option's id, a yes or a no. Raises Refusal if that does not fit."""
        with self.lock:
            question = self.question
            if question is None or question_id not in (None, question.id):
                raise Refusal("No question is waiting for that answer.")
            if answer is not False and (
                answer not in question.options if question.kind == "choice" else answer is not True
            ):
                raise Refusal(f"That does not answer my question. {question.text}")
            question.answer = answer
        self._runtime.wake.set()

    def reply(self, words: str) -> None:
        """Answer the open question in words. Whatever is no clear answer counts as a no."""
        with self.lock:
            question = self.question
            is_choice = question is not None and question.kind == "choice"
            self.answer((self._option_in(words) or False) if is_choice else control_in(words) is Control.YES)

    def pause(self) -> None:
        """Halt at once. Every mission waits for `resume`."""
        self.safety.halt(TOLD_TO_STOP)

    def resume(self) -> int:
        """Let the waiting missions go on, and return how many there are. Raises Refusal while latched."""
        return self._resume(math.inf, self.safety.stops)

    def _resume(self, arrived: float, stops_before: int) -> int:
        with self.lock:
            self._agenda.absorb_stops()
            if self.safety.latched:
                raise Refusal(f"I must be reset first, because {self.safety.latched}.")
            self._agenda.refuse_if_overtaken(arrived, stops_before)
            self.safety.lift()
            held = [mission for mission in self._agenda.missions if mission.held]
            for mission in held:
                mission.held, mission.message = False, ""
        self._runtime.wake.set()
        return len(held)

    def cancel(self, mission: Mission | None = None) -> None:
        """End a mission, or else the one that is running or was interrupted."""
        with self.lock:
            self._agenda.cancel([mission] if mission else self._under_way())
        self._runtime.wake.set()

    def abandon(self, mission: Mission) -> None:
        """End a mission as stopped, where no resume will come."""
        with self.lock:
            self._agenda.absorb_stops()
            self._agenda.end(mission, Outcome.STOPPED, mission.message or "I was stopped.")

    def set_autonomy(self, level: Autonomy) -> None:
        """A mission that is under way is halted first, and goes on under the new level only after a resume."""
        with self.lock:
            if level is not self.safety.autonomy and self._under_way():
                self.safety.halt("the autonomy level was changed")
            self.safety.autonomy = level
        self._runtime.wake.set()

    def report_changes(self) -> None:
        """Emit the ends of goals and the stops since the last tick, where no further tick will come."""
        with self.lock:
            self._runtime.report_changes()

    def tick(self) -> None:
        """One pass. It never blocks, and an exception latches the stop."""
        with self.lock:
            try:
                self.safety.check_links()
                self.beliefs.refresh()
                self._runtime.report_changes()
                self._agenda.advance()
                self.tree.tick()
                self._agenda.advance()
            except Exception as error:
                if not self.safety.latched:
                    _log.exception("The tick raised an exception.")
                    self.safety.latch(f"the executive raised {error!r}")
                self._agenda.absorb_stops()

    def wake(self) -> None:
        """Have `spin` tick now. Any thread may call it."""
        self._runtime.wake.set()

    def spin(self, until: threading.Event, after_tick: Callable[[], None] = lambda: None) -> None:
        """Tick in real time until told to end. Any event wakes the loop at once."""
        wake = self._runtime.wake
        try:
            while not until.is_set():
                wake.clear()
                self.tick()
                after_tick()
                wake.wait(BUSY_PERIOD_S if self.current else IDLE_PERIOD_S)
        finally:
            self.gate.close()

    def _admit(self, mission: Mission) -> None:
        if mission.voice and not mission.command:
            raise Refusal(mission.voice.failure or "I heard no command.")
        if mission.priority is not None and mission.priority not in range(11):
            raise InputError(f"The priority is {mission.priority!r}, and must be a whole number from 0 to 10.")
        if mission.control:
            mission.planned_by = "phrase"
            self._obey(mission)
            return
        if mission.chain is None:
            mission.command = checked_command(mission.command)
            if self._is_answer(mission):
                return
            # One overheard word, such as "left", is too little to move on.
            mission.needs_read_back |= mission.transcript is not None and len(words_of(mission.command)) < 2
        else:
            mission.chain.validate()
        asking = self.current if self.question and self.question.kind != "approval" else None
        self._agenda.add(mission)
        self.safety.lift()
        if asking:
            self._agenda.end(asking, Outcome.CANCELLED, "I will leave my question, then.")

    def _obey(self, mission: Mission) -> None:
        agenda, control = self._agenda, mission.control
        if mission.is_stop:
            agenda.end(mission, Outcome.STOPPED, 'Stopped. Say "continue" to go on.' if agenda.missions else "Stopped.")
        elif control is Control.CANCEL:
            agenda.cancel(self.missions if means_all(mission.command) else self._under_way(), mission)
        elif mission.needs_read_back:
            raise Refusal(NOT_SURE)
        elif control is Control.RESUME:
            if not self._resume(mission.arrived, mission.stops_before):
                raise Refusal("There is nothing to go on with.")
            agenda.end(mission, Outcome.COMPLETED, "Going on.")
        else:
            self._answer_with(control is Control.YES, mission)

    def _is_answer(self, mission: Mission) -> bool:
        if (option := self._option_in(mission.command)) is None:
            return False
        if mission.needs_read_back:
            raise Refusal(NOT_SURE)
        self._answer_with(option, mission)
        return True

    def _answer_with(self, answer: str | bool, mission: Mission) -> None:
        if answer and (question := self.question) and mission.arrived < question.asked_at:
            raise Refusal(f"That was said before I asked. {question.text}")
        self.answer(answer)
        mission.planned_by = "phrase"
        self._agenda.end(mission, Outcome.COMPLETED, "Very well.")

    def _option_in(self, words: str) -> str | None:
        question = self.question
        if question is None or question.kind != "choice":
            return None
        return Grounder(self.world, self.planner.skills).pick(words, question.options)

    def _under_way(self) -> list[Mission]:
        if self.current:
            return [self.current]
        waiting = self._agenda.missions
        return [mission for mission in waiting if mission.has_started] or waiting[:1]
