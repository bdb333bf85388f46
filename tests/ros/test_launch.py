"""The package as colcon installs it, and its launch files under the real `ros2 launch`."""

import importlib.util
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from std_msgs.msg import String

from tests.ros.helpers import Process, listen, wait_until
from tests.ros.remote import Remote
from tests.support import chain, simulation, step
from vla_bt import Outcome, load_config, load_world
from vla_bt.paths import data_path
from vla_bt.ros.topics import LATCHED

ROOT = Path(__file__).parents[2]
NODES = ["executive", "microphone", "operator", "robot", "watchdog"]
RECORDING_LAUNCH_FILE = """
from launch import LaunchDescription
from launch.actions import OpaqueFunction

def generate_launch_description():
    tell = lambda context: print("{name} was given", sorted(context.launch_configurations.items()), flush=True)
    return LaunchDescription([OpaqueFunction(function=tell)])
"""
PATIENT = """
safety: {heartbeat_timeout_s: 10}
ros: {watchdog: {timeout_s: 10, lost_s: 30}, deadlines: {stale_s: 20, reply_s: 20}, names: {diagnostics: diagnostics}}
"""

needs_launch = pytest.mark.skipif(not importlib.util.find_spec("ros2launch"), reason="ros2 launch is not installed")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The install space, and the environment after sourcing it."""
    space = tmp_path_factory.mktemp("colcon")
    environment = os.environ | {
        "PATH": f"{sys.prefix}/bin:{os.environ['PATH']}",
        "CMAKE_PREFIX_PATH": sys.prefix,
        "COLCON_HOME": str(space),
    }
    build = [sys.executable, "-m", "colcon", "build", "--paths", ROOT, "--cmake-args", "-DBUILD_TESTING=OFF"]
    done = subprocess.run(build, cwd=space, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    listing = subprocess.check_output(["bash", "-c", ". install/setup.bash && env -0"], cwd=space, env=environment)
    return space / "install" / "vla_bt", dict(pair.split("=", 1) for pair in listing.decode().split("\0") if pair)


@pytest.fixture
def start(installed, graph, tmp_path):
    def start(*command, **changes):
        environment = installed[1] | {"XDG_STATE_HOME": str(tmp_path)} | changes
        # A test run that was started in the background ignores SIGINT, and its children would too.
        process = Process(["env", "--default-signal=INT", *command], cwd=tmp_path, env=environment)
        graph.callback(process.close)
        graph.callback(interrupt, process)  # SIGTERM would leave launch's children running.
        return process

    return start


@pytest.fixture
def launch(start, graph, tmp_path):
    (tmp_path / "patient.yaml").write_text(PATIENT)
    ours = (f"namespace:={graph.namespace}", "config:=patient.yaml")

    def launch(file, *arguments, **changes):
        process = start("ros2", "launch", "vla_bt", file, *ours, *arguments, **changes)
        wait_until(
            lambda: "is up in" in process.output or process.popen.poll() is not None, 120, lambda: process.output
        )
        assert process.popen.poll() is None, process.output
        return process

    return launch


def interrupt(process):
    process.popen.send_signal(signal.SIGINT)
    return process.popen.wait(60)


def test_colcon_installs_the_nodes_and_their_data(installed, start, graph):
    prefix, _ = installed
    assert sorted(path.name for path in (prefix / "lib" / "vla_bt").iterdir()) == NODES
    assert len(list((prefix / "share" / "vla_bt" / "launch").glob("*.launch.py"))) == 3
    where = start("python3", "-c", "from vla_bt.paths import data_path; print(data_path('skills', 'bring.yaml'))")
    truths = listen(graph.node(), String, "sim/truth", LATCHED)

    robot = start(prefix / "lib" / "vla_bt" / "robot", "--world", "warehouse", "--config", "carter", *graph.ros_args)

    wait_until(lambda: truths, 120, lambda: robot.output)
    assert json.loads(truths[-1].data)["pose"]["x"] == -6
    assert where.popen.wait(60) == 0
    assert Path(where.output.strip()).is_file()
    assert where.output.startswith(str(prefix))


def test_the_install_space_fetches_the_cup_from_another_folder(start):
    run = start("python3", "-m", "vla_bt", "run", "bring me the red cup", "--json")

    assert run.popen.wait(120) == 0, run.output
    assert re.search(r'"red_cup": ?"operator"', run.output)


def test_carter_can_be_sent_to_every_place_in_the_warehouse():
    places = [step("navigate_to", location=entity.id) for entity in load_world("warehouse")]
    assert simulation("warehouse", load_config("carter")).run(chain(*places)).outcome is Outcome.COMPLETED


@needs_launch
def test_the_builtin_robot_launches_and_moves_only_once_an_operator_beats(launch, graph):
    process, remote = launch("builtin_robot.launch.py", "robot_id:=ada"), Remote(graph, beating=False)
    order = remote.connect("robot", what=lambda: process.output).execute("go to the kitchen", robot_id="ada")
    remote.hears("waiting for the operator's heartbeat")
    assert remote.get("ros.watchdog.required")

    remote.beating = True

    assert order.result(120).message == "I am in the kitchen."
    assert interrupt(process) == 0
    assert re.search(r"executive-\d+\]: process has finished cleanly", process.output)


@needs_launch
def test_a_real_robot_launches_in_shared_control(launch, graph):
    launch("robot.launch.py", "world:=house")
    assert Remote(graph).connect("safety").get("autonomy") == "shared_control"


@needs_launch
def test_a_mistyped_world_ends_the_whole_launch(start):
    process = start("ros2", "launch", "vla_bt", "robot.launch.py", "world:=ofice.yaml")

    process.popen.wait(60)

    assert "ofice.yaml: cannot be read" in process.output


@needs_launch
def test_isaac_sim_is_started_with_carters_navigation_and_no_goal_sender(launch, installed, graph, tmp_path):
    """NVIDIA's two packages are stood in for by launch files that print their arguments."""
    index = tmp_path / "share" / "ament_index" / "resource_index" / "packages"
    index.mkdir(parents=True)
    for package, file in [("isaacsim", "run_isaacsim"), ("carter_navigation", "carter_navigation")]:
        (index / package).touch()
        (folder := tmp_path / "share" / package / "launch").mkdir(parents=True)
        (folder / f"{file}.launch.py").write_text(RECORDING_LAUNCH_FILE.format(name=file))
    prefixes, grid = (
        f"{tmp_path}:{installed[1]['AMENT_PREFIX_PATH']}",
        data_path("config", "worlds", "maps", "house.yaml"),
    )

    process = launch("isaac_sim.launch.py", "scene:=carter.usd", f"map:={grid}", AMENT_PREFIX_PATH=prefixes)

    remote = Remote(graph).connect(what=lambda: process.output)
    assert [remote.get(name) for name in ("use_sim_time", "robot.id", "ros.names.odom")] == [
        True,
        "carter",
        "chassis/odom",
    ]
    assert "('gui', 'carter.usd')" in process.output
    assert f"carter_navigation was given [('map', '{grid}'), ('use_sim_time', 'True')]" in process.output
