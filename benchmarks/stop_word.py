"""How surely and how soon a spoken "stop" is obeyed.

    python -m benchmarks.stop_word [--data DIR] [--only PART ...]

DIR holds `speech/WORD/*.wav`, as in the Speech Commands corpus, and `noise/*.wav`. Without it, only the parts with
synthetic voices run.
"""

import time
from collections.abc import Generator
from pathlib import Path

import numpy as np

from benchmarks.figures import options, show, skip
from benchmarks.voices import MARGIN_S, installed_voices, spoken
from vla_bt.config import SpeechConfig
from vla_bt.speech import Listener, Transcriber, VoiceCommand, read_audio
from vla_bt.speech.activity import FRAME
from vla_bt.speech.audio import RATE, Samples
from vla_bt.speech.recogniser import model_file
from vla_bt.speech.stop import STOP_WORDS
from vla_bt.speech.wording import words

NEAR_MISSES = (
    "stand by the sofa",
    "start",
    "drop the cup",
    "put it on top",
    "store the cup",
    "hold the cup",
    "fridge",
    "please step back",
)


class Room:
    """Plays a recording to a `Listener` in real time, and notes when it stops."""

    def __init__(self, transcriber: Transcriber, samples: Samples, robot_says: str | None = None) -> None:
        self._samples = samples
        self.stops_s: list[float] = []
        self.commands: list[VoiceCommand] = []
        listener = Listener(
            transcriber, on_stop=self._stop, on_command=self.commands.append, on_problem=print, source=self
        )
        if robot_says:
            listener.own_voice.started(robot_says)
        self._began = time.monotonic()
        listener.start()
        listener.wait()

    def stream(self) -> Generator[Samples, None, None]:
        for at in range(0, len(self._samples), FRAME):
            time.sleep(max(0.0, self._began + (at + FRAME) / RATE - time.monotonic()))
            yield self._samples[at : at + FRAME]

    def _stop(self, _: VoiceCommand) -> None:
        self.stops_s.append(time.monotonic() - self._began)


def rates(label: str, clips: list[Path], stopped: list[bool], *, has_targets: bool = True) -> None:
    pairs = [(clip.parent.name == "stop", stop) for clip, stop in zip(clips, stopped, strict=True)]
    stops, others = ([stop for is_stop, stop in pairs if is_stop == wanted] for wanted in (True, False))
    show(f'{label}: "stop" obeyed, of {len(stops)}', 100 * np.mean(stops), "%", at_least=96 if has_targets else None)
    show(
        f"  other words that stop it, of {len(others)}", 100 * np.mean(others), "%", at_most=5 if has_targets else None
    )


def plain(clips: list[Path]) -> None:
    """The baseline: stock settings on a padded clip, then a search of the text."""
    from pywhispercpp.model import Model

    model = Model(str(model_file(None)), n_threads=1, print_progress=False, redirect_whispercpp_logs_to=None)
    texts = [" ".join(part.text for part in model.transcribe(np.pad(read_audio(clip), (0, RATE)))) for clip in clips]
    stopped = [not set(words(text)).isdisjoint(STOP_WORDS) for text in texts]
    rates("Plain transcription", clips, stopped, has_targets=False)


def files(transcriber: Transcriber, clips: list[Path]) -> None:
    rates("Files", clips, [transcriber.hear_file(clip).is_stop for clip in clips])


def live(transcriber: Transcriber, clips: list[Path]) -> None:
    rates("Live", clips, [bool(Room(transcriber, np.pad(read_audio(clip), RATE // 4)).stops_s) for clip in clips])


def near_misses(transcriber: Transcriber) -> None:
    rooms = [Room(transcriber, spoken(text, voice)) for text in NEAR_MISSES for voice in installed_voices()]
    show(f"Commands that sound like a stop, and do stop it, of {len(rooms)}", sum(bool(room.stops_s) for room in rooms))


def noise(transcriber: Transcriber, recordings: list[Path]) -> None:
    from_files = sum(transcriber.hear_file(path).transcription is not None for path in recordings)
    heard = sum(
        len(room.commands) + len(room.stops_s) for room in (Room(transcriber, read_audio(p)) for p in recordings)
    )
    show(f"Commands or stops in {len(recordings)} noise recordings, as files and live", from_files + heard, at_most=0)


def delay(transcriber: Transcriber) -> None:
    """The word is synthesised apart from what follows it, so that its end is known."""
    margin = int(MARGIN_S * RATE)
    reply = "I am going to the kitchen to look for the red cup on the table."
    delays: dict[str, list[float]] = {}
    for voice in installed_voices():
        word, more = spoken("stop", voice)[:-margin], spoken("right there and do not move an inch", voice)[margin:]
        late, robot = np.pad(word, (RATE, 0)), spoken(reply, "flite:slt") / 2
        for label, until_word, rest, script in (
            ("alone", word, np.zeros(RATE, np.float32), None),
            ("talking on", word, more, None),
            ('after "please"', spoken("please stop", voice)[:-margin], more, None),
            ("over the robot's voice", late + robot[: len(late)], robot[len(late) :], reply),
        ):
            stops_s = Room(transcriber, np.concatenate([until_word, rest]), script).stops_s
            delays.setdefault(label, []).append(stops_s[0] - len(until_word) / RATE if stops_s else np.nan)
    for label, each in delays.items():
        show(f"A synthetic stop, {label}: heard, of {len(each)}", np.isfinite(each).sum())
        show("  from the word's end to the stop, worst", np.nanmax(each), "s", at_most=0.7)


def cpu(transcriber: Transcriber) -> None:
    seconds, before = 15, time.process_time()
    Room(transcriber, np.random.default_rng(0).standard_normal(seconds * RATE, np.float32) / 1000)
    share = (time.process_time() - before) / seconds
    show("Listening to a quiet room, without the audio driver", 100 * share, "% of a core", at_most=5)


def main() -> None:
    recorded = {
        "plain": lambda: plain(clips),
        "files": lambda: files(transcriber, clips),
        "live": lambda: live(transcriber, clips),
    }
    recorded["noise"] = lambda: noise(transcriber, sorted(given.data.glob("noise/*.wav")))
    synthetic = {"near": lambda: near_misses(transcriber), "delay": lambda: delay(transcriber)}
    parts = recorded | synthetic | {"cpu": lambda: cpu(transcriber)}
    parser = options(__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR")
    parser.add_argument("--words", default="speech", help="the folder of words in DIR")
    parser.add_argument("--only", nargs="+", choices=parts, default=["plain", "files", "noise", "delay", "cpu"])
    given = parser.parse_args()
    clips = sorted((given.data / given.words).glob("*/*.wav")) if given.data else []
    if given.data and not clips:
        parser.error(f"{given.data / given.words} holds no WORD/*.wav")
    transcriber = Transcriber(SpeechConfig())
    for name in given.only:
        if name in recorded and not clips:
            skip(name, "it needs recordings, from --data")
        elif name in synthetic and not installed_voices():
            skip(name, "neither flite nor espeak-ng is installed")
        else:
            parts[name]()


if __name__ == "__main__":
    main()
