"""How the robot is reached over ROS 2. The defaults fit Nav2, Isaac ROS and the built-in robot's node."""

from typing import Annotated, Literal

from msgspec import Meta

from vla_bt.config.numbers import Fraction, NonNegative, Positive
from vla_bt.files import Record

RosName = Annotated[str, Meta(pattern=r"^/?[A-Za-z_][A-Za-z0-9_]*(/[A-Za-z_][A-Za-z0-9_]*)*$")]
Frame = Annotated[str, Meta(pattern=r"^[^/\s]\S*$")]
Waypoints = Annotated[tuple[tuple[float, ...], ...], Meta(min_length=1)]


class RosNames(Record, frozen=True):
    """Actions, services and topics. Without a leading slash, a name is in the robot's namespace."""

    navigate_to_pose: RosName = "navigate_to_pose"
    compute_path_to_pose: RosName = "compute_path_to_pose"
    follow_path: RosName = "follow_path"
    spin: RosName = "spin"
    backup: RosName = "backup"
    drive_on_heading: RosName = "drive_on_heading"
    wait: RosName = "wait"
    clear_global_costmap: RosName = "global_costmap/clear_entirely_global_costmap"
    clear_local_costmap: RosName = "local_costmap/clear_entirely_local_costmap"
    navigator_state: RosName | None = "bt_navigator/get_state"
    """None for a navigator that is not a lifecycle node."""
    grasp: RosName = "grasp"
    point_head: RosName = "head_controller/point_head"
    tf: RosName = "tf"
    tf_static: RosName = "tf_static"
    odom: RosName = "odom"
    cmd_vel: RosName = "cmd_vel"
    map: RosName = "map"
    detections: RosName = "detections"
    battery: RosName = "battery_state"
    holding: RosName = "gripper/holding"
    speech: RosName = "speech"
    diagnostics: RosName = "/diagnostics"


class RosDeadlines(Record, frozen=True):
    """Seconds of wall time."""

    discovery_s: Positive = 15.0
    """For a server to appear and become active, and for the clock and the first pose."""
    reply_s: Positive = 5.0
    """For a goal to be accepted, and the longest that a server with a goal may give no sign of life."""
    cancel_s: Positive = 5.0
    """For a cancelled goal to end."""
    service_s: Positive = 60.0
    """For a service that does real work, such as saving a map."""
    stale_s: Positive = 1.5
    """The longest silence of the transforms, the Visual SLAM status or the simulated clock."""
    detection_s: Positive = 3.0
    """A detector that is silent for this long sees nothing."""


class VisualSlamConfig(Record, frozen=True):
    """Isaac ROS Visual SLAM."""

    prefix: RosName = "visual_slam"
    api: Literal["services", "actions"] = "services"
    """Services from release 3.2 on, actions before."""
    map_path: str = ""
    """The saved map to relocalise in, on the robot. Empty reuses the one that Visual SLAM last loaded."""
    max_jump_m: Positive = 1.0
    """A pose that leaps further than this, beyond what driving explains, counts as lost."""
    search_radius_m: Positive = 3.0
    """A relocalisation that ends further than this from its hint is not believed."""
    confirm_s: Positive = 15.0


class Ros2ControlArm(Record, frozen=True):
    """An arm and a gripper behind stock ros2_control controllers, moved through taught poses."""

    joints: Annotated[tuple[str, ...], Meta(min_length=1)]
    reach: Waypoints
    """Joint positions to pass through, ending with the hand around the object."""
    retreat: Waypoints
    """From there to the pose for driving."""
    place: Waypoints | None = None
    """Where to put things down, if that is not `reach`."""
    seconds_per_pose: Positive = 2.0
    trajectory_action: RosName = "arm_controller/follow_joint_trajectory"
    gripper_action: RosName = "gripper_controller/gripper_cmd"
    parallel_gripper_joint: str | None = None
    """Naming the finger joint selects ParallelGripperCommand in place of GripperCommand."""
    open_position: float = 0.08
    closed_position: float = 0.0
    empty_tolerance: NonNegative = 0.005
    """Fingers that stall this near to `closed_position` hold nothing."""
    max_effort: NonNegative = 0.0
    gripper_timeout_s: Positive = 10.0

    def __post_init__(self) -> None:
        if any(len(pose) != len(self.joints) for pose in (*self.reach, *self.retreat, *(self.place or ()))):
            raise ValueError(f"each taught pose needs {len(self.joints)} positions, one for each joint")


class WatchdogConfig(Record, frozen=True):
    """Seconds of wall time."""

    required: bool = False
    """No motion starts without the watchdog, and its loss latches."""
    timeout_s: Annotated[float, Meta(ge=0.2, le=10)] = 0.35
    """The longest silence of the executive's tick loop."""
    lost_s: Annotated[float, Meta(ge=0.5, le=60)] = 2.0
    """The longest silence of a required watchdog."""
    hold_s: Positive = 2.0
    """Zero velocity goes out at least this long after a trip, and after the last goal has ended."""
    twist_mux_lock: RosName | None = None
    """The topic of a twist_mux lock, which is held while tripped."""
    also_cancel: tuple[RosName, ...] = ()
    """Further actions that move the robot, such as those that a Python skill calls."""


class SensorsConfig(Record, frozen=True):
    """The streams that `vla-bt doctor` checks and `vla-bt dataset record` reads. None is a stream the robot lacks."""

    left: RosName | None = "camera/left/image_raw"
    right: RosName | None = "camera/right/image_raw"
    depth: RosName | None = "camera/depth/image_raw"
    imu: RosName | None = "camera/imu"
    cloud: RosName | None = "visual_slam/vis/landmarks_cloud"
    camera_info: RosName = "camera/left/camera_info"
    segmentation: RosName = "camera/segmentation/image_raw"
    segmentation_labels: RosName = "camera/segmentation/labels"
    camera_hz: Positive = 30.0
    imu_hz: Positive = 200.0
    cloud_hz: Positive = 1.0
    depth_range_m: tuple[Positive, Positive] = (0.1, 10.0)

    def __post_init__(self) -> None:
        if self.depth_range_m[0] >= self.depth_range_m[1]:
            raise ValueError("depth_range_m gives the nearest depth, then the furthest")

    @property
    def rates(self) -> dict[str, float]:
        """Of each stream that the robot has, by the name of its setting."""
        rates = dict.fromkeys(("left", "right", "depth"), self.camera_hz) | {"imu": self.imu_hz, "cloud": self.cloud_hz}
        return {name: hz for name, hz in rates.items() if getattr(self, name)}


class RosConfig(Record, frozen=True):
    """Names, frames and deadlines."""

    map_frame: Frame = "map"
    odom_frame: Frame = "odom"
    base_frame: Frame = "base_link"
    camera_frame: Frame = "camera_link"
    """PointHead aims this frame's x axis."""
    localisation: Literal["visual_slam", "amcl"] = "visual_slam"
    """`amcl` stands for any localiser that only needs to publish transforms."""
    stamped_cmd_vel: bool = False
    """TwistStamped in place of Twist, as on Kilted."""
    arrival_slack_m: NonNegative = 0.15
    """Added to the robot's goal tolerance when checking that it has arrived."""
    max_clock_skew_s: Positive = 60.0
    """Stamps further than this from our clock are taken to be from another clock."""
    min_confidence: Fraction = 0.0
    labels: tuple[str, ...] = ()
    """The class names in order, for a detector whose class ids are numbers."""
    names: RosNames = RosNames()
    deadlines: RosDeadlines = RosDeadlines()
    visual_slam: VisualSlamConfig = VisualSlamConfig()
    sensors: SensorsConfig = SensorsConfig()
    watchdog: WatchdogConfig = WatchdogConfig()
    ros2_control: Ros2ControlArm | None = None
    """Without it, the robot serves vla_msgs/Grasp."""
