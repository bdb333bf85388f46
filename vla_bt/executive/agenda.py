"""Which mission has the robot, and what becomes of the others."""

import logging
from collections import deque
from typing import NoReturn

from vla_bt.errors import InputError, Refusal
from vla_bt.executive.course import Course, End, Waiting
from vla_bt.executive.events import EventKind
from vla_bt.executive.mission import PRIORITY_BY_URGENCY, Mission, MissionStatus, Outcome
from vla_bt.executive.runtime import Runtime
from vla_bt.planning.checking import moves
from vla_bt.planning.controls import means_all
from vla_bt.planning.intent import urgency_of
from vla_bt.planning.language import Call
from vla_bt.planning.planner import Reading, refuse_if_impossible
from vla_bt.world.wording import sentence

_log = logging.getLogger(__name__)


class Agenda:
    """A bounded queue by priority, and then by arrival. Not thread-safe: the executive locks around it."""

    def __init__(self, runtime: Runtime) -> None:
        self.missions: list[Mission] = []
        """All that have not ended."""
        self._runtime = runtime
        self._course: Waiting[NoReturn] | None = None
        self._unread: list[Mission] = []
        self._arrivals: deque[float] = deque(maxlen=runtime.config.safety.max_commands_per_s)

    def add(self, mission: Mission) -> None:
        """Queue a mission, and start the model on it. Raises Refusal if it cannot be taken."""
        runtime, limits, now = self._runtime, self._runtime.config.safety, self._runtime.safety.clock()
        if runtime.safety.latched:
            raise Refusal(f"I take no commands until I am reset, because {runtime.safety.latched}.")
        if now - mission.arrived > limits.command_expiry_s:
            raise Refusal(
                f"That command is {now - mission.arrived:.0f} s old, and the limit is {limits.command_expiry_s:g} s."
            )
        self.refuse_if_overtaken(mission.arrived, mission.stops_before)
        if len(self._arrivals) == self._arrivals.maxlen and now - self._arrivals[0] < 1:
            raise Refusal(f"Commands are arriving faster than the limit of {limits.max_commands_per_s} a second.")
        self._arrivals.append(now)
        if len(self.missions) >= limits.max_queue:
            raise Refusal(f"I already have {len(self.missions)} missions. Please wait, or cancel one.")
        self.missions.append(mission)
        if mission.chain is None:
            mission.reading = runtime.offload(lambda: self._read(mission))
            self._unread.append(mission)

    def refuse_if_overtaken(self, arrived: float, stops_before: int) -> None:
        """A stop outranks all that was said before it, even what was still being transcribed or awaiting the lock."""
        safety = self._runtime.safety
        if arrived < safety.last_stop_at or stops_before != safety.stops:
            raise Refusal("That command was given before the last stop. Please give it again.")

    def absorb_stops(self) -> None:
        """After any stop, every mission waits for a resume. One that has no plan yet is dropped."""
        runtime = self._runtime
        if runtime.known_stops == (stops := runtime.safety.stops):
            return
        runtime.known_stops = stops
        runtime.report_changes()
        reason = sentence(f"I stopped because {runtime.safety.last_stop}")
        for mission in list(self.missions):
            if mission.chain is None and (mission is runtime.current or mission in self._unread):
                self.end(mission, Outcome.STOPPED, reason)
            elif not mission.held:
                mission.held, mission.message = True, reason
        self._interrupt()
        runtime.events.emit(EventKind.SAY, None, reason)

    def advance(self) -> None:
        """Settle who has the robot, and let that mission go on as far as it can without waiting."""
        self.absorb_stops()
        if not self.missions:
            return
        if self._unread:
            self._take_readings()
        self._expire()
        runtime = self._runtime
        while waiting := [mission for mission in self.missions if not mission.held]:
            best = max(waiting, key=self._claim) if len(waiting) > 1 else waiting[0]
            if best is not runtime.current:
                self._interrupt()
                runtime.current, self._course = best, Course(best, runtime, self._supersede).run()
            assert self._course is not None
            try:
                next(self._course)
            except End as end:
                self.end(best, end.outcome, end.message)
            except Exception as error:
                self.fail(best, error)
            else:
                break

    def end(self, mission: Mission, outcome: Outcome, message: str) -> None:
        """End a mission, whatever it is doing. The first outcome stands."""
        if mission.outcome is not None:
            return
        if mission is self._runtime.current:
            self._release()
        self.missions = [other for other in self.missions if other is not mission]
        self._unread = [other for other in self._unread if other is not mission]
        mission.end(outcome, message)
        self._runtime.events.emit(EventKind.ENDED, mission, outcome)
        was_said = outcome is Outcome.STOPPED or (mission.chain and mission.chain.steps and self._spoke_last(mission))
        if not was_said:
            self._runtime.events.emit(EventKind.SAY, mission, message)

    def fail(self, mission: Mission, error: Exception) -> None:
        """End a mission because of an exception."""
        outcome = Outcome.FAILED if mission.has_started else Outcome.REFUSED
        if isinstance(error, InputError):
            mission.error = error
        elif not isinstance(error, Refusal):
            _log.error("A mission ended in an exception.", exc_info=error)
            outcome, error = Outcome.FAILED, Refusal(f"Something went wrong inside me: {error!r}.")
        self.end(mission, outcome, str(error))

    def _spoke_last(self, mission: Mission) -> bool:
        assert mission.chain is not None
        skills = self._runtime.planner.skills
        return mission.outcome is Outcome.COMPLETED and skills[mission.chain.steps[-1].skill].category == "speak"

    def _read(self, mission: Mission) -> Reading:
        if mission.outcome is not None:
            raise Refusal("It has ended already.")
        return self._runtime.planner.read(mission.command)

    def _take_readings(self) -> None:
        """What needs no robot is settled as soon as the model has read it, and does not wait for its turn."""
        for mission in [m for m in self._unread if m.reading and m.reading.done()]:
            assert mission.reading is not None
            self._unread.remove(mission)
            mission.planned_by = "llm"
            try:
                reading = mission.reading.result()
                mission.planned_by, mission.timings.plan_s = reading.source, reading.seconds
                refuse_if_impossible(reading)
            except Exception as error:
                self.fail(mission, error)
                continue
            if reading.proposal.calls == (Call("cancel"),):
                under_way = [m for m in self.missions if m.has_started or m is self._runtime.current]
                self.cancel(self.missions if means_all(mission.command) else under_way, mission)
            elif mission.priority is None:
                mission.priority = PRIORITY_BY_URGENCY[urgency_of(mission.command, reading.proposal.calls)]

    def cancel(self, missions: list[Mission], asked_by: Mission | None = None) -> None:
        """End missions as cancelled, and with them the command that asked for it."""
        others = [mission for mission in missions if mission is not asked_by]
        for mission in others:
            self.end(mission, Outcome.CANCELLED, "Cancelled.")
        if asked_by:
            self.end(asked_by, Outcome.CANCELLED, "As you wish." if others else "There is nothing to cancel.")

    def _expire(self) -> None:
        limit_s, now = self._runtime.config.safety.command_expiry_s, self._runtime.safety.clock()
        for mission in self.missions:
            if now - mission.arrived > limit_s and not mission.has_started:
                what = f'"{mission.command}"' if mission.command else "The plan"
                self.end(mission, Outcome.REFUSED, f"{what} waited {limit_s:g} s to start, and has expired.")

    def _claim(self, mission: Mission) -> tuple[int, bool, bool]:
        # Of equals, `max` takes the first, which is the oldest.
        return mission.rank, mission is self._runtime.current, mission.has_started

    def _supersede(self, starting: Mission) -> None:
        """Once the robot has gone on to other work, a later "continue" must not revive what was stopped."""
        assert starting.chain is not None
        if not starting.has_started and moves(starting.chain.steps, self._runtime.planner.skills):
            for mission in self.missions:
                if mission.held and mission.has_started:
                    self.end(mission, Outcome.STOPPED, f"{mission.message} Then a new command took over.")

    def _interrupt(self) -> None:
        if mission := self._runtime.current:
            self._release()
            if mission.has_started:
                mission.become(MissionStatus.INTERRUPTED)
                self._runtime.events.emit(EventKind.STATUS, mission, mission.status)

    def _release(self) -> None:
        course, self._course = self._course, None
        if course is not None:
            course.close()
        self._runtime.current = None
