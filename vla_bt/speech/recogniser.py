"""Greedy Whisper decoding on top of either binding: bounded, and with the model's own probabilities."""

import ctypes
import math
import time
import weakref
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from vla_bt.config import SpeechConfig
from vla_bt.errors import InputError
from vla_bt.paths import user_path
from vla_bt.speech.audio import RATE, Samples
from vla_bt.speech.bindings import BINDINGS
from vla_bt.speech.ggml import check_model
from vla_bt.speech.tiny_en import TINY_EN
from vla_bt.speech.vocabulary import Vocabulary

Chances = NDArray[np.float32]
Piece = tuple[bytes, float]
"""A token's text, and its probability."""

_STEPS_PER_S, _ALL_STEPS = 50, 1500
_SPARE_STEPS, _FEWEST_STEPS = 128, 320  # With less silence after the speech, Whisper says it all again.
_SKIM_STEPS, _SKIM_TOKENS = 64, 14
_HINT_TOKENS, _MAX_TOKENS = 128, 224
_NEGLIGIBLE = 0.005
_TRAILING_S = 0.5
_FAVOUR = 30
"""A word of the vocabulary replaces an unexpected one that is up to this many times as likely."""


@dataclass(frozen=True)
class Transcript:
    text: str
    confidence: float
    """The geometric mean of the probabilities of the words' tokens."""
    is_complete: bool = True
    """False if it was cut off at the limit of time or length."""
    is_corrected: bool = False
    """Whether a word of the vocabulary replaced a likelier one, which the speaker may have meant."""


@dataclass(frozen=True)
class Guess:
    """The likeliest word at one place, and the probability that it was each keyword."""

    word: str
    chances: Mapping[str, float]


class Recogniser(Protocol):
    """Serves one thread at a time."""

    def transcribe(self, samples: Samples, vocabulary: Vocabulary) -> Transcript:
        """The whole of a clip, leaning towards the vocabulary."""

    def skim(self, samples: Samples, keywords: Sequence[str], hint: str = "") -> Iterator[Guess]:
        """A quick, rough reading of up to 2.5 s, a word at a time."""


def model_file(chosen: str | None) -> Path:
    """The user's ggml file, or else the default one. Raises InputError if it is unusable."""
    path = user_path(chosen) if chosen else TINY_EN.fetch()
    check_model(path, "Give a ggml Whisper model as speech.model." if chosen else "Delete it, and it is fetched again.")
    return path


class Whisper:
    """The `Recogniser` that runs whisper.cpp."""

    def __init__(self, config: SpeechConfig) -> None:
        path = model_file(config.model)
        self._config = config
        self._binding = BINDINGS[config.binding](path)
        self._c, self._context = c, context = self._binding.library, self._binding.context
        if not context:
            raise InputError(f"{path}: {config.binding} cannot load it. Give another ggml file as speech.model.")
        weakref.finalize(self, c.whisper_free, context).atexit = False  # A thread may still be using it then.
        c.whisper_get_logits.restype = ctypes.POINTER(ctypes.c_float)
        c.whisper_token_to_str.restype = ctypes.c_char_p
        self._token_count: int = c.whisper_n_vocab(context)
        self._end: int = c.whisper_token_eot(context)
        self._time_zero: int = c.whisper_token_beg(context)
        self._start = [c.whisper_token_sot(context)]
        if c.whisper_is_multilingual(context):
            self._start += [
                c.whisper_token_lang(context, c.whisper_lang_id(b"en")),
                c.whisper_token_transcribe(context),
            ]

    def transcribe(self, samples: Samples, vocabulary: Vocabulary) -> Transcript:
        deadline = time.monotonic() + self._config.transcription_timeout_s
        seconds = len(samples) / RATE
        self._encode(samples, min(_ALL_STEPS, max(_FEWEST_STEPS, round(seconds * _STEPS_PER_S) + _SPARE_STEPS)))
        chances, at = self._begin(vocabulary.prompt)
        pieces: list[Piece] = []
        is_corrected = False
        for _ in range(min(_MAX_TOKENS, 24 + round(12 * seconds))):
            token = self._likeliest(chances)
            # What Whisper adds once its own clock has reached the end of the speech is invented.
            if token == self._end or (token - self._time_zero) / _STEPS_PER_S > seconds - _TRAILING_S:
                return _transcript(pieces, is_corrected)
            if token < self._end:
                likeliest, token = token, self._favoured(token, chances, pieces, vocabulary)
                is_corrected |= token != likeliest
                pieces.append((self._text(token), self._chance_in_any_case(token, chances)))
            if _is_looping(pieces):
                return _transcript(pieces, is_corrected)
            if time.monotonic() > deadline:
                break
            chances, at = self._decode(token, at), at + 1
        return _transcript(pieces, is_corrected, is_complete=False)

    def skim(self, samples: Samples, keywords: Sequence[str], hint: str = "") -> Iterator[Guess]:
        self._encode(samples, _SKIM_STEPS * math.ceil(len(samples) / RATE * _STEPS_PER_S / _SKIM_STEPS))
        chances, at = self._begin(" ".join([hint, *(f"{keyword.capitalize()}." for keyword in keywords)]).strip())
        word, scores = "", dict.fromkeys(keywords, 0.0)
        for _ in range(_SKIM_TOKENS):
            token = self._likeliest(chances)
            piece = self._text(token).decode(errors="ignore") if token < self._end else " "
            if piece.startswith(" ") and any(map(str.isalpha, word)):
                yield Guess(word.strip(), scores)
                word, scores = "", dict.fromkeys(keywords, 0.0)
            if not any(map(str.isalpha, word)):
                scores = {key: max(old, self._chance_of(key, chances, at)) for key, old in scores.items()}
            if token >= self._end:
                break
            word += piece
            chances, at = self._decode(token, at), at + 1
        yield Guess(word.strip(), scores)

    def _encode(self, samples: Samples, steps: int) -> None:
        self._binding.prepare(np.ascontiguousarray(samples, np.float32), steps, self._config.threads)
        if self._c.whisper_encode(self._context, 0, self._config.threads):
            raise RuntimeError("whisper.cpp could not encode the audio.")

    def _begin(self, earlier: str) -> tuple[Chances, int]:
        """The chances of the first token, and its place, as if `earlier` had just been said."""
        prompt = self._start
        if earlier:
            prompt = [self._c.whisper_token_prev(self._context), *self._tokens(f" {earlier}")[-_HINT_TOKENS:], *prompt]
        self._feed(prompt, 0)
        return self._decode(self._time_zero, len(prompt)), len(prompt) + 1

    def _feed(self, tokens: Sequence[int], at: int) -> None:
        batch = (ctypes.c_int * len(tokens))(*tokens)
        if self._c.whisper_decode(self._context, batch, len(tokens), at, self._config.threads):
            raise RuntimeError("whisper.cpp could not decode the audio.")

    def _decode(self, token: int, at: int) -> Chances:
        """One token at a time, as the versions of whisper.cpp disagree on where a batch's last logits are."""
        self._feed([token], at)
        logits = np.ctypeslib.as_array(self._c.whisper_get_logits(self._context), (self._token_count,))
        weights: Chances = np.exp(logits - logits.max())
        weights /= weights.sum()
        return weights

    def _likeliest(self, chances: Chances) -> int:
        """The timestamps compete as one, because they share out the chance that the sentence has ended."""
        token, times = int(chances[: self._end + 1].argmax()), chances[self._time_zero :]
        return self._time_zero + int(times.argmax()) if times.sum() > chances[token] else token

    def _favoured(self, token: int, chances: Chances, pieces: Sequence[Piece], vocabulary: Vocabulary) -> int:
        """The token or, if it makes an unexpected word, the likeliest near rival that completes a favoured one."""
        before = b"".join(piece for piece, _ in pieces)

        def word_after(candidate: int) -> str:
            return (before + self._text(candidate)).rpartition(b" ")[2].decode(errors="ignore")

        if not word_after(token).isalpha() or vocabulary.begins(word_after(token)):
            return token
        rivals = np.flatnonzero(chances[: self._end] * _FAVOUR > chances[token]).tolist()
        return max((r for r in rivals if vocabulary.favours(word_after(r))), key=chances.__getitem__, default=token)

    def _chance_in_any_case(self, token: int, chances: Chances) -> float:
        """Doubt between "Bring" and "bring" is no doubt about what was said."""
        piece = self._text(token).decode(errors="ignore")
        variants = (self._tokens(variant) for variant in (piece.lower(), piece.title()))
        return min(1.0, float(chances[list({token, *(each[0] for each in variants if len(each) == 1)})].sum()))

    def _chance_of(self, keyword: str, chances: Chances, at: int) -> float:
        total = 0.0
        for first, *rest in self._spellings(keyword):
            chance = float(chances[first])
            for place, (given, wanted) in enumerate(zip([first, *rest], rest, strict=False), at):
                chance *= float(self._decode(given, place)[wanted]) if chance > _NEGLIGIBLE else 0
            total += chance
        return min(1.0, total)

    def _spellings(self, keyword: str) -> list[list[int]]:
        cases = (keyword.lower(), keyword.title(), keyword.upper())
        return [self._tokens(space + case) for case in cases for space in (" ", "")]

    def _tokens(self, text: str) -> list[int]:
        data = text.encode(errors="ignore")
        room = (ctypes.c_int * len(data))()
        count = self._c.whisper_tokenize(self._context, data, room, len(room))
        return list(room[:count])

    def _text(self, token: int) -> bytes:
        return bytes(self._c.whisper_token_to_str(self._context, token))


def _transcript(pieces: Sequence[Piece], is_corrected: bool, is_complete: bool = True) -> Transcript:
    while (end := _repetition(pieces)[0]) < len(pieces):  # Cutting one repeat may uncover another.
        pieces = pieces[:end]
    logs = [math.log(chance) for piece, chance in pieces if piece.strip().isalnum()]
    text = b"".join(piece for piece, _ in pieces).decode(errors="ignore").strip()
    return Transcript(text, math.exp(sum(logs) / len(logs)) if logs else 0.0, is_complete, is_corrected)


def _repetition(pieces: Sequence[Piece]) -> tuple[int, int]:
    """If the text ends in the same words over again: where the second copy begins, and how many tokens follow it."""
    places = [at for at, (piece, _) in enumerate(pieces) if piece.strip().isalnum()]
    said = [pieces[at][0].strip().lower() for at in places]
    for start in range(len(said)):
        tail = said[start:]
        for period in range(3 if start else 1, len(tail) // 2 + 1):  # People do say "very very".
            if tail[period:] == tail[:-period]:
                return places[start + period], len(tail) - 2 * period
    return len(pieces), 0


def _is_looping(pieces: Sequence[Piece]) -> bool:
    """A shortened encoder can miss the end of the speech. Whisper then starts again, or trails off in dots."""
    trails_off = len(pieces) > 3 and all(set(piece) <= set(b". ") for piece, _ in pieces[-3:])
    return trails_off or _repetition(pieces)[1] >= 2
