"""Warm planning time, peak memory, and how much faster than real time the built-in robot runs.

python -m benchmarks.main_job
"""

import resource
import statistics
import time

from benchmarks.figures import options, show
from benchmarks.house_commands import COMMANDS, is_right
from vla_bt import Config, Planner, Simulation, load_world

ROUNDS = 2


def main() -> None:
    options(__doc__).parse_args()
    planner, world = Planner(Config()), load_world()
    Simulation(world, planner=planner).run("pick up the towel")
    planning_s, robot_s, wall_s = [], 0.0, 0.0
    for command in [*COMMANDS] * ROUNDS:
        house, started = Simulation(world, planner=planner), time.perf_counter()
        chain = house.plan(command)
        planning_s.append((planned := time.perf_counter()) - started)
        report = house.run(chain)
        assert is_right(report, command), report.message
        robot_s, wall_s = robot_s + house.robot.now(), wall_s + time.perf_counter() - planned
    show("Warm planning, median", statistics.median(planning_s), "s", at_most=0.5)
    show("Peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, "MB", at_most=600)
    show("Simulation with the tree ticking, against real time", robot_s / wall_s, "times", at_least=100)


if __name__ == "__main__":
    main()
