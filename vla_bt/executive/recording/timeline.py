"""Samples of one mission, to scrub through later."""

import copy
import math
from collections.abc import Iterator
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from vla_bt.executive.executive import Executive
from vla_bt.journal import Frame
from vla_bt.skills import SkillChain, Step
from vla_bt.world.geometry import Pose

_MOVED_M = 0.05
_Row = tuple[int, str, str]


class Timeline:
    """Its clock starts when it is made. Each frame holds only what differs from the one before."""

    def __init__(self, executive: Executive, chain: SkillChain | None, already_s: float) -> None:
        self._executive, self._scene = executive, executive.world.copy()
        self._origin = executive.gate.now() - already_s
        self.steps: dict[str, Step] = {}
        """Copies as last noted, in order and by id."""
        self._last: dict[str, Any] = {}
        self._step_rows: dict[str, tuple[str, str]] = {}
        self._tree_rows: dict[Behaviour, tuple[Status | None, tuple[_Row, ...]]] = {}
        self.note_chain(chain)

    def now(self) -> float:
        """In robot time."""
        return round(self._executive.gate.now() - self._origin, 3)

    def note_chain(self, chain: SkillChain | None) -> None:
        """Take the steps anew."""
        self.steps, self._step_rows, self._tree_rows = {}, {}, {}
        for step in chain.steps if chain else ():
            self.note_step(step)

    def note_step(self, step: Step) -> None:
        """Take one that has changed. The rest are kept, so that a step costs as little in a long chain."""
        self.steps[step.id] = copy.copy(step)
        if step.skill in (skills := self._executive.planner.skills):
            self._step_rows[step.id] = step.title(skills), step.status.value

    def frame(self) -> Frame | None:
        """None if the robot's pose is not a number."""
        executive, world = self._executive, self._executive.world
        pose = world.robot
        if not math.isfinite(pose.x + pose.y + pose.yaw):
            return None
        state = {
            "in_view": tuple(sorted(executive.beliefs.in_view)),
            "steps": tuple(self._step_rows.values()),
            # Once the mission has been dismissed, the tree shows it no more.
            "tree": self._tree() or self._last.get("tree"),
            "moved": dict(self._moved()),
        }
        changed: dict[str, Any] = {name: value for name, value in state.items() if value != self._last.get(name)}
        self._last = state
        return Frame(self.now(), _rounded(pose), world.holding, **changed)

    def _tree(self) -> tuple[_Row, ...]:
        """Only a running step can change, so the rows of the others are kept."""
        root, kept = self._executive.tree.root, self._tree_rows
        (mission,) = root.children
        rows = [_row(root, 0), _row(mission, 1)]
        for node in mission.children:
            status, own = kept.get(node, (None, ()))
            if status is not node.status:
                own = tuple(_rows(node, 2))
                kept[node] = None if node.status is Status.RUNNING else node.status, own
            rows += own
        return tuple(rows) if mission.children else ()

    def _moved(self) -> Iterator[tuple[str, Pose]]:
        world, scene = self._executive.world, self._scene
        for entity in world:
            if entity is not scene.entities.get(entity.id) and entity.id != world.holding:
                pose = world.pose_of(entity.id)
                if entity.id not in scene or pose.distance_to(scene.pose_of(entity.id)) > _MOVED_M:
                    yield entity.id, _rounded(pose)


def _row(node: Behaviour, depth: int) -> _Row:
    return depth, node.name, node.status.value.lower()


def _rows(node: Behaviour, depth: int) -> Iterator[_Row]:
    yield _row(node, depth)
    for child in node.children:
        yield from _rows(child, depth + 1)


def _rounded(pose: Pose) -> Pose:
    return Pose(round(pose.x, 3), round(pose.y, 3), round(pose.yaw, 3), round(pose.z, 3))
