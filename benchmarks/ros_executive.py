"""The executive over ROS 2, beside bare rclpy: the delay between two steps, and the CPU that it uses while idle.

The delay runs from a navigation server's result until that server has the next goal. The idle executive has the real
model and an operator, and the built-in robot streams its state at it. DDS stays on this machine.
"""

import io
import os
import queue
import random
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from benchmarks.figures import options, show
from tests.ros.dds import confined
from tests.ros.fakes import SUCCEEDED, FakeAction, FakeRobot
from tests.ros.helpers import Graph, Process, wait_until
from tests.ros.remote import HALL, KITCHEN, Remote, executive_process
from vla_bt.world.geometry import Pose

STEPS_PER_MISSION = 20
BARE_CLIENT = """
import rclpy
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient

def send(_=None):
    accepted = client.send_goal_async(NavigateToPose.Goal())
    accepted.add_done_callback(lambda _: accepted.result().get_result_async().add_done_callback(send))

rclpy.init()
node = rclpy.create_node("bare_client")
client = ActionClient(node, NavigateToPose, "bare")
client.wait_for_server()
send()
rclpy.spin(node)
"""
BARE_LISTENER = """
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from isaac_ros_visual_slam_interfaces.msg import VisualSlamStatus
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Empty
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection3DArray

rclpy.init()
node = rclpy.create_node("bare_listener")
for topic, kind in {
    "tf": TFMessage, "odom": Odometry, "battery_state": BatteryState, "detections": Detection3DArray,
    "visual_slam/status": VisualSlamStatus, "/diagnostics": DiagnosticArray, "heartbeat": Empty,
}.items():
    node.create_subscription(kind, topic, lambda _: None, qos_profile_sensor_data)
rclpy.spin(node)
"""


class TimedServer:
    """A navigation server that notes when it sends a result, and when DDS receives a goal for it."""

    def __init__(self, robot: FakeRobot, server: FakeAction, name: str, *, moves: bool) -> None:
        self._robot, self._server, self._moves, self._chance = robot, server, moves, random.Random(0)
        self._arrivals_ns, self._result_ns = queue.SimpleQueue(), 0
        self._before_reply(f"{name}/_action/send_goal", lambda _, info: self._arrivals_ns.put(info.received_timestamp))
        self._before_reply(f"{name}/_action/get_result", self._on_result)

    def await_goal(self) -> int:
        return self._arrivals_ns.get(timeout=60)

    def finish(self) -> None:
        """Drive for a moment, and succeed."""
        goal = self._server.goals[-1]
        if self._moves:
            position = goal.request.pose.pose.position
            self._robot.pose = Pose(position.x, position.y)
        time.sleep(self._chance.uniform(0.08, 0.13))
        goal.finish()

    def delay_ms(self) -> float:
        self.finish()
        return (self.await_goal() - self._result_ns) / 1e6

    def _on_result(self, response, _) -> None:
        if response.status == SUCCEEDED:
            self._result_ns = time.time_ns()

    def _before_reply(self, name: str, note: Callable) -> None:
        service = next(each for each in self._robot.node.services if each.srv_name.endswith(name))
        send = service.send_response
        service.send_response = lambda response, info: (note(response, info), send(response, info))


def between_steps(missions: int) -> None:
    with Graph() as graph:
        robot, remote = graph.enter_context(FakeRobot(graph)), Remote(graph)
        bare = TimedServer(robot, robot.serve("nav2_msgs/action/NavigateToPose", "bare"), "bare", moves=False)
        ours = TimedServer(robot, robot.navigator, "navigate_to_pose", moves=True)
        process = executive_process(graph)
        remote.connect("safety", "planner", what=lambda: process.output)
        graph.python("-c", BARE_CLIENT)
        bare.await_goal()
        bare_ms, our_ms = [], []
        for _ in range(missions):
            order = remote.execute(f"{KITCHEN} {HALL} " * (STEPS_PER_MISSION // 2))
            ours.await_goal()
            our_ms += [ours.delay_ms() for _ in range(STEPS_PER_MISSION - 1)]
            ours.finish()
            assert order.result().success, order.result().message
            bare_ms += [bare.delay_ms() for _ in range(STEPS_PER_MISSION - 1)]
    show("A bare rclpy client, from a result to the next goal, median", np.median(bare_ms), "ms")
    show("  p99", np.percentile(bare_ms, 99), "ms")
    show(f"The executive, median of {len(our_ms)}", np.median(our_ms), "ms", at_most=10)
    show("  p99", np.percentile(our_ms, 99), "ms")
    show("  median against the bare client's", np.median(our_ms) / np.median(bare_ms), "times")


def cpu_s(process: Process) -> float:
    """Of all its threads. /proc/PID/stat counts only in steps of 10 ms."""
    threads = Path(f"/proc/{process.popen.pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def idle(seconds: float, *, sim_time: bool) -> None:
    with Graph(sim_time) as graph:
        graph.vla_bt("ros", "robot")
        processes = graph.vla_bt("ros", "executive"), graph.python("-c", BARE_LISTENER)
        remote = Remote(graph).connect("safety", "planner", "robot", what=lambda: processes[0].output)
        wait_until(lambda: "bare_listener" in remote.node.get_node_names())
        time.sleep(2)
        before = np.array([cpu_s(process) for process in processes])
        time.sleep(seconds)
        ours, bare = 100 * ([cpu_s(process) for process in processes] - before) / seconds
        remote.connect("safety", "robot")
    state = "Idle on /clock" if sim_time else "Idle"
    show(f"{state}, a bare rclpy node with the same subscriptions", bare, "% of a core")
    show(f"{state}, the executive", ours, "% of a core", at_most=2)
    show("  against the bare node", ours / bare, "times")


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--missions", type=int, default=6, help=f"of {STEPS_PER_MISSION} steps each")
    parser.add_argument("--idle-s", type=float, default=15)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as state, confined(), redirect_stdout(io.StringIO()):
        os.environ["XDG_STATE_HOME"] = state
        between_steps(given.missions)
        idle(given.idle_s, sim_time=False)
        idle(given.idle_s, sim_time=True)


if __name__ == "__main__":
    main()
