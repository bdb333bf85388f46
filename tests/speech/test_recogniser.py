import importlib.util
import struct
import subprocess
import sys

import pytest

from benchmarks.voices import write_wav
from tests.speech.fakes import said
from tests.speech.virtual_microphone import needs_flite
from vla_bt.config import SpeechConfig
from vla_bt.errors import InputError
from vla_bt.speech import Transcriber
from vla_bt.speech.recogniser import model_file
from vla_bt.speech.wording import words

HEAR = """
import sys, llama_cpp
from vla_bt.config import SpeechConfig
from vla_bt.speech import Transcriber
print(Transcriber(SpeechConfig(binding=sys.argv[1], transcription_timeout_s=120)).hear_file(sys.argv[2]).transcription)
"""
with_old_binding = pytest.mark.skipif(
    not importlib.util.find_spec("whisper_cpp_python"), reason="needs the extra whisper-cpp-python"
)


def with_file_type(data, file_type):
    return data[:44] + struct.pack("<I", file_type) + data[48:]


@needs_flite
@pytest.mark.parametrize("binding", ["pywhispercpp", pytest.param("whisper-cpp-python", marks=with_old_binding)])
def test_each_binding_transcribes_beside_llama_cpp_and_prints_nothing(tmp_path, binding):
    model_file(None)
    clip = write_wav(tmp_path / "a.wav", said("go to the kitchen"))

    done = subprocess.run([sys.executable, "-c", HEAR, binding, clip], capture_output=True, text=True)

    assert (done.returncode, done.stderr, words(done.stdout)) == (0, "", words("go to the kitchen"))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"GGUF" + data[4:100], "is not a Whisper model"),
        (lambda data: with_file_type(data[:100], 77), "is not a Whisper model"),
        (lambda data: data[:48], "is truncated"),
        (lambda data: data[:-10], "is truncated"),
        (lambda data: data.replace(b"encoder.conv1.bias", b"encoder.conv9.bias"), "pywhispercpp cannot load it"),
    ],
)
def test_a_bad_model_file_is_named_and_does_not_crash(tmp_path, damage, cause):
    path = tmp_path / "model.bin"
    path.write_bytes(damage(model_file(None).read_bytes()))

    with pytest.raises(InputError, match=f"model.bin: {cause}"):
        Transcriber(SpeechConfig(model=str(path)))
    path.unlink()


def test_the_old_binding_declines_a_quantised_model(tmp_path):
    path = tmp_path / "model.bin"
    path.write_bytes(with_file_type(model_file(None).read_bytes(), 2007))

    with pytest.raises(InputError, match="no quantised"):
        Transcriber(SpeechConfig(model=str(path), binding="whisper-cpp-python"))
    path.unlink()


@needs_flite
def test_a_transcription_that_runs_out_of_time_gives_no_half_command():
    command = Transcriber(SpeechConfig(transcription_timeout_s=0.001)).hear(said("go to the kitchen"))

    assert command.transcription is None
    assert "say it again" in command.failure
