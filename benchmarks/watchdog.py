"""How soon the watchdog halts the robot, and whether a busy CPU trips it. All settings are the defaults.

    python -m benchmarks.watchdog [--trials 20] [--busy-s 60]

It runs in network namespaces of its own, with the executive on one machine and the robot and watchdog on another.
"""

import argparse
import itertools
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, redirect_stdout
from pathlib import Path

from std_msgs.msg import String

from benchmarks.figures import options, show, skip
from tests.ros.dds import confined
from tests.ros.helpers import Graph, wait_until
from tests.ros.site import ISOLATE, Network, Site, why_not_isolate
from vla_bt.config import Config
from vla_bt.ros.topics import NEWEST
from vla_bt.ros.watchdog.link import BEAT_TOPIC

STILL_S = 0.3


def halts(site: Site, network: Network, on: tuple[str, ...], trials: int) -> None:
    """From the fault until the robot's last movement is heard of."""
    executive, chance = site.start_executive(on), random.Random(0)

    def restart() -> None:
        nonlocal executive
        executive = site.start_executive(on)
        site.wait_until_watched()

    faults: dict[str, tuple[Callable[[], object], Callable[[], object]]] = {
        "SIGSTOP": (
            lambda: executive.popen.send_signal(signal.SIGSTOP),
            lambda: executive.popen.send_signal(signal.SIGCONT),
        ),
        "cut link": (lambda: network.cut("server"), lambda: network.mend("server")),
        "kill -9": (lambda: executive.popen.kill(), restart),
    }
    site.wait_until_watched()
    site.say("go to the garden")
    wait_until(lambda: site.goals or site.state.trip, 60, site.story)
    for name, (cause, cure) in faults.items():
        delays = []
        for _ in range(trials):
            while not drives(site, chance.uniform(0.2, 0.3)):  # The fault comes at any point between two beats.
                site.call("reset_safety", until=lambda reply: reply.success and not site.state.trip)
                site.call("resume", until=lambda reply: True)
            started = time.monotonic()
            cause()
            delays.append(site.wait_until_halted(STILL_S) - started)
            cure()
        show(f"From {name} to a halted robot, median of {trials}", statistics.median(delays), "s")
        show("  worst", max(delays), "s", at_most=0.5)
    executive.end()


def drives(site: Site, seconds: float) -> bool:
    """Whether the robot has moved in that time, and still does."""
    before = site.truth["travelled_m"]
    time.sleep(seconds)
    return site.truth["travelled_m"] > before and time.monotonic() - site.moved_at < 0.1 and not site.state.trip


def busy(site: Site, on: tuple[str, ...], seconds: float) -> None:
    """The real executive loads its model, plans and drives, beside two endless loops for each core."""

    def trips_at_work() -> int:
        return sum(trip.before.busy for trip in list(site.trips.values()))

    beats: list[float] = []
    site.node.create_subscription(String, BEAT_TOPIC, lambda _: beats.append(time.monotonic()), NEWEST)
    loops = 2 * len(os.sched_getaffinity(0))
    with ExitStack() as stack:
        for _ in range(loops):
            loop = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(loop.kill)
        site.start("executive", on)
        site.wait_until_watched()
        ends, missions = time.monotonic() + seconds, 0
        while time.monotonic() < ends and not trips_at_work():
            missions += 1
            site.say(f"go to the {('hall', 'kitchen')[missions % 2]}")
            wait_until(lambda: trips_at_work() or drives(site, 0.2), 120, site.story)
            wait_until(lambda: trips_at_work() or time.monotonic() - site.moved_at > 1, 60, site.story)
    gap = max(b - a for a, b in itertools.pairwise(beats))
    at_work = trips_at_work()
    show(f"False trips in {missions} missions, beside {loops} endless loops", at_work, at_most=0)
    show("  while loading or planning, which needs no reset", len(site.trips) - at_work)
    show(f"  longest silence, of {Config().ros.watchdog.timeout_s} s allowed", gap, "s")


def measure(work: Callable[[Site], None]) -> None:
    """The nodes' logs are shown only if it breaks down."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        try:
            with redirect_stdout(log), Graph() as graph:
                site = Site(graph, Path(folder), {})
                site.start("watchdog")
                work(site)
        except AssertionError:
            log.seek(0)
            print(log.read()[-8000:], file=sys.stderr)
            raise


def main() -> int:
    parser = options(__doc__)
    parser.add_argument("--trials", type=int, default=20, help="for each kind of fault")
    parser.add_argument("--busy-s", type=float, default=60, help="0 leaves the busy run out")
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if not given.isolated:
        if reason := why_not_isolate():
            skip("the watchdog", reason.rstrip("."))
            return 0
        return subprocess.run([*ISOLATE, sys.executable, "-m", __spec__.name, *sys.argv[1:], "--isolated"]).returncode
    with confined(), Network() as network:
        on = network.machine("server")
        if given.trials:
            measure(lambda site: halts(site, network, on, given.trials))
        if given.busy_s:
            measure(lambda site: busy(site, on, given.busy_s))
    return 0


if __name__ == "__main__":
    sys.exit(main())
