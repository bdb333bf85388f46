"""The built-in robot's actions and services, which behave as upstream's do."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.action.server import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from vla_bt.config import Capability, Config
from vla_bt.robot import Failure, FailureKind, Goal, GoalState, Request, RobotStatus, requests
from vla_bt.ros.convert import path_message, pose_of, poses_of, seconds
from vla_bt.ros.interfaces import interface
from vla_bt.ros.robot.arms import GRASP_CODES
from vla_bt.ros.robot.visual_slam import PACKAGE
from vla_bt.world.geometry import Pose

Read = Callable[[Any], Request]
"""From a goal or a service's request. Raises `_Invalid` for one that upstream would accept and then abort."""
Fields = Callable[[Goal], dict[str, Any]]
"""Values for a result or for feedback. Those that this distribution's message lacks are left out."""

_GRASP_CODE_OF = {kind: code for code, (kind, _) in GRASP_CODES.items()}
_KEEP_RESULTS_S = 60


class _Invalid(Exception):
    def __init__(self, code: int = 0) -> None:
        self.code = code


@dataclass
class _Served:
    handle: Any
    goal: Goal
    feedback: Any
    told: str = ""


class Servers:
    """No server watches its client, so a goal runs on when its client dies."""

    def __init__(
        self,
        node: Node,
        config: Config,
        send: Callable[[Request], Goal],
        heed_cancels: Callable[[], None],
        status: Callable[[], RobotStatus],
    ) -> None:
        self._node, self._ros = node, config.ros
        self._send, self._heed_cancels, self._status = send, heed_cancels, status
        self._group = ReentrantCallbackGroup()
        self._served: dict[bytes, _Served] = {}
        if Capability.NAVIGATION in config.robot.capabilities:
            self._serve_nav2()
        if self._ros.localisation == "visual_slam":
            self._serve_visual_slam()
        if Capability.MANIPULATION in config.robot.capabilities:
            self._action("vla_msgs/action/Grasp", self._ros.names.grasp, self._read_grasp, self._grasp_result)
        if config.robot.has_head:
            self._action("control_msgs/action/PointHead", self._ros.names.point_head, self._read_point_head)

    def publish_feedback(self) -> None:
        """For each goal whose progress has changed."""
        for served in self._served.values():
            if (words := served.goal.feedback) != served.told and not served.goal.done:
                served.told = words
                left_m = float(match[1]) if (match := re.match(r"([\d.]+) m to go", words)) else 0.0
                fields = {"status": words, "distance_remaining": left_m, "distance_to_goal": left_m}
                served.handle.publish_feedback(_fill(served.feedback, fields))

    def _serve_nav2(self) -> None:
        names = self._ros.names
        actions: list[tuple[str, str, Read]] = [
            ("NavigateToPose", names.navigate_to_pose, lambda goal: requests.Navigate(self._pose(goal.pose))),
            ("ComputePathToPose", names.compute_path_to_pose, self._read_compute_path),
            ("FollowPath", names.follow_path, lambda goal: requests.FollowPath(poses_of(goal.path))),
            ("Spin", names.spin, lambda goal: requests.Spin(goal.target_yaw, seconds(goal.time_allowance))),
            ("BackUp", names.backup, functools.partial(_read_straight, requests.BackUp, 713)),
            ("DriveOnHeading", names.drive_on_heading, functools.partial(_read_straight, requests.DriveOnHeading, 724)),
            ("Wait", names.wait, lambda goal: requests.Wait(seconds(goal.time))),
        ]
        for kind, name, read in actions:
            self._action(f"nav2_msgs/action/{kind}", name, read, self._nav2_result)
        clear = "nav2_msgs/srv/ClearEntireCostmap"
        self._service(clear, names.clear_global_costmap, lambda _: requests.ClearCostmap("global"))
        self._service(clear, names.clear_local_costmap, lambda _: requests.ClearCostmap("local"))
        if names.navigator_state:
            active = GetState.Response(current_state=State(id=State.PRIMARY_STATE_ACTIVE, label="active"))
            self._node.create_service(GetState, names.navigator_state, lambda *_: active)
        # As in Nav2, a goal from RViz takes over from whatever is running.
        self._node.create_subscription(PoseStamped, "goal_pose", self._on_goal_pose, 1)

    def _serve_visual_slam(self) -> None:
        prefix = self._ros.visual_slam.prefix
        if self._ros.visual_slam.api == "actions":
            self._action(f"{PACKAGE}/action/SaveMap", f"{prefix}/save_map", lambda goal: requests.SaveMap(goal.map_url))
            self._action(
                f"{PACKAGE}/action/LoadMapAndLocalize",
                f"{prefix}/load_map_and_localize",
                lambda goal: requests.Relocalise(Pose(goal.localize_near_point.x, goal.localize_near_point.y)),
            )
        else:
            self._service(f"{PACKAGE}/srv/FilePath", f"{prefix}/save_map", lambda ask: requests.SaveMap(ask.file_path))
            self._service(
                f"{PACKAGE}/srv/LocalizeInMap",
                f"{prefix}/localize_in_map",
                lambda ask: requests.Relocalise(pose_of(ask.pose_hint)),
            )

    def _action(self, kind: str, name: str, read: Read, result: Fields | None = None) -> None:
        action = interface(kind)

        def accepted(handle: Any) -> None:
            self._served[_key(handle)] = _Served(handle, self._begin(read, handle.request), action.Feedback())
            handle.execute()

        async def execute(handle: Any) -> Any:
            goal = await _ended(self._served[_key(handle)].goal)
            del self._served[_key(handle)]
            if goal.state is GoalState.SUCCEEDED:
                handle.succeed()
            elif goal.state is GoalState.CANCELED:
                handle.canceled()
            else:
                handle.abort()
            return _fill(action.Result(), (result or _success)(goal))

        ActionServer(
            self._node,
            action,
            self._node.resolve_topic_name(name),
            execute,
            callback_group=self._group,
            handle_accepted_callback=accepted,
            cancel_callback=self._cancel,
            result_timeout=_KEEP_RESULTS_S,
        )

    def _service(self, kind: str, name: str, read: Read) -> None:
        async def answer(request: Any, response: Any) -> Any:
            return _fill(response, _success(await _ended(self._begin(read, request))))

        self._node.create_service(interface(kind), name, answer, callback_group=self._group)

    def _begin(self, read: Read, message: Any) -> Goal:
        try:
            return self._send(read(message))
        except _Invalid as invalid:
            failure = Failure(FailureKind.ERROR, "the goal is invalid, or not in the map frame", invalid.code)
            return Goal(Request()).finish(GoalState.ABORTED, failure)

    def _cancel(self, handle: Any) -> CancelResponse:
        self._served[_key(handle)].goal.cancel()
        self._heed_cancels()
        return CancelResponse.ACCEPT

    def _pose(self, message: PoseStamped, code: int = 0) -> Pose:
        if message.header.frame_id != self._ros.map_frame:
            raise _Invalid(code)
        return pose_of(message.pose)

    def _on_goal_pose(self, message: PoseStamped) -> None:
        self._begin(lambda pose: requests.Navigate(self._pose(pose)), message)

    def _read_compute_path(self, goal: Any) -> Request:
        return requests.ComputePath(self._pose(goal.goal, 202), self._pose(goal.start, 202) if goal.use_start else None)

    def _read_point_head(self, goal: Any) -> Request:
        target = PoseStamped(header=goal.target.header)
        target.pose.position = goal.target.point
        return requests.PointHead(self._pose(target))

    def _read_grasp(self, goal: Any) -> Request:
        if goal.operation == goal.PLACE:
            return requests.Release(self._pose(goal.pose), goal.location_id or None)
        return requests.Grasp(goal.object_id, self._pose(goal.pose), goal.grasp_type)

    def _nav2_result(self, goal: Goal) -> dict[str, Any]:
        # Jazzy never fills error_msg, and a goal that another took over from has code 0.
        path = goal.result if isinstance(goal.request, requests.ComputePath) else None
        code = goal.failure.code if goal.failure else 0
        return {"error_code": code, "path": path_message(path or (), self._ros.map_frame)}

    def _grasp_result(self, goal: Goal) -> dict[str, Any]:
        fields: dict[str, Any] = {"holding": self._status().holding}
        if failure := goal.failure:
            code = _GRASP_CODE_OF.get(failure.kind, _GRASP_CODE_OF[FailureKind.GRASP_FAILED])
            fields |= {"error_code": code, "error_msg": failure.message}
        return fields


def _read_straight(kind: Callable[[float, float, float], Request], invalid_code: int, goal: Any) -> Request:
    if goal.target.y or goal.target.z:
        raise _Invalid(invalid_code)
    return kind(goal.target.x, goal.speed, seconds(goal.time_allowance))


def _success(goal: Goal) -> dict[str, Any]:
    return {"success": goal.state is GoalState.SUCCEEDED}


def _fill(message: Any, fields: dict[str, Any]) -> Any:
    for name in fields.keys() & message.get_fields_and_field_types():
        setattr(message, name, fields[name])
    return message


def _key(handle: Any) -> bytes:
    return bytes(handle.goal_id.uuid)


async def _ended(goal: Goal) -> Goal:
    end = Future()
    goal.when_done(end.set_result)
    await end
    return goal
