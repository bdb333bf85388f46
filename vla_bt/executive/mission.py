"""One command, from its arrival to its end."""

import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any, Literal

from vla_bt.executive.question import Question
from vla_bt.planning.controls import Control
from vla_bt.planning.intent import Intent
from vla_bt.planning.planner import Reading
from vla_bt.robot import Failure
from vla_bt.skills import SkillChain
from vla_bt.skills.chain import new_id

if TYPE_CHECKING:
    from vla_bt.journal import Receipt
    from vla_bt.speech import VoiceCommand

PRIORITY_BY_URGENCY = {"LOW": 3, "NORMAL": 5, "HIGH": 8}


class MissionStatus(str, Enum):
    """The state of a mission's plan."""

    PENDING = "pending"
    VALIDATING = "validating"
    INVALID = "invalid"
    EXECUTING = "executing"
    INTERRUPTED = "interrupted"
    REPLANNING = "replanning"
    COMPLETED = "completed"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Outcome(str, Enum):
    """How a mission ended."""

    COMPLETED = "completed"
    REFUSED = "refused"
    NEEDS_ANSWER = "needs_answer"
    FAILED = "failed"
    CANCELLED = "cancelled"
    STOPPED = "stopped"
    PLANNED = "planned"


_NEXT = {
    "pending": {"validating", "cancelled"},
    "validating": {"executing", "invalid", "pending", "cancelled"},
    "executing": {"completed", "failed", "interrupted", "cancelled"},
    "interrupted": {"executing", "completed", "failed", "cancelled"},
    "failed": {"replanning", "cancelled"},
    "replanning": {"executing", "failed", "interrupted", "cancelled"},
}
_NOT_STARTED = {MissionStatus.PENDING, MissionStatus.VALIDATING, MissionStatus.INVALID, MissionStatus.CANCELLED}


@dataclass
class Timings:
    """Seconds of wall time. What did not happen is 0."""

    transcribe_s: float = 0.0
    plan_s: float = 0.0
    first_action_s: float = 0.0
    """From the start of transcription, or else from the command's arrival, to the first goal."""


@dataclass(eq=False)
class Mission:
    """The executive changes it; anyone may read it, or `wait` for it."""

    command: str
    chain: SkillChain | None = None
    priority: int | None = None
    """From 0 to 10. Left open, it follows from the urgency of the words."""
    voice: "VoiceCommand | None" = None
    transcript: str | None = None
    """What was heard, if it was spoken."""
    needs_read_back: bool = False
    id: str = field(default_factory=new_id)
    status: MissionStatus = MissionStatus.PENDING
    held: bool = False
    """It waits for a resume."""
    outcome: Outcome | None = None
    message: str = ""
    planned_by: Literal["llm", "phrase", "file", "none"] = "none"
    question: Question | None = None
    """The one that is open, or that was left unanswered."""
    intent: Intent | None = None
    failure: Failure | None = None
    error: Exception | None = None
    """Set if it was refused because of bad input, such as a missing model."""
    timings: Timings = field(default_factory=Timings)
    replans: int = 0
    executed_s: float = 0.0
    """Of robot time."""
    received_at: float = field(default_factory=time.time)
    ended_at: float | None = None

    # The executive's own notes.
    control: Control | None = field(default=None, repr=False)
    reading: "Future[Reading] | None" = field(default=None, repr=False)
    receipt: "Receipt | None" = field(default=None, repr=False)
    answers: dict[str, str] = field(default_factory=dict, repr=False)
    approved: set[str] = field(default_factory=set, repr=False)
    memories: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    arrived: float = field(default=0.0, repr=False)
    """On the safety clock."""
    stops_before: int = field(default=0, repr=False)
    """How many stops there had been when it arrived."""
    stopwatch: float = field(default_factory=time.perf_counter, repr=False)
    _ended: threading.Event = field(default_factory=threading.Event, repr=False)

    @property
    def has_started(self) -> bool:
        """Whether any of it has been carried out."""
        return self.status not in _NOT_STARTED

    @property
    def is_stop(self) -> bool:
        """Whether it is a word that halts the robot."""
        return self.control in (Control.STOP, Control.PAUSE)

    @property
    def rank(self) -> int:
        """The priority that applies."""
        return PRIORITY_BY_URGENCY["NORMAL"] if self.priority is None else self.priority

    def wait(self, timeout_s: float | None = None) -> bool:
        """Block until it has an outcome. Returns whether it has."""
        return self._ended.wait(timeout_s)

    def wait_until_acknowledged(self, timeout_s: float | None = None) -> bool:
        """Block until its record is on the disk, or the disk is known to fail. Say that it is accepted only then."""
        return self.receipt is None or self.receipt.wait(timeout_s)

    def become(self, status: MissionStatus) -> None:
        """Move on in the plan's life."""
        if status is not self.status and status.value not in _NEXT.get(self.status.value, ()):
            raise ValueError(f"a mission cannot go from {self.status.value} to {status.value}")
        self.status = status

    def end(self, outcome: Outcome, message: str) -> None:
        """Give it its outcome, and the status that goes with that."""
        if outcome is Outcome.CANCELLED or (outcome is Outcome.STOPPED and not self.has_started):
            self.become(MissionStatus.CANCELLED)
        elif outcome is Outcome.STOPPED:
            self.become(MissionStatus.INTERRUPTED)
        elif self.has_started:
            self.become(MissionStatus.COMPLETED if outcome is Outcome.COMPLETED else MissionStatus.FAILED)
        elif outcome is Outcome.COMPLETED:  # A word such as "continue", which has no plan.
            self.status = MissionStatus.COMPLETED
        else:
            self.become(MissionStatus.VALIDATING)
            self.become(MissionStatus.PENDING if outcome is Outcome.PLANNED else MissionStatus.INVALID)
        self.message, self.ended_at, self.held, self.outcome = message, time.time(), False, outcome
        self._ended.set()
