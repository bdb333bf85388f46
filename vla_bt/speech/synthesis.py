"""Text to audio, through flite or else espeak-ng."""

import shutil
import subprocess
import tempfile
import wave
from pathlib import Path

import numpy as np

from vla_bt.errors import InputError
from vla_bt.speech.audio import Resampler, Samples

_COMMANDS = {
    "flite": "-voice {voice} -f {text} -o {audio}",
    "espeak-ng": "-v {voice} -f {text} -w {audio}",
}
_DEFAULT_VOICES = ("flite:slt", "espeak-ng:en-us")
_TIMEOUT_S = 30


def default_voice() -> str | None:
    """The clearest voice that is installed."""
    return next((voice for voice in _DEFAULT_VOICES if shutil.which(voice.partition(":")[0])), None)


def synthesise(text: str, voice: str) -> Samples:
    """Speak into memory. `voice` is a program and one of its voices, as in "flite:slt" or "espeak-ng:en-gb"."""
    program, _, name = voice.partition(":")
    with tempfile.TemporaryDirectory() as folder:
        script, audio = Path(folder, "text"), Path(folder, "audio.wav")
        # In a file it cannot be an option. espeak-ng reads [[...]] as phonemes, and control codes as commands.
        script.write_text("".join(c if c.isprintable() and c not in "[]<>" else " " for c in text) + "\n", "utf-8")
        arguments = [part.format(voice=name, text=script, audio=audio) for part in _COMMANDS[program].split()]
        try:
            subprocess.run([program, *arguments], check=True, capture_output=True, timeout=_TIMEOUT_S)
            with wave.open(str(audio)) as file:
                rate, pcm = file.getframerate(), file.readframes(file.getnframes())
        except (OSError, EOFError, wave.Error, subprocess.SubprocessError):
            raise InputError(f"speech.voice: {voice} cannot speak. Install {program}, or choose another.") from None
    samples = np.frombuffer(pcm, "<i2").astype(np.float32) / np.float32(32768)
    return Resampler()(samples, rate) if len(samples) else samples
