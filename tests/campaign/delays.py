"""What takes no time in a stepped run, and some on a real robot. Much can happen meanwhile."""

from concurrent.futures import Future

from vla_bt.offload import settle
from vla_bt.robot import Goal


class Delays:
    """Planning takes `seconds` of robot time, and so does a cancel to reach the robot, which may succeed first."""

    def __init__(self, robot, seconds):
        self._robot, self._seconds = robot, seconds
        self._thoughts, self._goals, self._cancel_at = [], {}, {}
        self._send, robot.send = robot.send, self._relay

    def offload(self, work):
        self._thoughts.append((self._robot.now() + self._seconds, future := Future(), work))
        return future

    def step(self):
        now = self._robot.now()
        while self._thoughts and self._thoughts[0][0] <= now:
            settle(*self._thoughts.pop(0)[1:])
        for outer, inner in self._goals.items():
            if outer.cancel_wanted and self._cancel_at.setdefault(outer, now + self._seconds) <= now:
                inner.cancel()

    def _relay(self, request):
        outer = Goal(request)

        def pass_on(inner):
            del self._goals[outer]
            self._cancel_at.pop(outer, None)
            outer.finish(inner.state, inner.failure, inner.result)

        self._goals[outer] = self._send(request)
        self._goals[outer].when_done(pass_on)
        return outer
