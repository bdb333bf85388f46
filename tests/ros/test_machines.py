import subprocess
import sys
from pathlib import Path

import pytest
from physical_ai_interfaces.srv import VoiceCommandToAction
from rclpy.action import ActionClient
from vla_msgs.action import ExecuteCommand

from tests.ros.fakes import CANCELED, SUCCEEDED
from tests.ros.helpers import Graph, wait_until
from tests.ros.site import ISOLATE, PATIENT, ROOT, Network, Site, why_not_isolate
from tests.speech.virtual_microphone import VirtualMicrophone, microphone  # noqa: F401


def across_three_machines(folder, sound):
    """Runs in a network namespace of its own, which is the robot's machine."""
    room = VirtualMicrophone(Path(sound))
    with Network() as network, Graph() as graph:
        site = Site(graph, Path(folder), PATIENT)
        site.start("watchdog")
        site.start_executive(on=network.machine("server"))
        site.start("microphone", on=network.machine("headset"), env=room.env)
        site.wait_until_watched()
        room.wait_for_listener()

        room.say("go to the kitchen")
        wait_until(lambda: site.goals == [SUCCEEDED], 120, site.story)
        assert site.truth["pose"]["x"] > 0.5

        site.say("go to the garden")
        site.wait_until_driving()
        network.cut("server")
        halted_at = site.wait_until_halted()
        network.mend("server")
        site.call("resume", until=lambda reply: "must be reset" in reply.message)
        assert (sorted(site.goals), site.moved_at) == ([SUCCEEDED, CANCELED], halted_at)


def test_a_command_spoken_on_one_machine_is_planned_on_another_and_a_cut_link_halts_the_robot(microphone, tmp_path):  # noqa: F811
    if reason := why_not_isolate():
        pytest.skip(reason)
    story = f"import sys, {__name__} as test; test.across_three_machines(*sys.argv[1:])"
    sound = Path(microphone.env["ALSA_CONFIG_PATH"]).parent

    assert subprocess.run([*ISOLATE, sys.executable, "-c", story, tmp_path, sound], cwd=ROOT).returncode == 0


def result(future):
    wait_until(future.done, 120)
    return future.result()


def test_two_robots_each_answer_only_to_their_own_id(tmp_path):
    with Graph() as one, Graph() as other:
        sites = {
            name: Site(graph, tmp_path / name, PATIENT | {"robot": {"id": name}})
            for name, graph in (("ada", one), ("bob", other))
        }
        actions = {name: ActionClient(site.node, ExecuteCommand, "execute_command") for name, site in sites.items()}
        planner = sites["ada"].node.create_client(VoiceCommandToAction, "voice_command_to_action")
        for site in sites.values():
            site.start("watchdog")
            site.start_executive()
        for site in sites.values():
            site.wait_until_watched()

        def send(namespace, robot_id):
            wait_until(actions[namespace].server_is_ready)
            goal = actions[namespace].send_goal_async(ExecuteCommand.Goal(text="go to the kitchen", robot_id=robot_id))
            return result(result(goal).get_result_async()).result

        request = VoiceCommandToAction.Request(voice_command="go to the kitchen", robot_id="bob", timeout=60.0)
        assert 'This robot is "ada"' in result(planner.call_async(request)).message
        assert (send("ada", "bob").outcome, send("bob", "ada").outcome) == ("refused", "refused")
        assert send("bob", "bob").outcome == "completed"
        assert (sites["ada"].goals, sites["ada"].truth["travelled_m"]) == ([], 0)
        assert sites["bob"].truth["travelled_m"] > 0.5
