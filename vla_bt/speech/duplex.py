"""A microphone and a loudspeaker that know of each other."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from vla_bt.config import SpeechConfig
from vla_bt.speech.command import VoiceCommand
from vla_bt.speech.listener import Listener
from vla_bt.speech.transcriber import Transcriber
from vla_bt.speech.voice import Voice


@contextmanager
def open_duplex(
    config: SpeechConfig,
    names: Iterable[str],
    *,
    on_heard: Callable[[VoiceCommand], object],
    on_problem: Callable[[str], object],
    unspoken: Callable[[str], object],
) -> Iterator[tuple[Listener, Voice]]:
    """Listen until the block ends. A stop also silences the robot. `unspoken` gets what cannot be played."""

    def on_stop(command: VoiceCommand) -> None:
        voice.interrupt()  # First, so that what the robot says about stopping is not dropped with the rest.
        on_heard(command)

    transcriber = Transcriber(config)
    transcriber.expect(names)
    listener = Listener(transcriber, on_stop=on_stop, on_command=on_heard, on_problem=on_problem)
    voice = Voice(config, listener.own_voice, unspoken)
    listener.start()
    try:
        yield listener, voice
    finally:
        listener.close()
        voice.interrupt()
        voice.close()
