"""The course of one mission, as a generator that yields whenever it must wait.

An interruption simply closes the generator. All that matters is in the mission, so a new one takes up from there.
"""

import time
from collections.abc import Callable, Generator
from concurrent.futures import Future
from typing import NoReturn, TypeVar

import msgspec
from py_trees.common import Status

from vla_bt.config import Autonomy
from vla_bt.errors import Refusal
from vla_bt.executive.events import EventKind
from vla_bt.executive.mission import Mission, MissionStatus, Outcome
from vla_bt.executive.question import Question
from vla_bt.executive.runtime import Runtime
from vla_bt.planning.checking import check, keeps_reserve
from vla_bt.planning.grounding import Doubt
from vla_bt.planning.planner import WHOLE_PLAN
from vla_bt.robot import FailureKind, Resource
from vla_bt.skills import Condition, Situation, SkillChain, Step, StepStatus
from vla_bt.skills.chain import new_id
from vla_bt.tree.compiler import compile_chain
from vla_bt.tree.context import SkillContext
from vla_bt.tree.steps import Steps
from vla_bt.world.wording import sentence

T = TypeVar("T")
Waiting = Generator[None, None, T]

_ENDED = (Status.SUCCESS, Status.FAILURE)
_BEYOND_REPLANNING = {
    FailureKind.NOT_FOUND,
    FailureKind.TRACKING_LOST,
    FailureKind.NOT_READY,
    FailureKind.SERVER_LOST,
    FailureKind.NOT_PERMITTED,
}


class End(Exception):
    """The mission is over."""

    def __init__(self, outcome: Outcome, message: str) -> None:
        super().__init__(message)
        self.outcome, self.message = outcome, message


class Course:
    """Confirm, plan, ask, execute and replan."""

    def __init__(self, mission: Mission, runtime: Runtime, on_start: Callable[[Mission], None]) -> None:
        self._mission, self._runtime, self._on_start = mission, runtime, on_start
        self._skills = runtime.planner.skills
        self._situation = Situation(runtime.world, runtime.config)

    def run(self) -> Waiting[NoReturn]:
        """Ends only by raising End, Refusal or InputError."""
        mission = self._mission
        if not mission.wait_until_acknowledged(0):
            yield from _result(self._runtime.offload(mission.wait_until_acknowledged))
        if mission.needs_read_back:
            yield from self._ask_or_end(Question(f'Did you say "{mission.command}"?', "confirmation"))
            mission.needs_read_back = False
        yield from self._await_robot()
        if not mission.has_started:
            self._become(MissionStatus.VALIDATING)
        chain = yield from (self._recheck(mission.chain) if mission.chain else self._plan())
        while True:
            self._runtime.events.emit(EventKind.PLANNED, mission, chain)
            yield from self._await_permission(chain)
            tree = yield from self._execute(chain)
            yield from self._replan(chain, tree)

    def _await_robot(self) -> Waiting[None]:
        runtime = self._runtime
        give_up_at = runtime.safety.clock() + runtime.config.safety.ready_timeout_s
        while (status := runtime.beliefs.status).problem or status.pose is None or runtime.gate.active:
            if runtime.safety.clock() > give_up_at:
                unknown = "I do not know where I am" if status.pose is None else "an earlier goal has not ended"
                raise Refusal(f"I am not ready: {status.problem or unknown}.")
            yield

    def _plan(self) -> Waiting[SkillChain]:
        mission, runtime = self._mission, self._runtime
        assert mission.reading is not None
        reading = yield from _result(mission.reading)
        while True:
            try:
                plan = yield from self._aside(
                    lambda situation, battery: runtime.planner.plan(
                        reading, situation, battery=battery, referents=runtime.referents, answers=dict(mission.answers)
                    )
                )
            except Doubt as doubt:
                is_choice = len(doubt.options) > 1 and doubt.about != WHOLE_PLAN
                question = Question(doubt.text, "choice" if is_choice else "confirmation", doubt.options)
                answer = yield from self._ask_or_end(question)
                mission.answers[doubt.about] = answer if isinstance(answer, str) else "".join(doubt.options[:1])
            else:
                mission.chain, mission.intent, runtime.referents = plan.chain, plan.intent, plan.referents
                return plan.chain

    def _recheck(self, chain: SkillChain) -> Waiting[SkillChain]:
        """Check what is left against the world as it is now."""
        for step in chain.remaining:
            skill = self._skills.get(step.skill)
            # An arm may have finished just as it was told to stop, and what was done stays done.
            if skill and Resource.ARM in skill.uses:
                conditions = [Condition.bind(text, step.parameters) for text in skill.postconditions]
                if not (step.attempts and conditions) or any(c.unmet(self._situation) for c in conditions):
                    break  # This one has yet to run, and may undo what a later one seems to have done.
                step.status, step.error_message = StepStatus.SUCCEEDED, None
                self._runtime.events.emit(EventKind.STEP, self._mission, step)
        remaining = [msgspec.structs.replace(step, parameters=dict(step.parameters)) for step in chain.remaining]
        steps, seconds = yield from self._check(remaining)
        chain.steps = [step for step in chain.steps if step.finished] + steps
        chain.estimated_duration_s = chain.estimated_duration_s if self._mission.has_started else seconds
        return chain

    def _await_permission(self, chain: SkillChain) -> Waiting[None]:
        mission, runtime = self._mission, self._runtime
        titles = ", ".join(step.title(self._skills) for step in chain.remaining)
        if runtime.safety.autonomy is Autonomy.SHADOW:
            if mission.has_started:
                raise End(Outcome.STOPPED, "I cannot go on in shadow mode.")
            raise End(Outcome.PLANNED, f"I would do this: {titles}.")
        if awaited := runtime.safety.awaited():
            runtime.events.emit(EventKind.SAY, mission, awaited)
        while runtime.safety.awaited():
            yield
        if runtime.gate.needs_approval and not mission.approved.issuperset(step.id for step in chain.remaining):
            if not (yield from self._confirm(f"May I do this: {titles}?")):
                raise Refusal("The plan was not approved.")
            mission.approved.update(step.id for step in chain.remaining)

    def _execute(self, chain: SkillChain) -> Waiting[Steps]:
        """Returns the tree only if a step has failed."""
        mission, runtime, monitor = self._mission, self._runtime, self._runtime.monitor
        context = SkillContext(
            runtime.gate,
            self._situation,
            runtime.beliefs,
            self._skills,
            runtime.offload,
            self._confirm,
            on_step=lambda step: runtime.events.emit(EventKind.STEP, mission, step),
            memories=mission.memories,
        )
        tree = compile_chain(chain, context)
        self._on_start(mission)
        self._become(MissionStatus.EXECUTING)
        seconds = runtime.config.safety.max_execution_s - mission.executed_s
        monitor.guard(tree, seconds=seconds, keep_reserve=keeps_reserve(chain.remaining, self._skills))
        runtime.gate.open(runtime.known_stops, approved=mission.approved.issuperset(s.id for s in chain.remaining))
        started = runtime.gate.now()
        try:
            while not monitor.violation and tree.status not in _ENDED:
                yield
            violation = monitor.violation
        finally:
            mission.executed_s += max(0.0, runtime.gate.now() - started)
            monitor.dismiss()
        if violation:
            raise End(Outcome.FAILED, f"I stopped because {violation}.")
        if context.cancelled:
            raise End(Outcome.CANCELLED, "Cancelled.")
        if tree.status is Status.SUCCESS:
            raise End(Outcome.COMPLETED, context.summary or "Done.")
        return tree

    def _replan(self, chain: SkillChain, tree: Steps) -> Waiting[None]:
        """Keep what was asked for, and work out afresh how to get there from the present state."""
        mission = self._mission
        assert tree.failed is not None and tree.failure is not None
        mission.failure, failed = tree.failure, tree.failed.step
        tries = f" after {failed.attempts} attempts" if failed.attempts > 1 else ""
        trouble = f"{failed.title(self._skills)} failed{tries}: {tree.failure.message}.".replace("?.", "?")
        self._become(MissionStatus.FAILED)
        # Another plan would only send a user's own goal again, beyond the retries that its file allows.
        is_hopeless = tree.failure.kind in _BEYOND_REPLANNING or self._skills[failed.skill] in self._skills.added
        if is_hopeless or mission.replans >= self._runtime.config.safety.max_replans:
            raise End(Outcome.FAILED, f"I gave up. {trouble}")
        mission.replans += 1
        self._become(MissionStatus.REPLANNING)
        yield from self._await_robot()
        asked_for = [step for step in chain.remaining if not step.inserted]
        wanted = [step.afresh(id=new_id(), dependencies=None) for step in asked_for]
        for old, new in zip(asked_for, wanted, strict=True):  # So that a move goes on from where it had got to.
            mission.memories[new.id] = mission.memories.get(old.id, {})
        try:
            steps, _ = yield from self._check(wanted)
        except Refusal as refusal:
            raise End(Outcome.FAILED, f"I gave up. {trouble} {refusal}") from None
        for step in chain.remaining:
            if step.status is StepStatus.FAILED:
                step.become(StepStatus.SKIPPED)
                self._runtime.events.emit(EventKind.STEP, mission, step)
        chain.steps = [step for step in chain.steps if step.finished] + steps
        mission.failure = None

    def _check(self, steps: list[Step]) -> Waiting[tuple[list[Step], float]]:
        return self._aside(lambda situation, battery: check(steps, situation, self._skills, battery))

    def _aside(self, work: Callable[[Situation, float | None], T]) -> Waiting[T]:
        situation, battery, started = self._situation.copy(), self._runtime.beliefs.status.battery, time.perf_counter()
        try:
            return (yield from _result(self._runtime.offload(lambda: work(situation, battery))))
        finally:
            if not self._mission.has_started:
                self._mission.timings.plan_s += time.perf_counter() - started

    def _confirm(self, text: str) -> Waiting[bool]:
        answer = yield from self._ask(Question(text, "approval"))
        self._mission.question = None
        return answer is True

    def _ask_or_end(self, question: Question) -> Waiting[str | bool]:
        answer = yield from self._ask(question)
        if answer is None:
            raise End(Outcome.NEEDS_ANSWER, question.text)
        if answer is False:
            raise End(Outcome.CANCELLED, "Then I will leave it.")
        return answer

    def _ask(self, question: Question) -> Waiting[str | bool | None]:
        """None if nobody answers in time. Then the question stays with the mission, for its report."""
        mission, runtime = self._mission, self._runtime
        mission.question = question
        if not runtime.is_attended:
            return None
        question.asked_at = runtime.safety.clock()
        give_up_at = question.asked_at + runtime.config.safety.answer_timeout_s
        runtime.events.emit(EventKind.QUESTION, mission, question)
        runtime.events.emit(EventKind.SAY, mission, sentence(question.text))
        try:
            while question.answer is None and runtime.safety.clock() <= give_up_at:
                yield
        finally:
            mission.question = None
            runtime.events.emit(EventKind.QUESTION, mission, None)
        mission.question = question if question.answer is None else None
        return question.answer

    def _become(self, status: MissionStatus) -> None:
        if status is not self._mission.status:
            self._mission.become(status)
            self._runtime.events.emit(EventKind.STATUS, self._mission, status)


def _result(future: "Future[T]") -> Waiting[T]:
    while not future.done():
        yield
    return future.result()
