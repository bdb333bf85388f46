import pytest

from tests.speech.virtual_microphone import microphone  # noqa: F401
from vla_bt.config import SpeechConfig
from vla_bt.speech import Transcriber


@pytest.fixture(scope="session")
def transcriber():
    return Transcriber(SpeechConfig(transcription_timeout_s=120))
