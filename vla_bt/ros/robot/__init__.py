"""A robot behind Nav2 and its neighbours, as a `Robot`."""

from vla_bt.ros.robot.ros_robot import RosRobot

__all__ = ["RosRobot"]
