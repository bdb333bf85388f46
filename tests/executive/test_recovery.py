"""Faults that pass end in delivery. Those that do not end in a safe stop, with the reason."""

import pytest

from tests.support import chain, fetch, settings, simulation, step, world_of
from vla_bt import Outcome, Step
from vla_bt.executive import EventKind
from vla_bt.robot import requests

OPEN_FLOOR = """
speaker: ana
entities:
  - {id: kitchen, kind: room, names: [kitchen], x: 5.0, y: 2.0}
  - {id: table, kind: fixture, names: [table], at: kitchen, x: 6.0, y: 3.0}
  - {id: shelf, kind: fixture, names: [shelf], x: 1.0, y: 7.0}
  - {id: cup, kind: object, names: [cup], at: table}
  - {id: ana, kind: person, names: [], x: -3.0, y: -3.0}
"""
PASSING = ["blocked_path", "slipped_grasp", "moved_object", "lost_tracking", "dropped_object"]


def requests_of(house):
    sent = []
    house.executive.events.subscribe(lambda e: e.kind is EventKind.GOAL_SENT and sent.append(e.subject.request))
    return sent


def test_the_red_cup_is_delivered(house):
    report = house.run(fetch())

    assert (report.outcome, report.message) == (Outcome.COMPLETED, "Here is the red cup.")
    assert report.truth.moved == {"red_cup": "operator"}
    assert [(s.skill, s.target) for s in report.steps] == [
        ("navigate_to", "kitchen_table"),
        ("identify_object", "red_cup"),
        ("pick_up", "red_cup"),
        ("navigate_to", "operator"),
        ("place", "operator"),
    ]


@pytest.mark.parametrize("fault", PASSING)
def test_a_passing_fault_still_ends_in_delivery(fault):
    report = simulation(faults=[fault]).run(fetch())

    assert report.outcome is Outcome.COMPLETED
    assert report.truth.moved == {"red_cup": "operator"}
    assert any(s.attempts > 1 or s.status == "skipped" for s in report.steps), "the fault never struck"


@pytest.mark.parametrize("fault", PASSING)
@pytest.mark.parametrize("has_head", [True, False])
def test_so_it_does_on_an_open_floor(fault, has_head):
    config = settings(robot={"has_head": has_head})
    report = simulation(world_of(OPEN_FLOOR), config, faults=[fault]).run(fetch("cup", "ana"))

    assert (report.outcome, report.truth.moved) == (Outcome.COMPLETED, {"cup": "ana"})


@pytest.mark.parametrize(
    ("fault", "outcome", "reason"),
    [
        ("blocked_path:persistent", Outcome.FAILED, "no way through"),
        ("slipped_grasp:persistent", Outcome.FAILED, "slipped"),
        ("moved_object:persistent", Outcome.FAILED, "did not find it"),
        ("lost_tracking:persistent", Outcome.FAILED, "lost track"),
        ("dropped_object:persistent", Outcome.FAILED, "dropped the red cup"),
        ("estop", Outcome.STOPPED, "emergency stop"),
        ("lost_heartbeat", Outcome.STOPPED, "heartbeat was lost"),
    ],
)
def test_a_fault_that_persists_ends_in_a_safe_stop_with_the_reason(fault, outcome, reason):
    house = simulation(faults=[fault])
    report = house.run(fetch())
    stopped_at = house.robot.truth.robot
    house.advance(seconds=5)

    assert report.outcome is outcome
    assert reason in report.message
    assert report.truth.moved.get("red_cup") != "operator"
    assert house.robot.truth.robot == stopped_at
    assert not house.executive.gate.active


def test_a_blocked_path_gets_one_remedy_after_another():
    house = simulation(config=settings(safety={"max_replans": 0}), faults=["blocked_path:persistent"])
    sent = requests_of(house)
    house.run(chain(Step("navigate_to", {"location": "kitchen"}, retry_count=4)))

    remedies = [type(request) for request in sent if not isinstance(request, requests.Navigate)]
    assert remedies[:5] == [requests.ClearCostmap] * 2 + [requests.Spin, requests.Wait, requests.BackUp]
    assert sum(isinstance(request, requests.Navigate) for request in sent) == 5


def test_after_a_slip_the_robot_looks_again_before_it_grasps():
    house = simulation(faults=["slipped_grasp"])
    sent = requests_of(house)
    house.run(fetch())

    kinds = [type(request) for request in sent]
    first = kinds.index(requests.Grasp)
    assert requests.Detect in kinds[first : kinds.index(requests.Grasp, first + 1)]


@pytest.mark.parametrize("retries", [0, 1, 3])
def test_retries_come_after_the_first_attempt_and_replans_are_bounded(retries):
    house = simulation(config=settings(safety={"max_replans": 1}), faults=["slipped_grasp:persistent"])
    report = house.run(chain(Step("pick_up", {"object_id": "red_cup"}, retry_count=retries)))

    grasps = [(s.status, s.attempts) for s in report.steps if s.skill == "pick_up"]
    assert grasps == [("skipped", retries + 1), ("failed", retries + 1)]


def test_a_time_out_follows_robot_time_and_cancels_the_goal():
    house = simulation(config=settings(safety={"max_replans": 0}))
    report = house.run(chain(Step("navigate_to", {"location": "bathroom"}, timeout_s=2, retry_count=0)))

    assert "did not finish within 2 s" in report.message
    assert house.robot.now() == pytest.approx(2, abs=0.3)
    assert house.robot.status().speed_m_s == 0


def test_the_world_remembers_where_the_cup_turned_up_and_where_it_was_put():
    house = simulation(faults=["moved_object"])
    house.run(chain(step("identify_object", object_name="red_cup")))
    assert house.executive.world["red_cup"].at == house.robot.truth["red_cup"].at != "kitchen_table"

    house.run(fetch(to="sofa"))
    assert house.run("tell_where(the red cup)").message == "The red cup is on the sofa in the living room."


def test_the_same_seed_gives_the_same_run():
    first, second = (simulation(faults=["flaky:0.3"], seed=5).run(fetch()) for _ in range(2))
    assert (first.steps, first.truth) == (second.steps, second.truth)
