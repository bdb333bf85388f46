"""What the built-in robot publishes."""

import array
import json
import math
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Vector3
from nav_msgs.msg import MapMetaData, Odometry
from nav_msgs.msg import OccupancyGrid as GridMessage
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool, String
from tf2_msgs.msg import TFMessage

from vla_bt.config import Capability, Config
from vla_bt.robot import Detection
from vla_bt.ros.convert import header, pose_message, transform_message
from vla_bt.ros.interfaces import interface
from vla_bt.ros.robot.perception import COLOR_PREFIX
from vla_bt.ros.robot.pose import TRACKING, TRACKING_FAILED
from vla_bt.ros.robot.visual_slam import HARDWARE_ID, LOCALISED_KEY, PACKAGE
from vla_bt.ros.topics import LATCHED
from vla_bt.sim import SimRobot
from vla_bt.world.geometry import Pose, wrap
from vla_bt.world.grid import OccupancyGrid

_CAMERA_HEIGHT_M = 1.2
_TICKS_PER_FRAME, _TICKS_PER_REPORT = 3, 10


class Sensors:
    """Odometry does not drift, so the map and odometry frames coincide."""

    def __init__(self, node: Node, config: Config, grid: OccupancyGrid | None) -> None:
        self._ros, names = config.ros, config.ros.names
        self._ticks = 0
        self._last: dict[Any, Any] = {}
        self._clock = node.create_publisher(Clock, "/clock", 1)
        self._tf = node.create_publisher(TFMessage, names.tf, 100)
        self._odometry = node.create_publisher(Odometry, names.odom, 10)
        self._battery = node.create_publisher(BatteryState, names.battery, 10)
        self._holding = node.create_publisher(Bool, names.holding, LATCHED)
        self._truth = node.create_publisher(String, "sim/truth", LATCHED)
        self._estop = node.create_publisher(Bool, "emergency_stop", LATCHED)
        self._camera: Any = None
        self._slam: Any = None
        if Capability.PERCEPTION in config.robot.capabilities:
            self._camera = node.create_publisher(interface("vision_msgs/msg/Detection3DArray"), names.detections, 10)
        if self._ros.localisation == "visual_slam":
            status = interface(f"{PACKAGE}/msg/VisualSlamStatus")
            self._slam = node.create_publisher(status, f"{self._ros.visual_slam.prefix}/status", 10)
            self._diagnostics = node.create_publisher(DiagnosticArray, names.diagnostics, 10)
        if grid:
            node.create_publisher(GridMessage, names.map, LATCHED).publish(_grid_message(grid, self._ros.map_frame))

    def publish(self, sim: SimRobot, look: Callable[[], tuple[Detection, ...]], stamp: float, held: bool) -> None:
        """One tick's messages. `held` says that a zero velocity is keeping the base still."""
        status, pose, ros = sim.status(), sim.truth.robot, self._ros
        self._ticks += 1
        self._clock.publish(Clock(clock=header("", stamp).stamp))
        links = [
            transform_message(ros.odom_frame, ros.base_frame, pose, stamp),
            transform_message(ros.base_frame, ros.camera_frame, Pose(0, 0, sim.head_yaw, _CAMERA_HEIGHT_M), stamp),
        ]
        if status.localised:  # The localiser's transform stops while it is lost.
            links.append(transform_message(ros.map_frame, ros.odom_frame, Pose(0, 0), stamp))
        self._tf.publish(TFMessage(transforms=links))
        self._publish_changes(sim)
        frame_due, report_due = (self._ticks % ticks == 0 for ticks in (_TICKS_PER_FRAME, _TICKS_PER_REPORT))
        if self._slam and (self._changed(self._slam, status.localised) or frame_due):
            state = TRACKING if status.localised else TRACKING_FAILED
            self._slam.publish(self._slam.msg_type(header=header(ros.map_frame, stamp), vo_state=state))
        speed = 0.0 if held else float(status.speed_m_s)
        if self._changed(self._odometry, speed) or frame_due:
            odometry = Odometry(header=header(ros.odom_frame, stamp), child_frame_id=ros.base_frame)
            odometry.pose.pose, odometry.twist.twist.linear.x = pose_message(pose), speed
            self._odometry.publish(odometry)
        if self._camera and frame_due and self._camera.get_subscription_count():
            seen = [_detection_message(each, camera_pose(sim)) for each in look()]
            self._camera.publish(self._camera.msg_type(header=header(ros.camera_frame, stamp), detections=seen))
        if report_due:
            share = math.nan if status.battery is None else status.battery
            self._battery.publish(BatteryState(header=header("", stamp), percentage=share, present=True))
            if self._slam:
                self._diagnostics.publish(_slam_diagnostics(status.localised, stamp))

    def _publish_changes(self, sim: SimRobot) -> None:
        pose = sim.truth.robot
        truth = {
            "holding": sim.truth.holding,
            "moved": sim.moved,
            "travelled_m": sim.travelled_m,
            "pose": {"x": pose.x, "y": pose.y, "yaw": pose.yaw},
        }
        if self._changed(self._truth, truth):
            self._truth.publish(String(data=json.dumps(truth)))
        if self._changed(self._holding, holding := sim.status().holding):
            self._holding.publish(Bool(data=holding))
        if sim.estop_pressed and self._estop.get_subscription_count():
            self._estop.publish(Bool(data=True))
            sim.estop_pressed = False  # One press. The executive's latch does the rest.

    def _changed(self, publisher: Any, value: object) -> bool:
        before, self._last[publisher] = self._last.get(publisher), value
        return bool(before != value)


def camera_pose(sim: SimRobot) -> Pose:
    """In the map frame."""
    pose = sim.truth.robot
    return Pose(pose.x, pose.y, pose.yaw + sim.head_yaw, pose.z + _CAMERA_HEIGHT_M)


def _detection_message(seen: Detection, camera: Pose) -> Any:
    away_m, bearing = camera.distance_to(seen.pose), camera.bearing_to(seen.pose) - camera.yaw
    x, y = away_m * math.cos(bearing), away_m * math.sin(bearing)
    message = interface("vision_msgs/msg/Detection3D")(id=seen.id)
    message.bbox.center = pose_message(Pose(x, y, wrap(seen.pose.yaw - camera.yaw), seen.pose.z - camera.z))
    if seen.size:
        message.bbox.size = Vector3(x=float(seen.size[0]), y=float(seen.size[1]), z=float(seen.size[2]))
    for label in (seen.name, COLOR_PREFIX + seen.color) if seen.color else (seen.name,):
        result = interface("vision_msgs/msg/ObjectHypothesisWithPose")()
        result.hypothesis.class_id, result.hypothesis.score = label, float(seen.confidence)
        message.results.append(result)
    return message


def _slam_diagnostics(localised: bool, stamp: float) -> DiagnosticArray:
    status = DiagnosticStatus(
        level=DiagnosticStatus.OK if localised else DiagnosticStatus.WARN,
        name="Visual Slam Diagnostics",
        hardware_id=HARDWARE_ID,
        values=[KeyValue(key=LOCALISED_KEY, value="Yes" if localised else "No")],
    )
    return DiagnosticArray(header=header("", stamp), status=[status])


def _grid_message(grid: OccupancyGrid, frame: str) -> GridMessage:
    info = MapMetaData(resolution=float(grid.resolution), width=grid.width, height=grid.height)
    info.origin = pose_message(grid.origin)
    return GridMessage(header=header(frame), info=info, data=array.array("b", grid.cells.tobytes()))
