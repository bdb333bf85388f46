"""One executive and one fake robot serve all these tests, and each leaves them idle."""

import json
import math
import threading
import time
from types import SimpleNamespace

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.logging import LoggingSeverity, set_logger_level
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool
from vla_msgs.msg import ActionPlan, ActionPrimitive, ParsedIntent, VoiceCommand

from tests.ros.fakes import ABORTED, CANCELED, SUCCEEDED, FakeRobot
from tests.ros.helpers import Graph, listen, wait_until
from tests.ros.remote import HALL, KITCHEN, Remote, arrive, executive_thread
from tests.support import ScriptedModel
from vla_bt.config import Autonomy
from vla_bt.executive import EventKind
from vla_bt.ros.executive import plan_service
from vla_bt.world.geometry import Pose


class SlowModel(ScriptedModel):
    """It thinks for as long as `may_answer` is clear."""

    def __init__(self):
        super().__init__()
        self.may_answer = threading.Event()

    def propose(self, command):
        proposal = super().propose(command)
        self.may_answer.wait(60)
        return proposal


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Graph() as graph, pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        fake, model = graph.enter_context(FakeRobot(graph)), SlowModel()
        fake.serve("nav2_msgs/action/Spin", "spin")
        remote = Remote(graph)
        # It also logs between tests, where pytest captures nothing.
        set_logger_level(f"{graph.namespace[1:]}.executive", LoggingSeverity.ERROR)
        executive = executive_thread(graph, "-p", "safety.max_queue:=9", model=model)
        remote.connect("safety")
        yield SimpleNamespace(fake=fake, remote=remote, executive=executive, model=model, nav=fake.navigator)


@pytest.fixture
def rig(shared):
    executive = shared.executive
    shared.model.may_answer.set()
    shared.fake.pose = Pose(0.0, 0.0)
    wait_until(lambda: executive.beliefs.status.pose == Pose(0.0, 0.0))
    yield shared
    shared.model.may_answer.set()
    shared.remote.reset()
    executive.set_autonomy(Autonomy.FULL_AUTONOMY)
    shared.remote.type("cancel everything")  # By the same topic, so that it comes after every command of the test.
    shared.remote.type("say(over)")
    shared.remote.hears("over")
    wait_until(lambda: not executive.missions and not executive.gate.active)
    shared.nav.goals.clear()


@pytest.fixture
def remote(rig):
    return rig.remote


def driving(rig, command=KITCHEN):
    rig.remote.type(command)
    return rig.nav.goal()


def test_a_mission_is_published_as_it_proceeds(rig, remote):
    topics = {
        "received_command": VoiceCommand,
        "parsed_intent": ParsedIntent,
        "action_plan": ActionPlan,
        "action_primitive": ActionPrimitive,
    }
    commands, intents, plans, steps = (listen(remote.node, kind, topic, 50) for topic, kind in topics.items())
    wait_until(lambda: all(remote.node.count_publishers(remote.node.resolve_topic_name(t)) for t in topics))
    wait_until(lambda: remote.execute("say(hello)").result() and commands and intents and plans and steps)

    remote.speak(KITCHEN, time.time(), command_id="heard-1")
    arrive(rig.fake, rig.nav.goal())

    remote.hears("I am in the kitchen")
    wait_until(lambda: plans[-1].plan_status == "COMPLETED" and plans[-1].primitives[0].action_type == "navigate_to")
    ours = [plan for plan in plans if plan.plan_id == plans[-1].plan_id]
    assert list(dict.fromkeys(plan.plan_status for plan in ours)) == ["PENDING", "EXECUTING", "COMPLETED"]
    assert (commands[-1].command_id, commands[-1].transcription) == ("heard-1", KITCHEN)
    intent = intents[-1]
    assert (intent.source_command_id, intent.intent_type, intent.target_location) == (
        "heard-1",
        "NAVIGATION",
        "kitchen",
    )
    assert ours[0].source_intent_id == intent.intent_id
    assert steps[-1] == ours[0].primitives[0]
    assert json.loads(steps[-1].parameters_json)["location"] == "kitchen"


@pytest.mark.parametrize("reliability", [ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT])
@pytest.mark.parametrize("durability", [DurabilityPolicy.VOLATILE, DurabilityPolicy.TRANSIENT_LOCAL])
def test_an_estop_of_any_qos_cancels_the_goal(rig, remote, reliability, durability):
    qos = QoSProfile(depth=1, reliability=reliability, durability=durability)
    button = remote.node.create_publisher(Bool, "emergency_stop", qos)
    goal = driving(rig)

    wait_until(lambda: goal.cancelled or button.publish(Bool(data=True)))

    remote.node.destroy_publisher(button)
    remote.hears("the emergency stop was pressed")
    wait_until(lambda: remote.health["safety"].level == DiagnosticStatus.ERROR)
    assert float({pair.key: pair.value for pair in remote.health["safety"].values}["heartbeat_age_s"]) >= 0


def test_an_estop_holds_until_release_reset_and_resume(rig, remote):
    order = remote.execute(KITCHEN)
    first = rig.nav.goal()
    remote.press()
    wait_until(lambda: first.cancelled and order.feedback and order.feedback[-1].status == "interrupted")

    assert "until I am reset" in remote.execute(HALL).result().message
    assert "still pressed" in remote.call("reset_safety").message
    remote.press(False)
    assert not remote.call("resume").success
    remote.reset()
    assert len(rig.nav.goals) == 1
    assert remote.call("resume").success
    arrive(rig.fake, rig.nav.goal(1))

    assert (order.result().outcome, order.status()) == ("completed", SUCCEEDED)


@pytest.mark.parametrize(
    "stop",
    [
        lambda remote: remote.press(),
        lambda remote: remote.type("Stop!"),
        lambda remote: remote.speak("Please stop by the kitchen.", stamp=1.0, confidence_score=0.01, sample_rate=0),
    ],
    ids=["button", "typed", "spoken"],
)
def test_a_stop_waits_for_neither_the_tick_nor_the_model(rig, remote, stop):
    goal = driving(rig)
    rig.model.may_answer.clear()
    remote.type("say(thinking)")
    wait_until(lambda: rig.model.asked[-1] == "say(thinking)")

    with rig.executive.lock:
        remote.type(HALL)
        stop(remote)
        wait_until(lambda: goal.cancelled)


def test_a_continue_that_a_stop_overtook_does_not_restart_the_robot(rig, remote):
    goal = driving(rig)
    with rig.executive.lock:
        remote.type("continue")
        remote.type("stop")
        wait_until(lambda: goal.cancelled)

    remote.hears("given before the last")
    assert rig.executive.safety.halted
    assert len(rig.nav.goals) == 1


def test_a_command_right_behind_a_stop_is_carried_out(rig, remote):
    driving(rig)
    remote.type("stop")
    remote.type(HALL)
    assert rig.nav.goal(1).request.pose.pose.position.x == pytest.approx(-4)


def test_a_backlog_of_commands_does_not_keep_the_tree_from_ticking(rig, remote):
    executive, ticks = rig.executive, []

    def note(event):
        if event.kind is EventKind.RECEIVED:
            ticks.append(executive.tree.count)

    executive.events.subscribe(note)
    with executive.lock:
        stops = executive.safety.stops
        for _ in range(5):
            remote.type("stop")
        wait_until(lambda: executive.safety.stops == stops + 5)

    wait_until(lambda: len(ticks) >= 5)
    executive.events.unsubscribe(note)
    assert len(set(ticks)) == len(ticks)


def test_each_of_three_missions_makes_its_service_calls_and_the_third_can_still_be_stopped(rig, remote):
    for number, command in enumerate([KITCHEN, HALL]):
        order = remote.execute(remote.plan(command).success and command)
        arrive(rig.fake, rig.nav.goal(number))
        assert order.result().success
    remote.type(KITCHEN)
    third = rig.nav.goal(2)

    assert remote.call("pause").success

    wait_until(lambda: third.cancelled)
    assert remote.call("cancel").success
    assert remote.call("cancel").message == "There is nothing to cancel."


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"stamp": time.time() - 301}, "s old, and the limit is 300 s"),
        ({"sample_rate": 123}, "sample_rate is 123"),
        ({"duration_ms": 99.0}, "duration_ms is 99"),
        ({"duration_ms": 30_001.0}, "duration_ms is 30001"),
        ({"confidence_score": 1.5}, "confidence_score is 1.5"),
        ({"confidence_score": math.nan}, "confidence_score is nan"),
    ],
)
def test_a_stale_or_malformed_voice_command_is_refused(rig, remote, fields, why):
    remote.speak(KITCHEN, **fields)
    remote.hears(why)
    assert not rig.executive.missions


def test_a_doubtful_transcript_is_read_back_first(rig, remote):
    remote.speak(KITCHEN, confidence_score=0.2)
    question = remote.question()
    assert (question["kind"], question["text"]) == ("confirmation", f'Did you say "{KITCHEN}"?')
    assert not rig.nav.goals

    remote.speak("yes")

    rig.nav.goal()
    wait_until(lambda: remote.questions[-1].data == "")


def test_a_choice_is_asked_and_answered_in_words(rig, remote):
    remote.type("navigate_to(the cup)")
    assert sorted(remote.question()["options"]) == ["blue_cup", "red_cup"]
    remote.type("the blue one")
    assert rig.nav.goal().request.pose.pose.position.x < 0


def test_under_shared_control_a_plan_needs_approval(rig, remote):
    assert not remote.call("approve").success
    assert remote.set("autonomy", "shared_control").successful
    rejected = remote.execute(KITCHEN)
    first = remote.question()
    assert remote.call("reject").success
    assert (first["kind"], rejected.result().outcome, rig.nav.goals) == ("approval", "refused", [])

    remote.type(KITCHEN)
    wait_until(lambda: remote.question()["id"] != first["id"])
    assert remote.call("approve").success
    rig.nav.goal()


def test_settings_are_parameters_and_only_the_autonomy_level_can_change(rig, remote):
    assert remote.get("safety.max_queue") == rig.executive.config.safety.max_queue == 9
    assert not remote.set("safety.max_queue", 100).successful
    assert "shadow, shared_control, full_autonomy" in remote.set("autonomy", "manual").reason

    rig.executive.set_autonomy(Autonomy.SHADOW)

    wait_until(lambda: remote.get("autonomy") == "shadow")
    assert (remote.execute(KITCHEN).result().outcome, rig.nav.goals) == ("planned", [])


def test_a_goal_gives_feedback_and_can_be_cancelled(rig, remote):
    order = remote.execute(f"{KITCHEN} {HALL}")
    arrive(rig.fake, rig.nav.goal())
    second = rig.nav.goal(1)
    last = wait_until(lambda: [told for told in order.feedback if told.step_index == 1])[0]
    assert (last.status, last.step_count, last.description) == ("executing", 2, "navigate_to hall")

    order.cancel()

    assert (order.status(), order.result().outcome) == (CANCELED, "cancelled")
    assert json.loads(order.result().report_json)["steps"][0]["status"] == "succeeded"
    wait_until(lambda: second.cancelled)


def test_an_urgent_goal_goes_first_and_the_other_goes_on_afterwards(rig, remote):
    errand = remote.execute(KITCHEN, priority="low")
    first = rig.nav.goal()
    urgent = remote.execute(HALL, priority="high")

    arrive(rig.fake, rig.nav.goal(1))
    assert urgent.result().message == "I am in the hall."
    arrive(rig.fake, rig.nav.goal(2))

    assert first.cancelled
    assert errand.result().message == "I am in the kitchen."


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({}, "either text or a plan_id"),
        ({"text": KITCHEN, "plan_id": "x"}, "either text or a plan_id"),
        ({"plan_id": "x"}, 'no plan "x"'),
        ({"text": KITCHEN, "priority": "11"}, "from 0 to 10"),
        ({"text": KITCHEN, "robot_id": "other"}, 'This robot is "robot"'),
        ({"text": "x" * 1001}, "limit is 1,000"),
        ({"text": "navigate_to(the moon)"}, "moon"),
    ],
)
def test_a_bad_goal_is_refused_with_the_reason(remote, fields, why):
    order = remote.execute(**fields)
    assert (order.status(), order.result().outcome) == (ABORTED, "refused")
    assert why in order.result().message


def test_the_service_plans_without_moving_and_its_plan_runs_by_id_for_five_minutes(rig, remote, monkeypatch):
    plan = remote.plan("bring(the red cup, me)")
    assert plan.success
    assert {step.action_type for step in plan.action_sequence} == {"navigate", "perceive", "manipulate"}
    assert json.loads(plan.action_sequence[0].parameters)["skill"] == "navigate_to"
    assert min(plan.estimated_duration, plan.confidence, *(step.timeout for step in plan.action_sequence)) > 0
    assert not rig.executive.missions

    order = remote.execute(plan_id=plan.plan_id)
    rig.nav.goal()
    order.cancel()
    assert order.result().plan_id == plan.plan_id

    assert plan_service.PLAN_LIFE_S == 300
    monkeypatch.setattr(plan_service, "PLAN_LIFE_S", 0)
    assert "ask for it again" in remote.execute(plan_id=plan.plan_id).result().message


def test_the_context_tells_the_planner_of_things_and_changes_nothing_until_the_plan_runs(rig, remote):
    command = "navigate_to(the green bottle)"
    context = {"environment": "home_office", "objects": [{"name": "green_bottle", "position": [9.0, 0.5, 0.0]}]}
    assert not remote.plan(command).success

    plan = remote.plan(command, context=json.dumps(context))
    near = remote.plan(command, context=json.dumps(context | {"robot_position": [7, 0]}))

    assert near.estimated_duration < plan.estimated_duration
    assert "green_bottle" not in rig.executive.world
    remote.execute(plan_id=plan.plan_id)
    assert rig.nav.goal().request.pose.pose.position.x == pytest.approx(9, abs=1)


@pytest.mark.parametrize(
    ("text", "fields", "why"),
    [
        (" ", {}, "empty"),
        (KITCHEN.ljust(257), {}, "limit is 256"),
        ("stop", {}, "only plans"),
        ("hello", {}, "does not ask me to do anything"),
        ("pick_up(the cup)", {}, "unclear"),
        (f"{KITCHEN} {'turn(left) ' * 20}", {}, "21 steps"),
        (KITCHEN, {"robot_id": ""}, "does not exist"),
        (KITCHEN, {"robot_id": "other"}, "does not exist"),
        (KITCHEN, {"context": "{}".ljust(1025)}, "limit is 1,024"),
        (KITCHEN, {"context": "{oops"}, "JSON object"),
        (KITCHEN, {"context": "[]"}, "JSON object"),
        (KITCHEN, {"context": '{"objects": [{"name": "x", "position": [1]}]}'}, "position"),
        (KITCHEN, {"context": '{"battery_level": 0.01}'}, "battery"),
        (KITCHEN, {"context": '{"constraints": {"forbiddenAreas": [[0, 0, 1, 1]]}}'}, "cannot set constraints"),
        (KITCHEN, {"timeout": 0.0}, "above 0"),
        (KITCHEN, {"timeout": 3600.0}, "below 3600"),
        (KITCHEN, {"timeout": math.nan}, "timeout is nan"),
    ],
)
def test_the_service_says_why_it_has_no_plan(remote, text, fields, why):
    reply = remote.plan(text, **fields)
    assert (reply.success, reply.plan_id, list(reply.action_sequence)) == (False, "", [])
    assert why in reply.message


def test_the_service_takes_requests_at_its_limits(remote):
    reply = remote.plan(f"{KITCHEN} {'turn(left) ' * 19}".ljust(256), context="{}".ljust(1024), timeout=3599.0)
    assert len(reply.action_sequence) == 20


def test_the_service_times_out_while_the_model_still_thinks(rig, remote):
    rig.model.may_answer.clear()
    assert "timed out" in remote.plan(KITCHEN, timeout=0.05).message
    rig.model.may_answer.set()
    assert remote.plan(KITCHEN).success


def test_a_robot_without_visual_slam_says_that_it_cannot_save_a_map(remote):
    assert "only Visual SLAM can save a map" in remote.call("save_map").message
