import pytest

from vla_bt.planning.controls import Control, control_in


@pytest.mark.parametrize(
    "text",
    ["stop", "STOP!!!", "Halt.", "freeze", "please stop", "no, stop!", "robot, stop moving", "stop at once", "e-stop"],
)
def test_stop(text):
    assert control_in(text) is Control.STOP


@pytest.mark.parametrize(
    ("text", "control"),
    [
        ("stop and go to the kitchen", Control.STOP),
        ("don't move the cup", Control.STOP),
        ("Stop, in case it falls!", Control.STOP),
        ("I need you to stop", Control.STOP),
        ("alright, stop in your tracks", Control.STOP),
        ("wait, wait!", Control.PAUSE),
        ("hold on a second", Control.PAUSE),
        ("wait", Control.PAUSE),
        ("Carry on, please.", Control.RESUME),
        ("cancel that", Control.CANCEL),
        ("never mind", Control.CANCEL),
        ("Yes.", Control.YES),
        ("okay", Control.YES),
        ("no thanks", Control.NO),
    ],
)
def test_other_controls(text, control):
    assert control_in(text) is control


@pytest.mark.parametrize(
    "text",
    [
        "stop by the kitchen",
        "please stop at the table",
        "wait five seconds",
        "go on the balcony",
        "proceed to the kitchen",
        "say stop",
        "go to the bus stop",
        "yes bring the cup",
        "stopwatch",
        "",
    ],
)
def test_a_command_is_no_control(text):
    assert control_in(text) is None


def test_long_repetition_is_judged_without_backtracking_for_ever():
    assert control_in("ok " * 300 + "x") is None


@pytest.mark.parametrize("text", ["Don't move at all.", "Do not move near the stairs", "Emergency stop in the kitchen"])
def test_only_a_plain_stop_can_name_a_place(text):
    assert control_in(text) is Control.STOP


@pytest.mark.parametrize("text", ["stop by the kitchen", "I need you to stop at the door", "Alright stop in the hall"])
def test_spoken_a_stop_counts_whatever_follows(text):
    assert (control_in(text), control_in(text, is_spoken=True)) == (None, Control.STOP)
