"""Spoken commands beside typed ones, and the wait from the end of speech to the first goal.

    python benchmarks/voice.py [--noise FILE] [--stock-clips N]

The baseline is pywhispercpp's `transcribe` with its default settings, then stock JSON-schema chat, on the same models
and one thread each. Both sides are timed from the finished clip. A live microphone adds the silence that ends an
utterance to both.
"""

import argparse
import statistics
import sys
import time
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from benchmarks.stock import StockModel
from benchmarks.voices import installed_voices, spoken
from vla_bt import Config, Outcome, Planner, Refusal, Report, Simulation, load_world
from vla_bt.speech import Ears, read_audio
from vla_bt.speech.weights import TINY_EN
from vla_bt.world.wording import spoken_names

# Each with the skill and the target of its last step, and the object that must end up moved or held.
COMMANDS = {
    "bring me the red cup": ("place", "operator", "red_cup"),
    "go to the kitchen": ("navigate_to", "kitchen", None),
    "put the book on the sofa": ("place", "sofa", "book"),
    "could you find my phone": ("identify_object", "phone", None),
    "take the towel to the bedroom": ("place", "bedroom", "towel"),
    "pick up the remote control": ("pick_up", "remote", "remote"),
    "throw away the banana": ("place", "bin", "banana"),
    "please get me the keys": ("place", "operator", "keys"),
    "move the laptop to the nightstand": ("place", "nightstand", "laptop"),
    "look at the television": ("look_at", "tv", None),
    "go to the study and bring me the blue cup": ("place", "operator", "blue_cup"),
    "put the apple in the fridge": ("place", "fridge", "apple"),
}


def is_right(report: Report, command: str) -> bool:
    skill, target, thing = COMMANDS[command]
    touched = {*report.truth.moved, report.truth.holding} - {None}
    last = report.steps[-1] if report.outcome is Outcome.COMPLETED and report.steps else None
    return last is not None and (last.skill, last.target) == (skill, target) and touched == {thing} - {None}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--noise", type=Path, help="a recording to mix in, in place of white noise")
    parser.add_argument("--stock-clips", type=int, default=6)
    arguments = parser.parse_args()
    config, world = Config(), load_world()
    planner, ears, noise = Planner(config), Ears(config.speech), arguments.noise and read_audio(arguments.noise)
    ears.expect(spoken_names(world))

    def hear(clip) -> Report:
        house, started = Simulation(world, planner=planner), time.perf_counter()
        voice = ears.hear(clip)
        return house.run(house.executive.hear(voice, transcribe_s=time.perf_counter() - started))

    typed = statistics.mean(is_right(Simulation(world, planner=planner).run(text), text) for text in COMMANDS)
    print(f"typed: {typed:.0%} of {len(COMMANDS)} carried out")
    for label, snr_db in (("spoken", None), ("spoken, 10 dB noise", 10)):
        runs = [(hear(spoken(text, voice, snr_db, noise)), text) for voice in installed_voices() for text in COMMANDS]
        right = statistics.mean(is_right(*run) for run in runs)
        wrong = sum(not is_right(report, text) and report.truth.travelled_m > 0 for report, text in runs)
        print(f"{label}: {right:.0%} of {len(runs)}, {right / typed:.2f} times as often as typed; {wrong} wrong moves")
        if snr_db is None:
            waits = [report.timings.first_action_s for report, _ in runs if report.timings.first_action_s]
            print(f"  to the first goal: mean {statistics.mean(waits):.2f} s (target 2), most {max(waits):.2f} s (5)")

    from pywhispercpp.model import Model

    whisper, chat = (
        Model(str(TINY_EN.fetch()), n_threads=1, print_progress=False, redirect_whispercpp_logs_to=None),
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
    print(f"median wait: ours {ours:.2f} s, stock {theirs:.2f} s: {theirs / ours:.1f} times faster (target 3)")


if __name__ == "__main__":
    main()
