"""A path as something to measure along."""

import bisect
import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from vla_bt.world.geometry import Pose, path_length

_SPACING_M = 0.1
_MAX_POINTS = 2000


def densify(path: Sequence[Pose]) -> tuple[Pose, ...]:
    """The same line with its poses close together, as Nav2's planners give it."""
    spacing = max(_SPACING_M, path_length(path) / _MAX_POINTS)
    dense = [path[0]]
    for a, b in pairwise(path):
        count, yaw = math.ceil(a.distance_to(b) / spacing - 1e-6), a.bearing_to(b)
        dense += [Pose(a.x + (b.x - a.x) * n / count, a.y + (b.y - a.y) * n / count, yaw) for n in range(1, count)]
        dense.append(b)
    return tuple(dense)


class Track:
    """A line of poses, and how far along it the robot is."""

    def __init__(self, poses: Sequence[Pose]) -> None:
        self.poses = tuple(poses)
        self.covered_m = 0.0
        self._marks = [0.0, *accumulate(a.distance_to(b) for a, b in pairwise(poses))]

    @classmethod
    def joining(cls, here: Pose, path: Sequence[Pose]) -> "Track":
        """From here, on along what is left of a path. Where it passes by twice, the first pass counts."""
        dense = densify(path)
        gaps = [here.distance_to(pose) for pose in dense]
        near_m = min(gaps) + 2 * _SPACING_M
        index = next(n for n, gap in enumerate(gaps) if gap <= near_m)
        while index + 1 < len(gaps) and gaps[index + 1] < gaps[index]:
            index += 1
        return cls((here, *(dense[index + 1 :] or dense[-1:])))

    @property
    def left_m(self) -> float:
        """To the end."""
        return self._marks[-1] - self.covered_m

    def ahead(self, metres: float) -> Pose:
        """The point so much further on, or else the end."""
        mark = self.covered_m + metres
        index = bisect.bisect_right(self._marks, mark)
        if index == len(self.poses):
            return self.poses[-1]
        a, b = self.poses[index - 1], self.poses[index]
        share = (mark - self._marks[index - 1]) / (self._marks[index] - self._marks[index - 1])
        return Pose(a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share)
