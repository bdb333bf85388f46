import queue
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from types import SimpleNamespace

import numpy as np
import pytest

from vla_bt.speech import Microphone

LISTEN = """
import sys
from vla_bt.config import SpeechConfig
from vla_bt.speech import Transcriber, Listener, Voice, list_devices

config = SpeechConfig(transcription_timeout_s=120)
listener = Listener(
    Transcriber(config),
    on_stop=lambda command: print("stopped"),
    on_command=lambda command: print(command.transcription),
    on_problem=print,
)
voice = Voice(config, listener.own_voice)
listener.start()
listener.is_open.wait()
print([device.name for device in list_devices() if device.is_default])
for line in sys.stdin:
    if line == "hush\\n":
        voice.interrupt()
    else:
        voice.say(line.strip(), lambda delivered: print("delivered", delivered))
voice.close()
listener.close()
"""


@contextmanager
def robot(env):
    """Gives a function that reads the robot's next line of output, and one that gives it a line to say."""
    lines = queue.Queue()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-uc", LISTEN], env=env, **pipes) as process:
        threading.Thread(target=lambda: [lines.put(line.strip().lower()) for line in process.stdout]).start()
        try:
            assert lines.get(timeout=120) == "['default']"
            yield lambda: lines.get(timeout=60), lambda text: print(text, file=process.stdin, flush=True)
            process.stdin.close()
            assert process.wait(60) == 0
        finally:
            process.kill()


def test_a_microphone_is_heard_and_after_being_unplugged_is_heard_again(microphone):
    with robot(microphone.env) as (output, _):
        microphone.say("go to the kitchen")
        assert "go to the kitchen" in output()

        microphone.unplug()
        assert "microphone is not available" in output()
        microphone.plug_in()
        assert "microphone is back" in output()

        microphone.say("stop")
        assert output() == "stopped"


def test_the_robot_hears_itself_speak_and_obeys_only_the_person(microphone):
    with robot(microphone.echoing_env) as (output, say):
        say("I stopped. Go to the kitchen?")
        assert output() == "delivered true"

        microphone.wait_for_listener()
        microphone.say("find the apple")
        assert "find the apple" in output()

        say("This is a very long story. " * 20)
        microphone.wait_for_listener()
        say("hush")
        assert output() == "delivered false"


def test_a_microphone_that_only_does_48_khz_stereo_is_resampled(monkeypatch):
    class Refused(Exception):
        pass

    def only_its_own_format(rate, blocksize, device, channels, dtype, latency, callback):
        if (rate, channels) != (48000, 2):
            raise Refused
        block = np.full((48000, 2), [6554, 13107], np.int16)
        return SimpleNamespace(samplerate=rate, start=lambda: callback(block), close=lambda: None)

    found = {"index": 3, "default_samplerate": 48000.0, "max_input_channels": 2}
    sd = SimpleNamespace(InputStream=only_its_own_format, PortAudioError=Refused, query_devices=lambda *_: found)
    sd._terminate = sd._initialize = lambda: None
    monkeypatch.setitem(sys.modules, "sounddevice", sd)

    with closing(Microphone("USB").stream()) as blocks:
        second = next(blocks)

    assert (len(second), second[8000]) == (pytest.approx(16000, abs=50), pytest.approx(0.3, abs=0.01))
