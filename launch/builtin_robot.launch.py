"""The whole graph with no robot: the built-in one stands in. It also takes robot.launch.py's arguments."""

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.substitutions import PathJoinSubstitution, ThisLaunchFileDir
from launch_ros.actions import Node

from launch import LaunchDescription


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("world", default_value="house", description="A world file, or a shipped world."),
            DeclareLaunchArgument("autonomy", default_value="full_autonomy"),
            IncludeLaunchDescription(PathJoinSubstitution([ThisLaunchFileDir(), "robot.launch.py"])),
            OpaqueFunction(function=robot),
        ]
    )


def robot(context):
    given = context.launch_configurations
    arguments = [f"--{flag}={given[flag]}" for flag in ("world", "map") if given[flag]]
    arguments += [f"--config={file}" for file in given["config"].split(",") if file]
    return [Node(package="vla_bt", executable="robot", namespace=given["namespace"], arguments=arguments)]
