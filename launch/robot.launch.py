"""The executive and its watchdog, for a robot whose Nav2 is running. Nothing here sends the operator's heartbeat."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import LaunchDescription


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("world", description="A world file, or the name of a shipped world."),
            DeclareLaunchArgument("namespace", default_value="", description="The robot's namespace."),
            DeclareLaunchArgument(
                "autonomy", default_value="shared_control", choices=["shadow", "shared_control", "full_autonomy"]
            ),
            DeclareLaunchArgument("microphone", default_value="false", choices=["true", "false"]),
            DeclareLaunchArgument("config", default_value="", description="Settings files or profiles, with commas."),
            DeclareLaunchArgument("map", default_value="", description="In place of the world's own map."),
            DeclareLaunchArgument("robot_id", default_value="", description="In place of the settings' robot.id."),
            DeclareLaunchArgument("console", default_value="", description="A port for the operator page."),
            DeclareLaunchArgument("use_sim_time", default_value="false", choices=["true", "false"]),
            OpaqueFunction(function=nodes),
        ]
    )


def end_on_bad_input(event, context):
    """After any other end of the executive, the watchdog must stay to hold the robot."""
    return [Shutdown(reason="the executive was given bad input")] if event.returncode == 2 else None


def nodes(context):
    given = context.launch_configurations

    def node(name, flags, parameters, **options):
        arguments = [f"--{flag}={given[flag]}" for flag in flags if given[flag]]
        arguments += [f"--config={file}" for file in given["config"].split(",") if file]
        return Node(
            package="vla_bt",
            executable=name,
            namespace=given["namespace"],
            arguments=arguments,
            parameters=[{"use_sim_time": given["use_sim_time"] == "true"} | parameters],
            output="screen",
            **options,
        )

    settings = {"autonomy": given["autonomy"], "ros.watchdog.required": True}
    settings |= {"robot.id": given["robot_id"]} if given["robot_id"] else {}
    return [
        # Launch would kill it after 10 s, which a slow robot may need to confirm the cancels.
        node("executive", ["world", "map", "console"], settings, sigterm_timeout="15", on_exit=end_on_bad_input),
        node("watchdog", [], {}, respawn=True, respawn_delay=1.0),
        *([node("microphone", ["world"], {})] if given["microphone"] == "true" else []),
    ]
