"""Nav2's condition nodes."""

from typing import Any

from vla_bt.tree.xml.catalogue import NodeContext, declare
from vla_bt.tree.xml.nodes.base import SyncLeaf, robot_pose, sync_leaf
from vla_bt.tree.xml.ports import IGNORED, Port, boolean, integer, number, pose, poses
from vla_bt.world.geometry import Pose

GOAL_PORTS = {"goal": Port(pose, None), "goals": Port(poses, None)}
FRAME_PORTS = {"global_frame": IGNORED, "robot_base_frame": IGNORED}
_ERROR_CODE = Port(integer(), 0)


def goals_of(context: NodeContext) -> object:
    """The goal and the goals, from their ports or else from the keys of those names, for comparing."""
    goal, goals = (context.get(name) or context.blackboard.get(name) for name in GOAL_PORTS)
    return goal, tuple(goals or ())


@declare("GlobalUpdatedGoal", **GOAL_PORTS)
class GlobalUpdatedGoal(SyncLeaf):
    """Succeeds on its very first tick, and whenever the goal has changed since its last."""

    _goals: object = None

    def holds(self) -> bool:
        before, self._goals = self._goals, goals_of(self.context)
        return before != self._goals


@declare("GoalUpdated", **GOAL_PORTS)
class GoalUpdated(GlobalUpdatedGoal):
    """The same, but it fails on its first tick after a reset."""

    def holds(self) -> bool:
        return super().holds() and not self.fresh


@declare("TimeExpired", seconds=Port(number(0), 1.0))
class TimeExpired(SyncLeaf):
    """Succeeds once in each period."""

    _started = 0.0

    def restarts(self) -> bool:
        """Whether the period begins anew."""
        return self.fresh

    def holds(self) -> bool:
        now, restarts = self.context.robot.now(), self.restarts()
        expired = not restarts and now - self._started >= self.context.get("seconds")
        if restarts or expired:
            self._started = now
        return expired


@declare("PathExpiringTimer", seconds=Port(number(0), 1.0), path=Port(poses, ()))
class PathExpiringTimer(TimeExpired):
    """Succeeds once the path has stayed the same for a period."""

    _path: object = None

    def restarts(self) -> bool:
        before, self._path = self._path, self.context.get("path")
        return bool(before != self._path)


@declare("DistanceTraveled", distance=Port(number(0), 1.0), **FRAME_PORTS)
class DistanceTraveled(SyncLeaf):
    """Succeeds each time that the robot is so far from where it last did."""

    _origin: Pose | None = None

    def holds(self) -> bool:
        here = robot_pose(self.context)
        if self.fresh or self._origin is None:
            self._origin = here
        elif here.distance_to(self._origin) >= self.context.get("distance"):
            self._origin = here
            return True
        return False


@sync_leaf("GoalReached", goal=Port(pose), **FRAME_PORTS)
def _goal_reached(context: NodeContext) -> bool:
    return robot_pose(context).distance_to(context.get("goal")) <= 0.25  # Nav2's goal_reached_tol.


@sync_leaf("ArePosesNear", ref_pose=Port(pose), target_pose=Port(pose), tolerance=Port(number(0), 0.5), **FRAME_PORTS)
def _are_poses_near(context: NodeContext) -> bool:
    return bool(context.get("ref_pose").distance_to(context.get("target_pose")) <= context.get("tolerance"))


@sync_leaf("InitialPoseReceived", initial_pose_received=IGNORED)
def _initial_pose_received(context: NodeContext) -> bool:
    return context.robot.status().pose is not None


@sync_leaf("IsLocalised")
def _is_localised(context: NodeContext) -> bool:
    return context.robot.status().localised


def _not_voltage(value: Any) -> bool:
    if boolean(value):
        raise ValueError("must be false, as the battery is known only as a fraction")
    return False


@sync_leaf("IsBatteryLow", min_battery=Port(number(0, 1)), battery_topic=IGNORED, is_voltage=Port(_not_voltage, False))
def _is_battery_low(context: NodeContext) -> bool:
    battery = context.robot.status().battery
    return battery is not None and battery <= context.get("min_battery")


def _codes(value: Any) -> frozenset[int]:
    return frozenset(map(integer(), str(value).replace(",", ";").split(";")))


@sync_leaf("AreErrorCodesPresent", error_code=_ERROR_CODE, error_codes_to_check=Port(_codes))
def _are_error_codes_present(context: NodeContext) -> bool:
    return context.get("error_code") in context.get("error_codes_to_check")


def _recovery_helps(server: str, *codes: int) -> None:
    sync_leaf(f"WouldA{server}RecoveryHelp", error_code=_ERROR_CODE)(lambda context: context.get("error_code") in codes)


_recovery_helps("Controller", 100, 104, 105, 106)
_recovery_helps("Planner", 200, 207, 208, 300, 307, 308)
_recovery_helps("Route", 400, 404, 405)
_recovery_helps("Smoother", 500, 502, 503, 504)
