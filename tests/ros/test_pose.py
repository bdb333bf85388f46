"""Clocks, transforms and Visual SLAM."""

import itertools
import math
import threading

import msgspec
import numpy as np
import pytest
from geometry_msgs.msg import Vector3
from hypothesis import given
from hypothesis import strategies as st
from isaac_ros_visual_slam_interfaces.msg import VisualSlamStatus
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from tests.ros.fakes import HERE
from tests.ros.helpers import ended, wait_until
from tests.support import settings
from vla_bt.config import Config
from vla_bt.errors import InputError
from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot.requests import Relocalise, SaveMap
from vla_bt.ros.convert import header
from vla_bt.ros.convert import transform_message as link
from vla_bt.ros.nodes import open_node
from vla_bt.ros.robot.cdr import read_slam_status, read_velocity
from vla_bt.ros.robot.pose import PoseSource, present_pose
from vla_bt.ros.robot.transforms import Transform, TransformBuffer
from vla_bt.world.geometry import Pose

SLAM = "isaac_ros_visual_slam_interfaces"
HOME = Relocalise(Pose(0.0, 0.0))


def driving(fake, robot):
    goal = robot.send(HERE)
    wait_until(lambda: goal.state is GoalState.ACTIVE, what=lambda: goal.failure)
    return goal


def test_simulation_stamps_on_wall_time_are_a_clock_mismatch_and_no_goal_is_sent(fake):
    fake.time = 3.0
    robot = fake.connect(ready=False, deadlines={"discovery_s": 0.3, "stale_s": 0.3})

    assert "clocks do not match" in wait_until(lambda: robot.status().problem)
    assert "use_sim_time" in ended(robot.send(HERE)).failure.message
    assert fake.navigator.goals == []


def test_sim_time_without_a_clock_is_reported_and_no_goal_is_sent(fake, graph):
    graph.sim_time = True
    robot = fake.connect(ready=False, deadlines={"discovery_s": 0.3, "stale_s": 0.3})

    assert "/clock" in robot.status().problem
    assert "/clock" in ended(robot.send(HERE)).failure.message
    assert fake.navigator.goals == []


def test_simulated_time_is_followed_without_the_nodes_executor(graph):
    graph.sim_time = True
    simulator = graph.node("simulator").create_publisher(Clock, "/clock", 1)
    with open_node("never_spun", graph.ros_args) as node:
        source = PoseSource(node, Config())

        def has_followed():
            simulator.publish(Clock(clock=header("", 42.0).stamp))
            source.topics.poll()
            return source.clock.now()

        assert wait_until(has_followed) == 42.0


def test_a_clock_that_freezes_is_reported_the_goal_is_cancelled_and_work_goes_on_after_the_pause(fake, graph):
    graph.sim_time, fake.time = True, 10.0
    robot = fake.connect(deadlines={"stale_s": 1})
    goal = driving(fake, robot)

    fake.time_step = 0.0

    assert "frozen" in ended(goal).failure.message
    assert "frozen" in robot.status().problem
    assert fake.navigator.goal().cancelled
    fake.time_step = 0.05
    fake.navigator.answer()
    assert ended(robot.send(HERE)).state is GoalState.SUCCEEDED


def test_a_reset_of_the_simulator_cancels_the_goal_drops_the_pose_and_lets_a_new_goal_run(fake, graph):
    graph.sim_time, fake.time, fake.pose = True, 500.0, Pose(20.0, 0.0)
    robot = fake.connect()
    goal, reset = driving(fake, robot), threading.Event()

    def reset_once():
        if not reset.is_set():
            fake.time, fake.pose = 0.0, None
            reset.set()

    fake.each_beat.append(reset_once)
    status = wait_until(lambda: (status := robot.status()).problem and status)

    assert "jumped back" in status.problem
    assert status.pose is None
    assert "jumped back" in ended(goal).failure.message
    assert fake.navigator.goal().cancelled
    fake.pose = Pose(0.0, 0.0)
    fake.navigator.answer()
    assert ended(robot.send(HERE)).state is GoalState.SUCCEEDED


@pytest.mark.parametrize("vo_state", [None, 2], ids=["silent", "failed"])
def test_navigation_is_cancelled_when_visual_slam_fails_or_falls_silent_and_tracking_alone_does_not_lift_that(
    fake, vo_state
):
    robot = fake.connect(deadlines={"stale_s": 1})
    goal = driving(fake, robot)

    fake.vo_state = vo_state

    assert ended(goal).failure.kind is FailureKind.TRACKING_LOST
    assert fake.navigator.goal().cancelled
    fake.vo_state = 1
    assert ended(robot.send(HERE)).failure.kind is FailureKind.TRACKING_LOST
    assert not robot.status().localised


@pytest.mark.parametrize(
    ("period_s", "gaps_s", "is_lost"),
    [
        pytest.param(0.05, [0.05, 0.05], False, id="a paused simulator"),
        pytest.param(0.8, [0.8, 0.8], False, id="a fast simulator that pauses"),
        pytest.param(0.05, [0.9], True, id="a little shorter by its stamps"),
        pytest.param(0.01, [0.3], True, id="in a slow simulator"),
        pytest.param(0.05, [0.05, 3.0], True, id="ended by a late frame"),
    ],
)
def test_a_silence_that_was_noticed_is_a_loss_if_frames_were_missed(graph, period_s, gaps_s, is_lost):
    node = graph.node()
    slam = node.create_publisher(VisualSlamStatus, "visual_slam/status", 10)
    tf = node.create_publisher(TFMessage, "tf", 10)
    source = PoseSource(node, settings(ros={"deadlines": {"stale_s": 1}}))
    stamps = iter(itertools.accumulate([10.0, period_s, period_s, *gaps_s]))

    def silence_after(frames):
        for stamp in itertools.islice(stamps, frames):
            slam.publish(VisualSlamStatus(header=header("map", stamp), vo_state=1))
        tf.publish(TFMessage(transforms=[link("map", "base_link", Pose(0, 0), source.clock.now())]))
        source.topics.poll()
        return source.silence() or ""

    wait_until(slam.get_subscription_count)
    silence_after(3)
    wait_until(lambda: not silence_after(0))
    wait_until(lambda: "Visual SLAM" in silence_after(0))
    wait_until(lambda: not silence_after(len(gaps_s)) and (source.loss or not is_lost))

    assert bool(source.loss) is is_lost


def test_after_a_loss_and_a_leap_the_robot_stays_put_until_localisation_is_confirmed(fake):
    asked = fake.offer(f"{SLAM}/srv/LocalizeInMap", "visual_slam/localize_in_map", success=True)
    robot = fake.connect(visual_slam={"confirm_s": 1, "map_path": "/maps/lab"})
    fake.vo_state = 2
    wait_until(lambda: not robot.status().localised)

    fake.vo_state, fake.localised_in_map = 1, "No"
    assert "localized_in_exist_map" in ended(robot.send(HOME)).failure.message
    fake.pose, fake.localised_in_map = Pose(40.0, 0.0), "Yes"
    assert "40.0 m from" in ended(robot.send(HOME)).failure.message
    assert ended(robot.send(HERE)).state is GoalState.REJECTED
    assert (robot.status().pose, fake.navigator.goals) == (Pose(0.0, 0.0), [])

    fake.pose = Pose(0.2, 0.0)
    assert ended(robot.send(HOME)).state is GoalState.SUCCEEDED
    assert (robot.status().localised, robot.status().pose) == (True, Pose(0.2, 0.0))
    assert [request.map_folder_path for request in asked] == ["/maps/lab"] * 3


def test_a_leap_while_tracking_is_a_loss_under_visual_slam_but_not_under_amcl(fake):
    slam, amcl = fake.connect(), fake.connect(localisation="amcl")

    fake.pose = Pose(40.0, 0.0)

    assert wait_until(slam.missing) == ["the pose leapt 40.0 m"]
    wait_until(lambda: amcl.status().pose == fake.pose)
    assert amcl.status().localised
    assert ended(amcl.send(HOME)).state is GoalState.SUCCEEDED
    assert ended(amcl.send(SaveMap("/maps/lab"))).state is GoalState.REJECTED


def test_older_releases_relocalise_and_save_through_actions(fake):
    localiser = fake.serve(f"{SLAM}/action/LoadMapAndLocalize", "visual_slam/load_map_and_localize")
    saver = fake.serve(f"{SLAM}/action/SaveMap", "visual_slam/save_map")
    robot = fake.connect(visual_slam={"api": "actions"})
    fake.pose = Pose(2.5, 0.0)
    wait_until(lambda: not robot.status().localised)

    localiser.answer(success=False)
    assert ended(robot.send(Relocalise(Pose(2, 0)))).failure.kind is FailureKind.TRACKING_LOST
    localiser.answer(success=True)
    assert ended(robot.send(Relocalise(Pose(2, 0)))).state is GoalState.SUCCEEDED
    assert localiser.goal().request.localize_near_point.x == 2
    saver.answer(success=False, error="disk full")
    assert "disk full" in ended(robot.send(SaveMap("/maps/lab"))).failure.message
    assert saver.goal().request.map_url == "/maps/lab"


def test_the_present_pose_is_read_whichever_clock_the_robot_is_on(fake, graph):
    fake.time, fake.pose = 3.0, Pose(1.0, 2.0, 0.5)
    fake.connect(ready=False)

    assert msgspec.structs.astuple(present_pose(Config(), graph.namespace)) == pytest.approx((1, 2, 0.5, 0))


def test_the_present_pose_of_an_absent_robot_names_the_transform(graph):
    config = msgspec.convert({"ros": {"deadlines": {"discovery_s": 0.1}}}, Config)

    with pytest.raises(InputError, match=f"from map to base_link came on {graph.namespace}/tf"):
        present_pose(config, graph.namespace)


triples = st.tuples(*[st.floats(-3, 3)] * 3)


@given(triples, triples, triples, triples)
def test_transforms_compose_and_invert_as_scipy_does(shift, turn, other_shift, other_turn):
    first, second = Rotation.from_rotvec(turn), Rotation.from_rotvec(other_turn)

    found = Transform(*shift, *first.as_quat()).inverse() @ Transform(*other_shift, *second.as_quat())

    assert found[:3] == pytest.approx(first.inv().apply(np.subtract(other_shift, shift)), abs=1e-9)
    assert (Rotation.from_quat(found[3:]).inv() * first.inv() * second).magnitude() < 1e-6


def serialised(*links):
    return serialize_message(TFMessage(transforms=links))


@given(
    st.lists(st.text("ab_é", min_size=1, max_size=9), min_size=2, max_size=6, unique=True), triples, st.floats(0, 2e9)
)
def test_transforms_are_read_as_ros_writes_them_whatever_the_length_of_the_frames_names(frames, place, stamp):
    buffer, pairs = TransformBuffer(), list(itertools.pairwise(frames))

    buffer.add(serialised(*(link(f"/{parent}", child, Pose(*place), stamp) for parent, child in pairs)), 0.0)

    for found in (buffer.lookup(parent, child) for parent, child in pairs):
        assert msgspec.structs.astuple(found.transform.pose) == pytest.approx((*place, 0))
        assert found.stamps == pytest.approx((stamp,), abs=1e-6)


@given(st.text(st.characters(codec="ascii", min_codepoint=1), max_size=9), triples, st.integers(0, 255))
def test_odometry_and_slam_status_are_read_as_ros_writes_them(frame, velocity, state):
    odometry = Odometry(header=header(frame, 7.5), child_frame_id=frame[::2])
    odometry.twist.twist.linear = Vector3(**dict(zip("xyz", velocity, strict=True)))
    status = VisualSlamStatus(header=odometry.header, vo_state=state)

    assert read_velocity(serialize_message(odometry)) == velocity[:2]
    assert read_slam_status(serialize_message(status)) == (7.5, state)


def test_a_lookup_interpolates_and_survives_circles_and_broken_numbers():
    buffer = TransformBuffer()
    broken = link("map", "base", Pose(math.nan, 0.0), 4)
    moves = [link("map", "base", Pose(0.0, 0.0, 3.0), 1), link("map", "base", Pose(2.0, 0.0, -3.0), 3), broken]
    buffer.add(serialised(*moves), 0.0)
    buffer.add(serialised(link("a", "b", Pose(1.0, 0.0)), link("b", "a", Pose(1.0, 0.0))), None)

    midway = buffer.lookup("map", "base", 2).transform.pose

    assert (midway.x, abs(midway.yaw)) == pytest.approx((1, math.pi))
    assert buffer.lookup("map", "base").transform.pose.x == 2
    assert buffer.lookup("map", "a") is None


def test_a_message_that_is_cut_short_counts_as_silence():
    transforms = serialize_message(TFMessage(transforms=[link("map", "odom", Pose(1, 2))] * 2))
    odometry, status = serialize_message(Odometry()), serialize_message(VisualSlamStatus())
    buffer = TransformBuffer()

    for end in range(len(transforms) - 8):
        buffer.add(transforms[:end], 0.0)

    assert buffer.lookup("map", "odom") is None
    assert (read_velocity(odometry[:100]), read_slam_status(status[:12])) == (None, None)
