"""The robot's spoken replies."""

import logging
import threading
from collections.abc import Callable

from vla_bt.config import SpeechConfig
from vla_bt.errors import InputError
from vla_bt.speech.devices import loudspeaker
from vla_bt.speech.own_voice import OwnVoice
from vla_bt.speech.synthesis import default_voice, synthesise
from vla_bt.speech.worker import Worker

_log = logging.getLogger(__name__)


class Voice:
    """Says one text after another on a thread of its own. What cannot be played goes to `fallback`."""

    def __init__(
        self, config: SpeechConfig, own_voice: OwnVoice | None = None, fallback: Callable[[str], object] = print
    ) -> None:
        self._speaker = config.speaker
        self._voice = config.voice or default_voice()
        self._own_voice = own_voice or OwnVoice()
        self._fallback = fallback
        self._interrupted = threading.Event()
        self._thread = Worker("voice", lambda error: _log.error("Speaking failed", exc_info=error))

    def say(self, text: str, done: Callable[[bool], object] | None = None, *, urgent: bool = False) -> None:
        """Returns at once. `done` is then told once whether the text was delivered, or else interrupted."""
        if urgent:
            self.interrupt()
        self._thread.submit(self._deliver, text, done, self._interrupted)

    def interrupt(self) -> None:
        """Fall silent, and drop what is waiting to be said."""
        earlier, self._interrupted = self._interrupted, threading.Event()
        earlier.set()

    def close(self) -> None:
        """Wait until everything has been said. To leave at once, `interrupt` first."""
        self._thread.finish()

    def _deliver(self, text: str, done: Callable[[bool], object] | None, interrupted: threading.Event) -> None:
        try:
            if not interrupted.is_set() and not self._speak(text, interrupted):
                self._fallback(text)
        finally:
            if done:
                done(not interrupted.is_set())

    def _speak(self, text: str, interrupted: threading.Event) -> bool:
        if self._voice is None:
            return False
        try:
            with loudspeaker(self._speaker) as play:
                samples = synthesise(text, self._voice)
                self._own_voice.started(text, samples)
                try:
                    play(samples, interrupted)
                finally:
                    self._own_voice.finished(text)
        except (OSError, InputError) as error:
            _log.info("Printing instead of speaking: %s", error)
            return False
        return True
