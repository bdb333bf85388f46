"""The operator's services. Each answers with whether it was done, and a sentence."""

import functools
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from std_srvs.srv import Trigger

from vla_bt.errors import Refusal
from vla_bt.executive import Executive
from vla_bt.robot import Goal, GoalState, Robot, requests
from vla_bt.ros.executive.waiting import result_of


class Services:
    """All are `std_srvs/Trigger`."""

    def __init__(self, node: Node, executive: Executive, robot: Robot) -> None:
        self._node, self._executive, self._robot = node, executive, robot
        acts: dict[str, Callable[[], str]] = {
            "reset_safety": self._reset,
            "resume": self._resume,
            "pause": self._pause,
            "cancel": self._cancel,
            "approve": functools.partial(self._answer, True),
            "reject": functools.partial(self._answer, False),
        }
        for name, act in acts.items():
            node.create_service(Trigger, name, functools.partial(_serve, act))
        node.create_service(Trigger, "save_map", self._save_map, callback_group=ReentrantCallbackGroup())

    def _reset(self) -> str:
        self._executive.safety.reset()
        return "Reset. Nothing moves until a resume or a new command."

    def _resume(self) -> str:
        if not self._executive.resume():
            raise Refusal("There is nothing to go on with.")
        return "Going on."

    def _pause(self) -> str:
        self._executive.pause()
        return "Paused."

    def _cancel(self) -> str:
        with self._executive.lock:
            if not self._executive.missions:
                raise Refusal("There is nothing to cancel.")
            self._executive.cancel()
        return "Cancelled."

    def _answer(self, is_yes: bool) -> str:
        self._executive.answer(is_yes)
        return "Approved." if is_yes else "Rejected."

    async def _save_map(self, _: Any, response: Any) -> Any:
        """It moves nothing, and so does not pass the gate: a map can be saved while stopped."""
        ros = self._executive.config.ros
        if ros.localisation == "visual_slam" and not ros.visual_slam.map_path:
            response.message = "Set ros.visual_slam.map_path to the folder, on the robot, that is to hold the map."
            return response
        ended: Future[Goal] = Future()
        self._robot.send(requests.SaveMap(ros.visual_slam.map_path)).when_done(ended.set_result)
        goal = await result_of(self._node, ended)
        response.success = goal.state is GoalState.SUCCEEDED
        why = goal.failure.message if goal.failure else goal.state.value
        response.message = f"Saved to {ros.visual_slam.map_path}." if response.success else f"Not saved: {why}."
        return response


def _serve(act: Callable[[], str], _: Any, response: Any) -> Any:
    try:
        response.message, response.success = act(), True
    except Refusal as refusal:
        response.message = str(refusal)
    return response
