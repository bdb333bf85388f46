"""Plain objects stand for the messages, as the rules need no ROS."""

import math
from types import SimpleNamespace as Fields

import numpy as np
import pytest

from vla_bt.config import RosConfig
from vla_bt.doctor import Verdict
from vla_bt.doctor.sensors import CLOUD_FIELDS, Stream, check_sensors


def image(values, encoding, **changes):
    height, width = values.shape[:2]
    fields = {"height": height, "width": width, "step": values.nbytes // height, "is_bigendian": 0}
    return fields | {"encoding": encoding, "data": values.tobytes()} | changes


def colour(width=320, height=240, encoding="rgb8", **changes):
    return image(np.zeros((height, width, 3), np.uint8), encoding, **changes)


def depth(value=2.0, kind="<f4", encoding="32FC1", **changes):
    return image(np.broadcast_to(np.resize(value, 320), (240, 320)).astype(kind), encoding, **changes)


def imu(w=1.0, turning=0.0, pull=9.81, covariance=0.0):
    return {
        "orientation": Fields(x=0, y=0, z=0, w=w),
        "orientation_covariance": [covariance] * 9,
        "angular_velocity": Fields(x=0, y=0, z=turning),
        "linear_acceleration": Fields(x=0, y=0, z=pull),
    }


def cloud(points=10_000, first=0.0, fields=CLOUD_FIELDS, **changes):
    values = np.random.default_rng(0).uniform(-5, 5, (points, 4)).astype("<f4")
    values[:1, 0] = first
    layout = {"height": 1, "width": points, "point_step": 16, "row_step": 16 * points, "is_bigendian": False}
    fields = [Fields(name=name, offset=at, datatype=kind, count=count) for name, at, kind, count in fields]
    return layout | {"fields": fields, "data": values.tobytes()} | changes


def stream(fields, hz=30, shift_s=0.0, times=None, frame="map"):
    heard = Stream("/topic")
    for time in times or [100 + n / hz + shift_s for n in range(2 * hz + 1)]:
        stamp = Fields(sec=int(time), nanosec=round(time % 1 * 1e9))
        heard.add(Fields(header=Fields(stamp=stamp, frame_id=frame), **fields))
    return heard


def faults(**changed):
    sound = {"left": colour(), "right": colour(encoding="bgr8"), "depth": depth()}
    streams = {name: stream(fields) for name, fields in sound.items()}
    streams |= {"imu": stream(imu(), 200), "cloud": stream(cloud(), 1)} | changed
    return {found.check: found for found in check_sensors(streams, RosConfig()) if found.verdict is not Verdict.OK}


BROKEN = [
    ("left size", "319 x 240", stream(colour(width=319))),
    ("right size", "320 x 239", stream(colour(height=239))),
    ("left encoding", '"mono8"', stream(colour(encoding="mono8"))),
    ("left encoding", "3 bytes", stream(colour(data=b"cut"))),
    ("depth size", "32 x 24", stream(image(np.ones((24, 32), "<f4"), "32FC1"))),
    ("depth encoding", '"mono16"', stream(depth(kind="<u2", encoding="mono16"))),
    ("depth range", "2000 m", stream(depth(2000.0))),
    ("depth range", "0.05", stream(depth([0.05, 2.0]))),
    ("depth range", "0.002", stream(depth(2, "<u2", "16UC1"))),
    ("depth range", "no pixel", stream(depth(math.nan))),
    ("imu quaternion", "0.9", stream(imu(w=0.9), 200)),
    ("imu quaternion", "nan", stream(imu(w=math.nan), 200)),
    ("imu turn rate", "3.2 rad/s", stream(imu(turning=3.2), 200)),
    ("imu gravity", "is 1 m/s", stream(imu(pull=1.0), 200)),
    ("cloud frame", '"odom"', stream(cloud(), 1, frame="odom")),
    ("cloud layout", "z at 8", stream(cloud(fields=CLOUD_FIELDS[:3]), 1)),
    ("cloud layout", "point_step 32", stream(cloud(point_step=32), 1)),
    ("cloud layout", "x 2", stream(cloud(height=2), 1)),
    ("cloud layout", "row_step 1", stream(cloud(row_step=1), 1)),
    ("cloud points", "are 0 points", stream(cloud(0), 1)),
    ("cloud points", "not finite", stream(cloud(first=math.inf), 1)),
    ("cloud points", "far from the rest", stream(cloud(first=900), 1)),
    ("left rate", "15 Hz, not 30", stream(colour(), 15)),
    ("right rate", "15 Hz, not 30", stream(colour(), 15)),
    ("depth rate", "15 Hz, not 30", stream(depth(), 15)),
    ("imu rate", "100 Hz, not 200", stream(imu(), 100)),
    ("cloud rate", "0 Hz, not 1", stream(cloud(), times=[100])),
    ("left stamps", "100.000 s follows 100.000 s", stream(colour(), times=[100, 100])),
    ("cloud stamps", "101.000 s follows 102.000 s", stream(cloud(), times=[100, 102, 101])),
    ("stereo synchronisation", "11 ms", stream(colour(), shift_s=0.011)),
    ("depth synchronisation", "0.1 ms", stream(depth(), shift_s=0.0001)),
    ("imu synchronisation", "limit is 5 ms", stream(imu(), 30, shift_s=0.006)),
    ("imu synchronisation", "limit is 5 ms", stream(imu(), 200, shift_s=500)),
]


@pytest.mark.parametrize(("check", "words", "broken"), BROKEN, ids=[f"{check}: {words}" for check, words, _ in BROKEN])
def test_each_broken_rule_is_named_with_what_to_do(check, words, broken):
    found = faults(**{check.split()[0].replace("stereo", "right"): broken})[check]

    assert words in found.detail
    assert "/topic" in found.detail
    assert found.remedy.endswith(".")


@pytest.mark.parametrize(
    "healthy",
    [
        {},
        {"depth": stream(depth([0, 100, 10_000], "<u2", "16UC1"))},
        {"depth": stream(depth([math.nan, math.inf, 0.1, 10.0]))},
        {"depth": stream(depth(2.0, ">f4", is_bigendian=1))},
        {"left": stream(colour(width=330) | {"width": 320})},
        {"right": stream(colour(), shift_s=0.009)},
        {"right": stream(colour(), times=[100 + n / 30 for n in range(20, 90) if n % 5])},
        {"imu": stream(imu(w=0.0, covariance=-1.0), 200)},
        {"cloud": stream(cloud(fields=(*CLOUD_FIELDS[:3], ("rgb", 12, 7, 1))), 1)},
    ],
    ids=["plain", "mm", "holes", "big-endian", "padded", "9 ms", "some missed", "no orientation", "PCL's colour"],
)
def test_what_real_drivers_do_is_no_fault(healthy):
    assert faults(**healthy) == {}
