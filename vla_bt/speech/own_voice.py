"""What the robot itself is saying, so that it does not take that for a command."""

import math
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from rapidfuzz import fuzz

from vla_bt.errors import InputError
from vla_bt.speech.audio import Samples
from vla_bt.speech.echo import Echo
from vla_bt.speech.synthesis import default_voice, synthesise
from vla_bt.speech.wording import words

_REVERBERATION_S = 0.25
_START_UP_S, _LETTERS_PER_S = 1.5, 11
"""On the slow side, for a speaker that says only what it will say."""
_LONGEST_QUEUE_S = 10.0
_LIKENESS = 70
_FRAGMENT_WORDS, _FRAGMENT_LIKENESS = 3, 85


@dataclass(frozen=True)
class Line:
    """Something that the robot says."""

    text: str
    is_timed: bool
    """Whether its start and end are known, and not estimated."""
    echo: Echo | None = field(default=None, compare=False)


class OwnVoice:
    """Told by whatever speaks for the robot, from any thread."""

    def __init__(self, voice: str | None = None, clock: Callable[[], float] = time.monotonic) -> None:
        self._voice = voice or default_voice()
        self._clock = clock
        self._until: dict[Line, float] = {}
        self._lock = threading.Lock()

    def started(self, text: str, samples: Samples | None = None) -> None:
        """The loudspeaker begins to play `text`. Until `finished`, only stops are obeyed."""
        line = Line(text, True, self._likely_echo(text) if samples is None else Echo(samples))
        with self._lock:
            self._until[line] = math.inf

    def finished(self, text: str) -> None:
        with self._lock:
            self._until[Line(text, True)] = self._clock() + _REVERBERATION_S

    def announced(self, text: str) -> None:
        """Another process will say `text`, after what it announced before. Its wording tells it from a person."""
        line = Line(text, False, self._likely_echo(text))
        with self._lock:
            queued = [until - _START_UP_S for each, until in self._until.items() if not each.is_timed]
            wait_s = min(max([0.0, *(end - self._clock() for end in queued)]), _LONGEST_QUEUE_S)
            self._until[line] = self._clock() + wait_s + _START_UP_S + len(text) / _LETTERS_PER_S

    def lines(self) -> list[Line]:
        """What may be in the air now."""
        with self._lock:
            now = self._clock()
            self._until = {line: until for line, until in self._until.items() if until > now}
            return list(self._until)

    def _likely_echo(self, text: str) -> Echo | None:
        """A `Voice` with the same settings makes the same sound."""
        with suppress(InputError):
            return Echo(synthesise(text, self._voice)) if self._voice else None
        return None


def is_echo(heard: str, said: str) -> bool:
    """Whether a transcript is the robot's text, a sentence or a stretch of it, or holds it among other words."""
    plain = " ".join(words(heard))
    whole, *sentences = (" ".join(words(part)) for part in (said, *re.split(r"[.!?:;]", said)))
    if any(fuzz.ratio(plain, part) >= _LIKENESS for part in (whole, *sentences)):
        return True
    is_long = min(len(plain.split()), len(whole.split())) >= _FRAGMENT_WORDS
    return is_long and fuzz.partial_ratio(plain, whole) >= _FRAGMENT_LIKENESS
