"""Examine a robot over ROS 2. It only listens and asks: no goal and no velocity is sent."""

import time
from collections.abc import Iterator, Sequence

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from sensor_msgs.msg import Image, Imu, PointCloud2

from vla_bt.config import Capability, Config
from vla_bt.doctor import Finding, Verdict, judged
from vla_bt.doctor.sensors import Stream, check_sensors
from vla_bt.doctor.velocity import STAMPED, TWIST, Endpoint, check_velocity
from vla_bt.errors import InputError
from vla_bt.ros.interfaces import interface
from vla_bt.ros.nodes import open_node, spinning, wait_for
from vla_bt.ros.robot.clients import Clients, essential_servers, motion_servers
from vla_bt.ros.robot.fields import check_names
from vla_bt.ros.robot.pose import PoseSource
from vla_bt.ros.robot.visual_slam import PACKAGE
from vla_bt.ros.topics import LATCHED, is_published, subscribe_as_published
from vla_bt.ros.watchdog.link import STATE_TOPIC, subscribe_json
from vla_bt.safety.watch import WatchState
from vla_bt.skills import SkillLibrary

_LIFECYCLE_NODES = (
    *("planner_server", "controller_server", "behavior_server", "smoother_server"),
    *("velocity_smoother", "collision_monitor", "map_server", "amcl"),
)
_STREAM_TYPES = {"left": Image, "right": Image, "depth": Image, "imu": Imu, "cloud": PointCloud2}
_SLAM_SERVERS = {
    "services": (("srv/LocalizeInMap", "localize_in_map"), ("srv/FilePath", "save_map")),
    "actions": (("action/LoadMapAndLocalize", "load_map_and_localize"), ("action/SaveMap", "save_map")),
}
_WHERE = "Check the namespace and ROS_DOMAIN_ID too."


def examine(
    config: Config, ros_args: Sequence[str] = (), namespace: str = "", *, needs_sensors: bool = False
) -> list[Finding]:
    """Waits up to `discovery_s` for what is missing. A stream that nobody publishes fails only if `needs_sensors`."""
    deadlines = config.ros.deadlines
    with open_node("vla_bt_doctor", ros_args, namespace) as node:
        doctor = _Doctor(node, config, needs_sensors)
        with spinning(node):
            settled = time.monotonic() + deadlines.stale_s  # A frozen clock takes this long to show.
            wait_for(lambda: doctor.finds_no_fault() and time.monotonic() > settled, deadlines.discovery_s)
            findings = list(doctor.graph())
            streams = doctor.listen()
        return [*findings, *doctor.sensors(streams)]


class _Doctor:
    def __init__(self, node: Node, config: Config, needs_sensors: bool) -> None:
        self._node, self._config, self._ros, self._needs_sensors = node, config, config.ros, needs_sensors
        self._poses = PoseSource(node, config)
        self._clients = Clients(node, config)
        self._servers, self._goals = _servers(config), list(_bound_goals(config))
        self._watch: WatchState | None = None
        self._map: OccupancyGrid | None = None
        subscribe_json(node, STATE_TOPIC, WatchState, lambda state: setattr(self, "_watch", state))
        node.create_subscription(OccupancyGrid, self._ros.names.map, lambda grid: setattr(self, "_map", grid), LATCHED)

    def finds_no_fault(self) -> bool:
        return Verdict.FAILED not in [finding.verdict for finding in self.graph()]

    def graph(self) -> Iterator[Finding]:
        for (kind, name), verdict in self._servers.items():
            yield self._server(kind, name, verdict)
        yield from self._goals
        if Capability.NAVIGATION in self._config.robot.capabilities:
            yield from self._lifecycle()
            yield from self._velocity()
        yield from self._place_and_time()
        yield from self._publishers()
        yield self._watchdog()

    def listen(self) -> dict[str, Stream]:
        """Until each stream that has a publisher has given a second's worth, or three messages if that is more."""
        rates, streams = self._ros.sensors.rates, {}
        for name in rates:
            if is_published(self._node, topic := getattr(self._ros.sensors, name)):
                streams[name] = stream = Stream(self._node.resolve_topic_name(topic))
                subscribe_as_published(self._node, _STREAM_TYPES[name], topic, stream.add, max(round(rates[name]), 3))
        wait_for(
            lambda: all(len(stream.stamps_ns) >= max(rates[name], 3) for name, stream in streams.items()),
            self._ros.deadlines.discovery_s,
        )
        return streams

    def sensors(self, streams: dict[str, Stream]) -> Iterator[Finding]:
        ros = self._ros
        for name, stream in streams.items():
            if not stream.messages:
                silence = f"{stream.topic} has a publisher, but no {_STREAM_TYPES[name].__name__} came"
                yield judged(f"{name} messages", silence, "Check the driver and the type. Is the simulator playing?")
                continue
            frame, stamp = stream.messages[-1].header.frame_id, stream.stamps_ns[-1] / 1e9
            foreign = None if self._poses.clock.is_ours(stamp) else f"{stream.topic} is stamped {stamp:.0f} s"
            yield judged(f"{name} clock", foreign, "Give its driver the same use_sim_time and time as the rest.")
            if name != "cloud":
                apart = not self._poses.transforms.lookup(ros.base_frame, frame)
                problem = f'no transform leads from {ros.base_frame} to "{frame}"' if apart else None
                yield judged(f"{name} transform", problem, "Add the frame to the URDF, or publish a static transform.")
        yield from check_sensors({name: stream for name, stream in streams.items() if stream.messages}, ros)

    def _server(self, kind: str, name: str, verdict: Verdict) -> Finding:
        try:
            client = self._clients.action(kind, name) if "/action/" in kind else self._clients.service(kind, name)
        except InputError as error:
            return Finding(f"server {name}", verdict, f"{kind} cannot be used", str(error))
        remedy = f"Start its node, correct its name in the settings, or drop the capability that needs it. {_WHERE}"
        return judged(f"server {name}", None if client.ready() else f"no {kind} is at {client.name}", remedy, verdict)

    def _lifecycle(self) -> Iterator[Finding]:
        """An inactive server is discovered like any other, and rejects every goal."""
        navigator = self._ros.names.navigator_state
        for name in [navigator, *(f"{node}/get_state" for node in _LIFECYCLE_NODES)] if navigator else ():
            service = self._clients.service("lifecycle_msgs/srv/GetState", name)
            if name != navigator and not service.ready():
                continue
            state = None
            if service.ready():
                reply = service.ask(GetState.Request())
                state = reply.result().current_state if wait_for(reply.done, self._ros.deadlines.reply_s) else None
            problem = f'{service.name} says "{state.label}"' if state else f"{service.name} does not answer"
            yield judged(
                f"lifecycle {name.removesuffix('/get_state')}",
                None if state and state.id == State.PRIMARY_STATE_ACTIVE else problem,
                "Start Nav2 with autostart:=true, and read its lifecycle manager's log. It stays inactive until the "
                "robot is localised, so give it a first pose.",
            )

    def _velocity(self) -> Iterator[Finding]:
        node, topics = self._node, {}
        base = node.resolve_topic_name(self._ros.names.cmd_vel)
        for topic, kinds in node.get_topic_names_and_types():
            if topic == base or (
                topic.startswith(node.get_namespace().rstrip("/") + "/") and {TWIST, STAMPED} & {*kinds}
            ):
                ends = {True: node.get_publishers_info_by_topic, False: node.get_subscriptions_info_by_topic}
                topics[topic] = [
                    Endpoint(end.node_name, end.topic_type, publishes)
                    for publishes in ends
                    for end in ends[publishes](topic)
                ]
        return check_velocity(topics, base, self._ros.stamped_cmd_vel)

    def _place_and_time(self) -> Iterator[Finding]:
        ros, poses = self._ros, self._poses
        poses.topics.refresh()
        yield judged(
            "clock",
            poses.problem(),
            "With a simulator, press Play and give every node use_sim_time, this one too: --ros-args -p "
            "use_sim_time:=true. Without one, give it to none, and synchronise the machines with chrony.",
        )
        chain = (
            (ros.map_frame, ros.odom_frame, "Start the localiser. AMCL publishes nothing until it has a first pose."),
            (ros.odom_frame, ros.base_frame, "Start the base's driver, and have it publish odometry to TF."),
        )
        for parent, child, remedy in chain:
            found = poses.transforms.lookup(parent, child)
            is_fresh = found and time.monotonic() - found.received < ros.deadlines.stale_s
            problem = (
                f"it {'has stopped coming' if found else 'is not'} on {self._node.resolve_topic_name(ros.names.tf)}"
            )
            yield judged(f"transform {parent} to {child}", None if is_fresh else problem, f"{remedy} {_WHERE}")
        if ros.localisation == "visual_slam":
            remedy = (
                "Start Visual SLAM facing a lit, textured scene. For another localiser, set ros.localisation: amcl."
            )
            yield judged("visual slam", poses.loss or poses.silence(), remedy)
        if self._map:
            frame = self._map.header.frame_id
            problem = "" if frame == ros.map_frame else f'the map is in "{frame}", not "{ros.map_frame}"'
            yield judged("map frame", problem, "Give the map server, the localiser and ros.map_frame one frame.")

    def _publishers(self) -> Iterator[Finding]:
        ros = self._ros
        topics = {name: getattr(ros.sensors, name) for name in ros.sensors.rates}
        needed = set(topics) if self._needs_sensors else set()
        eyes = [name for name in ("left", "right") if name in topics]
        if ros.localisation == "visual_slam" and any(is_published(self._node, topics[name]) for name in eyes):
            needed.update(eyes)
        for name, topic in topics.items():
            remedy = f"Start its driver, or set ros.sensors.{name} to its topic, or to null if there is none."
            yield self._publisher(name, topic, remedy, Verdict.FAILED if name in needed else Verdict.SKIPPED)
        remedy = "Set ros.names.odom. Without it, zone checks allow for no braking distance."
        yield self._publisher("odometry", ros.names.odom, remedy, Verdict.WARNING)
        if Capability.PERCEPTION in self._config.robot.capabilities:
            remedy = "Start the detector, set ros.names.detections, or drop perception from robot.capabilities."
            yield self._publisher("detections", ros.names.detections, remedy, Verdict.FAILED)

    def _publisher(self, name: str, topic: str, remedy: str, verdict: Verdict) -> Finding:
        absence = f"nothing publishes on {self._node.resolve_topic_name(topic)}"
        return judged(f"{name} topic", None if is_published(self._node, topic) else absence, remedy, verdict)

    def _watchdog(self) -> Finding:
        if self._watch is None:
            verdict = Verdict.FAILED if self._ros.watchdog.required else Verdict.WARNING
            return Finding("watchdog", verdict, "it is not running", "Run `vla-bt ros watchdog` on the robot.")
        held = f"it holds the robot, because {trip.reason}" if (trip := self._watch.trip) else None
        return judged("watchdog", held, "Start the executive, and call reset_safety.", Verdict.WARNING)


def _bound_goals(config: Config) -> Iterator[Finding]:
    for skill in SkillLibrary(config.skills).added:
        if ros := skill.ros:
            problem = None
            try:
                kind = interface(ros.type)
                check_names(kind.Goal if "/action/" in ros.type else kind.Request, ros.goal, "goal")
            except InputError as error:
                problem = str(error)
            yield judged(f"goal of {skill.name}", problem, "Correct `ros` in the skill's file.")


def _servers(config: Config) -> dict[tuple[str, str], Verdict]:
    """Each interface and name, and what its absence means. Without the lesser ones, only recoveries fail."""
    names, slam, lesser = config.ros.names, config.ros.visual_slam, motion_servers(config)
    if Capability.NAVIGATION in config.robot.capabilities:
        lesser += [
            ("nav2_msgs/action/ComputePathToPose", names.compute_path_to_pose),
            ("nav2_msgs/action/Wait", names.wait),
            ("nav2_msgs/srv/ClearEntireCostmap", names.clear_global_costmap),
            ("nav2_msgs/srv/ClearEntireCostmap", names.clear_local_costmap),
        ]
    if config.ros.localisation == "visual_slam":
        lesser += [(f"{PACKAGE}/{kind}", f"{slam.prefix}/{name}") for kind, name in _SLAM_SERVERS[slam.api]]
    bound = [(skill.ros.type, skill.ros.name) for skill in SkillLibrary(config.skills).added if skill.ros]
    return dict.fromkeys(lesser, Verdict.WARNING) | dict.fromkeys(essential_servers(config) + bound, Verdict.FAILED)
