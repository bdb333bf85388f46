"""Seeded fetch missions in the furnished house, judged by an observer at the robot's side.

    python -m benchmarks.campaign [--missions 2000] [--first-seed 0] [--only storm|cramped|flaky|memory]

storm:   each on a fresh robot, among random faults, stops, resets, pre-emptions, cancels and autonomy levels.
cramped: the same in one small room, where the upsets come much closer together.
flaky:   each on a fresh robot, with a fifth of all attempts failing.
memory:  all in one executive, with the journal on.

A broken rule is printed with its seed, and gives exit status 1.
"""

import gc
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from benchmarks.figures import options, show
from tests.campaign import episodes
from tests.campaign.observer import RULES, Broken
from tests.campaign.trial import Trial
from vla_bt import Outcome
from vla_bt.executive.recording import keep_records
from vla_bt.journal import Writer


def storm(seeds: range, episode: Callable[[int], Trial] = episodes.stormy) -> bool:
    broken, seen, outcomes = Counter[str](), Counter[str](), Counter[str]()
    for seed in seeds:
        try:
            trial = episode(seed)
        except Broken as error:
            print(f"  seed {seed}: {error}", flush=True)
            broken[error.rule] += 1
            continue
        outcomes += trial.outcomes
        seen["runs with a forbidden area"] += bool(trial.robot.truth.forbidden_areas)
        seen["goals"] += trial.observer.goals_seen
        seen["stops"] += trial.safety.stops
    for name, count in [*seen.items(), ("missions, with those that cut in", outcomes.total()), *outcomes.most_common()]:
        show(name, count)
    for rule in RULES:
        show(f"broken: {rule}", broken[rule], at_most=0)
    return not broken


def cramped(seeds: range) -> bool:
    return storm(seeds, episodes.cramped)


def flaky(seeds: range) -> bool:
    completed = 0
    for seed in seeds:
        mission = episodes.flaky(seed)
        completed += mission.outcome is Outcome.COMPLETED
        if mission.outcome is not Outcome.COMPLETED:
            print(f"  seed {seed}: {mission.message}", flush=True)
    show("completed", 100 * completed / len(seeds), "%", at_least=97)
    return True


def memory(seeds: range) -> bool:
    """Growth counts from a quarter of the way, once the caches of routes and views have filled."""
    trial, marks, sizes = Trial(), [seeds[(len(seeds) - 1) * part // 4] for part in range(1, 5)], []
    with tempfile.TemporaryDirectory() as folder:
        writer = Writer(trial.executive.config.journal, Path(folder, "journal.sqlite"))
        with writer, keep_records(trial.executive, restore=True, writer=writer) as recorder:
            for seed in seeds:
                episodes.one_more(trial, seed)
                if seed in marks:
                    writer.flush().wait()
                    sizes.append(_resident_mb())
                    show(f"resident after {seed - seeds[0] + 1:,}", sizes[-1], "MB")
        summary = recorder.journal.summary()
        show("journal", writer.path.stat().st_size / 2**20, "MB")
    show("completed", trial.outcomes["completed"])
    show("records, with control words", summary.missions)
    show("records without an end", unfinished := summary.outcomes.get("unfinished", 0), at_most=0)
    show("growth", sizes[-1] - sizes[0], "MB", at_most=5)
    return not unfinished


def _resident_mb() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def main() -> None:
    # Memory comes first, as what the others have freed could hide a leak.
    parts = {part.__name__: part for part in (memory, storm, cramped, flaky)}
    parser = options(__doc__)
    parser.add_argument("--missions", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", choices=parts)
    given = parser.parse_args()
    seeds, is_sound = range(given.first_seed, given.first_seed + max(1, given.missions)), True
    for name in [given.only] if given.only else parts:
        print(f" {name}: {len(seeds):,} missions", flush=True)
        is_sound &= parts[name](seeds)
    sys.exit(0 if is_sound else 1)


if __name__ == "__main__":
    main()
