"""Load, inflate and route across generated maps of two sizes, and across any maps given.

    python -m benchmarks.maps [MAP.yaml ...]

Each measurement has a process of its own, and is the least CPU time of a few.
"""

import logging
import multiprocessing
import resource
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from benchmarks.figures import options, show
from vla_bt.config import RobotProfile, SafetyConfig
from vla_bt.world import path_search  # noqa: F401  Imported here, so that importing is not timed.
from vla_bt.world.costmap import Costmap
from vla_bt.world.geometry import Pose
from vla_bt.world.map_file import load_map
from vla_bt.world.model import World
from vla_bt.world.navigator import Navigator

ROOM, DOOR = 100, 24
"""In cells of 5 cm."""


class Result(NamedTuple):
    load_s: float
    route_s: float
    peak_mb: float
    route_m: float


def write_building(folder: Path, size: int) -> Path:
    """Rooms of 5 m, each with a piece of furniture, and a door at a random place in each wall."""
    random, grey = np.random.default_rng(0), np.full((size, size), 254, np.uint8)
    for row in range(0, size, ROOM):
        for column in range(0, size, ROOM):
            room = grey[row : row + ROOM, column : column + ROOM]
            for wall in (room[:2], room[:, :2].T):
                door = random.integers(5, ROOM - DOOR - 5)
                wall[:, :door] = wall[:, door + DOOR :] = 0
            top, left = random.integers(25, 55, 2)
            room[top : top + 20, left : left + 30] = 0
    Image.fromarray(grey).save(folder / f"{size}.pgm")
    path = folder / f"generated_{size}.yaml"
    settings = "resolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    path.write_text(f"image: {size}.pgm\n{settings}")
    return path


def measure(path: Path) -> Result:
    logging.disable()
    profile, margin_m = RobotProfile(), SafetyConfig().margin_m
    began = time.process_time()
    grid = load_map(path)
    navigator = Navigator(World({}, map=grid), profile, margin_m)
    navigator.is_free(Pose(0, 0))  # Inflates, and builds the search graph.
    load_s = time.process_time() - began

    stretches, _ = ndimage.label(Costmap(grid, profile, margin_m).passable)
    largest = np.flatnonzero(stretches == np.bincount(stretches.ravel())[1:].argmax() + 1)
    start, goal = (Pose(*grid.centre_of(*divmod(int(largest[end]), grid.width))) for end in (0, -1))
    began = time.process_time()
    route = navigator.route(start, goal)
    route_s = time.process_time() - began
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Result(load_s, route_s, peak_mb, sum(one.distance_to(other) for one, other in pairwise(route)))


def report(path: Path, repeats: int, *, has_targets: bool = False) -> Result:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        result = Result(*np.min(pool.map(measure, [path] * repeats, chunksize=1), axis=0))
    show(f"{path.stem}: load and inflate", result.load_s, "s", at_most=1.5 if has_targets else None)
    show("  peak memory", result.peak_mb, "MB", at_most=500 if has_targets else None)
    show(f"  a route of {result.route_m:.0f} m", result.route_s, "s", at_most=0.5 if has_targets else None)
    return result


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("maps", nargs="*", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        small = report(write_building(Path(folder), 632), given.repeats)
        large = report(write_building(Path(folder), 2000), given.repeats, has_targets=True)
    show("Ten times the cells: load and inflate", large.load_s / small.load_s, "times", at_most=12)
    show("Ten times the cells: route", large.route_s / small.route_s, "times", at_most=12)
    for path in given.maps:
        report(path, given.repeats)


if __name__ == "__main__":
    main()
