"""The one place where goals leave for the robot."""

import threading
from collections.abc import Callable

from vla_bt.config import Autonomy, SafetyConfig
from vla_bt.robot import Detection, Failure, FailureKind, Goal, GoalState, Request, Resource, Robot, RobotStatus
from vla_bt.robot.requests import FollowPath, Grasp, Navigate
from vla_bt.safety.latch import Safety
from vla_bt.world.zones import Boundaries


class Gate:
    """A `Robot` that passes on only what is permitted, and cancels all of it at once on any stop."""

    def __init__(
        self,
        robot: Robot,
        safety: Safety,
        config: SafetyConfig,
        boundaries: Boundaries,
        on_send: Callable[[Goal], None] = lambda goal: None,
    ) -> None:
        self.now, self.boundaries = robot.now, boundaries
        self._robot, self._safety, self._config, self._on_send = robot, safety, config, on_send
        self._lock = threading.RLock()
        self._goals: list[Goal] = []
        self._open_at_stops: int | None = None
        self._approved = False
        self._approved_grasp: str | None = None
        safety.on_stop(self.cancel)

    def status(self) -> RobotStatus:
        return self._robot.status()

    def sightings(self) -> tuple[Detection, ...]:
        return self._robot.sightings()

    def send(self, request: Request) -> Goal:
        """What is not permitted comes back rejected, and never reaches the robot."""
        self._safety.check_links()
        # A stop counts itself before it takes this lock. So a goal is either refused here, or is there to cancel.
        with self._lock:
            if failure := self._objection(request):
                return Goal(request).finish(GoalState.REJECTED, failure)
            if isinstance(request, Grasp):
                self._approved_grasp = None
            goal = self._robot.send(request)
            self._goals = [*self.active, goal]
        self._on_send(goal)
        return goal

    def open(self, stops: int, *, approved: bool) -> None:
        """Let one plan's goals through until the next stop. `stops` is the count of stops that the caller knows of."""
        self._open_at_stops, self._approved, self._approved_grasp = stops, approved, None

    def close(self) -> None:
        """Let nothing through, and cancel what is under way."""
        self._open_at_stops = None
        self.cancel()

    @property
    def is_open(self) -> bool:
        """False after any stop, even one that has since been reset or lifted."""
        return self._open_at_stops == self._safety.stops and self._safety.is_operational

    @property
    def needs_approval(self) -> bool:
        """Whether each plan and each grasp needs the operator's yes."""
        return self._safety.autonomy is Autonomy.SHARED_CONTROL

    def approve_grasp(self, object_id: str) -> None:
        """Permit one attempt."""
        self._approved_grasp = object_id

    def cancel(self, only: Resource | None = None) -> None:
        """Cancel every goal that is under way, or those that use one part of the robot."""
        with self._lock:
            for goal in self._goals:
                if not goal.done and not goal.cancel_wanted and only in (None, goal.request.uses):
                    goal.cancel()

    @property
    def active(self) -> list[Goal]:
        """The goals that have not ended."""
        return [goal for goal in self._goals if not goal.done]

    @property
    def is_cancelling(self) -> bool:
        """Whether the robot has yet to confirm a cancel."""
        return any(goal.cancel_wanted and not goal.done for goal in self._goals)

    def _objection(self, request: Request) -> Failure | None:
        if request.uses is Resource.BASE and not self._robot.status().localised:
            return Failure(FailureKind.TRACKING_LOST, "the robot does not know where it is")
        reason = self._forbidden(request)
        return Failure(FailureKind.NOT_PERMITTED, reason) if reason else None

    def _forbidden(self, request: Request) -> str | None:
        if not self.is_open:
            return "the robot is stopped"
        if self._safety.autonomy is Autonomy.SHADOW:
            return "nothing is sent in shadow mode"
        if self.needs_approval and not self._approved:
            return "the plan was not approved"
        if self.needs_approval and isinstance(request, Grasp) and self._approved_grasp != request.object_id:
            return "the grasp was not approved"
        if isinstance(request, Navigate) and self.boundaries:
            if not self._config.keepout_filter:
                return "Nav2 may not choose a route among forbidden areas without its keepout filter"
            return self.boundaries.violation(request.pose)
        return self.boundaries.crossing(request.path) if isinstance(request, FollowPath) else None
