"""Takes the robot's voice out of what the microphone heard, so that a person speaking over it can be made out.

It compares spectrograms and not waveforms, so it needs neither a shared clock nor the delay of the loudspeaker.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from vla_bt.speech.audio import Samples

_WIDTH, _HOP = 512, 128
_WINDOW = np.hanning(_WIDTH + 1)[:-1]
_LIKENESS = 0.3
_FEWEST_STEPS = 50  # Over less than 0.4 s, any two voices can be alike.
_REVERBERATION = 0.85
"""What is left of a sound's amplitude after one hop."""
_OVERESTIMATE, _FLOOR = 2.0, 0.02
_BANDS = 9


class Echo:
    """The trace that some audio leaves in the microphone."""

    def __init__(self, played: Samples) -> None:
        self._levels = np.abs(_spectrum(played)).astype(np.float32)

    def removed_from(self, heard: Samples) -> Samples | None:
        """`heard` should last a second or two. None if no part of what was played is found in it."""
        spectrum = _spectrum(heard)
        echo = _aligned(np.abs(spectrum), self._levels)
        return None if echo is None else _subtracted(spectrum, echo)[: len(heard)]


def _subtracted(spectrum: NDArray[Any], echo: NDArray[Any]) -> Samples:
    levels = np.abs(spectrum)
    for step in range(1, len(echo)):
        echo[step] = np.maximum(echo[step], _REVERBERATION * echo[step - 1])
    echo[:-1] = np.maximum(echo[:-1], echo[1:])
    # A median, over the moments at which the robot is loud in a band, is not misled by the person's word.
    ratios = np.take_along_axis(levels / (echo + 1e-6), np.argsort(echo, axis=0)[-len(echo) // 4 :], axis=0)
    gains = sliding_window_view(np.pad(np.median(ratios, axis=0), _BANDS // 2, "edge"), _BANDS).mean(axis=1)
    mask = np.maximum(_FLOOR, 1 - (_OVERESTIMATE * gains * echo / (levels + 1e-9)) ** 2)
    cleaned = np.zeros(len(spectrum) * _HOP + _WIDTH, np.float32)
    for step, piece in enumerate(np.fft.irfft(spectrum * mask) * _WINDOW):
        cleaned[step * _HOP : step * _HOP + _WIDTH] += piece
    return cleaned[_WIDTH:] / np.float32(np.sum(_WINDOW**2) / _HOP)


def _spectrum(samples: Samples) -> NDArray[Any]:
    return np.fft.rfft(sliding_window_view(np.pad(samples, _WIDTH), _WIDTH)[::_HOP] * _WINDOW)


def _aligned(heard: NDArray[Any], played: NDArray[Any]) -> NDArray[Any] | None:
    """The stretch of `played` that is most like `heard`. Silence stands in before its start and after its end."""
    length = len(heard)
    played = np.pad(played, ((length, length), (0, 0)))
    ours, theirs = _shapes(heard), _shapes(played)
    products = ours @ theirs.T
    scores = sum(row[at : len(row) - length + at] for at, row in enumerate(products))
    best = int(np.argmax(scores))
    stretch = slice(best, best + length)
    likeness = np.sum(ours * theirs[stretch]) / max(np.sum(theirs[stretch] ** 2), _FEWEST_STEPS)
    return played[stretch] if likeness >= _LIKENESS else None


def _shapes(levels: NDArray[Any]) -> NDArray[Any]:
    """Each moment's harmonics and formants up to 4 kHz, whatever its loudness."""
    shapes = np.diff(np.sqrt(levels[:, : _WIDTH // 4]))
    unit: NDArray[Any] = shapes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-6)
    return unit.astype(np.float32)
