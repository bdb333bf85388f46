"""Audio to text, text to audio, and a "stop" that waits for neither."""

from vla_bt.speech.audio import decode_audio, read_audio
from vla_bt.speech.command import CommandState, VoiceCommand
from vla_bt.speech.devices import AudioSource, Device, Microphone, list_devices
from vla_bt.speech.listener import Level, Listener
from vla_bt.speech.own_voice import OwnVoice
from vla_bt.speech.recogniser import Recogniser, Transcript
from vla_bt.speech.transcriber import Transcriber
from vla_bt.speech.voice import Voice

__all__ = [
    "AudioSource",
    "CommandState",
    "Device",
    "Level",
    "Listener",
    "Microphone",
    "OwnVoice",
    "Recogniser",
    "Transcriber",
    "Transcript",
    "Voice",
    "VoiceCommand",
    "decode_audio",
    "list_devices",
    "read_audio",
]
