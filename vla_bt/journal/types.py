"""What is stored, as JSON. A new field needs a default, so that the journals of earlier releases still open.

`time` and `..._at` are seconds since 1970. `t` is seconds of robot time since the mission's scene.
"""

import json
from typing import Any, Literal

import msgspec
from msgspec import Struct, field

from vla_bt.skills import SkillChain
from vla_bt.world.entity import Entity
from vla_bt.world.geometry import Pose

Stage = Literal[
    "voice_recognition", "transcription", "cognitive_planning", "action_execution", "monitoring", "completion"
]
Level = Literal["debug", "info", "warning", "error"]
Severity = Literal["low", "medium", "high", "critical"]
ProblemType = Literal[
    "voice_recognition_failed",
    "transcription_failed",
    "planning_failed",
    "action_execution_failed",
    "perception_failed",
    "timeout",
    "safety_violation",
]


class Problem(Struct, frozen=True):
    """An error, classified."""

    type: ProblemType
    stage: Stage
    severity: Severity
    message: str


class Entry(Struct, frozen=True):
    """One line of a mission's log. `kind` is that of the executive's event."""

    time: float
    t: float
    kind: str
    stage: Stage
    message: str
    level: Level = "info"
    details: dict[str, Any] = field(default_factory=dict)
    error: Problem | None = None


class Frame(Struct, frozen=True, omit_defaults=True):
    """One moment of the timeline. On disk, None stands for "as before"; the reader fills those in."""

    t: float
    pose: Pose
    holding: str | None = None
    in_view: tuple[str, ...] | None = None
    steps: tuple[tuple[str, str], ...] | None = None
    """Title and status."""
    tree: tuple[tuple[int, str, str], ...] | None = None
    """Depth, name and status of each node, parents first."""
    moved: dict[str, Pose] | None = None
    """What is believed to be elsewhere than in the scene, by id."""


class Metrics(Struct, frozen=True):
    """Times are wall time. What did not happen is None."""

    transcribe_s: float | None = None
    inference_s: float | None = None
    """The language model alone."""
    plan_s: float | None = None
    first_action_s: float | None = None
    """From the start of transcription, or else from the command's arrival, to the first goal."""
    completion_s: float | None = None
    success_rate: float | None = None
    """The share of step attempts that succeeded."""
    tokens_per_second: float | None = None
    memory_usage: float | None = None
    """The process's peak resident memory, as a share of the machine's."""


class Voice(Struct, frozen=True):
    """How a spoken command was heard."""

    source: str
    confidence: float
    language: str
    duration_s: float
    read_back: bool = False
    """Whether it was doubtful, and so had to be confirmed."""
    noise_level_db: float | None = None
    """The background, relative to full scale."""


class MissionRecord(Struct, frozen=True, kw_only=True):
    """A mission's latest state. `status` and `outcome` hold the values of the executive's enums."""

    id: str
    robot: str
    """The robot's id, after its ROS namespace if it has one."""
    command: str
    received_at: float
    updated_at: float
    ended_at: float | None = None
    transcript: str | None = None
    voice: Voice | None = None
    priority: int = 5
    status: str = "pending"
    outcome: str | None = None
    message: str = ""
    planned_by: str = "none"
    chain: SkillChain | None = None
    replans: int = 0
    executed_s: float = 0.0
    """Of robot time."""
    error: Problem | None = None
    metrics: Metrics = Metrics()
    resumable_until: float = 0.0
    """Should its process die, its robot's next executive may take it up until then."""

    def cut_off(self, now: float) -> "MissionRecord":
        """What it amounts to once its process has gone: it waits for a resume, or it has ended."""
        if now < self.resumable_until:
            return msgspec.structs.replace(self, status="interrupted", message="It waits for the executive to restart.")
        message = "The program ended before this mission did."
        has_started = self.status not in ("pending", "validating")
        return msgspec.structs.replace(
            self,
            status="interrupted" if has_started else "cancelled",
            outcome="stopped",
            message=message,
            ended_at=self.updated_at,
            error=Problem("action_execution_failed", "monitoring", "critical", message),
        )


class Checkpoint(Struct, frozen=True):
    """What a robot's next executive cannot learn from the world file."""

    holding: str | None = None
    grasping: str | None = None
    """The object of a grasp whose result was not known yet."""
    entities: tuple[Entity, ...] = ()
    """The objects that are held, or that unfinished missions are about."""
    memories: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The progress of unfinished steps, by step id."""


def encode(value: object) -> str:
    """As JSON. Whatever a user or a skill supplied can be stored, if need be as its description."""
    try:
        return msgspec.json.encode(value, enc_hook=repr).decode()
    except UnicodeEncodeError:
        text = json.dumps(msgspec.to_builtins(value, enc_hook=repr), ensure_ascii=False)
        return text.encode(errors="replace").decode()
