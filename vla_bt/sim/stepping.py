"""How the robot's parts carry out a goal: as generators, which are resumed once a step."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

from vla_bt.robot import Failure, FailureKind

Work = Generator[str, None, Any]
"""Yields feedback at the end of each step, and returns the goal's result."""


class Abort(Exception):
    """Raised by work that fails."""

    def __init__(self, kind: FailureKind, message: str, code: int = 0) -> None:
        super().__init__(message)
        self.failure = Failure(kind, message, code)


@dataclass
class Time:
    """Simulated seconds: the present, and the length of the step that led to it."""

    now: float = 0.0
    dt: float = 0.0

    def spend(self, seconds: float, feedback: str) -> Work:
        """Let time pass."""
        until = self.now + seconds - 1e-9
        while self.now < until:
            yield feedback
