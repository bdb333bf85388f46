import json
import signal
from types import SimpleNamespace

import pytest
from geometry_msgs.msg import PoseStamped, Twist
from msgspec.structs import replace
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Bool, String

from tests.robot.contract import WORLD_FILE
from tests.ros.helpers import Graph, ended, listen, wait_until
from vla_bt.config import Config, load_config
from vla_bt.config.ros import RosDeadlines
from vla_bt.errors import InputError
from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot.requests import Grasp, Navigate, Relocalise, RosCall, SaveMap
from vla_bt.ros.convert import stamped
from vla_bt.ros.robot import RosRobot
from vla_bt.ros.sim.node import RobotNode
from vla_bt.ros.topics import LATCHED
from vla_bt.sim import Fault
from vla_bt.world.geometry import Pose
from vla_bt.world.loading import load_world

FAR = Pose(100.0, 0.0)
PATIENT = RosDeadlines(stale_s=20, reply_s=20, cancel_s=20)
"""A client that is killed while it holds a lock in Fast DDS's shared memory stalls the node for a few seconds. By the
default deadline, that silence is a loss of tracking."""
DOOMED_CLIENT = """
import sys, time
from vla_bt.config import Config
from vla_bt.robot.requests import Navigate
from vla_bt.ros.nodes import open_node, spinning
from vla_bt.ros.robot import RosRobot
from vla_bt.world.geometry import Pose

with open_node("doomed", sys.argv[1:]) as node, spinning(node):
    RosRobot(node, Config()).send(Navigate(Pose(100.0, 0.0)))
    time.sleep(120)
"""


def connect(graph, process, *profiles):
    config = load_config(*profiles)
    config = replace(config, ros=replace(config.ros, deadlines=PATIENT))
    node = graph.node()
    robot, truths = RosRobot(node, config), listen(node, String, "sim/truth", LATCHED)
    wait_until(lambda: truths and not robot.missing(), 60, lambda: f"{robot.missing()}\n{process.output}")
    return SimpleNamespace(graph=graph, node=node, robot=robot, truth=lambda: json.loads(truths[-1].data))


@pytest.fixture(scope="module")
def shared():
    """In real time, with nothing configured."""
    with Graph() as graph:
        yield connect(graph, graph.builtin_robot(WORLD_FILE))


def pause(rig, seconds):
    until = rig.robot.now() + seconds
    wait_until(lambda: rig.robot.now() > until)


def drives_on(rig):
    before = rig.truth()["travelled_m"]
    return wait_until(lambda: rig.truth()["travelled_m"] > before + 0.1, 60)


def stands_still(rig):
    before = rig.truth()["travelled_m"]
    pause(rig, 0.4)
    return rig.truth()["travelled_m"] == before


def test_it_drives_on_when_its_client_dies_until_every_goal_is_cancelled_and_then_takes_new_goals(shared):
    client = shared.graph.python("-c", DOOMED_CLIENT)
    assert drives_on(shared)

    client.popen.kill()
    client.popen.wait()
    assert drives_on(shared)

    shared.robot.cancel_all()
    assert wait_until(lambda: stands_still(shared))
    goal = ended(shared.robot.send(Navigate(shared.robot.status().pose)))
    assert goal.state is GoalState.SUCCEEDED, goal.failure


def test_it_halts_while_zero_velocity_is_commanded_and_its_goal_stays_active(shared):
    goal, brake = shared.robot.send(Navigate(FAR)), shared.node.create_publisher(Twist, "cmd_vel", 1)
    assert drives_on(shared)

    timer = shared.node.create_timer(0.05, lambda: brake.publish(Twist()))
    assert wait_until(lambda: stands_still(shared) and shared.robot.status().speed_m_s == 0)
    assert goal.state is GoalState.ACTIVE

    timer.cancel()
    assert drives_on(shared)
    goal.cancel()
    assert ended(goal).state is GoalState.CANCELED


def test_a_goal_from_rviz_takes_over_and_ours_aborts_with_no_code(shared):
    goal, rviz = shared.robot.send(Navigate(FAR)), shared.node.create_publisher(PoseStamped, "goal_pose", 1)
    wait_until(lambda: goal.state is GoalState.ACTIVE and rviz.get_subscription_count())

    rviz.publish(stamped(shared.robot.status().pose, "map"))

    assert (ended(goal).state, goal.failure.code) == (GoalState.ABORTED, 0)


def test_a_goal_in_an_unknown_frame_is_accepted_and_then_aborted(shared):
    request = RosCall("nav2_msgs/action/NavigateToPose", "navigate_to_pose", {"pose": {"header": {"frame_id": "moon"}}})

    assert ended(shared.robot.send(request)).state is GoalState.ABORTED


@pytest.mark.parametrize("api", ["services", "actions"])
def test_its_faults_show_over_ros(graph, tmp_path, api):
    settings = tmp_path / "robot.yaml"
    settings.write_text(f"ros: {{visual_slam: {{api: {api}}}}}")
    graph.sim_time = True
    process = graph.builtin_robot(WORLD_FILE, "lost_tracking", "dropped_object", "estop", speed=10, config=[settings])
    rig = connect(graph, process, settings)
    robot, presses = rig.robot, listen(rig.node, Bool, "emergency_stop")
    assert ended(robot.send(Grasp("cup", Pose(0.7, 0.0)))).state is GoalState.SUCCEEDED
    assert robot.status().holding

    assert ended(robot.send(Navigate(Pose(6.0, 0.0)))).failure.kind is FailureKind.TRACKING_LOST
    wait_until(lambda: not robot.status().localised)
    assert ended(robot.send(Relocalise(robot.status().pose))).state is GoalState.SUCCEEDED
    assert ended(robot.send(Navigate(Pose(6.0, 0.0)))).state is GoalState.SUCCEEDED

    assert ended(robot.send(SaveMap("/maps/lab"))).state is GoalState.SUCCEEDED
    assert not robot.status().holding
    assert 0 < robot.status().battery < 1
    assert rig.truth()["moved"] == {"cup": None}
    assert wait_until(lambda: presses) == [Bool(data=True)]


def test_as_carter_it_needs_no_visual_slam_publishes_its_map_and_exits_cleanly(graph):
    process = graph.builtin_robot("house", config=["carter"])
    rig = connect(graph, process, "carter")

    (grid,) = wait_until(lambda maps=listen(rig.node, OccupancyGrid, "map", LATCHED): maps)  # noqa: B008
    assert list(grid.data) == load_world("house").map.cells.ravel().tolist()
    process.popen.send_signal(signal.SIGINT)
    assert process.popen.wait(30) == 0


@pytest.mark.parametrize(
    ("faults", "speed", "complaint"), [([], 0, "speed"), ([Fault.parse("lost_heartbeat")], 1, "operator terminal")]
)
def test_what_it_cannot_simulate_is_an_input_error(graph, faults, speed, complaint):
    with pytest.raises(InputError, match=complaint):
        RobotNode(graph.node(), load_world(WORLD_FILE), Config(), faults, speed, seed=0)
