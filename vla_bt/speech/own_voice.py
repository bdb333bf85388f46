"""What the robot itself is saying, so that it does not take that for a command."""

import math
import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from rapidfuzz import fuzz

from vla_bt.speech.wording import words

_REVERBERATION_S = 0.25
_START_UP_S, _LETTERS_PER_S = 1.5, 11
"""On the slow side, for a speaker that says only what it will say."""
_LIKENESS = 70
_FRAGMENT_WORDS, _FRAGMENT_LIKENESS = 3, 85


@dataclass(frozen=True)
class Line:
    """Something that the robot says."""

    text: str
    is_timed: bool
    """Whether its start and end are known, and not estimated."""


class OwnVoice:
    """Told by whatever speaks for the robot, from any thread."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._until: dict[Line, float] = {}
        self._lock = threading.Lock()

    def started(self, text: str) -> None:
        """The loudspeaker begins to play `text`. Until `finished`, only stops are obeyed."""
        with self._lock:
            self._until[Line(text, is_timed=True)] = math.inf

    def finished(self, text: str) -> None:
        with self._lock:
            self._until[Line(text, is_timed=True)] = self._clock() + _REVERBERATION_S

    def announced(self, text: str) -> None:
        """Another process will say `text`, after what it announced before. Its wording tells it from a person."""
        with self._lock:
            queued = [until - _START_UP_S for line, until in self._until.items() if not line.is_timed]
            start = max([self._clock(), *queued])
            self._until[Line(text, is_timed=False)] = start + _START_UP_S + len(text) / _LETTERS_PER_S

    def lines(self) -> list[Line]:
        """What may be in the air now."""
        with self._lock:
            now = self._clock()
            self._until = {line: until for line, until in self._until.items() if until > now}
            return list(self._until)


def is_echo(heard: str, said: str) -> bool:
    """Whether a transcript is the robot's text, a sentence or a stretch of it, or holds it among other words."""
    plain = " ".join(words(heard))
    whole, *sentences = (" ".join(words(part)) for part in (said, *re.split(r"[.!?:;]", said)))
    if any(fuzz.ratio(plain, part) >= _LIKENESS for part in (whole, *sentences)):
        return True
    is_long = min(len(plain.split()), len(whole.split())) >= _FRAGMENT_WORDS
    return is_long and fuzz.partial_ratio(plain, whole) >= _FRAGMENT_LIKENESS
