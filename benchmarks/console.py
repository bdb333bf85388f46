"""A tick with five pages open in Chromium, beside a tick with none.

    python -m benchmarks.console [--rounds N] [--seconds S]

The built-in robot drives the same route in real time in each half of a round. A tick is timed on the wall clock, so
waiting for the executive's lock, the interpreter or a core counts.
"""

import shutil
import statistics
import sys
import time
from contextlib import ExitStack

from playwright.sync_api import Browser

from benchmarks.figures import options, show, skip
from tests.console.chromium import chromium
from vla_bt import Simulation, SkillChain, Step
from vla_bt.console import serve

PAGES = 5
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
    parser = options(__doc__)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=8, help="of driving, in each half of a round")
    arguments = parser.parse_args()
    if not shutil.which("chromium"):
        skip("the console", "chromium is not installed")
        return
    found: dict[int, list[float]] = {0: [], PAGES: []}
    with chromium() as browser:
        for _ in range(arguments.rounds):
            for pages, times in found.items():
                times += ticks(browser, pages, arguments.seconds)
    for name, of in (("median", statistics.median), ("mean", statistics.mean)):
        show(f"A tick with {PAGES} pages open, {name}", 1e6 * of(found[PAGES]), "µs")
        target = 1.2 if of is statistics.median else None
        show("  against none", of(found[PAGES]) / of(found[0]), "times", at_most=target)


if __name__ == "__main__":
    main()
