"""How the robot is reached over ROS 2."""

from vla_bt.files import Record


class RosConfig(Record, frozen=True):
    """Names, frames and deadlines."""
