"""Speech to the built-in robot, from files and from a virtual microphone."""

import json
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.voices import spoken, write_wav
from tests.speech.virtual_microphone import microphone, needs_flite, wait_until  # noqa: F401
from tests.support import fetch
from vla_bt import Outcome
from vla_bt.cli import main
from vla_bt.speech import VoiceCommand


def heard(text, **flags):
    return VoiceCommand(bytes(32_000), transcription=text, confidence_score=0.9, **flags)


@needs_flite
def test_a_batch_of_recordings(tmp_path, capsys):
    clips = {
        "fetch": spoken("bring me the red cup", "flite:slt"),
        "stop": spoken("stop by the kitchen", "flite:rms"),
        "word": spoken("backward", "flite:rms"),
        "noise": np.random.default_rng(0).normal(0, 0.05, 32_000).astype(np.float32),
        "silence": np.zeros(32_000, np.float32),
    }
    cases = [{"id": name, "audio": write_wav(tmp_path / f"{name}.mp3", clip).name} for name, clip in clips.items()]
    (path := tmp_path / "cases.jsonl").write_text("\n".join(map(json.dumps, cases)))
    with pytest.raises(SystemExit):
        main(["batch", str(path)])
    fetched, stop, word, noise, silence = map(json.loads, capsys.readouterr().out.splitlines())

    assert fetched["truth"]["moved"] == {"red_cup": "operator"}
    assert "red cup" in fetched["transcript"]
    assert 0 < fetched["timings"]["transcribe_s"] < fetched["timings"]["first_action_s"]
    assert (stop["outcome"], stop["planned_by"]) == ("stopped", "phrase")
    assert word["truth"]["travelled_m"] == 0
    assert (noise["outcome"], noise["planned_by"]) == ("refused", "none")
    assert "silent" in silence["message"]


def test_a_doubtful_transcript_is_read_back_and_a_doubtful_yes_does_not_count(house):
    mission = house.executive.hear(heard("navigate_to(the sofa)", is_doubtful=True))
    house.advance(seconds=1)
    assert house.executive.question.text == 'Did you say "navigate_to(the sofa)"?'
    house.executive.hear(heard("yes", is_doubtful=True))
    house.executive.hear(heard(None, failure="I heard no speech."))
    house.advance(seconds=1)
    assert house.robot.travelled_m == 0

    house.executive.hear(heard("Yes."))
    assert house.run(mission).outcome is Outcome.COMPLETED


@pytest.mark.parametrize("words", ["continue", "reset", "clear the emergency stop"])
def test_no_words_clear_an_estop(house, words):
    house.executive.submit(fetch())
    house.executive.safety.emergency_stop()
    house.executive.safety.release()
    assert house.executive.hear(heard(words)).outcome is Outcome.REFUSED
    house.advance(seconds=1)
    assert (house.executive.safety.latched is not None, house.robot.travelled_m) == (True, 0)


def test_listen_obeys_a_person_and_not_its_own_voice(microphone, tmp_path):  # noqa: F811
    command = [sys.executable, "-m", "vla_bt", "listen"]
    devices = subprocess.run([*command, "--list-devices"], env=microphone.env, capture_output=True, text=True)
    assert "(default)" in devices.stdout
    with (log := tmp_path / "log").open("w") as output:
        robot = subprocess.Popen(command, env=microphone.echoing_env, stdin=subprocess.PIPE, stdout=output, text=True)
    try:
        wait_until(lambda: "Listening." in log.read_text(), 120)
        microphone.wait_for_listener()
        robot.stdin.write("say go to the kitchen\n")
        robot.stdin.flush()
        wait_until(lambda: "done    say" in log.read_text())
        microphone.wait_for_silence()
        microphone.say("how is your battery")
        wait_until(lambda: "My battery is at" in log.read_text())
        robot.communicate("quit\n", timeout=60)
    finally:
        robot.kill()
    assert robot.returncode == 0
    assert log.read_text().count("Heard:") == 1
