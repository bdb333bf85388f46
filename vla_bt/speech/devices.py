"""Microphones and loudspeakers, through PortAudio. A device that is missing or fails raises `OSError`."""

import queue
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Protocol

import numpy as np

from vla_bt.errors import InputError
from vla_bt.speech.audio import RATE, Resampler, Samples, to_pcm

Direction = Literal["input", "output"]

_BLOCK_S, _LATENCY_S = 0.032, 0.1
_FULL_SCALE = 32768
_STALL_S = 2.0
_BACKLOG_BLOCKS = 256


class AudioSource(Protocol):
    """Where a `Listener` gets its sound."""

    def stream(self) -> Generator[Samples, None, None]:
        """16 kHz mono in short blocks of any size. After an `OSError` it is called again; returning ends listening."""


@dataclass(frozen=True)
class Device:
    number: int
    name: str
    sample_rate: int
    is_default: bool


def list_devices(direction: Direction = "input") -> list[Device]:
    """The microphones, or with "output" the loudspeakers."""
    try:
        with _PORT_AUDIO.use() as sd:
            default = sd.default.device[direction]
            return [
                Device(found["index"], found["name"], int(found["default_samplerate"]), found["index"] == default)
                for found in sd.query_devices()
                if found[f"max_{direction}_channels"]
            ]
    except OSError as error:
        raise InputError(f"Audio devices cannot be listed: {error}.") from None


class Microphone:
    """The `AudioSource` for a device, given by number or by part of its name."""

    def __init__(self, device: int | str | None = None) -> None:
        self._device = device

    def stream(self) -> Generator[Samples, None, None]:
        # A blocking read never returns from some devices once they are unplugged, so a callback fills a queue.
        blocks: queue.Queue[Samples] = queue.Queue(_BACKLOG_BLOCKS)

        def collect(block: Any, *_: object) -> None:
            with suppress(queue.Full):
                blocks.put(block.mean(axis=1, dtype=np.float32) / _FULL_SCALE, timeout=_LATENCY_S)

        resample = Resampler()
        with _PORT_AUDIO.use() as sd, closing(_open(sd, "input", self._device, callback=collect)) as stream:
            stream.start()
            while True:
                try:
                    yield resample(blocks.get(timeout=_STALL_S), int(stream.samplerate))
                except queue.Empty:
                    raise OSError("it stopped delivering audio") from None


@contextmanager
def loudspeaker(device: int | str | None) -> Iterator[Callable[[Samples, threading.Event], None]]:
    """Gives a function that plays audio until its end, or until the event is set."""
    with _PORT_AUDIO.use() as sd, closing(_open(sd, "output", device)) as stream:
        yield partial(_play, stream)


def _play(stream: Any, samples: Samples, interrupted: threading.Event) -> None:
    if stream.samplerate != RATE:
        from scipy.signal import resample_poly

        samples = resample_poly(samples, int(stream.samplerate), RATE).astype(np.float32)
    pcm = np.frombuffer(to_pcm(samples), "<i2")
    stream.start()
    for at in range(0, len(samples), stream.blocksize):
        if interrupted.is_set():
            return
        stream.write(np.repeat(pcm[at : at + stream.blocksize, None], stream.channels, axis=1))
    stream.stop()


def _open(sd: Any, direction: Direction, device: int | str | None, **options: Any) -> Any:
    """At 16 kHz mono if the device can, and else in its own format."""
    if isinstance(device, str) and device.isdecimal():
        device = int(device)
    if device is None and sd.default.device[direction] < 0:
        raise OSError(f"there is no audio {direction} device")
    found = sd.query_devices(device, direction)
    rate, channels = int(found["default_samplerate"]), min(2, found[f"max_{direction}_channels"])

    def attempt(rate: int, channels: int) -> Any:
        stream = sd.InputStream if direction == "input" else sd.OutputStream
        return stream(rate, round(rate * _BLOCK_S), found["index"], channels, "int16", _LATENCY_S, **options)

    for layout in ((RATE, 1), (rate, 1)):
        with suppress(sd.PortAudioError):
            return attempt(*layout)
    return attempt(rate, channels)


class _PortAudio:
    """It lists the devices only as it starts, and a restart ends every stream. So restart when stale and idle."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._is_stale = False

    @contextmanager
    def use(self) -> Iterator[Any]:
        try:
            import sounddevice as sd
        except OSError:
            raise OSError("PortAudio is missing (on Debian and Ubuntu, install libportaudio2)") from None
        try:
            with self._lock:
                self._users += 1
                if self._is_stale and self._users == 1:
                    with suppress(sd.PortAudioError):
                        sd._terminate()
                    sd._initialize()
                    self._is_stale = False
            yield sd
        except (OSError, ValueError, sd.PortAudioError) as error:
            self._is_stale = True
            raise OSError(" ".join(str(error).split())) from None
        finally:
            with self._lock:
                self._users -= 1


_PORT_AUDIO = _PortAudio()
