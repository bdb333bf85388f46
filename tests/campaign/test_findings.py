"""What the campaign has found."""

from tests.campaign.trial import Trial
from tests.support import settings


def test_a_chain_with_no_command_is_named_when_it_expires():
    trial = Trial(config=settings(safety={"command_expiry_s": 1}))
    trial.fetch("red_cup", "operator")
    second = trial.fetch("apple", "operator")

    trial.advance(1.1)

    assert second.message == "The plan waited 1 s to start, and has expired."
