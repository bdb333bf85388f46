"""The built-in robot behind the `Robot` protocol."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from vla_bt.config.robot import Capability, Circle, RobotProfile
from vla_bt.robot import Detection, Failure, FailureKind, Goal, GoalState, Request, RobotStatus, requests
from vla_bt.sim.camera import Camera
from vla_bt.sim.fault_injector import FaultInjector
from vla_bt.sim.faults import Fault, PendingFaults
from vla_bt.sim.gripper import Gripper
from vla_bt.sim.mobile_base import MobileBase
from vla_bt.sim.scheduler import Scheduler
from vla_bt.sim.stepping import Abort, Time, Work
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World

_IDLE_DRAIN = 0.1
"""The share of the driving load that the robot draws while it stands."""
_DETECT_S, _SPEAK_S = 0.2, 0.3
_DEFAULT_PROFILE = RobotProfile()


class SimRobot:
    """Nothing moves between calls of `step`. The same seed, faults and calls give the same run."""

    def __init__(
        self, world: World, profile: RobotProfile = _DEFAULT_PROFILE, *, seed: int = 0, faults: Iterable[Fault] = ()
    ) -> None:
        self.profile = profile
        self.truth = truth = world.copy()
        """Where everything really is. The world that was given is never changed."""
        self.said: list[str] = []
        self.handlers: dict[str, Callable[[Mapping[str, Any]], dict[str, Any]]] = {}
        """What answers a `RosCall`, by its name: from the request's fields to the reply's."""
        self._lock = threading.RLock()
        self._time = time = Time()
        self._faults = PendingFaults(time, seed)
        self._faults.waiting += faults
        self._base = base = MobileBase(truth, profile, time, self._faults)
        self._camera = Camera(truth, profile, time, base.obstacles.navigator)
        self._gripper = Gripper(truth, profile, time, self._faults, self._camera)
        self._injector = FaultInjector(truth, profile, time, self._faults, base, self._camera, self._gripper)
        self._scheduler = Scheduler(time, seed, self._begin, base.halt)
        self._status = self._take_status()
        self._servers: dict[type[Request], tuple[Capability | None, Callable[[Any], Work]]] = {
            requests.Navigate: (Capability.NAVIGATION, base.navigate),
            requests.ComputePath: (Capability.NAVIGATION, base.compute_path),
            requests.FollowPath: (Capability.NAVIGATION, base.follow_path),
            requests.Spin: (Capability.NAVIGATION, base.spin),
            requests.BackUp: (Capability.NAVIGATION, base.back_up),
            requests.DriveOnHeading: (Capability.NAVIGATION, base.drive_on_heading),
            requests.ClearCostmap: (Capability.NAVIGATION, base.clear_costmap),
            requests.Relocalise: (Capability.NAVIGATION, base.relocalise),
            requests.SaveMap: (Capability.NAVIGATION, base.save_map),
            requests.PointHead: (Capability.PERCEPTION, lambda request: self._camera.aim(request.target)),
            requests.Detect: (Capability.PERCEPTION, self._detect),
            requests.Grasp: (Capability.MANIPULATION, self._gripper.grasp),
            requests.Release: (Capability.MANIPULATION, self._gripper.release),
            requests.Speak: (Capability.INTERACTION, self._speak),
            requests.Wait: (None, lambda request: time.spend(abs(request.duration_s), "waiting")),
            requests.RosCall: (None, self._call),
        }

    def now(self) -> float:
        """Simulated seconds since the robot was made."""
        return self._time.now

    def status(self) -> RobotStatus:
        """As of the last step."""
        return self._status

    def send(self, request: Request) -> Goal:
        """The goal is accepted within a few steps, unless it comes back rejected."""
        goal = Goal(request)
        if failure := self._objection(request):
            return goal.finish(GoalState.REJECTED, failure)
        with self._lock:
            self._scheduler.add(goal)
        return goal

    def sightings(self) -> tuple[Detection, ...]:
        """Nothing while the robot is lost, as it could not say where anything is."""
        if self._base.lost_at or Capability.PERCEPTION not in self.profile.capabilities:
            return ()
        with self._lock:
            return self._camera.glance()

    def step(self, dt: float) -> None:
        """Advance by `dt` seconds."""
        with self._lock:
            base, travelled_m = self._base, self._base.travelled_m
            self._time.now, self._time.dt = self._time.now + dt, dt
            self._injector.before_step()
            base.obstacles.sense()
            outcomes = self._scheduler.step()
            if base.travelled_m != travelled_m:
                self._camera.head_yaw = 0.0
            load = 1.0 if self._scheduler.driving else _IDLE_DRAIN
            base.battery = max(0.0, base.battery - load * dt / self.profile.battery_runtime_s)
            self._status = self._take_status()
        for goal, state, failure, result in outcomes:
            goal.finish(state, failure, result)

    def inject(self, fault: Fault) -> None:
        """Add a fault at any time. One with `at_s=0` strikes as soon as it can."""
        with self._lock:
            self._faults.waiting.append(fault)

    def add_obstacle(self, obstacle: Circle, for_s: float = math.inf) -> None:
        """Put something on the floor that the map does not show."""
        with self._lock:
            self._base.obstacles.present[obstacle] = self._time.now + for_s

    @property
    def faults(self) -> tuple[Fault, ...]:
        """Those that have yet to strike, or go on striking."""
        with self._lock:
            return tuple(self._faults.waiting)

    @property
    def battery(self) -> float:
        """From 0 to 1. Set it to charge or drain the robot."""
        return self._base.battery

    @battery.setter
    def battery(self, level: float) -> None:
        with self._lock:
            self._base.battery = level
            self._status = self._take_status()

    @property
    def travelled_m(self) -> float:
        """Turning on the spot adds nothing."""
        return self._base.travelled_m

    @property
    def moved(self) -> dict[str, str | None]:
        """Each object that the robot has put down or dropped, and the id of the entity that it is at."""
        with self._lock:
            return dict(self._gripper.moved)

    @property
    def obstacles(self) -> tuple[Circle, ...]:
        """Those that are really there, sensed or not."""
        with self._lock:
            return tuple(self._base.obstacles.present)

    @property
    def path(self) -> tuple[Pose, ...]:
        """The present route, or nothing."""
        return track.poses if (track := self._base.track) else ()

    @property
    def head_yaw(self) -> float:
        """Where the camera points, relative to the base."""
        return self._camera.head_yaw

    @property
    def estop_pressed(self) -> bool:
        """Only a signal: stopping is the executive's job. Set it to press or release the button."""
        return self._injector.estop_pressed

    @estop_pressed.setter
    def estop_pressed(self, pressed: bool) -> None:
        self._injector.estop_pressed = pressed

    @property
    def link_up(self) -> bool:
        """Whether the operator's heartbeat gets through. Only a signal, like `estop_pressed`."""
        return self._injector.link_up

    @link_up.setter
    def link_up(self, up: bool) -> None:
        self._injector.link_up = up

    def _take_status(self) -> RobotStatus:
        base, holding = self._base, self.truth.holding is not None
        return RobotStatus(
            base.lost_at or self.truth.robot, base.lost_at is None, base.speed_m_s, holding, base.battery
        )

    def _objection(self, request: Request) -> Failure | None:
        if type(request) not in self._servers:
            return Failure(FailureKind.NOT_READY, f"the built-in robot does not know {type(request).__name__}")
        if (needed := self._servers[type(request)][0]) and needed not in self.profile.capabilities:
            return Failure(FailureKind.NOT_READY, f"this robot has no {needed.value}")
        if isinstance(request, requests.PointHead) and not self.profile.has_head:
            return Failure(FailureKind.NOT_READY, "this robot has no head to turn")
        if isinstance(request, requests.RosCall) and request.name not in self.handlers:
            return Failure(FailureKind.NOT_READY, f'nothing on the built-in robot serves "{request.name}"')
        if not all(map(_is_finite, vars(request).values())):
            return Failure(FailureKind.ERROR, "the request holds a number that is not finite")
        return None

    def _begin(self, request: Request) -> Work:
        self._injector.before_work(request)
        return self._servers[type(request)][1](request)

    def _detect(self, request: requests.Detect) -> Work:
        yield from self._time.spend(_DETECT_S, "looking")
        self._base.need_tracking()
        if self._faults.flakes():
            raise Abort(FailureKind.NOT_FOUND, "the detector made nothing out")
        return self._camera.look()

    def _speak(self, request: requests.Speak) -> Work:
        yield from self._time.spend(_SPEAK_S, "speaking")
        self.said.append(request.text)

    def _call(self, request: requests.RosCall) -> Work:
        yield "calling"
        try:
            return self.handlers[request.name](request.fields)
        except Exception as error:
            raise Abort(FailureKind.ERROR, f'"{request.name}" failed: {error}') from error


def _is_finite(value: object) -> bool:
    if isinstance(value, Pose):
        return math.isfinite(value.x + value.y + value.yaw + value.z)
    if isinstance(value, tuple):
        return all(map(_is_finite, value))
    return not isinstance(value, float) or math.isfinite(value)
