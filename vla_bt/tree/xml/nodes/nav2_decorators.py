"""Nav2's decorators, which choose on what ticks their child runs. Their timers follow robot time."""

from abc import abstractmethod

from py_trees.common import Status

from vla_bt.tree.xml.catalogue import ONE, declare
from vla_bt.tree.xml.nodes.base import FAILURE, RUNNING, SUCCESS, Node, Ticking, robot_pose
from vla_bt.tree.xml.nodes.conditions import FRAME_PORTS, GOAL_PORTS, goals_of
from vla_bt.tree.xml.ports import OUTPUT, Port, number, pose, poses, positive
from vla_bt.world.geometry import Pose, path_length


class _Throttle(Node):
    """Ticks its child when fresh, when the child is running, or when due. Otherwise it is RUNNING."""

    @abstractmethod
    def due(self) -> bool:
        """Asked on every tick."""

    def restart(self) -> None:
        """Called when fresh, and when the child succeeds."""

    def decide(self) -> Ticking:
        if self.fresh:
            self.restart()
        if not (self.due() or self.fresh or self.children[0].status is RUNNING):
            return RUNNING
        if (status := (yield from self.tick_child())) is SUCCESS:
            self.restart()
        return status


@declare("RateController", ONE, hz=Port(positive, 10.0))
class RateController(_Throttle):
    """Due 1/hz after the child's last success."""

    def restart(self) -> None:
        self._started = self.context.robot.now()

    def due(self) -> bool:
        return bool(self.context.robot.now() - self._started >= 1 / self.context.get("hz"))


@declare("DistanceController", ONE, distance=Port(number(0), 1.0), **FRAME_PORTS)
class DistanceController(_Throttle):
    """Due once the robot is far enough from where the child last succeeded."""

    def restart(self) -> None:
        self._origin = robot_pose(self.context)

    def due(self) -> bool:
        return bool(robot_pose(self.context).distance_to(self._origin) >= self.context.get("distance"))


@declare("GoalUpdatedController", ONE, **GOAL_PORTS)
class GoalUpdatedController(_Throttle):
    """Due when the goal has changed."""

    _goals: object = None

    def due(self) -> bool:
        before, self._goals = self._goals, goals_of(self.context)
        return before != self._goals


@declare(
    "SpeedController",
    ONE,
    min_rate=Port(positive, 0.1),
    max_rate=Port(positive, 1.0),
    min_speed=Port(number(0), 0.0),
    max_speed=Port(number(0), 0.5),
    **GOAL_PORTS,
)
class SpeedController(GoalUpdatedController):
    """Due at a rate that rises with the robot's speed, and at once for a new goal."""

    _next_at = 0.0

    def due(self) -> bool:
        now = self.context.robot.now()
        if super().due() or self.fresh:
            self._next_at = now + 1 / self.context.get("max_rate")
        elif now >= self._next_at:
            self._next_at = now + 1 / self._rate()
        else:
            return False
        return True

    def _rate(self) -> float:
        slow, fast, least, most = map(self.context.get, ("min_speed", "max_speed", "min_rate", "max_rate"))
        share = (abs(self.context.robot.status().speed_m_s) - slow) / (fast - slow) if fast > slow else 1.0
        return float(least + (most - least) * min(max(share, 0.0), 1.0))


@declare("SingleTrigger", ONE)
class SingleTrigger(Node):
    """Runs its child once, and then fails until it is reset."""

    def decide(self) -> Ticking:
        return (yield from self.tick_child()) if self.fresh or self.status is RUNNING else FAILURE


@declare("GoalUpdater", ONE, input_goal=Port(pose), output_goal=OUTPUT)
class GoalUpdater(Node):
    """Passes on the root blackboard's `goal_update`, which stands in for upstream's topic, or else its input."""

    def decide(self) -> Ticking:
        self.context.set("output_goal", self.context.blackboard.get("@goal_update") or self.context.get("input_goal"))
        return (yield from self.tick_child())


@declare(
    "PathLongerOnApproach", ONE, path=Port(poses, ()), prox_len=Port(number(0), 3.0), length_factor=Port(positive, 2.0)
)
class PathLongerOnApproach(Node):
    """Runs its child when, near the goal, the path suddenly gets much longer. Otherwise it succeeds."""

    _old: tuple[Pose, ...] = ()

    def decide(self) -> Ticking:
        new = self.context.get("path")
        status: Status = (yield from self.tick_child()) if self._is_detour(new) else SUCCESS
        if status is RUNNING:
            return RUNNING
        self._old = new
        return self.end(status)

    def _is_detour(self, new: tuple[Pose, ...]) -> bool:
        if not (new and self._old) or len(new) == len(self._old) or new[-1] != self._old[-1]:
            return False
        before, get = path_length(self._old), self.context.get
        return bool(before < get("prox_len") and path_length(new) > get("length_factor") * before)
