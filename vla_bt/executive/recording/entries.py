"""Missions and events, as the journal stores them."""

import copy
import os
import resource
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import msgspec

from vla_bt.executive.events import Event, EventKind
from vla_bt.executive.mission import Mission, Outcome
from vla_bt.executive.question import Question
from vla_bt.journal.types import Entry, Level, Metrics, MissionRecord, Problem, ProblemType, Stage, Voice
from vla_bt.robot import Failure, FailureKind, Goal, GoalState
from vla_bt.safety import Safety, Violation
from vla_bt.skills import SkillChain, SkillLibrary, Step, StepStatus

if TYPE_CHECKING:
    from vla_bt.speech import VoiceCommand

MAX_TEXT = 2000
MAX_POSES = 40
"""A longer route is thinned."""

_Describer = Callable[[Any, Any, SkillLibrary], dict[str, Any]]
_PROBLEM_TYPES: dict[FailureKind, ProblemType] = {
    FailureKind.TIMEOUT: "timeout",
    FailureKind.NOT_FOUND: "perception_failed",
    FailureKind.TRACKING_LOST: "perception_failed",
    FailureKind.NOT_PERMITTED: "safety_violation",
}
_LEVELS: dict[str, Level] = {"low": "warning", "medium": "warning", "high": "error", "critical": "error"}


def record_of(
    mission: Mission, steps: list[Step], robot: str, violation: Violation | None, resumable_for_s: float
) -> MissionRecord:
    """Its present state, with copies of its `steps`. `violation` is the last that befell it since it last set off."""
    voice, now = mission.voice, time.time()
    return MissionRecord(
        id=mission.id,
        robot=robot,
        command=mission.command[:MAX_TEXT],
        received_at=mission.received_at,
        updated_at=now,
        ended_at=mission.ended_at,
        transcript=mission.transcript,
        voice=_voice_of(voice) if voice else None,
        priority=max(0, min(mission.rank, 10)),
        status=mission.status.value,
        outcome=mission.outcome.value if mission.outcome else None,
        message=mission.message,
        planned_by=mission.planned_by,
        chain=mission.chain and msgspec.structs.replace(mission.chain, steps=steps),
        replans=mission.replans,
        executed_s=round(mission.executed_s, 3),
        error=_problem_of(mission, violation),
        metrics=_metrics_of(mission),
        resumable_until=now + resumable_for_s if resumable_for_s and mission.has_started else 0.0,
    )


def _copy_of(chain: SkillChain) -> SkillChain:
    """One that stays as it is while the mission goes on."""
    return msgspec.structs.replace(chain, steps=[copy.copy(step) for step in chain.steps])


def entry_of(event: Event, t: float, skills: SkillLibrary, problem: Problem | None) -> Entry:
    """`problem` is the mission's own, for the entry that ends it."""
    mission = event.mission
    stage: Stage = "monitoring"
    if mission and event.kind not in (EventKind.SAFETY, EventKind.VIOLATION):
        stage = "completion" if mission.outcome else "action_execution" if mission.has_started else "cognitive_planning"
    describe: _Describer = _DESCRIBERS.get(event.kind, _describe_other)
    fields: dict[str, Any] = {"stage": stage, **describe(event.subject, mission, skills)}
    problem = problem if event.kind is EventKind.ENDED else fields.get("error")
    fields |= {"error": problem, "level": _LEVELS[problem.severity]} if problem else {}
    return Entry(event.time, t, event.kind.value, **fields)


def _voice_of(voice: "VoiceCommand") -> Voice:
    seconds, noise_db = voice.duration_ms / 1000, float(voice.noise_level_db)
    return Voice(voice.source, voice.confidence_score, voice.language, seconds, voice.is_doubtful, noise_db)


def _problem_of(mission: Mission, violation: Violation | None) -> Problem | None:
    if mission.outcome is Outcome.REFUSED and mission.voice and not mission.voice.transcription:
        return Problem("transcription_failed", "transcription", "low", mission.message)
    if mission.outcome in (Outcome.REFUSED, Outcome.NEEDS_ANSWER) and mission.needs_read_back:
        return Problem("voice_recognition_failed", "voice_recognition", "low", mission.message)
    if mission.outcome in (Outcome.FAILED, Outcome.STOPPED) and violation:
        return _violation_problem(violation)
    if mission.outcome is Outcome.FAILED and mission.has_started:
        return Problem(_type_of(mission.failure), "action_execution", "high", mission.message)
    if mission.outcome in (Outcome.REFUSED, Outcome.FAILED):
        severity: Any = "low" if mission.outcome is Outcome.REFUSED else "high"
        return Problem("planning_failed", "cognitive_planning", severity, mission.message)
    return None


def _type_of(failure: Failure | None) -> ProblemType:
    return _PROBLEM_TYPES.get(failure.kind if failure else FailureKind.ERROR, "action_execution_failed")


def _violation_problem(violation: Violation) -> Problem:
    return Problem("safety_violation", "monitoring", "critical" if violation.latches else "high", violation.reason)


def _metrics_of(mission: Mission) -> Metrics:
    timings, future = mission.timings, mission.reading
    reading = future.result() if future and future.done() and not future.exception() else None
    steps = mission.chain.steps if mission.chain and mission.outcome else []
    attempts = sum(step.attempts for step in steps)
    return Metrics(
        transcribe_s=timings.transcribe_s or None,
        inference_s=(reading and reading.seconds) or None,
        plan_s=timings.plan_s or None,
        first_action_s=timings.first_action_s or None,
        completion_s=mission.ended_at - mission.received_at if mission.ended_at and mission.has_started else None,
        success_rate=sum(step.status is StepStatus.SUCCEEDED for step in steps) / attempts if attempts else None,
        tokens_per_second=(reading and reading.seconds and reading.proposal.tokens / reading.seconds) or None,
        memory_usage=_memory_usage() if mission.outcome else None,
    )


def _memory_usage() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return min(1.0, peak / (os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")))


def _thinned(value: Any) -> Any:
    if isinstance(value, tuple) and len(value) > MAX_POSES and hasattr(value[0], "yaw"):
        return (*value[: -1 : len(value) // MAX_POSES + 1], value[-1])
    return value


def _describe_arrival(_: None, mission: Mission, skills: SkillLibrary) -> dict[str, Any]:
    stage = "transcription" if mission.voice else "cognitive_planning"
    details = {"chain": _copy_of(mission.chain)} if mission.chain else {}
    return {"message": mission.command[:MAX_TEXT], "stage": stage, "details": details}


def _describe_plan(chain: SkillChain, mission: Mission, skills: SkillLibrary) -> dict[str, Any]:
    details = {"chain": _copy_of(chain), "intent": mission.intent, "answers": dict(mission.answers)}
    return {"message": ", ".join(step.title(skills) for step in chain.remaining), "details": details}


def _describe_step(step: Step, _: Mission, skills: SkillLibrary) -> dict[str, Any]:
    has_failed = step.status is StepStatus.FAILED
    details = {"id": step.id, "title": step.title(skills), "status": step.status.value, "attempts": step.attempts}
    message = f"{details['title']} {step.status.value}" + (f": {step.error_message}" if has_failed else "")
    return {"message": message, "details": details, "level": "warning" if has_failed else "info"}


def _describe_sent(goal: Goal, mission: Mission | None, _: SkillLibrary) -> dict[str, Any]:
    action = type(goal.request).__name__
    parameters = {name: _thinned(value) for name, value in vars(goal.request).items()}
    details = {"id": goal.id, "action": action, "parameters": parameters, "priority": mission and mission.rank}
    return {"message": action, "details": details, "level": "debug"}


def _describe_result(goal: Goal, _: Mission | None, skills: SkillLibrary) -> dict[str, Any]:
    action, failure = type(goal.request).__name__, goal.failure
    details = {"id": goal.id, "action": action, "state": goal.state.value, "feedback": goal.feedback}
    details |= {"result": _thinned(goal.result), "failure": failure}
    fields = {"message": f"{action} {goal.state.value}", "details": details, "level": "debug"}
    if failure and goal.state is not GoalState.CANCELED:
        return fields | {"error": Problem(_type_of(failure), "action_execution", "medium", failure.message)}
    return fields


def _describe_question(question: Question, mission: Mission, _: SkillLibrary) -> dict[str, Any]:
    if mission.question is question:
        return {"message": question.text, "details": {"kind": question.kind, "options": question.options}}
    words = {None: "unanswered", True: "answered yes", False: "answered no"}
    message = f"answered {question.answer}" if isinstance(question.answer, str) else words[question.answer]
    return {"message": message, "details": {"answer": question.answer}}


def _describe_safety(safety: Safety, mission: Mission | None, _: SkillLibrary) -> dict[str, Any]:
    reason = safety.latched or safety.halted
    details = {
        "latched": safety.latched,
        "halted": safety.halted,
        "emergency_stop_active": safety.estop_pressed,
        "autonomy": safety.autonomy.value,
        "is_operational": safety.is_operational,
    }
    return {"message": f"stopped: {reason}" if reason else f"clear, in {safety.autonomy.value}", "details": details}


def _describe_violation(violation: Violation, mission: Mission | None, _: SkillLibrary) -> dict[str, Any]:
    return {"message": violation.reason, "error": _violation_problem(violation)}


def _describe_end(outcome: Outcome, mission: Mission, _: SkillLibrary) -> dict[str, Any]:
    return {"message": f"{outcome.value}: {mission.message}", "details": {"outcome": outcome.value}}


def _describe_other(subject: object, mission: Mission | None, _: SkillLibrary) -> dict[str, Any]:
    return {"message": str(getattr(subject, "value", subject))[:MAX_TEXT]}


_DESCRIBERS: dict[EventKind, _Describer] = {
    EventKind.RECEIVED: _describe_arrival,
    EventKind.PLANNED: _describe_plan,
    EventKind.STEP: _describe_step,
    EventKind.GOAL_SENT: _describe_sent,
    EventKind.GOAL_ENDED: _describe_result,
    EventKind.QUESTION: _describe_question,
    EventKind.SAFETY: _describe_safety,
    EventKind.VIOLATION: _describe_violation,
    EventKind.ENDED: _describe_end,
}
