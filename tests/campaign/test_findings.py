"""What the campaign has found."""

import pytest

from tests.campaign.trial import Trial
from tests.support import settings
from vla_bt import Outcome, Refusal
from vla_bt.executive import EventKind
from vla_bt.robot.requests import Release
from vla_bt.sim import Fault


def test_a_chain_with_no_command_is_named_when_it_expires():
    trial = Trial(config=settings(safety={"command_expiry_s": 1}))
    trial.fetch("red_cup", "operator")
    second = trial.fetch("apple", "operator")

    trial.advance(1.1)

    assert second.message == "The plan waited 1 s to start, and has expired."


def test_a_thing_dropped_at_its_destination_is_not_picked_up_again_and_called_delivered():
    trial = Trial()
    mission = trial.fetch("red_cup", "kitchen")
    trial.until(lambda: any(isinstance(goal.request, Release) for goal in trial.executive.gate.active))
    trial.pause()
    trial.robot.inject(Fault.parse("dropped_object@0"))
    trial.advance(1)
    trial.resume()
    trial.step()  # The plan now has a new grasp before the release that was cut off.
    trial.pause()
    trial.executive.world.change("red_cup", at="kitchen")  # As when the camera finds it lying there.

    trial.finish()

    assert mission.outcome is Outcome.COMPLETED
    assert trial.robot.truth.holding is None


def paused():
    trial = Trial()
    mission = trial.fetch("red_cup", "operator")
    trial.advance(1)
    trial.pause()
    return trial, mission


def test_a_continue_that_was_spoken_before_the_last_stop_does_not_lift_it():
    trial, mission = paused()
    trial.advance(2)
    trial.pause()

    late = trial.executive.submit("continue", age_s=1)

    assert (late.outcome, mission.held) == (Outcome.REFUSED, True)
    assert "before the last stop" in late.message


@pytest.mark.parametrize("words", ["continue", "navigate_to(the kitchen)"])
def test_a_stop_that_overtakes_a_command_on_its_way_in_wins(words):
    trial, mission = paused()
    trial.executive.events.subscribe(lambda event: event.kind is EventKind.RECEIVED and trial.pause())

    overtaken = trial.executive.submit(words)
    trial.advance(1)

    assert (overtaken.outcome, mission.held) == (Outcome.REFUSED, True)


def test_a_stop_that_overtakes_a_call_of_resume_wins():
    trial, mission = paused()
    trial.ambush(trial.pause, after_events=0)

    with pytest.raises(Refusal, match="before the last stop"):
        trial.executive.resume()
    trial.advance(1)

    assert mission.held
