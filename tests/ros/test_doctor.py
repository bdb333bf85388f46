import json

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from lifecycle_msgs.msg import State
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import Image

from tests.robot.contract import WORLD_FILE
from tests.ros.helpers import listen, wait_until
from tests.support import settings
from vla_bt.doctor import Verdict
from vla_bt.errors import InputError
from vla_bt.ros.convert import header
from vla_bt.ros.doctor import _Doctor, examine
from vla_bt.ros.nodes import open_node
from vla_bt.ros.sim.streams import FAULTS, SLOW, Streams
from vla_bt.ros.topics import LATCHED

LIGHT = "ros: {sensors: {camera_hz: 10}, deadlines: {discovery_s: 90, stale_s: 4}}"
BASE_ONLY = {"capabilities": ["navigation"], "has_head": False}


def doctor_of_the_built_in_robot(graph, tmp_path, sensors, *options):
    (config := tmp_path / "settings.yaml").write_text(LIGHT)
    graph.vla_bt("ros", "robot", "--world", WORLD_FILE, "--config", config, "--ros-args", "-p", f"sensors:={sensors}")
    with (tmp_path / "report.json").open("w") as report:
        skips = ("--skip", "models", "--skip", "audio")
        status = graph.vla_bt("doctor", "--json", "--config", config, *skips, *options, stdout=report).popen.wait()
    findings = json.loads((tmp_path / "report.json").read_text())["findings"]
    return status, {found["check"] for found in findings if found["verdict"] != "ok"}


def watching(graph, robot=BASE_ONLY, **ros):
    """A function that waits until a check fails with certain words, and returns its remedy."""
    doctor = _Doctor(graph.node("doctor"), settings(robot=robot, ros=ros), needs_sensors=False)

    def fails(check, words):
        def found():
            return [each for each in doctor.graph() if each.check == check and words in each.detail]

        finding = wait_until(found, what=lambda: list(doctor.graph()))[0]
        assert finding.verdict is Verdict.FAILED
        return finding.remedy

    return fails


def test_the_built_in_robot_with_healthy_sensors_lacks_only_a_watchdog(graph, tmp_path):
    assert doctor_of_the_built_in_robot(graph, tmp_path, "healthy", "--sensors") == (0, {"watchdog"})


def test_each_faulty_stream_of_the_built_in_robot_is_found(graph, tmp_path):
    status, found = doctor_of_the_built_in_robot(graph, tmp_path, ",".join([*FAULTS, SLOW]))

    assert status == 1
    assert found == {
        *("left size", "left transform", "right encoding", "depth range"),
        *("imu clock", "imu quaternion", "imu turn rate", "imu gravity", "imu rate"),
        *("cloud frame", "cloud layout", "cloud stamps", "cloud rate"),
        *("stereo synchronisation", "depth synchronisation", "imu synchronisation", "watchdog"),
    }


def test_a_mistyped_sensor_fault_is_refused(graph):
    with (
        open_node("robot", [*graph.ros_args, "-p", "sensors:=no_gravty"]) as node,
        pytest.raises(InputError, match='Did you mean "no_gravity"'),
    ):
        Streams(node, settings())


def test_with_no_robot_each_missing_part_is_named_with_what_to_do(graph):
    graph.sim_time = True
    config = settings(ros={"deadlines": {"discovery_s": 0.1}, "watchdog": {"required": True}})

    failed = [each for each in examine(config, graph.ros_args, needs_sensors=True) if each.verdict is Verdict.FAILED]

    assert all(each.detail and each.remedy for each in failed)
    assert {each.check for each in failed} == {
        *("server navigate_to_pose", "server grasp", "server head_controller/point_head", "lifecycle bt_navigator"),
        *("velocity to the base", "clock", "transform map to odom", "transform odom to base_link", "visual slam"),
        *(f"{name} topic" for name in ("left", "right", "depth", "imu", "cloud", "detections")),
        "watchdog",
    }


def test_nav2_sends_twists_to_a_base_that_takes_stamped_ones_and_nothing_would_move(graph):
    graph.node("collision_monitor").create_publisher(Twist, "cmd_vel", 1)
    heard = listen(graph.node("diff_drive_controller"), TwistStamped, "cmd_vel")

    fails = watching(graph)

    words = "collision_monitor sends Twist, diff_drive_controller takes TwistStamped"
    assert "enable_stamped_cmd_vel" in fails("velocity types", words)
    assert fails("velocity to the base", "takes TwistStamped") == "Set ros.stamped_cmd_vel to true."
    assert not heard


def test_a_robot_that_is_there_but_not_ready_is_told_apart_from_one_that_is(graph, fake):
    fake.lifecycle, fake.vo_state = (2, "inactive"), 2
    fake.publisher(OccupancyGrid, "map", LATCHED).publish(OccupancyGrid(header=header("world")))
    fake.publisher(Image, "camera/left/image_raw")
    fake.offer("lifecycle_msgs/srv/GetState", "controller_server/get_state", current_state=State(label="unconfigured"))

    fails = watching(graph, deadlines={"stale_s": 0.5})

    assert "autostart" in fails("lifecycle bt_navigator", '"inactive"')
    assert "autostart" in fails("lifecycle controller_server", '"unconfigured"')
    assert "textured" in fails("visual slam", "lost tracking")
    assert "one frame" in fails("map frame", '"world"')
    assert "ros.sensors.right" in fails("right topic", "nothing publishes")
    fake.time = 5.0
    assert "use_sim_time" in fails("clock", "do not match")
    fake.pose = None
    assert "driver" in fails("transform odom to base_link", "stopped coming")


def test_a_camera_that_is_advertised_and_sends_nothing_fails(graph):
    node = graph.node()
    node.create_publisher(Image, "camera/depth/image_raw", 1)
    doctor = _Doctor(node, settings(ros={"deadlines": {"discovery_s": 0.2}}), needs_sensors=False)

    found = wait_until(lambda: list(doctor.sensors(doctor.listen())))

    assert [(each.check, each.verdict) for each in found] == [("depth messages", Verdict.FAILED)]
