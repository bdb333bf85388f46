"""Commands from audio files."""

import functools
import time
from pathlib import Path
from typing import TYPE_CHECKING

from vla_bt.config import SpeechConfig
from vla_bt.executive import Executive, Mission
from vla_bt.world.wording import spoken_names

if TYPE_CHECKING:
    from vla_bt.speech import Transcriber


def submit_audio(executive: Executive, path: Path) -> Mission:
    """Transcribe a file, and hand the result to the executive. Raises InputError if the audio is unusable."""
    from vla_bt.speech import read_audio

    samples = read_audio(path)  # Before the models load, so that a bad file is reported at once.
    transcriber = _transcriber(executive.config.speech)
    transcriber.expect(spoken_names(executive.world))
    started = time.perf_counter()
    voice = transcriber.hear(samples, str(path))
    return executive.hear(voice, transcribe_s=time.perf_counter() - started)


@functools.cache
def _transcriber(config: SpeechConfig) -> "Transcriber":
    from vla_bt.speech import Transcriber

    return Transcriber(config)
