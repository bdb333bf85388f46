"""Spoken commands beside typed ones, and the wait from the end of speech to the first goal.

    python -m benchmarks.voice [--model FILE] [--noise FILE] [--stock-clips N]

The baseline is pywhispercpp's `transcribe` with its default settings, then stock JSON-schema chat, on the same models
and one thread each. Both sides are timed from the finished clip. A live microphone adds the silence that ends an
utterance to both.
"""

import statistics
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.figures import options, show, skip
from benchmarks.house_commands import COMMANDS, is_right
from benchmarks.stock import StockModel
from benchmarks.voices import installed_voices, spoken
from vla_bt import Config, Planner, Refusal, Report, Simulation, load_world
from vla_bt.config import SpeechConfig
from vla_bt.speech import Transcriber, read_audio
from vla_bt.speech.recogniser import model_file
from vla_bt.world.wording import spoken_names


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--model", help="a ggml Whisper file, in place of the default")
    parser.add_argument("--noise", type=Path, help="a recording to mix in, in place of white noise")
    parser.add_argument("--stock-clips", type=int, default=6)
    arguments = parser.parse_args()
    if not installed_voices():
        skip("spoken commands", "neither flite nor espeak-ng is installed")
        return
    config, world = Config(speech=SpeechConfig(model=arguments.model)), load_world()
    planner, transcriber, noise = (
        Planner(config),
        Transcriber(config.speech),
        arguments.noise and read_audio(arguments.noise),
    )
    transcriber.expect(spoken_names(world))

    def hear(clip) -> Report:
        house, started = Simulation(world, planner=planner), time.perf_counter()
        voice = transcriber.hear(clip)
        return house.run(house.executive.hear(voice, transcribe_s=time.perf_counter() - started))

    typed = statistics.mean(is_right(Simulation(world, planner=planner).run(text), text) for text in COMMANDS)
    show(f"Typed: carried out, of {len(COMMANDS)}", 100 * typed, "%")
    for label, snr_db in (("Spoken", None), ("Spoken in 10 dB noise", 10)):
        runs = [(hear(spoken(text, voice, snr_db, noise)), text) for voice in installed_voices() for text in COMMANDS]
        right = statistics.mean(is_right(*run) for run in runs)
        wrong = sum(not is_right(report, text) and report.truth.travelled_m > 0 for report, text in runs)
        target = 90 if snr_db is None else None
        show(f"{label}: carried out, of {len(runs)}, against typed", 100 * right / typed, "%", at_least=target)
        show("  wrong moves", wrong)
        if snr_db is None:
            waits = [report.timings.first_action_s for report, _ in runs if report.timings.first_action_s]
            show("  from the finished clip to the first goal, mean", statistics.mean(waits), "s", at_most=2)
            show("  worst", max(waits), "s", at_most=5)

    from pywhispercpp.model import Model

    whisper, chat = (
        Model(str(model_file(arguments.model)), n_threads=1, print_progress=False, redirect_whispercpp_logs_to=None),
        StockModel(),
    )

    def stock(clip) -> float:
        started = time.perf_counter()
        with suppress(Refusal):
            chat.propose(" ".join(segment.text for segment in whisper.transcribe(clip)))
        return time.perf_counter() - started

    clips = [spoken(text, installed_voices()[0]) for text in list(COMMANDS)[: arguments.stock_clips]]
    stock(clips[0])
    pairs = [(hear(clip).timings.first_action_s, stock(clip)) for clip in clips]
    ours, theirs = (statistics.median(side) for side in zip(*(pair for pair in pairs if pair[0]), strict=True))
    show("Stock Whisper settings and stock chat, median", theirs, "s")
    show("  against ours on the same clips", theirs / ours, "times", at_least=3)


if __name__ == "__main__":
    main()
