"""Whether a person said "stop", "halt" or "freeze". A false stop costs little, so this leans towards yes."""

import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice

from rapidfuzz import fuzz

from vla_bt.config import SpeechConfig
from vla_bt.speech.audio import Samples, conditioned
from vla_bt.speech.recogniser import Guess, Recogniser
from vla_bt.speech.wording import words

OPENING_S = 2.5
"""How much of a phrase is searched for its first words."""

_CAUTION = {"stop": 1, "halt": 1, "freeze": 8}
"""Multiplies the threshold: "please" and "fridge" are close to "freeze"."""
STOP_WORDS = tuple(_CAUTION)

_OVER_ROBOT_CAUTION = 4
_ONLY_ECHO_DB, _MOSTLY_PERSON_DB = 12, 5
"""How much quieter a stretch gets when the robot's voice is taken out."""
_LEAD_INS = words("please hey hi robot ok okay no oh whoa wait just now i said you can could would will uh um")
_ALONE = words("hold holt hault alt halts halted fault stopped stops")
"""What Whisper writes for a stop word. With only lead-ins around, none of them is a command."""
_LEAD_IN_LIKENESS = 75
_STOP_LIKENESS = 40


@dataclass(frozen=True)
class Verdict:
    """The word that settled the matter, if any did."""

    word: str = ""
    is_stop: bool = False
    confidence: float = 0.0


class StopWords:
    """Finds a stop in a transcript."""

    def __init__(self, config: SpeechConfig) -> None:
        self._lead_ins = {*_LEAD_INS, *words(config.wake_phrase or "")}

    def in_text(self, text: str) -> bool:
        """Whether a clause of a transcript opens with a stop word."""
        for clause in re.split(r"[.,;:!?]", text):
            if next(dropwhile(self._is_lead_in, words(clause)), None) in STOP_WORDS:
                return True
        rest = [word for word in words(text) if not self._is_lead_in(word)]
        return len(rest) == 1 and rest[0] in _ALONE

    def may_be_in(self, text: str) -> bool:
        """Whether a transcript is short, or opens with something like a stop word, and so is worth a second look."""
        rest = list(dropwhile(self._is_lead_in, words(text)))
        return len(rest) < 3 or any(fuzz.ratio(rest[0], word) >= _STOP_LIKENESS for word in STOP_WORDS)

    def _is_lead_in(self, word: str) -> bool:
        return word not in STOP_WORDS and any(fuzz.ratio(word, each) > _LEAD_IN_LIKENESS for each in self._lead_ins)


class StopSpotter(StopWords):
    """Has a recogniser of its own, so that it never waits for a transcription."""

    def __init__(self, config: SpeechConfig, recogniser: Recogniser) -> None:
        super().__init__(config)
        self._threshold = config.stop_threshold
        self._hint = f"{config.wake_phrase.capitalize()}," if config.wake_phrase else ""
        self._recogniser = recogniser
        self._lock = threading.Lock()

    def at_opening(self, samples: Samples, script: Sequence[str] = (), is_last: bool = True) -> Verdict:
        """Judge the first word that is not a lead-in. `script` holds the words that the robot is saying."""
        # More silence after a word costs time and makes Whisper surer of it, which is worth it for the last look.
        samples = conditioned(samples, OPENING_S) if is_last else conditioned(samples)
        with self._lock:
            for place, guess in enumerate(self._recogniser.skim(samples, STOP_WORDS, self._hint)):
                word = "".join(words(guess.word))
                if place and not word:
                    break
                stop = self._stop(guess, 1)
                if stop and not _may_be_robot(word, place, stop.word, script):
                    return stop
                if not self._is_lead_in(word):
                    return Verdict(word)
        return Verdict()

    def over_robot(self, samples: Samples, script: Sequence[str], removed_db: float | None) -> Verdict:
        """Search a short stretch during which the robot says `script`.

        `removed_db` is how much quieter it became as the robot's voice was taken out, if that could be done.
        """
        if removed_db is not None and removed_db > _ONLY_ECHO_DB:
            return Verdict()
        is_person = removed_db is not None and removed_db < _MOSTLY_PERSON_DB
        with self._lock:
            for guess in islice(self._recogniser.skim(conditioned(samples), STOP_WORDS), 2):
                stop = self._stop(guess, _OVER_ROBOT_CAUTION if removed_db is None else 1)
                if stop and (is_person or not _echoes(stop.word, script)):
                    return stop
        return Verdict()

    def _stop(self, guess: Guess, caution: float) -> Verdict | None:
        for word, chance in guess.chances.items():
            if words(guess.word) == [word] or chance >= self._threshold * max(caution, _CAUTION[word]):
                return Verdict(word, True, chance)
        return None


def _may_be_robot(heard: str, place: int, stop_word: str, script: Sequence[str]) -> bool:
    """A phrase that opens with a plain "stop" is not the robot's "I stopped", but may be its "Stopped"."""
    echoes = _echoes(stop_word, script)
    return heard in script or 0 in echoes or (bool(echoes) and (place, heard) != (0, stop_word))


def _echoes(stop_word: str, script: Sequence[str]) -> list[int]:
    """Where the robot says that word, or a form of it such as "stopped"."""
    return [at for at, word in enumerate(script) if stop_word[:5] in word]
