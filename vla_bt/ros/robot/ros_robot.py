"""The `Robot` protocol over ROS 2."""

import functools
import math
import threading
import time
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from vla_bt.config import Capability, Config
from vla_bt.robot import Detection, Failure, FailureKind, Goal, GoalState, Request, RobotStatus, requests
from vla_bt.ros.convert import finite
from vla_bt.ros.robot.arms import GraspServer, Hand, TaughtArm
from vla_bt.ros.robot.call import call
from vla_bt.ros.robot.cdr import read_velocity
from vla_bt.ros.robot.clients import Clients, essential_servers
from vla_bt.ros.robot.job import Ended, Job, rejected
from vla_bt.ros.robot.nav2 import Nav2
from vla_bt.ros.robot.perception import Perception
from vla_bt.ros.robot.pose import PoseSource
from vla_bt.ros.robot.visual_slam import OtherLocaliser, VisualSlam
from vla_bt.ros.topics import NEWEST, publisher

_DRIVES_BY_THE_MAP = (requests.Navigate, requests.FollowPath)


class RosRobot:
    """A robot behind Nav2 and its neighbours. The caller spins `node`."""

    def __init__(self, node: Node, config: Config) -> None:
        self._config, ros = config, config.ros
        self._discovered_by = time.monotonic() + ros.deadlines.discovery_s
        self._lock = threading.Lock()
        self._jobs: list[Job] = []
        self._closed = False
        self._speed, self._speed_until = 0.0, 0.0
        self._battery: float | None = None
        self._clients = Clients(node, config)
        self._poses = PoseSource(node, config)
        self._hand = Hand(self._clients, ros)
        self._perception = Perception(self._clients, ros, self._poses, self._can(Capability.PERCEPTION), self._is_busy)
        self._nav2 = Nav2(self._clients, config, self._poses) if self._can(Capability.NAVIGATION) else None
        self._speech = publisher(node, String, ros.names.speech, 10)
        self._handlers = self._choose_handlers()
        self._poses.topics.add(Odometry, ros.names.odom, self._on_odometry, NEWEST, raw=True)
        self._poses.topics.add(BatteryState, ros.names.battery, self._on_battery, NEWEST)

    def now(self) -> float:
        """Robot time in seconds. If it is simulated, it is as of the last `status` or a moment ago."""
        return self._poses.clock.now()

    def status(self) -> RobotStatus:
        """The present state."""
        self._poses.topics.refresh()
        problem = self._poses.problem()  # First, since noticing a jump back drops the pose.
        return RobotStatus(
            pose=self._poses.pose,
            localised=self._poses.doubt() is None,
            speed_m_s=self._speed if time.monotonic() < self._speed_until else 0.0,
            holding=self._hand.holding,
            battery=self._battery,
            problem=problem,
        )

    def sightings(self) -> tuple[Detection, ...]:
        """What perception has in view, as of the last `status` or a moment ago."""
        return self._perception.sightings()

    def send(self, request: Request) -> Goal:
        """Start on a request, and return at once."""
        job = Job(request)
        with self._lock:
            if self._closed:
                return job.finish(GoalState.REJECTED, Failure(FailureKind.NOT_READY, "the node is shutting down"))
            self._jobs = [other for other in self._jobs if not other.done]
            rivals = [other for other in self._jobs if request.uses and other.request.uses is request.uses]
            self._jobs.append(job)
        if self._nav2:
            job.when_done(self._nav2.note_end)
        job.start(functools.partial(self._work, rivals))
        return job

    def missing(self) -> list[str]:
        """What the robot's profile needs and is not ready, as clauses. Ask again until it is empty."""
        self._poses.topics.refresh()
        actions = [self._clients.action(*server) for server in essential_servers(self._config)]
        found = [
            self._poses.problem(),
            self._poses.doubt(),
            *(action.absence() for action in actions),
            self._nav2.inactive() if self._nav2 else None,
            self._perception.absence() if self._can(Capability.PERCEPTION) else None,
        ]
        return [clause for clause in found if clause]

    def assume_holding(self, holding: bool) -> None:
        """What an earlier executive knew. A gripper with no `holding` topic cannot say, and a grasp would open it."""
        self._hand.assume(holding)

    def cancel_all(self) -> None:
        """Cancel our goals, and every other goal on the robot's servers, such as one that a dead client left."""
        for job in self._jobs:
            job.cancel()
        self._clients.cancel_all()

    def close(self) -> bool:
        """Cancel our goals and refuse new ones. Waits a bounded time, and returns whether all surely ended."""
        with self._lock:
            self._closed = True
        jobs = [job for job in self._jobs if not job.done]
        for job in jobs:
            job.cancel()
        deadline = time.monotonic() + self._config.ros.deadlines.cancel_s
        while not all(job.done for job in jobs) and time.monotonic() < deadline:
            time.sleep(0.01)
        return all(job.done and job.state is not GoalState.LOST for job in jobs)

    def _is_busy(self) -> bool:
        return not all(job.done for job in self._jobs)

    def _can(self, capability: Capability) -> bool:
        return capability in self._config.robot.capabilities

    def _choose_handlers(self) -> dict[type[Request], Callable[[Job, Any], Any]]:
        clients, ros, poses = self._clients, self._config.ros, self._poses
        localiser = VisualSlam(clients, ros, poses) if ros.localisation == "visual_slam" else OtherLocaliser(ros, poses)
        handlers: dict[type[Request], Callable[[Job, Any], Any]] = {
            requests.Relocalise: localiser.relocalise,
            requests.SaveMap: localiser.save_map,
            requests.Speak: lambda _, request: self._speech.publish(String(data=request.text)),
            requests.Wait: self._wait_without_nav2,
            requests.RosCall: functools.partial(call, clients, ros.deadlines),
        }
        if nav2 := self._nav2:
            handlers |= {
                requests.Navigate: nav2.navigate,
                requests.ComputePath: nav2.compute_path,
                requests.FollowPath: nav2.follow_path,
                requests.Spin: nav2.spin,
                requests.BackUp: nav2.drive_straight,
                requests.DriveOnHeading: nav2.drive_straight,
                requests.Wait: nav2.wait,
                requests.ClearCostmap: nav2.clear_costmap,
            }
        if self._can(Capability.MANIPULATION):
            taught = ros.ros2_control
            arm = TaughtArm(clients, taught, self._hand) if taught else GraspServer(clients, ros, self._hand)
            handlers |= {requests.Grasp: arm.grasp, requests.Release: arm.release}
        if self._can(Capability.PERCEPTION):
            handlers[requests.Detect] = self._perception.detect
        if self._config.robot.has_head:
            handlers[requests.PointHead] = self._perception.point_head
        return handlers

    def _work(self, rivals: list[Job], job: Job) -> Any:
        request = job.request
        if (handler := self._handlers.get(type(request))) is None:
            raise rejected(f"this robot's profile has nothing that serves {type(request).__name__}")
        if not isinstance(request, requests.Speak):  # It can say what is wrong, whatever is.
            self._guard(job)
        for rival in rivals:
            _take_over(job, rival)
        job.check()
        return handler(job, request)

    def _guard(self, job: Job) -> None:
        """Wait for the clock and the pose that the job needs, and have it abort if they fail later."""
        poses, by_map = self._poses, isinstance(job.request, _DRIVES_BY_THE_MAP)

        def trouble() -> Failure | None:
            poses.topics.refresh()
            if problem := poses.problem():
                return Failure(FailureKind.NOT_READY, problem)
            return Failure(FailureKind.TRACKING_LOST, doubt) if by_map and (doubt := poses.doubt()) else None

        patience_s = max(self._discovered_by - time.monotonic(), self._config.ros.deadlines.stale_s)
        job.wait(lambda: not trouble() or (by_map and poses.loss), patience_s)
        if failure := trouble():
            raise Ended(GoalState.REJECTED, failure)
        jumps, jumped = poses.clock.jumps, Failure(FailureKind.NOT_READY, "the clock jumped back")
        job.guard = lambda: trouble() or (jumped if poses.clock.jumps != jumps else None)

    def _wait_without_nav2(self, job: Job, request: requests.Wait) -> None:
        until = self.now() + abs(finite(request.duration_s))
        job.accept()
        job.wait(lambda: self.now() >= until)

    def _on_odometry(self, message: bytes) -> None:
        x, y = read_velocity(message) or (math.nan, math.nan)
        speed = math.copysign(math.hypot(x, y), x)
        if math.isfinite(speed):
            self._speed = speed
            self._speed_until = self._poses.topics.arrived_after + self._config.ros.deadlines.stale_s

    def _on_battery(self, message: BatteryState) -> None:
        # NaN means unmeasured. Some drivers give per cent, against the message's definition.
        share = message.percentage / 100 if message.percentage > 1.5 else message.percentage
        self._battery = min(share, 1.0) if share >= 0 else None


def _take_over(job: Job, rival: Job) -> None:
    """Wait until an earlier goal for the same part of the robot is out of the way. It ends in bounded time."""
    rival.when_done(job.wake)
    if isinstance(job.request, _DRIVES_BY_THE_MAP) and type(rival.request) is type(job.request):
        # Nav2 hands over without a stop, provided that the goals reach it in order.
        job.wait(lambda: rival.done or (rival.state is GoalState.ACTIVE and not rival.stopped))
    else:
        rival.stop(Ended(GoalState.ABORTED, Failure(FailureKind.ERROR, "another goal took over")))
        job.wait(lambda: rival.done)
