"""From publishing an e-stop until the navigation server has the cancel, beside a bare rclpy relay.

    python benchmarks/estop.py [--trials 200]

The executive runs with its defaults and the real model. Trials of the two alternate, and DDS stays on this machine.
"""

import argparse
import io
import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # So that it also runs as a file.

from std_msgs.msg import Bool

from tests.ros.dds import confined
from tests.ros.fakes import CANCELED, FakeAction, FakeGoal, FakeRobot
from tests.ros.helpers import Graph, wait_until
from tests.ros.remote import Remote
from vla_bt.ros.life import LATCHED
from vla_bt.world.loading import load_world

TARGET_RATIO, TARGET_P99_MS = 2.0, 20.0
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


def measure(graph: Graph, trials: int) -> dict[str, list[float]]:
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
    return {
        "bare relay": relay_ms,
        "executive": executive_ms,
        f"executive, while making {len(plans)} plans": thinking_ms,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trials", type=int, default=200)
    trials = parser.parse_args().trials
    with tempfile.TemporaryDirectory() as state, confined(), redirect_stdout(io.StringIO()), Graph() as graph:
        os.environ["XDG_STATE_HOME"] = state
        results = measure(graph, trials)
    for name, times in results.items():
        print(
            f"{name:40} median {np.median(times):6.2f} ms   p99 {np.percentile(times, 99):6.2f} ms   ({trials} trials)"
        )
    relay, executive, thinking = results.values()
    ratio, p99 = np.median(executive) / np.median(relay), np.percentile(thinking, 99)
    print(f"Median over the relay's: {ratio:.2f} (target: at most {TARGET_RATIO:g})")
    print(f"p99 while the model generates: {p99:.1f} ms (target: under {TARGET_P99_MS:g})")
    sys.exit(0 if ratio <= TARGET_RATIO and p99 < TARGET_P99_MS else 1)


if __name__ == "__main__":
    main()
