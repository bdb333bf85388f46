"""What the page shows of an executive, in sections that each change at their own pace."""

import functools
import itertools
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

from py_trees.behaviour import Behaviour

from vla_bt.console import faults, map_view
from vla_bt.console.examples import examples_for
from vla_bt.executive import Event, EventKind, Executive, Mission, Question, Simulation
from vla_bt.journal.types import encode
from vla_bt.robot.requests import FollowPath, Navigate, Speak
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World

_KEPT_LINES = 50
_MAX_TEXT = 1000
_YES_OR_NO: dict[bool | str, str] = {True: "yes", False: "no"}


def joined(sections: Mapping[str, str]) -> str:
    """One JSON object, from values that are JSON already."""
    return "{" + ",".join(f'"{name}":{text}' for name, text in sections.items()) + "}"


class Observer:
    """On the tick thread it only takes notes. All other work falls to whoever asks for a snapshot."""

    def __init__(self, executive: Executive, simulation: Simulation | None = None) -> None:
        self.executive, self.simulation = executive, simulation
        self._lines: deque[dict[str, Any]] = deque(maxlen=_KEPT_LINES)
        self._line_numbers = itertools.count()
        self._asked: Question | None = None
        self._ended: Mission | None = None
        self._tree: tuple[Mission | None, Behaviour] | None = None
        """Kept because a mission's tree leaves the root when it ends, just when the reason is wanted."""
        with executive.lock:
            self._first_world = executive.world.copy()
        executive.events.subscribe(self._on_event)

    def close(self) -> None:
        self.executive.events.unsubscribe(self._on_event)

    def snapshot(self) -> dict[str, str]:
        """Each section as JSON. It waits for the executive's lock, and holds it only to copy."""
        executive = self.executive
        with executive.lock:
            world, status, question = executive.world.copy(), executive.beliefs.status, executive.question
            missions = executive.missions
            shown = executive.current or next(iter(missions), self._ended)
            sections: dict[str, Any] = {
                "mission": shown and self._mission(shown),
                "queue": [{"id": m.id, "command": m.command, "held": m.held} for m in missions if m is not shown],
                "tree": list(self._rows(shown)),
                "safety": self._safety(),
                "conversation": list(self._lines),
            }
        sections |= {
            "entities": map_view.entities(world),
            "question": question and _question(question, world),
            "robot": {
                "pose": status.pose and map_view.rounded(status.pose),
                "localised": status.localised,
                "problem": status.problem,
                "speed_m_s": round(status.speed_m_s, 2),
                "battery": status.battery and round(status.battery, 2),
                "holding": world.holding,
            },
            "route": [map_view.rounded(pose) for pose in map_view.ahead(self._route(), world.robot)],
            "obstacles": self.simulation.robot.obstacles if self.simulation else (),
            "faults": faults.offered(self.simulation),
        }
        return {"site": self._site} | {name: encode(value) for name, value in sections.items()}

    @functools.cached_property
    def _site(self) -> str:
        world, config = self._first_world, self.executive.config
        return encode(map_view.site(world, config.robot) | {"examples": examples_for(world, config.robot)})

    def _safety(self) -> dict[str, Any]:
        safety = self.executive.safety
        return {
            "latched": safety.latched,
            "halted": safety.halted,
            "pressed": sorted(safety.pressed),
            "stops": safety.stops,
            "autonomy": safety.autonomy,
        }

    def _mission(self, mission: Mission) -> dict[str, Any]:
        chain, skills = mission.chain, self.executive.planner.skills
        steps = [step for step in (chain.steps if chain else ()) if step.skill in skills]
        return {
            "id": mission.id,
            "command": mission.command[:_MAX_TEXT],
            "transcript": mission.transcript,
            "understood": chain and chain.understood,
            "planned_by": mission.planned_by,
            "plan_s": round(mission.timings.plan_s, 2),
            "status": mission.status,
            "held": mission.held,
            "outcome": mission.outcome,
            "message": mission.message,
            "steps": [(step.title(skills), step.status, step.attempts, step.error_message) for step in steps],
        }

    def _rows(self, shown: Mission | None) -> Iterator[tuple[int, str, str, str]]:
        root = self.executive.tree.root
        yield _row(root, 0)
        is_kept = self._tree is not None and self._tree[0] is shown
        yield from _rows_below(self._tree[1] if self._tree and is_kept else root.children[0], 1)

    def _route(self) -> tuple[Pose, ...]:
        """Where Nav2 chooses the route, only its end is known."""
        if self.simulation:
            return self.simulation.robot.path
        for goal in self.executive.gate.active:
            if isinstance(goal.request, FollowPath):
                return goal.request.path
            if isinstance(goal.request, Navigate):
                return (goal.request.pose,)
        return ()

    def _on_event(self, event: Event) -> None:
        kind, mission, subject = event.kind, event.mission, event.subject
        if kind is EventKind.STEP and (tree := self.executive.tree.root.children[0]).children:
            self._tree = mission, tree
        elif kind is EventKind.ENDED and mission and (mission.chain or mission.planned_by != "phrase"):
            self._ended = mission  # A word such as "continue" does not take the place of the last mission.
        elif kind is EventKind.RECEIVED and mission and (words := mission.transcript or mission.command):
            self._note(event, "heard" if mission.transcript else "typed", words)
        elif kind is EventKind.QUESTION:
            if subject is None and self._asked and (answer := self._asked.answer) is not None:
                self._note(
                    event, "answer", _YES_OR_NO.get(answer) or map_view.described(self.executive.world, str(answer))
                )
            self._asked = subject
        elif kind is EventKind.SAY:
            self._note(event, "robot", subject)
        elif kind is EventKind.GOAL_SENT and isinstance(subject.request, Speak):
            self._note(event, "robot", subject.request.text)

    def _note(self, event: Event, who: str, text: str) -> None:
        self._lines.append({"id": next(self._line_numbers), "time": event.time, "who": who, "text": text[:_MAX_TEXT]})


def _question(question: Question, world: World) -> dict[str, Any]:
    options = [{"id": option, "label": map_view.described(world, option)} for option in question.options]
    return {"id": question.id, "kind": question.kind, "text": question.text, "options": options}


def _row(node: Behaviour, depth: int) -> tuple[int, str, str, str]:
    return depth, node.name, node.status.value.lower(), node.feedback_message


def _rows_below(node: Behaviour, depth: int) -> Iterator[tuple[int, str, str, str]]:
    yield _row(node, depth)
    for child in node.children:
        yield from _rows_below(child, depth + 1)
