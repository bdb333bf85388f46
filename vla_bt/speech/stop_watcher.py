"""Watches speech for a stop while it is still being spoken."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass

from vla_bt.speech.activity import PAUSE, PRE_ROLL, Activity, Utterance, frames
from vla_bt.speech.audio import Samples, level_db
from vla_bt.speech.own_voice import Line
from vla_bt.speech.stop import OPENING_S, StopSpotter, Verdict
from vla_bt.speech.wording import words
from vla_bt.speech.worker import Worker

_FIRST_LOOK, _BETWEEN_LOOKS = frames(0.38), frames(0.16)
_SETTLES_AFTER = frames(1.0)
_OPENING = frames(OPENING_S) - PRE_ROLL
_WORD, _RECENT = frames(0.5), frames(1.5)
_SURE = 0.7


@dataclass(frozen=True)
class Stretch:
    """Audio in which to search. Positions count frames."""

    samples: Samples
    onset: int
    end: int
    noise_db: float


class StopWatcher:
    """Looks several times a second at how the phrase opens, and while the robot speaks also at the latest sound."""

    def __init__(self, spotter: StopSpotter, worker: Worker, on_stop: Callable[[Stretch, Verdict], None]) -> None:
        self._spotter = spotter
        self._worker = worker
        self._on_stop = on_stop
        self._looked_at = 0
        self._settled = -1
        """The phrase that needs no further look at its opening."""
        self._previous = (-1, "", False)
        self.latest: Future[None] | None = None

    def watch(self, activity: Activity, utterance: Utterance, lines: Sequence[Line]) -> None:
        """Call after each frame, with what the robot may be saying."""
        now, phrase = activity.now, utterance.phrase
        is_free = self.latest is None or self.latest.done()
        is_due = activity.quiet < PAUSE and now - phrase >= _FIRST_LOOK and now - self._looked_at >= _BETWEEN_LOOKS
        if not utterance.is_speech or not (activity.quiet == PAUSE or (is_due and is_free)):
            return
        is_last = activity.quiet == PAUSE or now - phrase >= _OPENING
        opening = None
        if self._settled != phrase:
            start, end = phrase - (PRE_ROLL if phrase == utterance.onset else PAUSE), min(now, phrase + _OPENING)
            opening = Stretch(activity.audio(start, end), phrase, end, utterance.noise_db)
            if is_last:
                self._settled = phrase
        if lines:
            # Overlap the look before by a word, however long ago that was.
            onset = max(0, now - _WORD - min(_WORD, now - max(self._looked_at, phrase + _FIRST_LOOK - _BETWEEN_LOOKS)))
            latest = Stretch(activity.audio(onset, now), onset, now, utterance.noise_db)
            recent = activity.audio(now - _RECENT, now)
            self.latest = self._worker.submit(self._judge_over_robot, latest, recent, lines, opening, is_last)
        elif opening:
            self.latest = self._worker.submit(self._judge_opening, opening, is_last, ())
        self._looked_at = now

    def _judge_opening(self, opening: Stretch, is_last: bool, script: Sequence[str]) -> None:
        """A word cut short sounds like others, so anything but a clear stop takes two looks, or a pause."""
        verdict = self._spotter.at_opening(opening.samples, script, is_last)
        previous, self._previous = self._previous, (opening.onset, verdict.word, verdict.is_stop)
        agrees = previous == self._previous
        is_stop = verdict.is_stop and (agrees or is_last or (verdict.confidence >= _SURE and not script))
        if is_stop:
            self._on_stop(opening, verdict)
        if is_stop or (agrees and verdict.word and opening.end - opening.onset >= _SETTLES_AFTER):
            self._settled = max(self._settled, opening.onset)

    def _judge_over_robot(
        self, latest: Stretch, recent: Samples, lines: Sequence[Line], opening: Stretch | None, is_last: bool
    ) -> None:
        script = [word for line in lines for word in words(line.text)]
        samples, removed_db = latest.samples, None
        for line in lines:
            if line.echo and (cleaned := line.echo.removed_from(recent)) is not None:
                recent, samples = cleaned, cleaned[-len(samples) :]
                removed_db = level_db(latest.samples) - level_db(samples)
        if opening and removed_db is None:
            self._judge_opening(opening, is_last, script)
        elif (verdict := self._spotter.over_robot(samples, script, removed_db)).is_stop:
            self._on_stop(latest, verdict)
