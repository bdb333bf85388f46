"""What `run --json` and `batch` print."""

from dataclasses import dataclass, field, replace

import msgspec

from vla_bt.executive.mission import Mission, Outcome, Timings
from vla_bt.skills import SkillLibrary

_EXIT_STATUS = {Outcome.COMPLETED: 0, Outcome.PLANNED: 0, Outcome.REFUSED: 3, Outcome.NEEDS_ANSWER: 3}


@dataclass(frozen=True)
class StepReport:
    skill: str
    target: str | None
    status: str
    attempts: int


@dataclass(frozen=True)
class QuestionReport:
    text: str
    options: tuple[str, ...]


@dataclass(frozen=True)
class Truth:
    """The simulator's own state, not the executive's belief."""

    holding: str | None = None
    moved: dict[str, str | None] = field(default_factory=dict)
    travelled_m: float = 0.0


@dataclass(frozen=True)
class Report:
    """How a mission ended. Every report has every field."""

    id: str | int
    outcome: Outcome
    message: str
    transcript: str | None = None
    planned_by: str = "none"
    question: QuestionReport | None = None
    steps: tuple[StepReport, ...] = ()
    truth: Truth = field(default_factory=Truth)
    timings: Timings = field(default_factory=Timings)

    @classmethod
    def of(cls, mission: Mission, skills: SkillLibrary, truth: Truth | None = None) -> "Report":
        """Of a mission that has ended."""
        assert mission.outcome is not None
        asked = mission.question if mission.outcome is Outcome.NEEDS_ANSWER else None
        steps = [step for step in (mission.chain.steps if mission.chain else ()) if step.skill in skills]
        return cls(
            mission.id,
            mission.outcome,
            mission.message,
            mission.transcript,
            mission.planned_by,
            QuestionReport(asked.text, asked.options) if asked else None,
            tuple(StepReport(step.skill, step.target(skills), step.status.value, step.attempts) for step in steps),
            truth or Truth(),
            replace(mission.timings, **{name: round(value, 4) for name, value in vars(mission.timings).items()}),
        )

    @property
    def exit_status(self) -> int:
        """0 done; 1 failed, stopped or cancelled; 3 refused or needs an answer."""
        return _EXIT_STATUS.get(self.outcome, 1)

    def to_json(self) -> str:
        """On one line."""
        return msgspec.json.encode(self).decode()
