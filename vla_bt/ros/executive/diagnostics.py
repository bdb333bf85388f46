"""The executive's health, on /diagnostics."""

import math
import time
from concurrent.futures import Future
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header

from vla_bt.executive import Executive
from vla_bt.planning.models import Model
from vla_bt.ros.robot import RosRobot
from vla_bt.ros.topics import publisher

PERIOD_S = 1.0
_OK, _WARN, _ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


class Diagnostics:
    """Published from the tick loop, so that it goes stale if the loop does."""

    def __init__(self, node: Node, executive: Executive, robot: RosRobot, model: "Future[Model]") -> None:
        self._node, self._executive, self._robot, self._model = node, executive, robot, model
        self._publisher = publisher(node, DiagnosticArray, executive.config.ros.names.diagnostics, 10)
        self._patient_until = time.monotonic() + executive.config.ros.deadlines.discovery_s
        self._published_at, self._stops = -math.inf, 0
        self._logged: str | None = None

    def publish(self) -> None:
        """Once a period, and at once after a stop."""
        now, stops = time.monotonic(), self._executive.safety.stops
        if now - self._published_at >= PERIOD_S or stops != self._stops:
            self._published_at, self._stops = now, stops
            statuses = [self._safety(), self._servers(), self._planner(), self._mission()]
            header = Header(stamp=self._node.get_clock().now().to_msg())
            self._publisher.publish(DiagnosticArray(header=header, status=statuses))

    def _safety(self) -> Any:
        safety = self._executive.safety
        stopped = safety.latched or safety.halted
        level = _ERROR if safety.latched else _OK if safety.is_operational else _WARN
        message = f"Stopped, because {stopped}." if stopped else safety.awaited() or "Ready."
        values = {
            "latched": bool(safety.latched),
            "estop_pressed": safety.estop_pressed,
            "heartbeat_age_s": safety.heartbeat_age_s,
        }
        return self._status("safety", level, message, autonomy=safety.autonomy.value, **values)

    def _servers(self) -> Any:
        missing, status = self._robot.missing(), self._executive.beliefs.status
        message = f"Not ready: {'; '.join(missing)}." if missing else "Ready."
        level = _OK if not missing else _WARN if time.monotonic() < self._patient_until else _ERROR
        if level != _WARN and message != self._logged:
            self._logged = message
            self._node.get_logger().info(f"The robot: {message}")
        pose = status.pose and f"{status.pose.x:.2f} {status.pose.y:.2f} {status.pose.yaw:.2f}"
        return self._status("robot", level, message, pose=pose, battery=status.battery, holding=status.holding)

    def _planner(self) -> Any:
        if not self._model.done():
            return self._status("planner", _WARN, "The model is loading. Commands wait for it.")
        if error := self._model.exception():
            return self._status("planner", _ERROR, str(error))
        return self._status("planner", _OK, "Ready.", model=self._model.result().name)

    def _mission(self) -> Any:
        missions, current = self._executive.missions, self._executive.current
        message = f"{current.status.value}: {current.command}" if current else "Waiting." if missions else "Idle."
        return self._status("mission", _OK, message, missions=len(missions), held=sum(m.held for m in missions))

    def _status(self, part: str, level: Any, message: str, **values: object) -> Any:
        return DiagnosticStatus(
            level=level,
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: {part}",
            message=message,
            hardware_id=self._executive.config.robot.id,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
