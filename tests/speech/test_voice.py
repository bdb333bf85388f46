import shutil
import threading

import pytest

from vla_bt.config import SpeechConfig
from vla_bt.speech import OwnVoice, Voice
from vla_bt.speech.audio import RATE
from vla_bt.speech.synthesis import synthesise

NO_DEVICE = SpeechConfig(speaker="no such loudspeaker")


def test_without_a_loudspeaker_the_text_is_printed(capsys):
    voice, done = Voice(NO_DEVICE), []

    voice.say("Here is the cup.", done.append)
    voice.close()

    assert (capsys.readouterr().out, done) == ("Here is the cup.\n", [True])


def test_without_a_synthesiser_the_text_is_printed(capsys, monkeypatch):
    monkeypatch.setenv("PATH", "")
    voice = Voice(SpeechConfig())

    voice.say("Here is the cup.")
    voice.close()

    assert capsys.readouterr().out == "Here is the cup.\n"


def test_an_urgent_text_drops_what_was_waiting_but_not_what_comes_later():
    go_on, done = threading.Event(), []
    voice = Voice(NO_DEVICE, fallback=lambda _: go_on.wait(60))
    voice.say("One.", done.append)
    voice.say("Two.", done.append)

    voice.say("Three.", done.append, urgent=True)
    voice.say("Four.", done.append)
    go_on.set()
    voice.close()

    assert done == [False, False, True, True]


@pytest.mark.parametrize("voice", ["flite:slt", "espeak-ng:en-us"])
def test_text_that_looks_like_options_or_markup_is_only_spoken(voice):
    program = voice.partition(":")[0]
    if not shutil.which(program):
        pytest.skip(f"needs the Debian package {program}")

    assert len(synthesise("--version", voice)) > 0.3 * RATE
    assert len(synthesise('<break time="60s"/> [[a]]', voice)) < 10 * RATE


def test_announced_lines_are_expected_one_after_another_and_then_forgotten():
    now = [0.0]
    own = OwnVoice(clock=lambda: now[0])
    own.announced("I am going to the kitchen.")
    own.announced("I am looking for the red cup.")

    now[0] = 5
    assert [line.text for line in own.lines()] == ["I am looking for the red cup."]
    now[0] = 10
    assert own.lines() == []
