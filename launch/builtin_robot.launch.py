"""The whole graph with no robot: the built-in one stands in. It also takes robot.launch.py's arguments."""

from importlib.util import find_spec
from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchDescription

COMMON = str(Path(__file__).with_name("robot.launch.py"))


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("world", default_value="house", description="A world file, or a shipped world."),
            DeclareLaunchArgument("autonomy", default_value="full_autonomy"),
            DeclareLaunchArgument("config", default_value="", description="Settings files or profiles, with commas."),
            OpaqueFunction(function=choose_localiser),
            IncludeLaunchDescription(COMMON, launch_arguments=[("world", LaunchConfiguration("world"))]),
            OpaqueFunction(function=robot),
        ]
    )


def choose_localiser(context):
    if not find_spec("isaac_ros_visual_slam_interfaces"):  # A plain ROS installation does not have it.
        context.launch_configurations["config"] = f"amcl,{context.launch_configurations['config']}"


def robot(context):
    given = context.launch_configurations
    arguments = [f"--{flag}={given[flag]}" for flag in ("world", "map") if given[flag]]
    arguments += [f"--config={file}" for file in given["config"].split(",") if file]
    return [Node(package="vla_bt", executable="robot", namespace=given["namespace"], arguments=arguments)]
