"""Show missions in a terminal: as a live tree, or as a line for each event."""

from collections.abc import Iterator
from contextlib import contextmanager

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from rich.console import Console
from rich.live import Live
from rich.text import Text
from rich.tree import Tree

from vla_bt.cli.output import printable, say
from vla_bt.executive import Event, EventKind, Executive
from vla_bt.robot.requests import Speak
from vla_bt.skills import StepStatus
from vla_bt.tree.steps import Steps

_MARKS = {
    Status.SUCCESS: ("✓", "green"),
    Status.FAILURE: ("✗", "red"),
    Status.RUNNING: ("▶", "bold cyan"),
    Status.INVALID: ("·", "dim"),
}
_FRAME_S = 0.1


class Narrator:
    """Prints what was understood, what the robot says and, with `steps`, each step's end."""

    def __init__(self, executive: Executive, *, steps: bool = True, raises: bool = False) -> None:
        self._executive, self._steps, self._raises = executive, steps, raises
        executive.events.subscribe(self._on_event)

    def _on_event(self, event: Event) -> None:
        if line := self._line(event):
            say(line)

    def _line(self, event: Event) -> str | None:
        kind, mission, subject = event.kind, event.mission, event.subject
        if kind is EventKind.RECEIVED and mission and mission.transcript:
            return f"Heard: {mission.transcript}"
        if kind is EventKind.PLANNED and mission and mission.replans:
            return "Planned again from here."
        if kind is EventKind.PLANNED and mission and subject.understood and not mission.has_started:
            return f"Understood: {subject.understood}  ({mission.planned_by}, {mission.timings.plan_s:.2f} s)"
        if kind is EventKind.STEP and self._steps and subject.status in (StepStatus.SUCCEEDED, StepStatus.FAILED):
            title = subject.title(self._executive.planner.skills)
            return f"  failed  {title}: {subject.error_message}" if subject.error_message else f"  done    {title}"
        if kind is EventKind.GOAL_SENT and isinstance(subject.request, Speak):
            return subject.request.text
        # Bad input is raised to the caller, which reports it.
        return subject if kind is EventKind.SAY and not (self._raises and mission and mission.error) else None


class LiveTree:
    """The tree, redrawn in place. Call `update` after each tick."""

    def __init__(self, executive: Executive) -> None:
        self._executive = executive
        self._live = Live(console=Console(), auto_refresh=False)
        self._mission: Behaviour | None = None
        self._drawn_at = float("-inf")

    def update(self) -> None:
        root, now = self._executive.tree.root, self._executive.gate.now()
        self._mission = root.children[0] if root.children[0].children else self._mission
        if self._mission and now - self._drawn_at >= _FRAME_S:
            self._drawn_at = now
            self._live.start()
            self._live.update(self._picture(), refresh=True)

    def close(self) -> None:
        """Leave the tree's last state on the screen."""
        if self._mission and self._live.is_started:
            self._live.update(self._picture(), refresh=True)
        self._live.stop()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Give the terminal back for a question."""
        self._live.update("")
        self._live.stop()
        yield

    def _picture(self) -> Tree:
        assert self._mission is not None
        picture = Tree(Text(f"SafetyMonitor  {self._executive.tree.root.feedback_message}", "bold"))
        _add(picture, self._mission)
        return picture


def _add(picture: Tree, node: Behaviour) -> None:
    mark, style = _MARKS[node.status]
    children = node.children
    feedback = node.feedback_message
    if children and children[0].name == node.name:  # A step and its skill are one line.
        feedback = feedback or (children[0].feedback_message if node.status is Status.RUNNING else "")
        children = [*children[0].children, *children[1:]]
    branch = picture.add(Text.assemble((f"{mark} {printable(node.name)}", style), (f"  {printable(feedback)}", "dim")))
    for child in children if node.status is not Status.SUCCESS or isinstance(node, Steps) else ():
        _add(branch, child)
