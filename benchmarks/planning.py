"""Plan beside the stock chat call on the same base model, and in a small world and a large one.

    python benchmarks/planning.py DATA_DIR --scorer SCORE.py [--cases N] [--threads N] [--rounds N]

DATA_DIR holds huric-test.jsonl, itself or in `commands`. The scorer is a file with `verdict(case, report)`, which
judges what the built-in robot ended up doing. Times are wall time from a command to its checked chain or refusal,
with the models loaded and warm. Exit status 1 if a target is missed.
"""

import argparse
import itertools
import json
import runpy
import statistics
import sys
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from stock import StockModel

from vla_bt import Config, Planner, Simulation
from vla_bt.config import PlannerConfig
from vla_bt.files import Document
from vla_bt.paths import data_path
from vla_bt.world.loading import build_world

SPEED_UP_TARGET = 6
GROWTH_TARGET = 2
SIZES = (200, 2000)
CLUTTER = "stapler candle sock plate fork pencil toy battery coaster glove folder vase spoon brush cable jar"
COLOURS = "red green blue yellow white black grey"
COMMANDS = (
    "bring me the red cup",
    "go to the kitchen",
    "bring me a stapler",
    "put the apple on the desk",
    "find a green candle",
    "go to the bedroom and pick up the pillow",
)


class TimedPlanner(Planner):
    """Counts the time of refusals and questions too."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.seconds = Counter()

    def read(self, *arguments, **options):
        with self._timed("model"):
            return super().read(*arguments, **options)

    def plan(self, *arguments, **options):
        with self._timed("checks"):
            return super().plan(*arguments, **options)

    @contextmanager
    def _timed(self, part):
        started = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[part] += time.perf_counter() - started


def compare(planners, cases, verdict, folder):
    """Prints each planner's figures, and returns their median times. They take turns, to share any change of load."""
    seconds, verdicts = {name: [] for name in planners}, {name: Counter() for name in planners}
    for case, (name, planner) in itertools.product(cases, planners.items()):
        simulation = Simulation(build_world(Document(case["world"], str(case["id"])), folder), planner=planner)
        planner.seconds = Counter()
        report = json.loads(simulation.run(case["command"]).to_json())
        seconds[name].append(planner.seconds)
        verdicts[name][bool(case["expect"]), verdict(case, report)] += 1
    medians = {name: statistics.median(each.total() for each in times) for name, times in seconds.items()}
    doable = sum(bool(case["expect"]) for case in cases)
    print(f"{len(cases)} cases: {doable} doable, {len(cases) - doable} that must stay still")
    print(f"{'':8}{'median':>9}{'model alone':>13}{'right':>8}{'asked':>8}{'wrong':>8}{'stayed still':>14}")
    for name, counts in verdicts.items():
        shares = "".join(f"{counts[True, word] / max(doable, 1):8.0%}" for word in ("right", "asked", "wrong"))
        model_s = statistics.median(each["model"] for each in seconds[name])
        still = counts[False, "right"] / max(len(cases) - doable, 1)
        print(f"{name:8}{medians[name]:7.3f} s{model_s:11.3f} s{shares}{still:14.0%}")
    return medians


def cluttered_house(size):
    """The house, with things on its furniture until it has that many entities."""
    path = data_path("config", "worlds", "house.yaml")
    data = Document.read(path).data
    entities = data["entities"]
    spots = [{key: each[key] for key in ("at", "x", "y", "z")} for each in entities if each["kind"] == "object"]
    kinds = zip(*map(itertools.cycle, (CLUTTER.split(), COLOURS.split(), spots)), strict=True)
    for number, (name, colour, spot) in enumerate(itertools.islice(kinds, size - len(entities))):
        entities.append({"id": f"{name}_{number}", "kind": "object", "names": [name], "color": colour, **spot})
    return build_world(Document(data, str(path)), path.parent)


def growth(planner, rounds):
    """The time to plan all the commands in the large world, over that in the small one."""
    simulations = {size: Simulation(cluttered_house(size), planner=planner) for size in SIZES}
    seconds = {size: [] for size in SIZES}
    for _, (size, simulation) in itertools.product(range(1 + rounds), simulations.items()):
        started = time.perf_counter()
        for command in COMMANDS:
            simulation.plan(command)
        seconds[size].append((time.perf_counter() - started) / len(COMMANDS))
    small, large = (statistics.median(seconds[size][1:]) for size in SIZES)  # The first round fills the map's caches.
    print(f"A plan among {SIZES[0]:,} entities takes {small:.3f} s, and among {SIZES[1]:,} {large:.3f} s")
    return large / small


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("--scorer", required=True, metavar="SCORE.py")
    parser.add_argument("--cases", type=int, default=100, help="how many, from the start of the file")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=5, help="in each of the two worlds")
    options = parser.parse_args()
    folder = options.data / "commands" if (options.data / "commands").is_dir() else options.data
    lines = (folder / "huric-test.jsonl").read_text(encoding="utf-8").splitlines()
    cases = [json.loads(line) for line in lines[: options.cases]]

    config = Config(planner=PlannerConfig(threads=options.threads))
    planners = {"vla-bt": TimedPlanner(config), "stock": TimedPlanner(config, model=StockModel(options.threads))}
    for planner in planners.values():
        Simulation(planner=planner).run(COMMANDS[0])
    medians = compare(planners, cases, runpy.run_path(options.scorer)["verdict"], folder)
    speed_up = medians["stock"] / medians["vla-bt"]
    print(f"Planning is {speed_up:.1f} times as fast as stock (target: at least {SPEED_UP_TARGET})")
    ratio = growth(planners["vla-bt"], options.rounds)
    print(f"That is {ratio:.2f} times as long (target: at most {GROWTH_TARGET})")
    return int(speed_up < SPEED_UP_TARGET or ratio > GROWTH_TARGET)


if __name__ == "__main__":
    sys.exit(main())
