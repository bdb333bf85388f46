"""Samples of one mission, to scrub through later."""

import math
from collections.abc import Iterator
from typing import Any

from py_trees.behaviour import Behaviour

from vla_bt.executive.executive import Executive
from vla_bt.journal import Frame
from vla_bt.skills import SkillChain
from vla_bt.world.geometry import Pose

_MOVED_M = 0.05


class Timeline:
    """Its clock starts when it is made. Each frame holds only what differs from the one before."""

    def __init__(self, executive: Executive, already_s: float = 0.0) -> None:
        self._executive, self._scene = executive, executive.world.copy()
        self._origin = executive.gate.now() - already_s
        self._last: dict[str, Any] = {}

    def now(self) -> float:
        """In robot time."""
        return round(self._executive.gate.now() - self._origin, 3)

    def frame(self, chain: SkillChain | None) -> Frame | None:
        """None if the robot's pose is not a number."""
        executive, world = self._executive, self._executive.world
        pose, skills, root = world.robot, executive.planner.skills, executive.tree.root
        if not math.isfinite(pose.x + pose.y + pose.yaw):
            return None
        steps = [step for step in (chain.steps if chain else ()) if step.skill in skills]
        state = {
            "in_view": tuple(sorted(executive.beliefs.in_view)),
            "steps": tuple((step.title(skills), step.status.value) for step in steps),
            # Once the mission has been dismissed, the tree shows it no more.
            "tree": tuple(_nodes(root, 0)) if root.children[0].children else self._last.get("tree"),
            "moved": dict(self._moved()),
        }
        changed: dict[str, Any] = {name: value for name, value in state.items() if value != self._last.get(name)}
        self._last = state
        return Frame(self.now(), _rounded(pose), world.holding, **changed)

    def _moved(self) -> Iterator[tuple[str, Pose]]:
        world, scene = self._executive.world, self._scene
        for entity in world:
            if entity is not scene.entities.get(entity.id) and entity.id != world.holding:
                pose = world.pose_of(entity.id)
                if entity.id not in scene or pose.distance_to(scene.pose_of(entity.id)) > _MOVED_M:
                    yield entity.id, _rounded(pose)


def _nodes(node: Behaviour, depth: int) -> Iterator[tuple[int, str, str]]:
    yield depth, node.name, node.status.value.lower()
    for child in node.children:
        yield from _nodes(child, depth + 1)


def _rounded(pose: Pose) -> Pose:
    return Pose(round(pose.x, 3), round(pose.y, 3), round(pose.yaw, 3), round(pose.z, 3))
