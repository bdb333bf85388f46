import pytest

from vla_bt.errors import InputError
from vla_bt.speech import CommandState, VoiceCommand

SECOND = bytes(32000)


@pytest.mark.parametrize(
    ("fields", "broken"),
    [
        ({"audio_data": b""}, "audio_data"),
        ({"audio_data": SECOND[:3000]}, "duration_ms"),
        ({"audio_data": SECOND * 31}, "duration_ms"),
        ({"sample_rate": 12345}, "sample_rate"),
        ({"confidence_score": 1.1}, "confidence_score"),
        ({"confidence_score": float("nan")}, "confidence_score"),
    ],
)
def test_a_command_that_breaks_a_rule_cannot_be_made(fields, broken):
    with pytest.raises(InputError, match=broken):
        VoiceCommand(**{"audio_data": SECOND} | fields)


def test_a_command_goes_through_its_states_in_order():
    captured = VoiceCommand(SECOND)
    transcribed = captured.advance(CommandState.TRANSCRIBING).advance(CommandState.TRANSCRIBED, transcription="go")
    parsed = transcribed.advance(CommandState.PARSED)

    assert [each.status for each in (captured, transcribed, parsed)] == ["pending", "processing", "processed"]
    assert (parsed.command_id, parsed.duration_ms) == (captured.command_id, 1000)
    with pytest.raises(ValueError, match="from captured to parsed"):
        captured.advance(CommandState.PARSED)
