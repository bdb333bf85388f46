"""Audio as the rest of the package wants it: 16 kHz, mono, floats from -1 to 1."""

import io
import math
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vla_bt.errors import InputError
from vla_bt.paths import user_path

Samples = NDArray[np.float32]

RATE = 16_000
MIN_S, MAX_S = 0.1, 30.0
SILENCE_DB = -100.0

_SILENT_PEAK = 1e-4
_MAX_BYTES = 2**27  # More than MAX_S of eight channels at 96 kHz in 32 bits.
_CODEC_PADDING_S = 0.2
_SIGNATURES = {
    "wav": rb"(RIFF|RF64)....WAVE",
    "flac": rb"fLaC",
    "ogg": rb"OggS",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "mp4": rb"....ftyp",
    "mp3": rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]",
}
"""FFmpeg is told the format: left to guess, it also follows playlists to other files and addresses."""


def read_audio(path: str | Path) -> Samples:
    """Decode a WAV, FLAC, Ogg, WebM, MP3 or M4A file, whatever it is called."""
    try:
        with user_path(path).open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    return decode_audio(data, str(path))


def decode_audio(data: bytes, source: str = "audio") -> Samples:
    """Decode the bytes of such a file. `source` names it in errors."""
    import av

    if not data:
        raise InputError(f"{source}: is empty. Record the command again.")
    too_long = InputError(f"{source}: is too long. A command may last {MAX_S:g} s.")
    truncated = InputError(f"{source}: is truncated or damaged. Copy or record it again.")
    if len(data) > _MAX_BYTES:
        raise too_long
    data = _without_id3(data)
    kind = next((name for name, start in _SIGNATURES.items() if re.match(start, data, re.DOTALL)), None)
    if len(data) < 12:
        raise truncated
    if kind is None:
        raise InputError(f"{source}: is not WAV, FLAC, Ogg, WebM, MP3 or M4A audio. Convert it to one of those.")
    if _ends_early(kind, data):
        raise truncated
    pieces: list[Samples] = [np.zeros(0, np.float32)]
    length = 0
    try:
        with av.open(io.BytesIO(data), "r", format=kind, metadata_errors="ignore") as container:
            if not container.streams.audio:
                raise InputError(f"{source}: has no audio track. Record the command again.")
            stream = container.streams.audio[0]
            promised_s = float((stream.duration or 0) * (stream.time_base or 0))
            if len(container.streams) == 1 and not promised_s:
                promised_s = (container.duration or 0) / av.time_base
            resample = Resampler()
            for frame in container.decode(stream):
                pieces.append(resample.frame(frame))
                length += len(pieces[-1])
                if length > (MAX_S + _CODEC_PADDING_S) * RATE:
                    raise too_long
            pieces.append(resample.frame(None))
    except InputError:
        raise
    except (av.FFmpegError, ValueError, OSError):
        raise truncated from None
    samples = np.concatenate(pieces)
    # Half a command can be another command. An MP3 file without a frame count has only a guessed duration.
    is_exact = kind not in ("mp3", "wav") or re.search(rb"Xing|Info", data[:64])
    if is_exact and len(samples) / RATE < promised_s - _CODEC_PADDING_S:
        raise truncated
    return checked(samples[: int(MAX_S * RATE)], source)


def checked(samples: Samples, source: str) -> Samples:
    """The samples, if they can hold a command."""
    seconds = len(samples) / RATE
    if not len(samples):
        raise InputError(f"{source}: is empty. Record the command again.")
    if not MIN_S <= seconds <= MAX_S:
        cause = "short" if seconds < MIN_S else "long"
        raise InputError(f"{source}: is too {cause} ({seconds:.2f} s). A command lasts {MIN_S:g} to {MAX_S:g} s.")
    if not np.isfinite(samples).all():
        raise InputError(f"{source}: is damaged: some samples are not numbers. Record it again.")
    if np.ptp(samples) < _SILENT_PEAK:
        raise InputError(f"{source}: is silent. Check that the microphone is not muted.")
    return np.clip(samples, -1, 1).astype(np.float32)


def _without_id3(data: bytes) -> bytes:
    if not data.startswith(b"ID3"):
        return data
    size = sum(byte << 7 * place for place, byte in enumerate(reversed(data[6:10])))
    return data[10 + size :].lstrip(b"\0")


def _ends_early(kind: str, data: bytes) -> bool:
    """For the two containers that FFmpeg reads to wherever they are cut, without a word."""
    if kind == "ogg":
        page = data[data.rfind(b"OggS") :]
        return len(page) < 27 or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])
    at = 12
    while kind == "wav" and at + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, at)
        at += 8 + size + (size % 2 if name != b"data" else 0)
        if name == b"data":
            return bool(size < 0x7FFF0000) and at > len(data)  # A recorder writing to a pipe claims 2 or 4 GB.
    return False


class Resampler:
    """Brings a stream to 16 kHz mono, piece by piece."""

    def __init__(self) -> None:
        import av

        self._av = av
        self._resampler = av.AudioResampler(format="flt", rate=RATE)

    def __call__(self, samples: Samples, rate: int) -> Samples:
        if rate == RATE:
            return samples
        frame = self._av.AudioFrame.from_ndarray(np.ascontiguousarray(samples)[None], format="flt", layout="mono")
        frame.sample_rate = rate
        return self.frame(frame)

    def frame(self, frame: Any) -> Samples:
        """Take one of PyAV's frames, or None at the end."""
        done = self._resampler.resample(frame)
        mono = [out.to_ndarray().reshape(out.samples, -1).mean(axis=1) for out in done]
        return np.concatenate([np.zeros(0, np.float32), *mono])


def conditioned(samples: Samples, at_least_s: float = 1.1) -> Samples:
    """At one loudness, and padded: some versions of whisper.cpp silently skip anything under a second."""
    centred = samples - samples.mean()
    scaled = centred * np.float32(0.5 / max(float(np.abs(centred).max()), _SILENT_PEAK))
    return np.pad(scaled, (0, max(0, int(at_least_s * RATE) - len(samples))))


def level_db(samples: Samples) -> float:
    """Loudness relative to full scale."""
    return max(SILENCE_DB, 10 * math.log10(float(np.var(samples)) + 1e-20))


def to_pcm(samples: Samples) -> bytes:
    """Signed 16-bit little-endian."""
    return (np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()
