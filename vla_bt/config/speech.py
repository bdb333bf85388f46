"""How the robot listens and speaks."""

from vla_bt.files import Record


class SpeechConfig(Record, frozen=True):
    """Microphone, recogniser and voice."""
