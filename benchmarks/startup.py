"""How soon a new process answers `--help`, and how soon a one-shot run starts its first action.

    python -m benchmarks.startup [--rounds N]

The baselines are an interpreter that does nothing, and one that only loads the same model with llama-cpp-python.
Times are wall time from starting the process, with the models cached. Each is the median of its rounds.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.figures import options, show
from vla_bt.planning.base_model import fast_base_model

VLA_BT = (sys.executable, "-m", "vla_bt")


def until_exit(*command: str) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def until_first_action() -> float:
    """By the time that the run's own journal gives its first goal."""
    started = time.time()
    until_exit(*VLA_BT, "run", "bring me the red cup")
    log = json.loads(subprocess.check_output([*VLA_BT, "history", "show", "last", "--json"]))["log"]
    return next(entry["time"] for entry in log if entry["kind"] == "goal_sent") - started


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    loading = f"import llama_cpp; llama_cpp.Llama({str(fast_base_model())!r}, n_threads=1, verbose=False)"
    sides = (
        lambda: until_exit(sys.executable, "-c", "pass"),
        lambda: until_exit(*VLA_BT, "--help"),
        lambda: until_exit(sys.executable, "-c", loading),
        until_first_action,
    )
    with tempfile.TemporaryDirectory() as os.environ["XDG_STATE_HOME"]:
        rounds = [[side() for side in sides] for _ in range(parser.parse_args().rounds)]
    python, helping, model, acting = map(statistics.median, zip(*rounds, strict=True))
    show("vla-bt --help", helping, "s", at_most=0.3)
    show("  against a bare interpreter", helping / python, "times")
    show("vla-bt run, until its first action", acting, "s", at_most=2)
    show("  against only loading the model", acting / model, "times")


if __name__ == "__main__":
    main()
