"""The life of goals: acceptance, pre-emption, cancelling and results."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vla_bt.robot import Failure, FailureKind, Goal, GoalState, Request, Resource, requests
from vla_bt.sim.stepping import Abort, Time, Work

Outcome = tuple[Goal, GoalState, Failure | None, Any]
_MAX_DELAY_S = 0.1


@dataclass
class _Job:
    goal: Goal
    accept_at: float
    work: Work | None = None


class Scheduler:
    """Reports outcomes rather than ending the goals, so that their callbacks can run outside the robot's lock."""

    def __init__(self, time: Time, seed: int, begin: Callable[[Request], Work], halt: Callable[[], None]) -> None:
        self._time, self._begin, self._halt = time, begin, halt
        self._chance = random.Random(f"delays {seed}")
        self._jobs: list[_Job] = []
        self._outcomes: list[Outcome] = []

    @property
    def driving(self) -> bool:
        """Whether the base is at work."""
        return any(job.work and job.goal.request.uses is Resource.BASE for job in self._jobs)

    def add(self, goal: Goal) -> None:
        """Goals are accepted after a short delay, in the order in which they came."""
        accept_at = self._time.now + self._chance.uniform(0, _MAX_DELAY_S)
        self._jobs.append(_Job(goal, max(accept_at, self._jobs[-1].accept_at) if self._jobs else accept_at))

    def step(self) -> list[Outcome]:
        """Move every goal on."""
        self._outcomes = []
        for job in tuple(self._jobs):
            if job.goal.cancel_wanted or job.goal.done:
                self._end(job, GoalState.CANCELED)
            elif job.work is None and job.accept_at <= self._time.now:
                self._accept(job)
        for job in tuple(self._jobs):
            if job.work is not None:
                try:
                    job.goal.feedback = next(job.work)
                except StopIteration as finished:
                    self._end(job, GoalState.SUCCEEDED, result=finished.value)
                except Abort as abort:
                    self._end(job, GoalState.ABORTED, abort.failure)
        return self._outcomes

    def _accept(self, job: _Job) -> None:
        request = job.goal.request
        for rival in [other for other in self._jobs if other.work and other.goal.request.uses is request.uses]:
            if request.uses is not None:
                if type(request) is type(rival.goal.request) and isinstance(request, _HAND_OVER):
                    rival.work = None
                self._end(rival, GoalState.ABORTED, Failure(FailureKind.ERROR, "another goal took over"))
        job.work = self._begin(request)
        job.goal.accept()

    def _end(self, job: _Job, state: GoalState, failure: Failure | None = None, result: Any = None) -> None:
        self._jobs.remove(job)
        if job.work is not None and job.goal.request.uses is Resource.BASE:
            self._halt()
        self._outcomes.append((job.goal, state, failure, result))


_HAND_OVER = (requests.Navigate, requests.FollowPath)
"""These take over from their own kind without a stop."""
