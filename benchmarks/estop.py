"""From publishing an e-stop until the navigation server has the cancel, beside a bare rclpy relay.

    python -m benchmarks.estop [--trials 200]

The executive runs with its defaults and the real model. Trials of the two alternate, and DDS stays on this machine.
"""

import io
import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout

import numpy as np
from std_msgs.msg import Bool

from benchmarks.figures import options, show
from tests.ros.dds import confined
from tests.ros.fakes import CANCELED, FakeAction, FakeGoal, FakeRobot
from tests.ros.helpers import Graph, wait_until
from tests.ros.remote import Remote
from vla_bt.ros.topics import LATCHED
from vla_bt.world.loading import load_world

LONG_COMMAND = "go to the kitchen, then go to the bedroom, then look at the bed, and then bring me the red cup"
RELAY = """
import rclpy
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from std_msgs.msg import Bool

def relay(message):
    global sent
    if message.data:
        sent.result().cancel_goal_async()
    else:
        sent = client.send_goal_async(NavigateToPose.Goal())

rclpy.init()
node = rclpy.create_node("relay")
client = ActionClient(node, NavigateToPose, "relayed")
client.wait_for_server()
node.create_subscription(Bool, "relay_stop", relay, 10)
rclpy.spin(node)
"""


def trial(server: FakeAction, start: Callable[[], object], stop: Callable[[], object], settle_s: float) -> float:
    """Milliseconds."""
    arrived, times = threading.Event(), []

    def on_cancel(goal: FakeGoal) -> None:
        times.append(time.perf_counter())
        goal.finish(CANCELED)
        arrived.set()

    server.goals.clear()
    server.on_cancel = on_cancel
    start()
    server.goal()
    time.sleep(settle_s)
    pressed = time.perf_counter()
    stop()
    if not arrived.wait(30):
        sys.exit("A cancel never arrived.")
    time.sleep(0.05)
    return (times[0] - pressed) * 1000


def measure(graph: Graph, trials: int) -> tuple[Sequence[float], ...]:
    robot, remote, chance = graph.enter_context(FakeRobot(graph)), Remote(graph), random.Random(0)
    robot.pose = load_world().robot
    relayed = robot.serve("nav2_msgs/action/NavigateToPose", "relayed")
    button = remote.node.create_publisher(Bool, "relay_stop", LATCHED)
    graph.python("-c", RELAY)
    executive = graph.vla_bt("ros", "executive")
    remote.connect("safety", "planner", what=lambda: executive.output)
    wait_until(button.get_subscription_count, 60)
    remote.type("go to the bedroom")
    robot.navigator.goal()
    remote.call("pause")

    def resume() -> None:
        remote.reset()
        remote.call("resume")

    def ours() -> float:
        return trial(robot.navigator, resume, remote.press, chance.uniform(0.1, 0.2))

    def bare() -> float:
        go, stop = (lambda: button.publish(Bool(data=False))), (lambda: button.publish(Bool(data=True)))
        return trial(relayed, go, stop, chance.uniform(0.1, 0.2))

    def think() -> None:
        while not done.is_set():
            plans.append(remote.plan(LONG_COMMAND, timeout=600.0))

    relay_ms, executive_ms = zip(*((bare(), ours()) for _ in range(trials)), strict=True)
    done, plans = threading.Event(), []
    thinkers = [threading.Thread(target=think) for _ in range(2)]  # So that one request is always waiting.
    for thinker in thinkers:
        thinker.start()
        time.sleep(0.2)
    thinking_ms = [ours() for _ in range(trials)]
    done.set()
    for thinker in thinkers:
        thinker.join()
    assert plans, "the model made no plan"
    return relay_ms, executive_ms, thinking_ms


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--trials", type=int, default=200)
    trials = parser.parse_args().trials
    with tempfile.TemporaryDirectory() as state, confined(), redirect_stdout(io.StringIO()), Graph() as graph:
        os.environ["XDG_STATE_HOME"] = state
        results = measure(graph, trials)
    relay, executive, thinking = results
    show("From an e-stop to the cancel at the server, median", np.median(executive), "ms")
    show("  against a bare rclpy relay", np.median(executive) / np.median(relay), "times", at_most=2)
    show("  p99", np.percentile(executive, 99), "ms")
    show("While the model generates, median", np.median(thinking), "ms")
    show("  p99", np.percentile(thinking, 99), "ms", at_most=20)


if __name__ == "__main__":
    main()
