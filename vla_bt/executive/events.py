"""What the executive tells those who watch it."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from vla_bt.executive.mission import Mission

_log = logging.getLogger(__name__)


class EventKind(str, Enum):
    """With what each carries as its `subject`."""

    RECEIVED = "received"
    """A command has arrived, and has not been accepted or refused yet."""
    PLANNED = "planned"
    """The SkillChain: new, checked again or replanned."""
    STATUS = "status"
    """The mission's new MissionStatus."""
    STEP = "step"
    """The Step whose status changed."""
    GOAL_SENT = "goal_sent"
    """The Goal."""
    GOAL_ENDED = "goal_ended"
    """The Goal."""
    QUESTION = "question"
    """The Question, when it opens, and None when it closes."""
    ENDED = "ended"
    """The Outcome."""
    SAY = "say"
    """A question, result or notice for the operator, as text. What a skill says is a Speak goal instead."""
    SAFETY = "safety"
    """The Safety, after its latch, halt or autonomy level has changed."""
    VIOLATION = "violation"
    """The Violation."""


@dataclass(frozen=True)
class Event:
    """The mission and the subject go on changing, so a listener copies what it wants to keep."""

    kind: EventKind
    mission: Mission | None
    subject: Any = None
    time: float = field(default_factory=time.time)


class Events:
    """Listeners are called one at a time, with the executive locked. They must not block."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[Event], None]] = []

    def subscribe(self, listener: Callable[[Event], None]) -> None:
        self._listeners = [*self._listeners, listener]

    def unsubscribe(self, listener: Callable[[Event], None]) -> None:
        self._listeners = [other for other in self._listeners if other != listener]

    def emit(self, kind: EventKind, mission: Mission | None, subject: Any = None) -> None:
        """A listener's fault is logged, and disturbs neither the mission nor the other listeners."""
        event = Event(kind, mission, subject)
        for listener in self._listeners:
            try:
                listener(event)
            except Exception:
                _log.exception("A listener failed on a %s event.", kind.value)
