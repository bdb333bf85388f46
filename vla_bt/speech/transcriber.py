"""From a recording to a `VoiceCommand`."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from vla_bt.config import SpeechConfig
from vla_bt.speech.activity import FRAME, PRE_ROLL, Activity, speech_in
from vla_bt.speech.audio import RATE, Resampler, Samples, checked, conditioned, level_db, read_audio, to_pcm
from vla_bt.speech.command import CommandState, VoiceCommand
from vla_bt.speech.recogniser import Recogniser, Transcript, Whisper
from vla_bt.speech.stop import OPENING_S, StopSpotter, Verdict
from vla_bt.speech.vocabulary import Vocabulary
from vla_bt.speech.wording import after_wake_phrase, is_invented, repeats_itself, without_markers, words

NO_SPEECH = "I heard no speech."
UNFINISHED = "I could not make that out. Please say it again."

_QUIET_PERCENTILE = 10
_SLOWED_RATE = RATE * 9 // 10
_SENTENCE_WORDS = 3
"""Anything shorter may be a stop, which must not wait, or a "yes", which must be clear."""


class Transcriber:
    """Loads the models at once, which may mean fetching them. Any thread may use it."""

    def __init__(self, config: SpeechConfig, recogniser: Callable[[SpeechConfig], Recogniser] = Whisper) -> None:
        self.config = config
        self.spotter = StopSpotter(config, recogniser(config))
        self._recogniser = recogniser(config)
        self._lock = threading.Lock()
        self.expect([])
        # Load Silero and touch Whisper's buffers now, and not during the first stop.
        Activity(config.voice_threshold)
        self.spotter.at_opening(np.zeros(RATE, np.float32))

    def expect(self, names: Iterable[str]) -> None:
        """Favour these words, such as the world's names. The first few dozen are favoured most."""
        self._vocabulary = Vocabulary(filter(None, [self.config.wake_phrase, *names]))

    def hear_file(self, path: str | Path) -> VoiceCommand:
        """Like `hear`, for a WAV, FLAC, Ogg, WebM, MP3 or M4A file."""
        return self.hear(read_audio(path), str(path))

    def hear(self, samples: Samples, source: str = "audio") -> VoiceCommand:
        """Make out one command in 16 kHz mono audio. No wake phrase is needed.

        Unusable audio raises `InputError`. Sound without a command gives no `transcription`, and a `failure`.
        """
        samples = checked(samples, source)
        levels = [level_db(frame) for frame in np.array_split(samples, len(samples) // FRAME)]
        noise_db = float(np.percentile(levels, _QUIET_PERCENTILE))
        command = VoiceCommand(to_pcm(samples), source, noise_level_db=noise_db).advance(CommandState.TRANSCRIBING)
        # A quiet recording is lifted to the level at which a well-set microphone delivers speech.
        speech = speech_in(conditioned(samples), self.config.voice_threshold)
        if speech is None:
            return command.advance(CommandState.FAILED, failure=NO_SPEECH)
        spoken = samples[max(0, speech.onset - PRE_ROLL) * FRAME : (speech.end + PRE_ROLL) * FRAME]
        heard = self.transcribe(command, spoken)
        if not heard.is_stop and (heard.is_doubtful or self.spotter.may_be_in(heard.transcription or "")):
            verdict = self.spotter.at_opening(spoken[: int(OPENING_S * RATE)])
            if verdict.is_stop:
                return as_stop(command, verdict)
        request = after_wake_phrase(heard.transcription or "", self.config.wake_phrase)
        return replace(heard, transcription=request) if request else heard

    def transcribe(self, command: VoiceCommand, speech: Samples) -> VoiceCommand:
        """Complete a command that is being transcribed, given the part of its audio that is speech."""
        transcript = self._recognise(conditioned(speech))
        text = without_markers(transcript.text)
        is_stop = self.spotter.in_text(text)
        if not is_stop and not transcript.is_complete:
            return command.advance(CommandState.FAILED, failure=UNFINISHED)
        if not is_stop and (is_invented(text) or self._vocabulary.is_recited_in(text)):
            return command.advance(CommandState.FAILED, failure=NO_SPEECH)
        return command.advance(
            CommandState.TRANSCRIBED,
            transcription=text,
            confidence_score=transcript.confidence,
            is_stop=is_stop,
            is_doubtful=not is_stop and self._is_doubtful(transcript),
        )

    def _recognise(self, speech: Samples) -> Transcript:
        """A doubtful sentence is trusted after all if, slowed a little, it gives the same words beyond doubt."""
        with self._lock:
            first = self._recogniser.transcribe(speech, self._vocabulary)
            is_sentence = first.is_complete and len(words(first.text)) >= _SENTENCE_WORDS
            if not is_sentence or not self._is_doubtful(first) or self.spotter.in_text(first.text):
                return first
            second = self._recogniser.transcribe(Resampler()(speech, _SLOWED_RATE), self._vocabulary)
        return second if second.is_complete and words(second.text) == words(first.text) else first

    def _is_doubtful(self, transcript: Transcript) -> bool:
        is_unsure = transcript.is_corrected or transcript.confidence < self.config.min_confidence
        return is_unsure or repeats_itself(transcript.text)


def as_stop(command: VoiceCommand, verdict: Verdict) -> VoiceCommand:
    """Complete a command that is being transcribed, with the stop word as its text."""
    return command.advance(
        CommandState.TRANSCRIBED, transcription=verdict.word, confidence_score=verdict.confidence, is_stop=True
    )
