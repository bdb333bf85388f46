"""A docking server on rclpy's own ActionServer. It misses the dock once, then docks, then drives until cancelled."""

import itertools
import sys
import time

import rclpy
from nav2_msgs.action import DockRobot
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import MultiThreadedExecutor
from rclpy.signals import SignalHandlerOptions

FAILED_TO_DETECT_DOCK = 904
attempts = itertools.count(1)


def execute(goal):
    attempt = next(attempts)
    print(f"goal {attempt} for {goal.request.dock_id}", flush=True)
    if attempt == 1:
        goal.abort()
        return DockRobot.Result(success=False, error_code=FAILED_TO_DETECT_DOCK)
    if attempt == 2:
        goal.succeed()
        return DockRobot.Result(success=True)
    while not goal.is_cancel_requested:
        time.sleep(0.02)
    print(f"goal {attempt} cancelled", flush=True)
    goal.canceled()
    return DockRobot.Result(success=False)


if __name__ == "__main__":
    rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)  # With rclpy's, it outlives SIGTERM.
    node = rclpy.create_node("docking_server")
    options = {"cancel_callback": lambda _: CancelResponse.ACCEPT, "callback_group": ReentrantCallbackGroup()}
    server = ActionServer(node, DockRobot, "dock_robot", execute, **options)
    print("ready", flush=True)
    rclpy.spin(node, MultiThreadedExecutor(3))
