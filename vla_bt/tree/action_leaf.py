"""A leaf that acts through a robot without ever blocking a tick."""

from abc import abstractmethod
from collections.abc import Generator
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from vla_bt.robot import Failure, FailureKind, Goal, GoalState, Request, Robot

Routine = Generator[Request | None, Any, None]
"""Yields a request and is resumed with its result, or with ActionFailed. Yielding None waits for one tick."""


class ActionFailed(Exception):
    """Raised in or by a routine. Unless the routine catches it, the leaf fails."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.message)
        self.failure = failure


class ActionLeaf(Behaviour):
    """Runs `perform` one goal at a time, within a time-out in robot time."""

    def __init__(self, name: str, robot: Robot, timeout_s: float) -> None:
        super().__init__(name)
        self.robot = robot
        self.timeout_s = timeout_s
        self.failure: Failure | None = None
        self.goal: Goal | None = None
        self._routine: Routine | None = None
        self._deadline = 0.0

    @abstractmethod
    def perform(self) -> Routine:
        """What the leaf does. It succeeds when this returns."""

    def obstacle(self) -> Failure | None:
        """Asked on every tick: a reason to give up now."""
        if self.robot.now() > self._deadline:
            return Failure(FailureKind.TIMEOUT, f"it did not finish within {self.timeout_s:g} s")
        return None

    def initialise(self) -> None:
        self.failure, self.goal, self.feedback_message = None, None, ""
        self._routine = self.perform()
        self._deadline = self.robot.now() + self.timeout_s

    def update(self) -> Status:
        if self.goal is not None and not self.goal.done:
            return self._await(self.goal)
        try:
            self._advance()
        except StopIteration:
            return Status.SUCCESS
        except ActionFailed as error:
            self.failure, self.feedback_message = error.failure, error.failure.message
            return Status.FAILURE
        return Status.RUNNING

    def terminate(self, new_status: Status) -> None:
        if self.goal is not None and not self.goal.done:
            self.goal.cancel()
        if self._routine is not None:
            self._routine.close()
        self.goal = self._routine = None

    def shutdown(self) -> None:
        self.terminate(Status.INVALID)  # py_trees would leave the goal running.

    def _await(self, goal: Goal) -> Status:
        # After a cancel the leaf runs on until the goal has ended, so that no recovery starts on a moving robot.
        self.failure = self.failure or self.obstacle()
        if self.failure and not goal.cancel_wanted:
            goal.cancel()
        self.feedback_message = f"cancelling: {self.failure.message}" if self.failure else goal.feedback
        return Status.RUNNING

    def _advance(self) -> None:
        assert self._routine is not None
        goal, self.goal = self.goal, None
        if goal is not None and goal.state is GoalState.SUCCEEDED:
            self.failure = None  # Success may cross with a cancel, and what was done stays done.
            request = self._routine.send(goal.result)
        elif failure := self.failure or (None if goal else self.obstacle()):
            raise ActionFailed(failure)
        elif goal is not None:
            cause = goal.failure or Failure(FailureKind.ERROR, f"its goal was {goal.state.value}")
            request = self._routine.throw(ActionFailed(cause))
        else:
            request = next(self._routine)
        if request is not None:
            if failure := self.obstacle():
                raise ActionFailed(failure)
            self.goal = self.robot.send(request)
