"""Watches speech for a stop while it is still being spoken."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass

from vla_bt.speech.activity import PAUSE, PRE_ROLL, Activity, Utterance, frames
from vla_bt.speech.audio import Samples
from vla_bt.speech.stop import OPENING_S, StopSpotter, Verdict
from vla_bt.speech.worker import Worker

_FIRST_LOOK, _BETWEEN_LOOKS = frames(0.38), frames(0.16)
_SETTLES_AFTER = frames(1.0)
_OPENING = frames(OPENING_S) - PRE_ROLL
_OVER_ROBOT = frames(0.9)


@dataclass(frozen=True)
class Look:
    """A stretch of audio in which to search."""

    samples: Samples
    onset: int
    end: int
    noise_db: float
    is_opening: bool
    """Whether it starts where a phrase does."""
    is_last: bool
    script: Sequence[str]


class Lookout:
    """Looks several times a second. A word cut short sounds like others, so a stop takes two looks, or a pause."""

    def __init__(self, spotter: StopSpotter, worker: Worker, on_stop: Callable[[Look, Verdict], None]) -> None:
        self._spotter = spotter
        self._worker = worker
        self._on_stop = on_stop
        self._looked_at = 0
        self._settled = -1
        """The phrase that needs no further look at its opening."""
        self._previous = (0, Verdict())
        self.latest: Future[None] | None = None

    def watch(self, activity: Activity, utterance: Utterance, script: Sequence[str]) -> None:
        """Call after each frame. `script` holds the words that the robot may be saying."""
        now, age = activity.now, activity.now - utterance.phrase
        is_last = activity.quiet == PAUSE
        is_free = self.latest is None or self.latest.done()
        is_due = activity.quiet < PAUSE and age >= _FIRST_LOOK and now - self._looked_at >= _BETWEEN_LOOKS
        if not utterance.is_speech or not (is_last or (is_due and is_free)):
            return
        is_opening = not script or age <= _OVER_ROBOT
        if is_opening:
            if self._settled == utterance.phrase:
                return
            lead = PRE_ROLL if utterance.phrase == utterance.onset else PAUSE
            onset, start, end = utterance.phrase, utterance.phrase - lead, min(now, utterance.phrase + _OPENING)
            is_last = is_last or age >= _OPENING
            if is_last:
                self._settled = utterance.phrase
        else:
            onset, start, end = now - _OVER_ROBOT, now - _OVER_ROBOT, now
        self._looked_at = now
        look = Look(activity.audio(start, end), onset, end, utterance.noise_db, is_opening, is_last, script)
        self.latest = self._worker.submit(self._judge, look)

    def _judge(self, look: Look) -> None:
        verdict = self._spotter.at_opening(look.samples, look.script) if look.is_opening else Verdict()
        if look.script and not verdict.is_stop:
            verdict = self._spotter.over_robot(look.samples, look.script)
        (previous_end, previous), self._previous = self._previous, (look.end, verdict)
        agrees = previous_end > look.onset and (previous.word, previous.is_stop) == (verdict.word, verdict.is_stop)
        if verdict.is_stop and (agrees or look.is_last):
            self._on_stop(look, verdict)
        if look.is_opening and agrees and verdict.word and look.end - look.onset >= _SETTLES_AFTER:
            self._settled = max(self._settled, look.onset)
