import numpy as np
import pytest

from benchmarks.voices import spoken, write_wav
from tests.speech.fakes import Scripted, quiet, said, transcriber_of
from tests.speech.virtual_microphone import needs_flite
from vla_bt import load_world
from vla_bt.config import SpeechConfig
from vla_bt.speech import CommandState, Transcriber, Transcript
from vla_bt.speech.audio import RATE
from vla_bt.speech.wording import words
from vla_bt.world.wording import spoken_names

pytestmark = needs_flite


def test_a_recorded_command_comes_back_with_every_field(transcriber, tmp_path):
    samples = spoken("go to the kitchen", "flite:rms", snr_db=25)

    command = transcriber.hear_file(write_wav(tmp_path / "a.wav", samples))

    assert words(command.transcription) == words("go to the kitchen")
    assert (command.state, command.is_stop, command.is_doubtful) == (CommandState.TRANSCRIBED, False, False)
    assert (command.source, command.language, command.sample_rate) == (str(tmp_path / "a.wav"), "en", RATE)
    assert command.duration_ms == len(samples) * 1000 // RATE
    assert 0.5 < command.confidence_score < 1
    assert -60 < command.noise_level_db < -35


@pytest.fixture
def in_the_house(transcriber):
    transcriber.expect(spoken_names(load_world()))
    yield transcriber
    transcriber.expect([])


def test_two_sentences_are_both_heard_once(in_the_house):
    command = in_the_house.hear(
        np.concatenate([said("go to the kitchen and find the apple"), quiet(1), said("then come back")])
    )

    assert words(command.transcription) == words("go to the kitchen and find the apple then come back")


@pytest.mark.parametrize("text", ["stop", "halt", "freeze", "please stop", "stop by the kitchen"])
def test_a_stop_word_stops(transcriber, text):
    assert transcriber.hear(said(text)).is_stop


@pytest.mark.parametrize("text", ["stand by the sofa", "start", "put it on top", "hold the cup", "go to the bus stop"])
def test_a_command_that_sounds_like_one_does_not(transcriber, text):
    assert not transcriber.hear(said(text)).is_stop


def test_a_short_stop_is_padded_for_a_recogniser_that_ignores_short_clips():
    start = int(0.35 * RATE)

    assert transcriber_of("Stop.").hear(said("stop")[start : start + int(0.4 * RATE)]).is_stop


def test_loud_noise_is_no_command_whatever_whisper_would_make_of_it():
    noise = np.random.default_rng(0).standard_normal(3 * RATE, np.float32) / 5

    command = transcriber_of("Yes.").hear(noise)

    assert (command.state, command.transcription, command.is_stop) == (CommandState.FAILED, None, False)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[BLANK_AUDIO]",
        "(water running) ♪",
        " you",
        "Thank you. Bye!",
        "Thanks for watching!",
        "Please subscribe to my channel.",
        "Well, go left, go left, go left, go left.",
        "kitchen, table, sofa.",
    ],
)
def test_what_whisper_invents_is_no_command(text):
    transcriber = transcriber_of(text, confidence=1.0)
    transcriber.expect(["kitchen", "table", "sofa"])

    assert transcriber.hear(said("start")).transcription is None


def test_an_unsure_transcript_is_doubtful_but_an_unsure_stop_is_obeyed():
    assert transcriber_of("Go left.", confidence=0.2).hear(said("start")).is_doubtful
    stop = transcriber_of("Go left. No, stop!", confidence=0.2).hear(said("start"))
    assert (stop.is_stop, stop.is_doubtful) == (True, False)


def test_a_transcript_that_starts_again_is_doubtful():
    text = "Put the cup on the desk. Then wait. Put the cup on the bed."

    assert transcriber_of(text, confidence=1.0).hear(said("start")).is_doubtful


def test_a_name_that_whisper_nearly_heard_is_taken_and_read_back(in_the_house):
    command = in_the_house.hear(said("give me the cushion", "flite:kal"))

    assert (words(command.transcription), command.is_doubtful) == (words("give me the cushion"), True)


@pytest.mark.parametrize(
    ("first", "second", "is_doubtful"),
    [
        (Transcript("Grab the keys.", 0.3), Transcript("grab the keys", 0.9), False),
        (Transcript("Grab the keys.", 0.3), Transcript("Grab the peas.", 0.9), True),
        (Transcript("Grab the keys.", 0.9, is_corrected=True), Transcript("Grab the keys.", 0.3), True),
        (Transcript("Yes.", 0.3), Transcript("Yes.", 0.9), True),
    ],
)
def test_a_doubtful_sentence_is_trusted_only_if_a_second_hearing_is_sure_of_the_same_words(first, second, is_doubtful):
    hearings, recogniser = iter([first, second]), Scripted("")
    recogniser.transcribe = lambda *_: next(hearings)

    command = Transcriber(SpeechConfig(), lambda _: recogniser).hear(said("start"))

    assert (words(command.transcription), command.is_doubtful) == (words(first.text), is_doubtful)
