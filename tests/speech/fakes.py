"""Stand-ins for Whisper and for a microphone, for tests of what surrounds them."""

from functools import cache

import numpy as np

from benchmarks.voices import spoken
from vla_bt.config import SpeechConfig
from vla_bt.speech import Listener, Transcriber, Transcript
from vla_bt.speech.audio import RATE


@cache
def said(text, voice="flite:rms"):
    return spoken(text, voice)


def quiet(seconds):
    return np.zeros(int(seconds * RATE), np.float32)


class Scripted:
    """Always hears the same text. Like some versions of whisper.cpp, it ignores anything up to a second long."""

    def __init__(self, text, confidence=0.9):
        self._transcript = Transcript(text, confidence)

    def transcribe(self, samples, vocabulary):
        return self._transcript if len(samples) > RATE else Transcript("", 0.0)

    def skim(self, samples, keywords, hint=""):
        return iter(())


def transcriber_of(text, confidence=0.9, **settings):
    return Transcriber(SpeechConfig(**settings), lambda _: Scripted(text, confidence))


class Scene:
    """Runs a listener to the end of its steps: audio to play, or functions to call with the scene."""

    def __init__(self, transcriber, *steps):
        self._steps = iter(steps)
        self.stops, self.commands, self.problems = [], [], []
        self.listener = Listener(
            transcriber,
            on_stop=self.stops.append,
            on_command=self.commands.append,
            on_problem=self.problems.append,
            source=self,
        )
        self.listener.start()
        self.listener.wait()

    @property
    def texts(self):
        return [command.transcription.lower().rstrip(".") for command in self.commands]

    def stream(self):
        for step in self._steps:
            if callable(step):
                step(self)
            else:
                yield from np.array_split(step, len(step) // 400)
