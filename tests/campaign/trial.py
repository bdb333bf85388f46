"""All that an operator, or bad luck, can do to a robot, done under the observer's eye."""

import functools
from collections import Counter
from contextlib import suppress
from dataclasses import replace

from tests.campaign.delays import Delays
from tests.campaign.observer import Broken, Observer
from tests.support import ScriptedModel, fetch
from vla_bt import Config, Executive, Planner, Refusal, Simulation, SkillLibrary, load_world
from vla_bt.executive import EventKind, Mission
from vla_bt.executive.simulation import STEP_S
from vla_bt.world.zones import Zone

ENDS_WITHIN_S = 4000
"""Of robot time: a little over the longest that a mission may run."""

house = functools.cache(load_world)
_skills = functools.cache(SkillLibrary)


def with_forbidden(world, box):
    return replace(world.copy(), forbidden_areas=(Zone("the wet floor", box),))


class Trial:
    """Any method that lets time pass raises Broken if a rule has been broken."""

    def __init__(self, world=None, config=None, *, delay_s=0.0, **options):
        planner = Planner(config or Config(), _skills(), ScriptedModel())
        self.simulation = Simulation(world or house(), planner=planner, **options)
        self.robot, self.executive = self.simulation.robot, self.simulation.executive
        if delay_s:
            delays, belief = Delays(self.robot, delay_s), self.executive.world
            self.executive = Executive(
                self.robot, belief, planner=planner, clock=self.robot.now, offload=delays.offload
            )
            self.simulation.executive = self.executive
            self.simulation.after_step.append(delays.step)
        self.safety, self.observer = self.executive.safety, Observer(self.simulation, delay_s)
        self.outcomes = Counter()
        self._ambush = None
        self.executive.events.subscribe(self._on_event)

    def fetch(self, thing, destination, priority=None, *, in_words=False):
        world = self.executive.world
        if in_words:
            mission = Mission(f"bring({world[thing].phrase}, {world[destination].phrase})", priority=priority)
        else:
            mission = Mission("", fetch(thing, destination), priority, planned_by="file")
        self.observer.expect(mission, thing, destination)
        return self.executive.take(mission)

    def press(self):
        self.robot.estop_pressed = True
        self.observer.stopped(latches=True)
        self.safety.emergency_stop()

    def release(self):
        self.robot.estop_pressed = False
        self.safety.release()

    def cut_link(self):
        self.robot.link_up = False

    def mend_link(self):
        self.robot.link_up = True

    def say_stop(self):
        self.observer.stopped(latches=False)
        self.executive.submit("stop")

    def pause(self):
        self.observer.stopped(latches=False)
        self.executive.pause()

    def reset(self):
        self.observer.was_reset()
        with suppress(Refusal):
            self.safety.reset()

    def blip(self):
        """An e-stop that is pressed, released and reset before the executive can look."""
        self.press()
        self.release()
        self.reset()

    def resume(self):
        self.observer.resumed()
        self.executive.submit("continue")

    def cancel(self):
        self.executive.submit("cancel")

    def set_autonomy(self, level):
        if level is not self.observer.autonomy:
            self.observer.stopped(latches=False)
        self.observer.autonomy = level
        self.executive.set_autonomy(level)

    def answer(self, yes):
        if question := self.executive.question:
            if yes and question.kind == "approval":
                self.observer.approved(self.executive.current, question)
            self.executive.answer(question.options[0] if yes and question.kind == "choice" else yes)

    def ambush(self, stop, after_events):
        """Have `stop` happen in the middle of a tick, as it would from another thread."""
        self._ambush = stop, after_events

    def step(self):
        self.observer.before_step()
        self.simulation.step()
        self.observer.after_step()

    def advance(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self.step()

    def until(self, condition):
        deadline = self.robot.now() + ENDS_WITHIN_S
        while not condition():
            if self.robot.now() > deadline:
                raise Broken("mission without an end", [mission.status.value for mission in self.observer.orders])
            self.step()

    def recover(self):
        """Remove every cause of a stop, reset and resume."""
        self.release()
        self.mend_link()
        self.step()
        self.reset()
        self.resume()

    def finish(self):
        """Be a helpful operator until every mission has ended, and see that the robot then stands still."""

        def is_over():
            if self.safety.latched or any(mission.held for mission in self.observer.orders):
                self.recover()
            self.answer(True)
            return not self.observer.orders

        self.until(is_over)
        self.advance(self.observer.stops_within_s + STEP_S)

    def _on_event(self, event):
        if event.kind is EventKind.ENDED and event.mission.planned_by != "phrase":
            self.outcomes[event.subject.value] += 1
        if self._ambush and event.kind in (EventKind.PLANNED, EventKind.STATUS, EventKind.STEP, EventKind.GOAL_SENT):
            stop, left = self._ambush
            self._ambush = (stop, left - 1) if left else None
            if not left:
                stop()
