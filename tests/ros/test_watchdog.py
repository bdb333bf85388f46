import signal
import time
from types import SimpleNamespace

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_action_status_default
from std_msgs.msg import Bool, String

from tests.ros.fakes import CANCELED, FakeAction
from tests.ros.helpers import listen, wait_until
from tests.ros.site import PATIENT, Site
from tests.support import settings
from vla_bt.errors import Refusal
from vla_bt.ros.nodes import open_node, spinning
from vla_bt.ros.topics import ANY_PUBLISHER, LATCHED
from vla_bt.ros.watchdog.link import BEAT_TOPIC, STATE_TOPIC, WatchdogLink
from vla_bt.ros.watchdog.node import Watchdog
from vla_bt.safety import Safety
from vla_bt.safety.latch import EMERGENCY_STOP
from vla_bt.safety.watch import SILENCE

DOCK = """
name: plug_in
description: Drive onto the charger.
ros: {type: nav2_msgs/action/Spin, name: charger/dock}
"""


def configured(skills=(), stamped=False, **watchdog):
    return settings(
        safety={"heartbeat_timeout_s": 10},
        ros={"stamped_cmd_vel": stamped, "watchdog": {"timeout_s": 1, "lost_s": 10, "hold_s": 1} | watchdog},
        skills=[str(path) for path in skills],
    )


def watchdog_in(graph, config):
    """In this process. Returns its node, which the test may use too."""
    node = graph.enter_context(open_node("watchdog", graph.ros_args))
    Watchdog(node, config)
    graph.enter_context(spinning(node))
    return node


def press(node, qos=LATCHED):
    button = node.create_publisher(Bool, "emergency_stop", qos)
    wait_until(button.get_subscription_count)
    button.publish(Bool(data=True))
    return button


def executive_in(graph, node, config):
    """`until` ticks it until a condition holds."""
    safety = Safety(config.safety, clock=time.monotonic)
    link = WatchdogLink(node, safety, config)
    graph.enter_context(link.topics.listening())

    def until(condition, busy=True):
        return wait_until(lambda: (safety.beat(), link.beat(busy=busy), condition())[-1], what=lambda: vars(safety))

    return SimpleNamespace(safety=safety, link=link, until=until)


def let_pass(node, reports):
    states = listen(node, String, STATE_TOPIC)
    wait_until(lambda: len(states) >= reports)


def test_an_emergency_stop_of_any_qos_cancels_every_motion_server_and_sends_no_goal(graph, tmp_path):
    (tmp_path / "dock.yaml").write_text(DOCK)
    node = watchdog_in(graph, configured([tmp_path], also_cancel=["lift"]))
    names = ["navigate_to_pose", "follow_path", "spin", "backup", "drive_on_heading", "head_controller/point_head"]
    servers = [FakeAction(node, "nav2_msgs/action/Spin", name) for name in (*names, "charger/dock", "lift")]
    servers.append(FakeAction(node, "vla_msgs/action/Grasp", "grasp"))

    press(node, ANY_PUBLISHER[-1])

    wait_until(lambda: all(len(server.cancels) > 1 for server in servers))
    assert not any(any(goal_id.uuid) for server in servers for goal_id in server.cancels)
    assert not any(server.goals for server in servers)


def test_a_stop_from_before_the_start_brakes_in_the_bases_own_type_and_holds_the_mux_lock(graph):
    node = graph.node()
    node.create_publisher(Bool, "emergency_stop", LATCHED).publish(Bool(data=True))
    velocities, locks = listen(node, TwistStamped, "cmd_vel"), listen(node, Bool, "pause_navigation")

    watchdog_in(graph, configured(stamped=True, twist_mux_lock="pause_navigation", hold_s=60))

    wait_until(lambda: velocities and locks and locks[-1].data)
    assert velocities[0].twist == Twist()
    assert velocities[0].header.stamp.sec > 0


@pytest.mark.parametrize("cause", ["the base still rolls", "a server ignores the cancel"])
def test_it_brakes_for_as_long_as_is_needed_and_then_leaves_the_robot_to_a_joystick(graph, cause):
    node = watchdog_in(graph, configured())
    FakeAction(node, "nav2_msgs/action/Spin", "spin")
    statuses = node.create_publisher(GoalStatusArray, "spin/_action/status", qos_profile_action_status_default)
    odometry, motion, zeros = node.create_publisher(Odometry, "odom", 1), Odometry(), listen(node, Twist, "cmd_vel")
    node.create_timer(0.02, lambda: odometry.publish(motion))
    if cause == "the base still rolls":
        motion.twist.twist.linear.x = 0.3
    else:
        statuses.publish(GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_EXECUTING)]))

    press(node)
    wait_until(lambda: len(zeros) > 50)  # More than fit in hold_s.
    motion.twist.twist.linear.x = 0.0
    statuses.publish(GoalStatusArray(status_list=[GoalStatus(status=CANCELED)]))
    let_pass(node, 15)
    motion.twist.twist.linear.x, before = 0.3, len(zeros)
    let_pass(node, 3)

    assert len(zeros) == before


def test_a_required_watchdog_is_waited_for_and_its_loss_latches(graph):
    config = configured(required=True, lost_s=2, timeout_s=10)
    executive = executive_in(graph, graph.node(), config)
    executive.until(lambda: True)
    assert "vla-bt ros watchdog" in executive.safety.awaited()
    assert not executive.safety.latched

    with open_node("watchdog", graph.ros_args) as node:
        Watchdog(node, config)
        with spinning(node):
            executive.until(lambda: executive.safety.is_operational)

    assert executive.until(lambda: executive.safety.latched) == "the watchdog was lost"
    with pytest.raises(Refusal, match="still do not hear the watchdog"):
        executive.safety.reset()


def test_without_a_watchdog_an_executive_works_unless_one_is_required(graph):
    executive = executive_in(graph, graph.node(), configured())

    executive.until(lambda: True)

    assert executive.safety.is_operational


def test_a_stall_needs_a_reset_only_if_a_mission_had_the_robot(graph):
    config = configured(required=True)
    node = watchdog_in(graph, config)
    executive, states = executive_in(graph, node, config), listen(node, String, STATE_TOPIC)
    executive.until(lambda: executive.safety.is_operational, busy=False)

    wait_until(lambda: states and SILENCE in states[-1].data)
    executive.until(lambda: SILENCE not in states[-1].data and executive.safety.is_operational, busy=False)
    assert not executive.safety.violations

    executive.until(lambda: True)
    wait_until(lambda: executive.safety.latched)
    executive.until(lambda: SILENCE in states[-1].data)
    executive.safety.reset()
    assert executive.until(lambda: executive.safety.is_operational and SILENCE not in states[-1].data)


def test_an_executive_that_missed_the_emergency_stop_learns_of_it_from_the_watchdog(graph):
    config = configured(timeout_s=10)
    node = watchdog_in(graph, config)
    press(node)
    node.create_publisher(String, BEAT_TOPIC, 1).publish(String(data="not a beat"))

    executive = executive_in(graph, node, config)

    assert executive.until(lambda: executive.safety.latched) == EMERGENCY_STOP


def test_the_robot_halts_and_stays_halted_when_its_executive_hangs_or_dies_and_works_again_after(graph, tmp_path):
    site = Site(graph, tmp_path, PATIENT)
    site.start("watchdog")
    executive = site.start_executive()
    site.wait_until_watched()
    site.say("go to the garden")
    site.wait_until_driving()

    executive.popen.send_signal(signal.SIGSTOP)
    try:
        halted_at = site.wait_until_halted()
    finally:
        executive.popen.send_signal(signal.SIGCONT)
    site.call("resume", until=lambda reply: "must be reset" in reply.message)
    site.call("reset_safety")
    wait_until(lambda: not site.state.trip)
    assert (site.goals, site.moved_at) == ([CANCELED], halted_at)
    site.call("resume")
    site.wait_until_driving()

    executive.popen.kill()
    halted_at = site.wait_until_halted()
    executive = site.start_executive()
    site.wait_until_watched()
    assert site.moved_at == halted_at
    site.call("resume")
    site.wait_until_driving()

    assert executive.end() == 0
    wait_until(lambda: not site.state.watching)
    assert (site.state.trip, len(site.trips)) == (None, 2)
