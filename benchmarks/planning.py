"""Plan beside the stock chat call on the same base model, and in a small world and a large one.

    python -m benchmarks.planning [--data DIR --scorer FILE [--cases N]] [--threads N] [--rounds N]

The commands are for the house, or else those of huric-test.jsonl in DIR or DIR/commands. The scorer is a file with
`verdict(case, report)`, which judges what the built-in robot ended up doing. Times are wall time from a command to
its checked chain or refusal, with the models loaded and warm.
"""

import itertools
import json
import runpy
import statistics
import time
from collections import Counter
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks import house_commands
from benchmarks.figures import options, show
from benchmarks.stock import StockModel
from vla_bt import Config, Planner, Simulation, load_world
from vla_bt.config import PlannerConfig
from vla_bt.files import Document
from vla_bt.paths import data_path
from vla_bt.world.loading import build_world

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
        self.seconds = 0.0

    def read(self, *arguments, **options):
        with self._timed():
            return super().read(*arguments, **options)

    def plan(self, *arguments, **options):
        with self._timed():
            return super().plan(*arguments, **options)

    @contextmanager
    def _timed(self):
        started = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - started


def compare(planners, cases):
    """They take turns, to share any change of load. A case is a world, a command and a judge of its report."""
    seconds, right = {name: [] for name in planners}, Counter()
    for (world, command, is_right), (name, planner) in itertools.product(cases, planners.items()):
        planner.seconds = 0.0
        right[name] += is_right(Simulation(world, planner=planner).run(command))
        seconds[name].append(planner.seconds)
    for name in planners:
        show(f"{name}: median", statistics.median(seconds[name]), "s")
        show(f"  right, of {len(cases)}", 100 * right[name] / len(cases), "%")
    ours, stock = map(statistics.median, seconds.values())
    show("Stock's time against ours", stock / ours, "times", at_least=6)


def house_cases():
    world = load_world()
    return [(world, text, partial(house_commands.is_right, command=text)) for text in house_commands.COMMANDS]


def public_cases(data, scorer, count):
    folder, verdict = data / "commands" if (data / "commands").is_dir() else data, runpy.run_path(scorer)["verdict"]

    def is_right(case, report):
        return verdict(case, json.loads(report.to_json())) == "right"

    cases = map(json.loads, (folder / "huric-test.jsonl").read_text(encoding="utf-8").splitlines()[:count])
    return [(build_world(Document(c["world"], "case"), folder), c["command"], partial(is_right, c)) for c in cases]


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
    """The time to plan the same commands in a large world and a small one."""
    simulations = {size: Simulation(cluttered_house(size), planner=planner) for size in SIZES}
    seconds = {size: [] for size in SIZES}
    for _, (size, simulation) in itertools.product(range(1 + rounds), simulations.items()):
        started = time.perf_counter()
        for command in COMMANDS:
            simulation.plan(command)
        seconds[size].append((time.perf_counter() - started) / len(COMMANDS))
    small, large = (statistics.median(seconds[size][1:]) for size in SIZES)  # The first round fills the map's caches.
    show(f"A plan among {SIZES[1]:,} entities", large, "s")
    show(f"  against {SIZES[0]:,}", large / small, "times", at_most=2)


def main():
    parser = options(__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR")
    parser.add_argument("--scorer", metavar="FILE")
    parser.add_argument("--cases", type=int, default=60, help="how many, from the start of the file")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=3, help="in each of the two worlds")
    given = parser.parse_args()
    if bool(given.data) != bool(given.scorer):
        parser.error("give both --data and --scorer, or neither")
    config = Config(planner=PlannerConfig(threads=given.threads))
    planners = {"Ours": TimedPlanner(config), "Stock": TimedPlanner(config, model=StockModel(given.threads))}
    for planner in planners.values():
        Simulation(planner=planner).run(COMMANDS[0])
    compare(planners, public_cases(given.data, given.scorer, given.cases) if given.data else house_cases() * 2)
    growth(planners["Ours"], given.rounds)


if __name__ == "__main__":
    main()
