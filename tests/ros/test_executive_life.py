"""How the executive starts, ends and copes with a robot that misbehaves."""

import signal
import threading

import pytest
from diagnostic_msgs.msg import DiagnosticStatus

from tests.ros.fakes import ABORTED, FakeRobot
from tests.ros.helpers import Graph, wait_until
from tests.ros.remote import HALL, KITCHEN, PATIENT, Remote, arrive, executive_process, executive_thread
from tests.support import ScriptedModel
from vla_bt.config import Config
from vla_bt.errors import InputError
from vla_bt.ros.executive.parameters import declare_settings
from vla_bt.ros.nodes import open_node
from vla_bt.ros.robot.visual_slam import PACKAGE
from vla_bt.world.geometry import Pose


@pytest.fixture
def robot(graph):
    """A fake robot that outlives the executive."""
    fake = graph.enter_context(FakeRobot(graph))
    fake.serve("nav2_msgs/action/Spin", "spin")
    return fake


def ros(deadlines=None, **changes):
    return PATIENT["ros"] | {"deadlines": PATIENT["ros"]["deadlines"] | (deadlines or {})} | changes


def test_a_goal_with_a_misspelt_field_fails_at_the_first_attempt(graph, robot, tmp_path):
    skill = tmp_path / "twirl.yaml"
    skill.write_text(
        "{name: twirl, description: Spin., examples: [twirl],"
        " ros: {type: nav2_msgs/action/Spin, name: spin, goal: {target_jaw: 1.0}}}"
    )
    robot.serve("nav2_msgs/action/Wait", "wait").answer()
    executive_thread(graph, skills=[str(skill)])

    result = Remote(graph).connect().execute("twirl").result()

    assert "twirl failed: it cannot be sent" in result.message
    assert 'Did you mean "target_yaw"' in result.message


def test_a_command_waits_for_the_model_and_the_first_beat_and_a_lost_beat_latches(graph, robot, monkeypatch):
    loaded = threading.Event()
    monkeypatch.setattr("vla_bt.planning.planner.open_model", lambda *_: loaded.wait(60) and ScriptedModel())
    monkeypatch.setattr("tests.ros.remote.ScriptedModel", lambda: None)
    remote = Remote(graph, beating=False)
    executive = executive_thread(graph, safety={"heartbeat_timeout_s": 2})
    remote.connect().type(KITCHEN)
    wait_until(lambda: executive.missions)
    assert "loading" in remote.health["planner"].message

    loaded.set()
    assert f"vla-bt ros operator --ros-args -r __ns:={graph.namespace}" in remote.hears("waiting for the operator")
    assert not robot.navigator.goals
    remote.beating = True
    goal = robot.navigator.goal()
    remote.beating = False

    remote.hears("heartbeat was lost")
    wait_until(lambda: goal.cancelled)


def test_an_estop_that_was_pressed_before_the_start_is_heard(graph, robot):
    remote = Remote(graph)
    remote.press()
    executive = executive_thread(graph)
    wait_until(lambda: executive.safety.latched)
    assert "emergency stop" in remote.connect().execute(KITCHEN).result().message


@pytest.mark.parametrize(("number", "confirms"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_a_signal_cancels_the_goal_and_the_exit_does_not_wait_for_ever(graph, robot, number, confirms):
    process = executive_process(graph, ros=ros({"cancel_s": 20 if confirms else 1}))
    order = Remote(graph).connect().execute(KITCHEN)
    goal = robot.navigator.goal()
    if not confirms:
        robot.navigator.on_cancel = lambda _: None

    process.popen.send_signal(number)

    assert process.popen.wait(60) == 0
    assert goal.cancelled
    assert ("did not confirm" in process.output) is not confirms
    assert (order.status(), order.result().outcome) == (ABORTED, "stopped")


def test_after_a_crash_the_orphaned_goal_is_cancelled_before_the_mission_is_resumed(graph, robot):
    doomed, remote = executive_process(graph), Remote(graph)
    order = remote.connect().execute(KITCHEN)
    orphan = robot.navigator.goal()
    wait_until(lambda: order.feedback and order.feedback[-1].status == "executing")
    doomed.popen.kill()
    doomed.popen.wait()
    was_cancelled = []
    robot.navigator.on_goal = lambda goal: (was_cancelled.append(orphan.cancelled), goal.accept())

    executive = executive_thread(graph)
    wait_until(lambda: executive.missions and executive.safety.is_operational)
    assert executive.resume() == 1

    arrive(robot, robot.navigator.goal(1))
    remote.hears("I am in the kitchen")
    assert was_cancelled == [True]


def test_a_plan_that_needs_a_missing_server_fails_and_names_it(graph, robot):
    remote = Remote(graph)
    executive_thread(graph, ros=ros({"discovery_s": 1}, names={"navigate_to_pose": "absent"}))

    result = remote.connect().execute(KITCHEN).result()

    assert result.outcome == "failed"
    assert f"nothing serves the action {graph.namespace}/absent" in result.message
    wait_until(lambda: remote.health["robot"].level == DiagnosticStatus.ERROR)
    assert "/absent" in remote.health["robot"].message


def test_a_robot_on_another_clock_is_reported_and_sent_nothing(graph, robot):
    robot.time, remote = 3.0, Remote(graph)
    executive_thread(graph, safety=PATIENT["safety"] | {"ready_timeout_s": 0.5})
    wait_until(lambda: "use_sim_time" in remote.connect().health["robot"].message, what=lambda: remote.health)

    assert "use_sim_time" in remote.execute(KITCHEN).result().message
    assert not robot.navigator.goals


def test_a_simulator_that_is_reset_or_paused_ends_the_mission_and_the_next_one_runs():
    with Graph(sim_time=True) as graph:
        robot = graph.enter_context(FakeRobot(graph))
        robot.time = 500.0
        robot.serve("nav2_msgs/action/Spin", "spin")
        remote = Remote(graph)
        executive_thread(graph, ros=ros({"stale_s": 3}))
        first = remote.connect().execute(KITCHEN)
        robot.navigator.goal()

        robot.time = 0.0
        assert "jumped back" in first.result().message
        second = remote.execute(HALL)
        robot.navigator.goal(1)
        robot.time_step = 0.0

        assert second.result().outcome == "failed"
        wait_until(lambda: "frozen" in remote.health["robot"].message)
        assert [goal.cancelled for goal in robot.navigator.goals] == [True, True]


def test_lost_tracking_stops_the_robot_until_it_is_relocalised_and_the_map_can_be_saved(graph, robot):
    asked = robot.offer(f"{PACKAGE}/srv/LocalizeInMap", "visual_slam/localize_in_map", success=True)
    saved = robot.offer(f"{PACKAGE}/srv/FilePath", "visual_slam/save_map", success=True)
    remote = Remote(graph)
    executive_thread(graph, ros=ros(localisation="visual_slam", visual_slam={"map_path": "/maps/home"}))
    remote.connect().type(KITCHEN)
    first = robot.navigator.goal()

    robot.vo_state = 2
    wait_until(lambda: first.cancelled and asked)
    robot.vo_state, robot.pose, robot.localised_in_map = 1, Pose(40.0, 0.0), "Yes"
    assert remote.call("save_map").success
    assert len(robot.navigator.goals) == 1
    robot.pose = Pose(0.0, 0.0)

    robot.navigator.goal(1)
    assert saved[0].file_path == "/maps/home"


def test_a_missing_model_is_bad_input(graph):
    process = graph.vla_bt("ros", "executive", "--model", "absent.gguf")
    assert process.popen.wait(120) == 2
    assert "absent.gguf" in process.output
    assert "Traceback" not in process.output


@pytest.mark.parametrize(
    ("parameter", "why"),
    [
        ("safety.margn_m:=0.1", 'Did you mean "safety.margin_m"'),
        ("safety.autonomy:=shadow", 'Did you mean "autonomy"'),
        ("safety.heartbeat_timeout_s:=60", "heartbeat_timeout_s"),
        ("autonomy:=manual", "manual"),
    ],
)
def test_a_mistaken_parameter_is_bad_input(parameter, why):
    with open_node("executive", ["-p", parameter]) as node, pytest.raises(InputError, match=why):
        declare_settings(node, Config())


def test_parameters_override_the_settings():
    given = ["robot.capabilities:=[navigation]", "safety.margin_m:=1", "planner.model:=mine.gguf", "ros.labels:=[cup]"]
    with open_node("executive", [word for each in given for word in ("-p", each)]) as node:
        config = declare_settings(node, Config())
    assert (config.robot.capabilities, config.safety.margin_m) == ({"navigation"}, 1.0)
    assert (config.planner.model, config.ros.labels) == ("mine.gguf", ("cup",))
