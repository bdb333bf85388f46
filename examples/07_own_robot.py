"""A robot without ROS needs four methods. The executive ticks on a thread, and moves only with a heartbeat."""

import threading
import time
from pathlib import Path

from vla_bt import Executive, load_world
from vla_bt.robot import Failure, FailureKind, Goal, GoalState, RobotStatus
from vla_bt.robot.requests import Navigate


class Teleporter:
    """It arrives at once. A real one would finish its goals later, and stop when `goal.cancel_wanted` is set."""

    def __init__(self, pose):
        self.pose = pose

    def now(self):
        return time.monotonic()

    def status(self):
        return RobotStatus(self.pose)

    def sightings(self):
        return ()

    def send(self, request):
        if not isinstance(request, Navigate):
            return Goal(request).finish(GoalState.REJECTED, Failure(FailureKind.NOT_READY, "I can only drive"))
        self.pose = request.pose
        return Goal(request).finish(GoalState.SUCCEEDED)


world = load_world(Path(__file__).parent / "worlds" / "workshop.yaml")
executive, done = Executive(Teleporter(world.robot), world), threading.Event()
executive.planner.load()
threading.Thread(target=executive.spin, args=(done,)).start()
try:
    mission = executive.submit("go to the workbench")
    while not mission.wait(0.1):
        executive.safety.beat()
finally:
    done.set()
print(mission.outcome.value, mission.message)
