"""A tick with five pages open in Chromium, beside a tick with none.

    python benchmarks/console.py [--rounds N] [--seconds S]

The built-in robot drives the same route in real time in each half of a round. A tick is timed on the wall clock, so
waiting for the executive's lock, the interpreter or a core counts. Exit status 1 if the target is missed.
"""

import argparse
import statistics
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import Browser

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # So that it also runs as a file.

from tests.console.chromium import chromium
from vla_bt import Simulation, SkillChain, Step
from vla_bt.console import serve

PAGES, TARGET = 5, 1.2
TOUR = ("kitchen", "bathroom", "bedroom", "living_room") * 5


def ticks(browser: Browser, pages: int, seconds: float) -> list[float]:
    simulation = Simulation(real_time=True)
    executive, times = simulation.executive, []
    tick = executive.tick

    def timed_tick() -> None:
        started = time.perf_counter()
        tick()
        times.append(time.perf_counter() - started)

    with ExitStack() as stack:
        address = stack.enter_context(serve(executive, simulation=simulation))
        context = stack.enter_context(browser.new_context())
        for _ in range(pages):
            context.new_page().goto(address)
        for page in context.pages:
            page.get_by_text("Ready", exact=True).wait_for()
        executive.submit(SkillChain(steps=[Step("navigate_to", {"location": room}) for room in TOUR]))
        while not simulation.robot.travelled_m:
            simulation.step()
        executive.tick = timed_tick
        simulation.advance(seconds)
        if not executive.gate.is_open:
            sys.exit(f"The robot stopped before the end: {executive.safety.latched or 'use fewer --seconds'}.")
        if late := sum(page.inner_text("#state") != "Executing" for page in context.pages):
            print(f"{late} of the pages had fallen behind, so this machine is too busy for the figures to hold.")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=15, help="of driving, in each half of a round")
    arguments = parser.parse_args()
    found: dict[int, list[float]] = {0: [], PAGES: []}
    with chromium() as browser:
        for _ in range(arguments.rounds):
            for pages, times in found.items():
                times += ticks(browser, pages, arguments.seconds)
    print(f"{'pages':>5} {'ticks':>6} {'median':>10} {'mean':>10} {'p99':>10}")
    for pages, times in found.items():
        figures = statistics.median(times), statistics.mean(times), statistics.quantiles(times, n=100)[-1]
        print(f"{pages:5} {len(times):6}", *(f"{1e6 * figure:7.0f} µs" for figure in figures))
    median, mean = (of(found[PAGES]) / of(found[0]) for of in (statistics.median, statistics.mean))
    print(f"Ratio of medians {median:.2f} (target: at most {TARGET}). Ratio of means {mean:.2f}.")
    sys.exit(median > TARGET)


if __name__ == "__main__":
    main()
