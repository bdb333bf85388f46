"""The live pipeline: capture, voice detection, the watch for a stop, and transcription, each on its own thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np

from vla_bt.speech.activity import FRAME, LONGEST, PAUSE, PRE_ROLL, Activity, Utterance, frames
from vla_bt.speech.audio import MAX_S, SILENCE_DB, Samples, to_pcm
from vla_bt.speech.command import CommandState, VoiceCommand
from vla_bt.speech.devices import AudioSource, Microphone
from vla_bt.speech.own_voice import Line, OwnVoice, is_echo
from vla_bt.speech.stop import Verdict
from vla_bt.speech.stop_watcher import StopWatcher, Stretch
from vla_bt.speech.transcriber import UNFINISHED, Transcriber, as_stop
from vla_bt.speech.wording import after_wake_phrase
from vla_bt.speech.worker import Worker

_RETRY_S = 1.0
_AWAKE = frames(8)


@dataclass(frozen=True)
class Level:
    """For a level meter."""

    db: float = SILENCE_DB
    """Relative to full scale."""
    is_speech: bool = False


@dataclass
class _Turn:
    """The circumstances of one utterance."""

    robot_lines: set[Line] = field(default_factory=set)
    is_held: bool = False
    is_answer: bool = False
    reading: Future[VoiceCommand | None] | None = None
    """Begun at a pause, so that it is ready if the pause turns out to be the end."""

    @property
    def is_over_robot(self) -> bool:
        return any(line.is_timed for line in self.robot_lines)


class Listener:
    """Calls back from its own threads. `on_stop` and `on_command` never overlap, and should return quickly.

    A stop is reported once, and only to `on_stop`. Nothing that was said before it reaches `on_command` after it.
    """

    def __init__(
        self,
        transcriber: Transcriber,
        *,
        on_stop: Callable[[VoiceCommand], object],
        on_command: Callable[[VoiceCommand], object],
        on_problem: Callable[[str], object],
        source: AudioSource | None = None,
    ) -> None:
        self.own_voice = OwnVoice(transcriber.config.voice)
        self.level = Level()
        self.is_open = threading.Event()
        """Set while audio arrives."""
        self._transcriber, self._config = transcriber, transcriber.config
        self._on_stop, self._on_command, self._on_problem = on_stop, on_command, on_problem
        self._source = source or Microphone(self._config.microphone)
        self._activity = Activity(self._config.voice_threshold)
        self._stop_thread, self._text_thread = Worker("stops", self._report), Worker("transcripts", self._report)
        self._stop_watcher = StopWatcher(transcriber.spotter, self._stop_thread, self._spotted)
        self._turn = _Turn()
        self._is_held = self._wants_answer = self._is_lost = False
        self._stopped_at = self._awake_until = 0
        self._delivery = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="listener", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait(self) -> None:
        """Until the source has ended, and all that it held has been reported."""
        self._thread.join()

    def close(self) -> None:
        """Release the microphone. Not to be called from a callback."""
        self._closing.set()
        if self._thread.is_alive():
            self.wait()

    def hold_to_talk(self, is_held: bool) -> None:
        """The push-to-talk button. While it is held no wake phrase is needed, and no silence ends the utterance."""
        self._is_held = is_held

    def expect_answer(self, is_expected: bool) -> None:
        """While a question is open, no wake phrase is needed."""
        self._wants_answer = is_expected

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                self._capture()
                break
            except Exception as error:  # Whatever went wrong, the robot must hear a stop again as soon as it can.
                self.is_open.clear()
                self.level, self._activity.utterance, self._turn = Level(), None, _Turn()
                if not self._is_lost:
                    self._is_lost = True
                    self._on_problem(f"The microphone is not available: {error}. Trying again until it is.")
                self._closing.wait(_RETRY_S)
        self.is_open.clear()
        for worker in (self._text_thread, self._stop_thread):  # In this order, as the first waits for the second.
            worker.finish(drop_waiting=self._closing.is_set())

    def _capture(self) -> None:
        pending: Samples = np.zeros(0, np.float32)
        with closing(self._source.stream()) as blocks:
            for block in blocks:
                if self._closing.is_set() or not threading.main_thread().is_alive():
                    return
                if self._is_lost:
                    self._is_lost = False
                    self._on_problem("The microphone is back.")
                self.is_open.set()
                pending = np.concatenate([pending, block], dtype=np.float32)
                while len(pending) >= FRAME:
                    self._step(pending[:FRAME])
                    pending = pending[FRAME:]
        for _ in range(2 * frames(self._config.end_silence_s)):
            self._step(np.zeros(FRAME, np.float32))

    def _step(self, frame: Samples) -> None:
        activity, lines = self._activity, self.own_voice.lines()
        if self._is_held and not self._turn.is_held and activity.quiet >= PAUSE:
            activity.utterance, self._turn = None, _Turn()  # What was said before the press was for someone else.
        voiced = activity.feed(frame)
        self.level = Level(activity.level_db, voiced)
        utterance, turn = activity.utterance, self._turn
        if utterance is None:
            return
        if voiced:
            turn.robot_lines.update(lines)
            turn.is_held |= self._is_held
            turn.is_answer |= self._wants_answer
            if turn.reading:
                turn.reading.cancel()
                turn.reading = None
        self._stop_watcher.watch(activity, utterance, lines)
        if activity.quiet < PAUSE:
            return
        fits = utterance.end - utterance.onset + PRE_ROLL + PAUSE <= LONGEST
        is_wanted = utterance.is_speech and not turn.is_over_robot
        if is_wanted and fits and activity.quiet == PAUSE:
            samples = activity.audio(utterance.onset - PRE_ROLL, activity.now)
            turn.reading = self._text_thread.submit(
                self._read, samples, replace(utterance), tuple(turn.robot_lines), self._stop_watcher.latest
            )
        if self._has_ended(utterance, turn, lines):
            activity.utterance, self._turn = None, _Turn()
            if turn.reading:
                self._text_thread.submit(self._deliver, turn.reading, utterance, turn)
            elif is_wanted and self._is_addressed(utterance, turn):
                self._on_problem(f"That was too long. A command may last {MAX_S:g} s.")

    def _has_ended(self, utterance: Utterance, turn: _Turn, lines: list[Line]) -> bool:
        """Asked during a pause."""
        if not utterance.is_speech or turn.is_over_robot != any(line.is_timed for line in lines):
            return True  # It was a click, or the robot and the person have changed turns.
        if turn.is_held:
            return not self._is_held
        return self._activity.quiet >= frames(self._config.end_silence_s)

    def _is_addressed(self, utterance: Utterance, turn: _Turn) -> bool:
        if turn.is_held or self._config.push_to_talk:
            return turn.is_held
        return self._config.wake_phrase is None or turn.is_answer or utterance.onset < self._awake_until

    def _read(
        self, samples: Samples, utterance: Utterance, robot_lines: tuple[Line, ...], look: Future[None] | None
    ) -> VoiceCommand | None:
        """None for a stop, which is reported at once, and for the robot's own words."""
        wait([look] if look else [])  # It has first call on the processor, and may make this needless.
        if utterance.onset < self._stopped_at:
            return None
        command = self._transcriber.transcribe(_recorded(samples, utterance.noise_db), samples)
        if any(is_echo(command.transcription or "", line.text) for line in robot_lines):
            return None
        if command.is_stop:
            self._stop(command, utterance.onset, utterance.end)
            return None
        return command

    def _deliver(self, reading: Future[VoiceCommand | None], utterance: Utterance, turn: _Turn) -> None:
        command = None if reading.exception() else reading.result()  # The worker has reported any exception.
        if command is None:
            return
        text = command.transcription
        if text is None:
            if command.failure == UNFINISHED and self._is_addressed(utterance, turn) and not turn.robot_lines:
                self._on_problem(UNFINISHED)
            return
        request = (
            None
            if self._config.push_to_talk and not turn.is_held
            else after_wake_phrase(text, self._config.wake_phrase)
        )
        if request is None and not self._is_addressed(utterance, turn):
            return
        self._awake_until = utterance.end + _AWAKE if request == "" else 0
        # What was heard while the robot may have been speaking could be its own words, garbled.
        is_doubtful = command.is_doubtful or (bool(turn.robot_lines) and not turn.is_answer)
        with self._delivery:
            if request != "" and utterance.onset >= self._stopped_at and not self._closing.is_set():
                self._on_command(replace(command, transcription=request or text, is_doubtful=is_doubtful))

    def _spotted(self, stretch: Stretch, verdict: Verdict) -> None:
        self._stop(as_stop(_recorded(stretch.samples, stretch.noise_db), verdict), stretch.onset, stretch.end)

    def _stop(self, command: VoiceCommand, onset: int, end: int) -> None:
        with self._delivery:
            if onset >= self._stopped_at:
                self._stopped_at = end
                self._on_stop(command)

    def _report(self, error: BaseException) -> None:
        self._on_problem(f"Listening failed: {error!r}")


def _recorded(samples: Samples, noise_db: float) -> VoiceCommand:
    return VoiceCommand(to_pcm(samples), noise_level_db=noise_db).advance(CommandState.TRANSCRIBING)
