"""One utterance, from capture to parsing."""

import uuid
from dataclasses import dataclass, field, replace
from datetime import datetime, timezone
from enum import Enum
from typing import Any

from vla_bt.errors import InputError
from vla_bt.speech.audio import MAX_S, MIN_S, RATE, SILENCE_DB

_SAMPLE_RATES = (8000, 16_000, 44_100)


class CommandState(str, Enum):
    """How far an utterance has come."""

    CAPTURING = "capturing"
    CAPTURED = "captured"
    TRANSCRIBING = "transcribing"
    TRANSCRIBED = "transcribed"
    PARSED = "parsed"
    FAILED = "failed"


_NEXT = {
    CommandState.CAPTURING: {CommandState.CAPTURED},
    CommandState.CAPTURED: {CommandState.TRANSCRIBING},
    CommandState.TRANSCRIBING: {CommandState.TRANSCRIBED, CommandState.FAILED},
    CommandState.TRANSCRIBED: {CommandState.PARSED},
}
_STATUS = {
    CommandState.CAPTURING: "pending",
    CommandState.CAPTURED: "pending",
    CommandState.TRANSCRIBING: "processing",
    CommandState.TRANSCRIBED: "processing",
    CommandState.PARSED: "processed",
    CommandState.FAILED: "failed",
}


@dataclass(frozen=True)
class VoiceCommand:
    """What was recorded, and what was made of it."""

    audio_data: bytes = field(repr=False)
    """Mono, signed 16-bit little-endian."""
    source: str = "microphone"
    """Or the file's path."""
    sample_rate: int = RATE
    noise_level_db: float = SILENCE_DB
    """The background, relative to full scale."""
    command_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    timestamp: datetime = field(default_factory=lambda: datetime.now(timezone.utc))
    state: CommandState = CommandState.CAPTURED
    transcription: str | None = None
    """Without the wake phrase. None until transcribed, and when there is no command in the audio."""
    confidence_score: float = 0.0
    language: str = "en"
    is_stop: bool = False
    is_doubtful: bool = False
    """Read it back for a yes or no before acting on it. A stop is never doubtful."""
    failure: str | None = None
    """Why the audio holds no command, as a sentence for the user."""

    def __post_init__(self) -> None:
        if not self.audio_data:
            raise InputError(f"{self.source}: audio_data is empty.")
        if self.sample_rate not in _SAMPLE_RATES:
            raise InputError(f"{self.source}: sample_rate is {self.sample_rate}, not one of {_SAMPLE_RATES}.")
        if not MIN_S <= self.duration_ms / 1000 <= MAX_S:
            raise InputError(f"{self.source}: duration_ms is {self.duration_ms}, outside {MIN_S:g} to {MAX_S:g} s.")
        if not 0 <= self.confidence_score <= 1:
            raise InputError(f"{self.source}: confidence_score is {self.confidence_score}, outside 0 to 1.")

    @property
    def duration_ms(self) -> int:
        return len(self.audio_data) * 500 // self.sample_rate

    @property
    def status(self) -> str:
        """The state in coarser words: pending, processing, processed or failed."""
        return _STATUS[self.state]

    def advance(self, state: CommandState, **changes: Any) -> "VoiceCommand":
        """A copy in the next state."""
        if state not in _NEXT.get(self.state, ()):
            raise ValueError(f"A voice command cannot go from {self.state.value} to {state.value}.")
        return replace(self, state=state, **changes)
