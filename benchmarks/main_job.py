"""Warm planning time, peak memory, and how much faster than real time the built-in robot runs.

python benchmarks/main_job.py
"""

import resource
import statistics
import time

from vla_bt import Config, Planner, Simulation, load_world

COMMANDS = (
    "bring me the red cup",
    "could you go to the kitchen, please",
    "take the book from the shelf and put it on the sofa",
    "find my phone",
    "go to the study and bring me the laptop",
    "put all the cups in the sink",
    "throw away the banana",
    "get me a drink that isn't a coke",
)
ROUNDS = 3


def main() -> None:
    planner, world = Planner(Config()), load_world()
    Simulation(world, planner=planner).run("pick up the towel")
    planning_s, robot_s, wall_s = [], 0.0, 0.0
    for command in COMMANDS * ROUNDS:
        house, started = Simulation(world, planner=planner), time.perf_counter()
        chain = house.plan(command)
        planning_s.append((planned := time.perf_counter()) - started)
        report = house.run(chain)
        assert report.exit_status == 0, report.message
        robot_s, wall_s = robot_s + house.robot.now(), wall_s + time.perf_counter() - planned
    print(f"warm planning: median {statistics.median(planning_s):.3f} s of {len(planning_s)} (target under 0.5)")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (target under 600)")
    print(f"simulation, with the tree ticking: {robot_s / wall_s:.0f} times real time (target 100)")


if __name__ == "__main__":
    main()
