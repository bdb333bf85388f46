"""The one action client. It takes nothing on trust: not that a reply comes, nor that the server is alive."""

import threading
import time
import uuid
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action.client import ActionClient, ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from vla_bt.config.ros import RosDeadlines
from vla_bt.robot import Failure, FailureKind, GoalState
from vla_bt.ros.robot.job import Ended, Job, lost, rejected

Explain = Callable[[Any], Failure]
"""Puts an aborted goal's result into words."""
Describe = Callable[[Any], str]
"""Puts feedback into words."""


_ActionClient: Any = ActionClient  # It has no annotations before Kilted.


class _Client(_ActionClient):  # type: ignore[misc]
    """rclpy notes a request after sending it, and drops a reply that its executor takes in between."""

    def __init__(self, node: Node, kind: Any, name: str) -> None:
        self.noting = threading.RLock()
        super().__init__(node, kind, name)

    async def execute(self, taken_data: Any) -> None:
        with self.noting:  # None of our callbacks is a coroutine, so this never yields.
            await super().execute(taken_data)

    def cancel(self, goal_id: UUID) -> Future:
        # A handle made from the id alone works for a goal whose acceptance has not arrived.
        with self.noting:
            return ClientGoalHandle(self, goal_id, None).cancel_goal_async()  # type: ignore[no-any-return]

    def result(self, goal_id: UUID) -> Future:
        with self.noting:
            return ClientGoalHandle(self, goal_id, None).get_result_async()  # type: ignore[no-any-return]


class Action:
    """A client for one server."""

    def __init__(self, node: Node, kind: Any, name: str, deadlines: RosDeadlines) -> None:
        self.kind = kind
        self.name = node.resolve_topic_name(name)  # Older releases do not remap actions themselves.
        self._deadlines = deadlines
        self._client = _Client(node, kind, self.name)
        self._owed_until = 0.0
        self._swept: list[Future] = []

    def ready(self) -> bool:
        """Whether the server has been discovered."""
        return bool(self._client.server_is_ready())

    def absence(self) -> str | None:
        """A clause if the server has not been discovered."""
        return None if self.ready() else f"nothing serves the action {self.name}"

    def discover(self, job: Job) -> None:
        """Wait for the server, or reject the job."""
        job.wait(self.ready, self._deadlines.discovery_s)
        if absence := self.absence():
            raise rejected(absence)

    def run(
        self, job: Job, goal: Any, explain: Explain, describe: Describe = lambda _: "", role: str = "the robot"
    ) -> Any:
        """Send a goal once and return its result. Raises `Ended` unless its status is SUCCEEDED."""
        self.discover(job)
        # A cancel of every goal that is still under way could take this goal too.
        job.wait(lambda: not self.sweep() and all(end.done() for end in self._swept), self._deadlines.cancel_s)
        self._swept = []
        reply = _Exchange(self._client, self.name, job, self._deadlines, describe).complete(goal)
        if reply is None:
            raise job.stopped or rejected(f"{role} is not ready: {self.name} rejected the goal")
        if reply.status == GoalStatus.STATUS_SUCCEEDED:
            return reply.result
        if job.stopped:  # Some servers end a cancelled goal as ABORTED.
            raise Ended(job.stopped.state, job.stopped.failure, reply.result)
        if reply.status == GoalStatus.STATUS_CANCELED:
            failure = Failure(FailureKind.NOT_PERMITTED, f"another node cancelled the goal on {self.name}")
            raise Ended(GoalState.CANCELED, failure, reply.result)
        raise Ended(GoalState.ABORTED, explain(reply.result), reply.result)

    def cancel_all(self) -> None:
        """Cancel every goal on the server, whoever sent it. If it is not discovered yet, `sweep` does that later."""
        self._owed_until = time.monotonic() + self._deadlines.discovery_s
        self.sweep()

    def sweep(self) -> bool:
        """Send the cancel that `cancel_all` owes, if the server is there. Returns whether it is still owed."""
        with self._client.noting:
            if time.monotonic() < self._owed_until and self.ready():
                self._owed_until, followed = 0.0, Future()
                ends = self._swept = [followed]

                def follow(reply: Future) -> None:
                    ends.extend(self._client.result(info.goal_id) for info in reply.result().goals_canceling)
                    followed.set_result(None)

                self._client.cancel(UUID()).add_done_callback(follow)
            return time.monotonic() < self._owed_until


class _Exchange:
    """One goal's dealings with its server. All state is here, so an earlier goal's replies cannot reach a later one."""

    def __init__(self, client: _Client, name: str, job: Job, deadlines: RosDeadlines, describe: Describe) -> None:
        self._client, self._name, self._job, self._deadlines, self._describe = client, name, job, deadlines, describe
        self._id = _new_id()
        self._probe_s = min(deadlines.reply_s, deadlines.cancel_s) / 5
        self._heard = self._probed = self._asked = time.monotonic()
        self._cancelled: float | None = None
        self._accepted: bool | None = None
        self._reply: Any = None

    def complete(self, goal: Any) -> Any:
        """The server's final word: a status and a result, or None if it rejects the goal."""
        job = self._job
        with job.sending, self._client.noting:
            job.check()
            acceptance = self._client.send_goal_async(goal, self._on_feedback, self._id)
            job.on_stop = self._cancel
        acceptance.add_done_callback(self._on_acceptance)
        if not job.wait(lambda: self._accepted is not None, self._deadlines.reply_s, stoppable=False):
            # The server may be at work all the same, so the goal is cancelled by its id and never sent again.
            job.stop(lost(f"{self._name} did not answer within {self._deadlines.reply_s:g} s"))
            self._ask_for_result()
        elif not self._accepted:
            job.on_stop = lambda: None
            return None
        job.wait(lambda: self._reply is not None or job.stopped or self._dead(), stoppable=False)
        if self._reply is None and not job.stopped:
            job.stop(lost(f"the server of {self._name} was lost"))
        elif not job.wait(self._ended_after_cancel, self._deadlines.cancel_s, stoppable=False):
            raise lost(f"{self._name} did not confirm a cancel within {self._deadlines.cancel_s:g} s")
        if self._reply is None or self._reply.status == GoalStatus.STATUS_UNKNOWN:
            raise job.stopped or lost(f"the server of {self._name} was lost: it no longer knows the goal")
        job.on_stop = lambda: None
        return self._reply

    def _cancel(self) -> None:
        self._cancelled = time.monotonic()
        self._client.cancel(self._id)

    def _repeat_cancel(self) -> None:
        if self._cancelled is not None and time.monotonic() - self._cancelled > self._probe_s:
            self._cancel()

    def _ended_after_cancel(self) -> bool:
        if self._reply is None:
            self._repeat_cancel()
        return self._reply is not None

    def _dead(self) -> bool:
        """DDS takes 20 s to notice a killed peer, so a quiet server is asked about a goal that it cannot know."""
        now = time.monotonic()
        if now - max(self._heard, self._probed) > self._probe_s:
            self._probed = now
            self._client.result(_new_id()).add_done_callback(self._on_life)
            if now - self._asked > self._deadlines.reply_s:  # The result may have been lost, or the server restarted.
                self._ask_for_result()
        return now - self._heard > self._deadlines.reply_s

    def _ask_for_result(self) -> None:
        self._asked = time.monotonic()
        self._client.result(self._id).add_done_callback(self._on_result)

    def _on_life(self, _: object = None) -> None:
        self._heard = time.monotonic()

    def _on_acceptance(self, future: Future) -> None:
        self._on_life()
        if accepted := future.result().accepted:
            if self._job.stopped:  # The first cancel may have overtaken the goal. This holds even if the job has ended.
                self._cancel()
            self._job.accept()
            self._ask_for_result()
        self._accepted = accepted
        self._job.wake()

    def _on_feedback(self, message: Any) -> None:
        self._on_life()
        self._job.feedback = self._describe(message.feedback)
        self._repeat_cancel()

    def _on_result(self, future: Future) -> None:
        if self._reply is None:
            self._reply = future.result()
        self._job.wake()


def _new_id() -> UUID:
    return UUID(uuid=list(uuid.uuid4().bytes))
