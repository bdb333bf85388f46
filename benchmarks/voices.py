"""Spoken test sentences for benchmarks: several synthetic voices, clean or in noise."""

import shutil
import wave
from pathlib import Path

import numpy as np

from vla_bt.speech.audio import RATE, Samples, to_pcm
from vla_bt.speech.synthesis import synthesise

VOICES = ("flite:slt", "flite:rms", "flite:awb", "flite:kal16", "espeak-ng:en-us")
MARGIN_S = 0.3


def installed_voices() -> list[str]:
    return [voice for voice in VOICES if shutil.which(voice.partition(":")[0])]


def spoken(text: str, voice: str, snr_db: float | None = None, noise: Samples | None = None, seed: int = 0) -> Samples:
    """The sentence, with exactly `MARGIN_S` of quiet at each end.

    With `snr_db`, a random stretch of `noise` (by default, white noise) is added that far below the speech.
    """
    speech = synthesise(text, voice)
    loud = np.flatnonzero(np.abs(speech) > 0.02 * np.abs(speech).max())
    speech = speech[loud[0] : loud[-1] + 1]
    clip = np.pad(speech, int(MARGIN_S * RATE))
    if snr_db is None:
        return clip
    random = np.random.default_rng(seed)
    if noise is None:
        noise = random.standard_normal(len(clip), np.float32)
    stretch = np.resize(np.roll(noise, random.integers(len(noise))), len(clip))
    mixed: Samples = clip + stretch * np.float32(speech.std() / stretch.std() / 10 ** (snr_db / 20))
    return mixed / max(1.0, float(np.abs(mixed).max()))


def write_wav(path: Path, samples: Samples) -> Path:
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(to_pcm(samples))
    return path
