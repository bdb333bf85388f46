"""Nova Carter in Isaac Sim's warehouse. It also takes robot.launch.py's arguments."""

from pathlib import Path

from ament_index_python import get_package_share_directory, get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from launch import LaunchDescription

COMMON = str(Path(__file__).with_name("robot.launch.py"))


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("world", default_value="warehouse", description="A world file, or a shipped world."),
            DeclareLaunchArgument("autonomy", default_value="full_autonomy"),
            DeclareLaunchArgument("config", default_value="", description="Settings files on top of carter's."),
            DeclareLaunchArgument("map", default_value="", description="The default is carter_navigation's."),
            DeclareLaunchArgument("nav2", default_value="true", choices=["true", "false"], description="Start Nav2."),
            DeclareLaunchArgument("scene", default_value="", description="Start Isaac Sim, and play this USD scene."),
            DeclareLaunchArgument("install_path", default_value="", description="Of Isaac Sim, if not the usual."),
            DeclareLaunchArgument("headless", default_value="", description="webrtc, for Isaac Sim with no window."),
            OpaqueFunction(function=parts),
            IncludeLaunchDescription(COMMON, launch_arguments=[("world", LaunchConfiguration("world"))]),
        ]
    )


def parts(context):
    given = context.launch_configurations
    grid = given["map"] or share("carter_navigation", "maps", "carter_warehouse_navigation.yaml")
    given.update(map=grid, config=f"carter,{given['config']}", use_sim_time="true")
    found = []
    if given["scene"]:
        package = "isaacsim_bringup" if "isaacsim_bringup" in get_packages_with_prefixes() else "isaacsim"
        options = {name: given[name] for name in ("install_path", "headless")}
        found.append(apart(package, "run_isaacsim.launch.py", gui=given["scene"], play_sim_on_start="true", **options))
    if given["nav2"] == "true":
        # Not carter_navigation_isaacsim.launch.py, whose automatic goal sender would pre-empt our goals.
        found.append(apart("carter_navigation", "carter_navigation.launch.py", map=grid, use_sim_time="True"))
    return found


def apart(package, file, **arguments):
    """Another package's launch file, which neither sees our arguments nor changes them."""
    include = IncludeLaunchDescription(share(package, "launch", file), launch_arguments=arguments.items())
    return GroupAction([include], forwarding=False)


def share(package, *path):
    return str(Path(get_package_share_directory(package), *path))
