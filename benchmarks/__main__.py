"""Run every benchmark, each in a process of its own, and list the targets that were missed.

    python -m benchmarks [NAME ...] [--data DIR [--scorer FILE]]

The long ones run at a small size here. Exit status 1 if one broke down or a safety rule was broken.
"""

import subprocess
import sys
from pathlib import Path

from benchmarks.figures import MISSED, SKIPPED, options

BENCHMARKS = {
    "ticks": [],
    "startup": [],
    "main_job": [],
    "planning": [],
    "maps": [],
    "ros_executive": [],
    "estop": ["--trials", "100"],
    "watchdog": ["--trials", "3", "--busy-s", "15"],
    "console": [],
    "voice": [],
    "stop_word": [],
    "campaign": ["--missions", "100"],
}


def main() -> int:
    parser = options(__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--data", help="public commands and speech, as docs/benchmarks.md describes")
    parser.add_argument("--scorer", help="judges the public commands")
    given = parser.parse_args()
    if unknown := set(given.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {min(unknown)}")
    data = ["--data", str(Path(given.data).resolve())] if given.data else []
    scorer = ["--scorer", str(Path(given.scorer).resolve())] if given.scorer else []
    extras = {"stop_word": data, "planning": data + scorer if scorer else []}
    notes, broken = [], []
    for name in given.names or BENCHMARKS:
        print(f"\n{name}", flush=True)
        command = [sys.executable, "-u", "-m", f"benchmarks.{name}", *BENCHMARKS[name], *extras.get(name, ())]
        with subprocess.Popen(command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE, text=True) as process:
            for line in process.stdout:
                print(line, end="", flush=True)
                if MISSED in line or SKIPPED in line:
                    notes.append(f"{name}: {' '.join(line.split())}")
        if process.returncode:
            broken.append(f"{name}: ended with status {process.returncode}")
    print("", *(notes + broken or ["Every target was met."]), sep="\n")
    return int(bool(broken))


if __name__ == "__main__":
    sys.exit(main())
