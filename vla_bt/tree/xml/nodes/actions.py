"""Nav2's actions and services, and this project's own."""

from typing import Any, Literal

from py_trees.common import Status

from vla_bt.robot import Failure, Goal, GoalState, requests
from vla_bt.tree.action_leaf import ActionFailed, Routine
from vla_bt.tree.xml.catalogue import NONE, NodeContext, declare
from vla_bt.tree.xml.nodes.base import SyncLeaf, sync_leaf
from vla_bt.tree.xml.nodes.leaf import Action, action, action_ports, precondition_failed
from vla_bt.tree.xml.ports import IGNORED, OUTPUT, Port, anything, boolean, number, pose, poses
from vla_bt.world.geometry import Pose

PLAN_S, SERVICE_S, MOVE_S, DRIVE_S = 10.0, 10.0, 120.0, 600.0
MAX_SPIN = 3.142  # Pi, as people round it.
MAX_WAIT_S = 60.0
SAME_ROUTE_M = 0.2

_ID = Port(str, "")
_MOTION = {"time_allowance": Port(number(0), 10.0), "disable_collision_checks": IGNORED}
_PLANNING = {"start": Port(pose, None), "use_start": Port(boolean, True), "planner_id": _ID, "path": OUTPUT}


@declare("ComputePathToPose", goal=Port(pose), **_PLANNING, **action_ports(PLAN_S))
class ComputePathToPose(Action):
    """Empties its path when it fails or is halted."""

    unknown_code = 200

    def stops(self) -> tuple[Pose, ...]:
        """The poses to pass through."""
        return (self.context.get("goal"),)

    def act(self) -> Routine:
        start = self.context.get("start") if self.context.get("use_start") else None
        path: tuple[Pose, ...] = ()
        for stop in self.stops():
            path += yield requests.ComputePath(stop, path[-1] if path else start, self.context.get("planner_id"))
        self.context.set("path", path)

    def terminate(self, new_status: Status) -> None:
        if new_status is Status.FAILURE or (new_status is Status.INVALID and self.status is Status.RUNNING):
            self.context.set("path", ())
        super().terminate(new_status)


@declare("ComputePathThroughPoses", goals=Port(poses), **_PLANNING, **action_ports(3 * PLAN_S))
class ComputePathThroughPoses(ComputePathToPose):
    """Plans leg by leg."""

    def stops(self) -> tuple[Pose, ...]:
        if not (goals := self.context.get("goals")):
            raise precondition_failed("there are no poses to pass through")
        return tuple(goals)

    def code_of(self, failure: Failure) -> int:
        code = super().code_of(failure)
        return code + 100 if 200 <= code < 300 else code


@declare(
    "FollowPath",
    path=Port(poses),
    controller_id=_ID,
    goal_checker_id=_ID,
    progress_checker_id=IGNORED,
    **action_ports(DRIVE_S),
)
class FollowPath(Action):
    """Hands a new path to the controller without stopping."""

    unknown_code = 100
    _replaced: Goal | None = None

    def act(self) -> Routine:
        yield self._request()

    def update(self) -> Status:
        if (goal := self.goal) is not None and goal.state is GoalState.ACTIVE and not goal.cancel_wanted:
            try:
                request = self._request()
            except ActionFailed as error:
                self.failure = error.failure
            else:
                if request.path and request != goal.request:
                    self._replaced, self.goal = goal, self.robot.send(request)
        return super().update()

    def terminate(self, new_status: Status) -> None:
        # If its successor was rejected or has not yet been accepted, the robot is still driving on this one.
        if self._replaced is not None and not self._replaced.done:
            self._replaced.cancel()
        self._replaced = None
        super().terminate(new_status)

    def _request(self) -> requests.FollowPath:
        return requests.FollowPath(*map(self.context.get, ("path", "controller_id", "goal_checker_id")))


@action("IsPathValid", PLAN_S, path=Port(poses, ()), max_cost=IGNORED, consider_unknown_as_obstacle=IGNORED)
def _is_path_valid(context: NodeContext) -> Routine:
    # A Robot cannot be asked about a path, so the path counts as valid while the planner would still go that way.
    if len(path := context.get("path")) < 2:
        raise precondition_failed("there is no path")
    import shapely

    route = yield requests.ComputePath(path[-1])
    line = shapely.LineString([(point.x, point.y) for point in path])
    if not shapely.dwithin(line, shapely.points([(point.x, point.y) for point in route]), SAME_ROUTE_M).all():
        raise precondition_failed("the planner would now take another way")


@action("NavigateToPose", DRIVE_S, goal=Port(pose), behavior_tree=IGNORED)
def _navigate_to_pose(context: NodeContext) -> Routine:
    yield requests.Navigate(context.get("goal"))


@action("NavigateThroughPoses", DRIVE_S, goals=Port(poses), behavior_tree=IGNORED)
def _navigate_through_poses(context: NodeContext) -> Routine:
    for goal in context.get("goals"):
        yield requests.Navigate(goal)


@action("Spin", MOVE_S, spin_dist=Port(number(-MAX_SPIN, MAX_SPIN), 1.57), is_recovery=IGNORED, **_MOTION)
def _spin(context: NodeContext) -> Routine:
    yield requests.Spin(context.get("spin_dist"), context.get("time_allowance"))


@action("BackUp", MOVE_S, backup_dist=Port(number(), 0.15), backup_speed=Port(number(), 0.025), **_MOTION)
def _back_up(context: NodeContext) -> Routine:
    yield requests.BackUp(*map(context.get, ("backup_dist", "backup_speed", "time_allowance")))


@action("DriveOnHeading", MOVE_S, dist_to_travel=Port(number(), 0.15), speed=Port(number(), 0.025), **_MOTION)
def _drive_on_heading(context: NodeContext) -> Routine:
    distance, speed, allowance = map(context.get, ("dist_to_travel", "speed", "time_allowance"))
    if distance * speed < 0:
        raise precondition_failed("the distance and the speed differ in sign")
    yield (requests.BackUp if distance < 0 else requests.DriveOnHeading)(distance, speed, allowance)


@action("Wait", MAX_WAIT_S + SERVICE_S, wait_duration=Port(number(0, MAX_WAIT_S), 1.0))
def _wait(context: NodeContext) -> Routine:
    yield requests.Wait(context.get("wait_duration"))


def _costmap(service: Any) -> Literal["global", "local"]:
    if "global" not in str(service) and "local" not in str(service):
        raise ValueError("must name the global or the local costmap")
    return "global" if "global" in str(service) else "local"


@action("ClearEntireCostmap", SERVICE_S, service_name=Port(_costmap))
def _clear_entire_costmap(context: NodeContext) -> Routine:
    yield requests.ClearCostmap(context.get("service_name"))


@action("Relocalise", 30.0, hint=Port(pose, None))
def _relocalise(context: NodeContext) -> Routine:
    if (hint := context.get("hint") or context.robot.status().pose) is None:
        raise precondition_failed("the robot has never known where it is, so it needs a hint")
    yield requests.Relocalise(hint)


@action("SaveMap", MOVE_S, path=Port())
def _save_map(context: NodeContext) -> Routine:
    yield requests.SaveMap(context.get("path"))


def _cancels(tag: str, target: str) -> None:
    @sync_leaf(tag, server_name=IGNORED, server_timeout=IGNORED)
    def cancel(context: NodeContext) -> bool:
        for node in context.tree.nodes:
            if isinstance(node, Action) and node.context.spec.tag == target:
                node.cancel()
        return True


_cancels("CancelControl", "FollowPath")
for _target in ("Spin", "BackUp", "DriveOnHeading", "Wait"):
    _cancels(f"Cancel{_target}", _target)


def _needs_server(tag: str, server: str, **ports: Port) -> None:
    reason = f"needs Nav2's {server} server, which vla-bt does not call"

    @declare(tag, NONE, None, f"{reason}, so it fails when it is reached.", **action_ports(PLAN_S), **ports)
    class Unserved(SyncLeaf):
        def holds(self) -> bool:
            raise precondition_failed(f"{tag} {reason}")


_needs_server("ComputeRoute", "route", goal=IGNORED, use_poses=IGNORED, path=OUTPUT, route=OUTPUT)
_needs_server("ExtractRouteNodesAsGoals", "route", route=Port(anything), goals=OUTPUT)
_needs_server("SmoothPath", "smoother", unsmoothed_path=Port(poses), smoother_id=IGNORED, smoothed_path=OUTPUT)
