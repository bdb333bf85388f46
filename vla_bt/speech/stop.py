"""Whether a person said "stop", "halt" or "freeze". A false stop costs little, so this leans towards yes."""

import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile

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
_LEAD_INS = words("please hey hi robot ok okay no oh whoa wait just now i said you can could would will uh um")
_ALONE = words("hold holt hault alt halts halted fault stopped stops")
"""What Whisper writes for a stop word. With only lead-ins around, none of them is a command."""
_LEAD_IN_LIKENESS = 75


@dataclass(frozen=True)
class Verdict:
    """The word that settled the matter, if any did."""

    word: str = ""
    is_stop: bool = False
    confidence: float = 0.0


class StopSpotter:
    """Has a recogniser of its own, so that it never waits for a transcription."""

    def __init__(self, config: SpeechConfig, recogniser: Recogniser) -> None:
        self._threshold = config.stop_threshold
        self._lead_ins = {*_LEAD_INS, *words(config.wake_phrase or "")}
        self._hint = f"{config.wake_phrase.capitalize()}," if config.wake_phrase else ""
        self._recogniser = recogniser
        self._lock = threading.Lock()

    def at_opening(self, samples: Samples, script: Sequence[str] = ()) -> Verdict:
        """Judge the first word that is not a lead-in. `script` holds the words that the robot is saying."""
        with self._lock:
            for place, guess in enumerate(self._recogniser.skim(conditioned(samples), STOP_WORDS, self._hint)):
                word = "".join(words(guess.word))
                if place and not word:
                    break
                stop = self._stop(guess, 1)
                if stop and word not in script and not _echoes(stop.word, script):
                    return stop
                if not self._is_lead_in(word):
                    return Verdict(word)
        return Verdict()

    def over_robot(self, samples: Samples, script: Sequence[str]) -> Verdict:
        """Search all of a short stretch during which the robot says `script`."""
        with self._lock:
            guesses = list(self._recogniser.skim(conditioned(samples), STOP_WORDS))
        heard = ["".join(words(guess.word)) for guess in guesses]
        for place, (guess, word) in enumerate(zip(guesses, heard, strict=True)):
            if not word or word in heard[:place]:
                break  # The skim has begun to repeat itself.
            stop = self._stop(guess, _OVER_ROBOT_CAUTION)
            if stop is None or (word in script and word not in STOP_WORDS):
                continue
            # Where the robot says this word too, only different words before it show that a person said it.
            echoes = _echoes(stop.word, script)
            if not echoes or (place and all(_differs_before(heard[place - 1], script, at) for at in echoes)):
                return stop
        return Verdict()

    def in_text(self, text: str) -> bool:
        """Whether a clause of a transcript opens with a stop word."""
        for clause in re.split(r"[.,;:!?]", text):
            if next(dropwhile(self._is_lead_in, words(clause)), None) in STOP_WORDS:
                return True
        rest = [word for word in words(text) if not self._is_lead_in(word)]
        return len(rest) == 1 and rest[0] in _ALONE

    def _stop(self, guess: Guess, caution: float) -> Verdict | None:
        for word, chance in guess.chances.items():
            if words(guess.word) == [word] or chance >= self._threshold * max(caution, _CAUTION[word]):
                return Verdict(word, True, chance)
        return None

    def _is_lead_in(self, word: str) -> bool:
        return word not in STOP_WORDS and any(fuzz.ratio(word, each) > _LEAD_IN_LIKENESS for each in self._lead_ins)


def _echoes(stop_word: str, script: Sequence[str]) -> list[int]:
    """Where the robot says that word, or a form of it such as "stopped"."""
    return [at for at, word in enumerate(script) if stop_word[:5] in word]


def _differs_before(heard: str, script: Sequence[str], at: int) -> bool:
    """Whether `heard` is surely a word of the robot's from elsewhere in its sentence."""
    return heard in script and heard not in script[max(0, at - 2) : at + 1]
