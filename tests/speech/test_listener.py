import threading

import numpy as np
import pytest

from tests.speech.fakes import Scene, Scripted, quiet, said, transcriber_of
from tests.speech.virtual_microphone import needs_flite, wait_until
from vla_bt.config import SpeechConfig
from vla_bt.speech import OwnVoice, Transcriber
from vla_bt.speech.audio import RATE
from vla_bt.speech.recogniser import Whisper

pytestmark = needs_flite

ROBOT, UNKNOWN_SYNTHESISER = "flite:slt", "flite:awb"


def robot_says(tell, text):
    def step(scene):
        scene.listener.own_voice = OwnVoice(ROBOT, clock=lambda: 0)
        tell(scene.listener.own_voice, text)

    return step


def paced(samples):
    """Steps that let the stop watcher keep up, as it does in real time, however busy the machine is."""

    def keep_up(scene):
        if look := scene.listener._stop_watcher.latest:
            look.result()

    return [step for block in np.array_split(samples, len(samples) // 1024) for step in (block, keep_up)]


def test_two_commands_arrive_whole_and_in_order(transcriber):
    scene = Scene(transcriber, quiet(1), said("go to the kitchen"), quiet(1), said("find the apple"))

    assert (scene.texts, scene.stops, scene.problems) == (["go to the kitchen", "find the apple"], [], [])


@pytest.mark.parametrize("opening", ["stop", "please stop"])
def test_a_stop_is_obeyed_while_the_person_talks_on(transcriber, opening):
    sentence, early = said(f"{opening} right there and do not move another inch until I tell you"), []
    cut = int(1.7 * RATE)

    scene = Scene(transcriber, *paced(sentence[:cut]), lambda scene: early.extend(scene.stops), sentence[cut:])

    assert [stop.transcription for stop in early] == ["stop"]
    assert (scene.stops, scene.commands) == (early, [])


def test_a_stop_overtakes_a_slow_transcription_and_that_command_is_dropped():
    stopped = threading.Event()

    class Slow(Whisper):
        def transcribe(self, samples, vocabulary):
            stopped.wait(60)
            return Scripted("Go to the kitchen.").transcribe(samples, vocabulary)

    def release(scene):
        wait_until(lambda: scene.stops)
        stopped.set()

    scene = Scene(
        Transcriber(SpeechConfig(), Slow), said("go to the kitchen"), quiet(1), said("stop"), quiet(1), release
    )

    assert (len(scene.stops), scene.commands) == (1, [])


def test_a_stop_needs_no_wake_phrase_and_may_follow_one():
    transcriber = Transcriber(SpeechConfig(wake_phrase="hey robot", transcription_timeout_s=120))

    scene = Scene(transcriber, said("stop"), quiet(1), said("hey robot stop"))

    assert len(scene.stops) == 2


@pytest.mark.parametrize(
    ("text", "obeyed"), [("Go left.", []), ("Hey, Robot, go left.", ["go left"]), ("Hay robots go left", ["go left"])]
)
def test_with_a_wake_phrase_only_what_follows_it_is_a_command(text, obeyed):
    assert Scene(transcriber_of(text, wake_phrase="hey robot"), said("start")).texts == obeyed


def test_the_wake_phrase_alone_admits_the_next_utterance_only():
    texts = iter(["Hey robot.", "Go left.", "Go right."])

    class InTurn(Scripted):
        def transcribe(self, samples, vocabulary):
            return Scripted(next(texts)).transcribe(samples, vocabulary)

    transcriber = Transcriber(SpeechConfig(wake_phrase="hey robot"), InTurn)

    assert Scene(transcriber, *[said("start"), quiet(1)] * 3).texts == ["go left"]


def test_an_answer_needs_no_wake_phrase():
    transcriber = transcriber_of("Yes.", wake_phrase="hey robot")

    scene = Scene(transcriber, said("yes"), quiet(1), lambda scene: scene.listener.expect_answer(True), said("yes"))

    assert scene.texts == ["yes"]


def test_push_to_talk_takes_only_what_is_said_while_the_button_is_held():
    press, release = (lambda scene, held=held: scene.listener.hold_to_talk(held) for held in (True, False))
    word = said("start")

    scene = Scene(transcriber_of("Go.", push_to_talk=True), word, quiet(1), press, word, quiet(2), word, release)

    assert [command.duration_ms > 3000 for command in scene.commands] == [True]


def test_a_speech_of_over_thirty_seconds_is_reported_and_not_obeyed():
    margin = int(0.3 * RATE)
    scene = Scene(transcriber_of("Go."), np.resize(said("go to the kitchen")[margin:-margin], 32 * RATE))

    assert (scene.commands, scene.problems) == ([], ["That was too long. A command may last 30 s."])


@pytest.mark.parametrize(
    ("tell", "text", "voice"),
    [
        (OwnVoice.started, "I stopped.", ROBOT),
        (OwnVoice.started, "Stop.", ROBOT),
        (OwnVoice.announced, "Say stop to halt me.", ROBOT),
        (OwnVoice.announced, "I stopped.", UNKNOWN_SYNTHESISER),
        (OwnVoice.announced, "Go to the kitchen?", UNKNOWN_SYNTHESISER),
    ],
)
def test_the_robot_does_not_obey_its_own_voice(transcriber, tell, text, voice):
    scene = Scene(transcriber, robot_says(tell, text), *paced(said(text, voice)))

    assert (scene.stops, scene.commands) == ([], [])


@pytest.mark.parametrize("tell", [OwnVoice.started, OwnVoice.announced])
@pytest.mark.parametrize("text", ["I am going to the kitchen to look for it.", "I stopped because the way is blocked."])
def test_a_person_is_heard_saying_stop_over_the_robot(transcriber, tell, text):
    room, stop = said(text, ROBOT) / 4, said("stop")
    room[RATE : RATE + len(stop)] += stop

    scene = Scene(transcriber, robot_says(tell, text), *paced(room))

    assert (len(scene.stops), scene.commands) == (1, [])


def test_a_person_is_heard_saying_stop_while_an_inaudible_robot_says_that_it_stopped(transcriber):
    assert len(Scene(transcriber, robot_says(OwnVoice.started, "I stopped."), *paced(said("stop"))).stops) == 1


def test_an_answer_to_an_announced_question_is_not_taken_for_its_echo():
    def ask(scene):
        scene.listener.expect_answer(True)
        scene.listener.own_voice.announced("Shall I go? Say yes or no.")

    scene = Scene(transcriber_of("Yes."), ask, said("yes"))

    assert [(command.transcription, command.is_doubtful) for command in scene.commands] == [("Yes.", False)]


def test_a_failing_recogniser_is_reported_each_time():
    class Broken(Scripted):
        def transcribe(self, samples, vocabulary):
            raise RuntimeError("out of memory")

    scene = Scene(Transcriber(SpeechConfig(), Broken), *[said("start"), quiet(1)] * 2)

    assert ["out of memory" in problem for problem in scene.problems] == [True, True]
