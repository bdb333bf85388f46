import pytest

from vla_bt.planning.intent import urgency_of
from vla_bt.planning.language import Call


@pytest.mark.parametrize(
    ("command", "call", "urgency"),
    [
        ("bring me the cup immediately", Call("bring", ("the cup", "me")), "HIGH"),
        ("bring me the cup, no rush", Call("bring", ("the cup", "me")), "LOW"),
        ("say this is urgent", Call("say", ("this is urgent",)), "NORMAL"),
    ],
)
def test_urgency_comes_from_the_words_outside_the_arguments(command, call, urgency):
    assert urgency_of(command, [call]) == urgency
