"""Faults that others have reported of behaviour trees on robots."""

import itertools

from py_trees.common import Status

from tests.support import chain, step
from tests.tree.xml.bench import Bench, record_requests
from vla_bt import Outcome
from vla_bt.executive import EventKind
from vla_bt.robot import GoalState


def test_a_slow_check_that_has_failed_does_not_keep_interrupting_the_fallback(tmp_path):
    bench = Bench(tmp_path, f'<Fallback><Play name="a" script="{"RF" * 20}"/><Wait wait_duration="1"/></Fallback>')
    sent = record_requests(bench.rig.robot)

    assert bench.run() is Status.SUCCESS
    assert len(sent) == 1
    assert bench.log == ["a", "a"]


def test_a_plan_that_replaces_another_in_mid_step_starts_at_its_first_step(house):
    goals = []
    house.executive.events.subscribe(lambda event: event.kind is EventKind.GOAL_SENT and goals.append(event.subject))
    old = house.executive.submit(chain(*(step("navigate_to", location=to) for to in ("kitchen", "study", "bedroom"))))
    while len(goals) < 2:
        house.step()
    house.advance(1)

    new = house.executive.submit(chain(step("say", text="first"), step("say", text="second")), priority=9)

    assert house.run(new).outcome is Outcome.COMPLETED
    assert goals[1].state is GoalState.CANCELED
    assert [goal.request.text for goal in goals[2:4]] == ["first", "second"]
    assert [each.attempts for each in house.run(old).steps] == [1, 2, 1]


def test_an_action_in_a_tree_file_runs_on_a_clock_that_moves_within_a_tick(tmp_path):
    bench = Bench(tmp_path, '<Wait wait_duration="1"/>')
    robot, readings = bench.rig.robot, itertools.count()
    still = robot.now
    robot.now = lambda: still() + next(readings) * 1e-6

    assert bench.run() is Status.SUCCESS
