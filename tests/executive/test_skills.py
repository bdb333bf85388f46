"""Each shipped skill, carried out."""

import math
from types import SimpleNamespace

import pytest

from tests.support import chain, fetch, settings, simulation, step
from vla_bt import Outcome, Step, load_config
from vla_bt.executive import EventKind
from vla_bt.planning.language import Call, Proposal
from vla_bt.robot import Detection
from vla_bt.world.geometry import wrap


def test_navigate_to_a_pose(house):
    house.run(chain(step("navigate_to", pose={"x": 6.0, "y": 4.9, "yaw": 1.0})))
    pose = house.robot.truth.robot
    assert (pose.x, pose.y, pose.yaw) == pytest.approx((6.0, 4.9, 1.0), abs=0.25)


@pytest.mark.parametrize(
    ("phrase", "angle"), [("left", math.pi / 2), ("around", math.pi), ("270 degrees right", math.pi / 2)]
)
def test_turn(house, phrase, angle):
    report = house.run(f"turn({phrase})")
    assert wrap(house.robot.truth.robot.yaw - angle) == pytest.approx(0, abs=0.06)
    assert (report.outcome, report.truth.travelled_m) == (Outcome.COMPLETED, 0)


def test_backing_up_goes_on_after_a_stop_with_only_what_is_left(house):
    start = house.robot.truth.robot
    mission = house.executive.submit("move(back 80 cm)")
    house.advance(seconds=2)
    house.executive.submit("stop")
    house.advance(seconds=1)
    house.executive.submit("continue")
    house.run(mission)
    assert house.robot.truth.robot.x == pytest.approx(start.x - 0.8, abs=0.03)


@pytest.mark.parametrize("has_head", [True, False])
@pytest.mark.parametrize("where", [{"target": "tv"}, {"direction": {"x": -0.6, "y": -2.1}}])
def test_look_at_turns_the_head_or_else_the_base(has_head, where):
    house = simulation(config=settings(robot={"has_head": has_head}))
    house.run(chain(step("look_at", **where)))
    truth = house.robot.truth
    assert truth.robot.yaw + house.robot.head_yaw == pytest.approx(
        truth.robot.bearing_to(truth.pose_of("tv")), abs=0.06
    )
    assert (truth.robot.yaw == 0) == has_head


def test_a_level_direction_gives_a_level_view_and_a_zero_one_fails(house):
    goals = []
    house.executive.events.subscribe(lambda event: event.kind is EventKind.GOAL_SENT and goals.append(event.subject))
    house.run(chain(step("look_at", direction={"x": 1, "y": 0, "z": 0})))
    target, camera_height_m = goals[0].request.target, 1.5

    assert abs(math.atan2(target.z - camera_height_m, house.robot.truth.robot.distance_to(target))) < 0.02
    assert "direction is zero" in house.run(chain(step("look_at", direction={"x": 0, "y": 0}))).message


def test_a_scan_goes_to_the_area_and_notes_what_is_seen(house):
    report = house.run(chain(step("scan_environment", area="study")))
    assert "the blue cup" in report.message
    assert house.executive.world["blue_cup"].last_seen is not None
    assert house.executive.world["towel"].last_seen is None


def test_a_newly_seen_thing_that_is_too_large_to_carry_is_not_grasped(house):
    ahead = house.robot.truth.robot.advanced(0.8)
    seen = [Detection("armchair", ahead, size=(0.8, 0.8, 1.0)), Detection("ball", ahead, size=(0.1, 0.1, 0.1))]
    house.executive.beliefs.observe(seen)

    assert house.executive.world["ball_1"].graspable
    assert "cannot be carried" in house.run(chain(step("pick_up", object_id="armchair_1"))).message


def test_a_category_is_the_detectors_label_for_it(house):
    house.run(chain(step("identify_object", object_name="remote", category="controller")))
    unnamed = Detection("controller", house.executive.world.pose_of("remote"))

    assert house.executive.beliefs.observe([unnamed]) == {"remote"}


def test_a_quick_scan_does_not_look_behind(house):
    assert "remote" not in house.run(chain(step("scan_environment", mode="quick"))).message
    assert "remote" in house.run(chain(step("scan_environment"))).message


def test_pick_up_keeps_hold_and_put_down_lets_go(house):
    assert house.run("pick_up(the remote)").truth.holding == "remote"
    assert house.run("tell_holding()").message == "I am holding the black remote."
    report = house.run("put_down(it)")
    assert (report.truth.holding, list(report.truth.moved)) == (None, ["remote"])


def test_what_is_in_the_hand_is_brought_without_a_second_grasp(house):
    house.run("pick_up(the remote)")
    report = house.run("bring(it, the desk)")
    assert [s.skill for s in report.steps] == ["navigate_to", "place"]
    assert report.truth.moved == {"remote": "desk"}


def test_place_at_a_pose(house):
    house.run("pick_up(the remote)")
    house.run(chain(step("place", location="sofa", pose={"x": 0.7, "y": 2.2, "z": 0.5})))
    assert (house.robot.truth["remote"].x, house.robot.truth["remote"].y) == (0.7, 2.2)


def test_say_keeps_the_text_word_for_word():
    command = 'Please say "Dinner\'s ready, Ana: 2.5 kg of PASTA!"'
    proposal = Proposal((Call("say", ("dinner's ready , ana , 2.5 kg of pasta",)),))
    house = simulation(model=SimpleNamespace(name="fixed", propose=lambda _: proposal))
    house.run(command)
    assert house.robot.said == ["Dinner's ready, Ana: 2.5 kg of PASTA!"]


def test_wait_takes_its_time_and_may_be_longer_than_the_skills_time_out(house):
    assert house.run("wait(a minute)").outcome is Outcome.COMPLETED
    assert house.robot.now() == pytest.approx(60, abs=0.3)


def test_wait_ends_when_its_condition_holds_and_fails_if_it_never_does():
    house = simulation(config=settings(safety={"max_replans": 0}))
    assert house.run(chain(step("wait", duration=30, condition="hand_empty"))).outcome is Outcome.COMPLETED
    assert house.robot.now() < 1
    report = house.run(chain(step("wait", duration=2, condition="seen(towel)")))
    assert report.outcome is Outcome.FAILED
    assert "after 2 s, I have not seen the white towel" in report.message


def test_a_cancel_step_ends_the_chain_there(house):
    report = house.run(chain(step("say", text="one"), step("cancel"), step("say", text="two")))
    assert (report.outcome, house.robot.said) == (Outcome.CANCELLED, ["one"])


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("tell_where(the keys)", "The silver keys are on the hall stand in the hallway."),
        ("tell_where(the cup)", "I know of 2. The red cup is on the kitchen table in the kitchen. The blue cup is on"),
        ("tell_contents(the desk)", "On the desk, I know of the blue cup and the grey laptop."),
        ("tell_contents(the bin)", "In the bin, I know of nothing."),
        ("tell_holding()", "I am holding nothing."),
        ("tell_position()", "I am in the living room, at (4.2, 2.4)."),
        ("tell_battery()", "My battery is at 100%."),
    ],
)
def test_questions_are_answered_from_the_world_without_moving(house, question, answer):
    report = house.run(question)
    assert report.message.startswith(answer)
    assert (house.robot.said, report.truth.travelled_m) == ([report.message], 0)


def overlapping(house, *steps):
    running, together = set(), set()

    def note(event):
        if event.kind is EventKind.STEP:
            (running.add if event.subject.status == "executing" else running.discard)(event.subject.id)
            together.add(frozenset(running))

    house.executive.events.subscribe(note)
    assert house.run(chain(*steps)).outcome is Outcome.COMPLETED
    return {"".join(sorted(ids)) for ids in together if len(ids) > 1}


def test_independent_steps_run_side_by_side_unless_they_share_a_part(house):
    assert overlapping(
        house,
        Step("navigate_to", {"location": "kitchen"}, "a"),
        Step("say", {"text": "on my way"}, "b", dependencies=()),
        Step("say", {"text": "still going"}, "c", dependencies=()),
        Step("navigate_to", {"location": "hallway"}, "d", dependencies=()),
        Step("say", {"text": "there"}, "e", dependencies=("d",)),
    ) == {"ab", "ac"}
    assert house.robot.said == ["on my way", "still going", "there"]


def test_the_humanoid_fetches_through_its_own_navigation_tree():
    house = simulation(config=load_config("humanoid"), faults=["blocked_path"])
    sent = set()
    house.executive.events.subscribe(
        lambda e: e.kind is EventKind.GOAL_SENT and sent.add(type(e.subject.request).__name__)
    )
    assert house.run(fetch()).truth.moved == {"red_cup": "operator"}
    assert {"ComputePath", "FollowPath"} <= sent
    assert "Navigate" not in sent


def test_a_plural_thing_is_spoken_of_in_the_plural(house):
    assert house.run(chain(step("bring", object="keys", destination="operator"))).message == "Here are the silver keys."
