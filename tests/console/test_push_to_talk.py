"""What becomes of a recording that takes a while to be made out."""

import asyncio
import io
import wave
from types import SimpleNamespace

import pytest

from vla_bt.console.push_to_talk import MAX_RECORDINGS, PushToTalk
from vla_bt.errors import Refusal


def recording():
    file = io.BytesIO()
    with wave.open(file, "wb") as audio:
        audio.setparams((1, 2, 16_000, 0, "NONE", ""))
        audio.writeframes(b"\x00\x10\x00\xf0" * 8000)
    return file.getvalue()


@pytest.fixture
def push_to_talk(house, monkeypatch):
    """The robot is stopped while each recording is being made out, and each turns out to say "continue"."""

    def hear(samples, source):
        house.executive.pause()
        return SimpleNamespace(is_stop=False, is_doubtful=False, transcription="continue")

    monkeypatch.setattr("vla_bt.speech.Transcriber", lambda config: SimpleNamespace(expect=list, hear=hear))
    return PushToTalk(house.executive)


def test_words_spoken_before_a_stop_do_not_undo_it(house, push_to_talk):
    with pytest.raises(Refusal, match="before the last stop"):
        asyncio.run(push_to_talk.take(recording(), repr))
    assert house.executive.safety.halted


def test_only_a_few_recordings_may_wait(push_to_talk):
    async def many():
        takes = (push_to_talk.take(recording(), repr) for _ in range(MAX_RECORDINGS + 1))
        return await asyncio.gather(*takes, return_exceptions=True)

    assert ["earlier recordings" in str(error) for error in asyncio.run(many())] == [False] * MAX_RECORDINGS + [True]
