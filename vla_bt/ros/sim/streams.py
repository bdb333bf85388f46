"""The built-in robot's cameras, IMU and map cloud, healthy or faulty, to try the doctor and the recorder on."""

import array
import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import Quaternion, Vector3
from numpy.typing import NDArray
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from sensor_msgs.msg import CameraInfo, Image, Imu, PointCloud2, PointField
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from vla_bt.config import Config
from vla_bt.doctor.sensors import CLOUD_FIELDS, GRAVITY, POINT_BYTES
from vla_bt.errors import InputError, did_you_mean
from vla_bt.robot import Detection
from vla_bt.ros.convert import header, quaternion, seconds, transform_message
from vla_bt.ros.sim.sensors import camera_pose
from vla_bt.ros.topics import LATCHED
from vla_bt.sim import SimRobot
from vla_bt.sim.rendering import CameraImages, intrinsics, render
from vla_bt.world.geometry import Pose

HEALTHY = "healthy"
WIDTH, HEIGHT = 640, 480
_BASELINE_M = 0.1
_CATCH_UP_FRAMES = 4
"""After a slow tick this many go out, so that a loaded machine does not look like a slow sensor."""
_FRAMES = {"left": "camera_left", "right": "camera_right", "depth": "camera_depth", "imu": "imu_link"}
_KINDS = {"imu": Imu, "cloud": PointCloud2, "camera_info": CameraInfo, "segmentation_labels": String}


def _set(**fields: Any) -> Callable[[Any], None]:
    def spoil(message: Any) -> None:
        for name, value in fields.items():
            setattr(message, name, value)

    return spoil


def _restamp(change: Callable[[float], float]) -> Callable[[Any], None]:
    return lambda message: setattr(message.header, "stamp", header("", change(seconds(message.header.stamp))).stamp)


def _in_frame(frame: str) -> Callable[[Any], None]:
    return lambda message: setattr(message.header, "frame_id", frame)


FAULTS: dict[str, tuple[str, Callable[[Any], None]]] = {
    "small_image": ("left", lambda image: _set(height=100, data=image.data[: 100 * image.step])(image)),
    "wrong_encoding": ("right", _set(encoding="8UC3")),
    "unknown_frame": ("left", _in_frame("nowhere")),
    "stereo_skew": ("right", _restamp(lambda time: time + 0.015)),
    "depth_skew": ("depth", _restamp(lambda time: time + 0.001)),
    "depth_in_mm": ("depth", lambda image: _set(data=_bytes(np.frombuffer(image.data, np.float32) * 1000))(image)),
    "imu_clock": ("imu", _restamp(lambda time: time + 3600)),
    "bad_quaternion": ("imu", _set(orientation=Quaternion(w=0.5))),
    "degrees": ("imu", _set(angular_velocity=Vector3(z=20.0))),
    "no_gravity": ("imu", _set(linear_acceleration=Vector3())),
    "coarse_stamps": ("cloud", _restamp(lambda time: time // 2 * 2)),
    "cloud_frame": ("cloud", _in_frame("camera_left")),
    "cloud_layout": ("cloud", _set(point_step=12)),
}
SLOW = "slow_imu"


class Streams:
    """Off unless the parameter `sensors` is "healthy", or names faults with commas between them."""

    def __init__(self, node: Node, config: Config) -> None:
        wanted = node.declare_parameter("sensors", "", ParameterDescriptor(read_only=True, dynamic_typing=True)).value
        self._faults = [name.strip() for name in str(wanted or "").split(",") if name.strip()]
        known = [HEALTHY, SLOW, *FAULTS]
        for name in set(self._faults).difference(known):
            hint = did_you_mean(name, known) or f" Choose among {', '.join(known)}."
            raise InputError(f'The parameter sensors cannot be "{name}".{hint}')
        self._ros, sensors = config.ros, config.ros.sensors
        self._k = intrinsics(WIDTH, HEIGHT, config.robot.camera_fov_rad)
        self._rates = dict.fromkeys(("camera_info", "segmentation_labels", "segmentation"), sensors.camera_hz)
        self._rates = self._rates | sensors.rates if self._faults else {}
        if SLOW in self._faults and sensors.imu:
            self._rates["imu"] /= 10
        self._backlogs = {
            name: math.ceil(_CATCH_UP_FRAMES * max(hz / sensors.camera_hz, 1)) for name, hz in self._rates.items()
        }
        self._publishers = {
            name: node.create_publisher(_KINDS.get(name, Image), getattr(sensors, name), 2 * backlog)
            for name, backlog in self._backlogs.items()
        }
        self._time = 0.0
        self._scenes: dict[tuple[Pose, tuple[Detection, ...]], CameraImages] = {}
        if self._faults:
            node.create_publisher(TFMessage, config.ros.names.tf_static, LATCHED).publish(self._mounts())

    def publish(self, sim: SimRobot, look: Callable[[], tuple[Detection, ...]], time: float) -> None:
        """What has fallen due since the last tick, stamped at each stream's own rate. Only for a listener."""
        since, self._time = self._time, time
        due = [
            (number / hz, name)
            for name, hz in self._rates.items()
            if self._publishers[name].get_subscription_count()
            for number in range(math.floor(since * hz) + 1, math.floor(time * hz) + 1)[-self._backlogs[name] :]
        ]
        camera, seen = camera_pose(sim), look() if due else ()
        for stamp, name in sorted(due, key=lambda each: each[0]):
            message = self._message(name, camera, seen)
            if name != "segmentation_labels":
                message.header = header(self._ros.map_frame if name == "cloud" else _frame(name), stamp)
            for stream, spoil in (FAULTS[fault] for fault in self._faults if fault in FAULTS):
                if stream == name:
                    spoil(message)
            self._publishers[name].publish(message)

    def _message(self, name: str, camera: Pose, seen: tuple[Detection, ...]) -> Any:
        k, right = self._k, camera.turned(-math.pi / 2).advanced(_BASELINE_M).turned(math.pi / 2)
        makers: dict[str, Callable[[], Any]] = {
            "left": lambda: _image(self._scene(camera, seen).rgb, "rgb8"),
            "right": lambda: _image(self._scene(right, seen).rgb, "rgb8"),
            "depth": lambda: _image(self._scene(camera, seen).depth, "32FC1"),
            "segmentation": lambda: _image(self._scene(camera, seen).classes, "mono8"),
            "segmentation_labels": lambda: String(data=json.dumps(dict(enumerate(self._scene(camera, seen).names)))),
            "camera_info": lambda: _camera_info(k),
            "imu": lambda: Imu(orientation=quaternion(camera.yaw), linear_acceleration=Vector3(z=GRAVITY)),
            "cloud": _floor_cloud,
        }
        return makers[name]()

    def _scene(self, camera: Pose, seen: tuple[Detection, ...]) -> CameraImages:
        if (camera, seen) not in self._scenes:
            scene = render(seen, camera, self._k, self._ros.sensors.depth_range_m)
            self._scenes = dict([*list(self._scenes.items())[-1:], ((camera, seen), scene)])  # One for each eye.
        return self._scenes[camera, seen]

    def _mounts(self) -> TFMessage:
        links = []
        for name, frame in _FRAMES.items():
            links.append(transform_message(self._ros.camera_frame, frame, Pose(0, -_BASELINE_M * (name == "right"))))
            if name != "imu":  # An image's frame has z ahead and y down.
                links[-1].transform.rotation = Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)
        return TFMessage(transforms=links)


def _frame(stream: str) -> str:
    return _FRAMES.get(stream, _FRAMES["left"])


def _bytes(values: NDArray[Any]) -> "array.array[int]":
    return array.array("B", values.tobytes())  # Any other type is checked one byte at a time.


def _image(values: NDArray[Any], encoding: str) -> Image:
    return Image(height=HEIGHT, width=WIDTH, encoding=encoding, step=values.nbytes // HEIGHT, data=_bytes(values))


def _camera_info(k: list[float]) -> CameraInfo:
    projection = [*k[:3], 0.0, *k[3:6], 0.0, *k[6:], 0.0]
    fields = {"distortion_model": "plumb_bob", "d": [0.0] * 5, "k": k, "r": np.eye(3).ravel(), "p": projection}
    return CameraInfo(height=HEIGHT, width=WIDTH, **fields)


def _floor_cloud() -> PointCloud2:
    points = np.zeros((100 * 100, 4), np.float32)
    points[:, :2] = np.mgrid[-5:5:100j, -5:5:100j].reshape(2, -1).T
    fields = [PointField(name=name, offset=at, datatype=kind, count=count) for name, at, kind, count in CLOUD_FIELDS]
    shape = {"height": 1, "width": len(points), "point_step": POINT_BYTES, "row_step": points.nbytes}
    return PointCloud2(fields=fields, data=_bytes(points), is_dense=True, **shape)
