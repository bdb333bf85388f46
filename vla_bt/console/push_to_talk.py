"""Push-to-talk: a recording from the page goes through the same pipeline as any other."""

import asyncio
import functools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from vla_bt.errors import Refusal
from vla_bt.executive import Executive, Mission
from vla_bt.world.wording import spoken_names

if TYPE_CHECKING:
    from vla_bt.speech import Transcriber

T = TypeVar("T")
MAX_RECORDINGS = 3
_SOURCE = "The recording"


class PushToTalk:
    """Whisper loads with the first recording. Recordings are heard one at a time, off the event loop."""

    def __init__(self, executive: Executive) -> None:
        self._executive = executive
        self._turn = asyncio.Lock()
        self._waiting = 0

    async def take(self, data: bytes, then: Callable[[Mission], T]) -> T:
        """Hand what was said to the executive. `then` may block. Raises InputError if the audio is unusable."""
        if self._waiting >= MAX_RECORDINGS:
            raise Refusal("I am still listening to earlier recordings. Please say it again in a moment.")
        self._waiting += 1
        stops = self._executive.safety.stops
        try:
            async with self._turn:
                return await asyncio.to_thread(lambda: then(self._hear(data, stops)))
        finally:
            self._waiting -= 1

    def _hear(self, data: bytes, stops: int) -> Mission:
        from vla_bt.speech import decode_audio

        executive, samples = self._executive, decode_audio(data, _SOURCE)
        transcriber = self._transcriber
        transcriber.expect(spoken_names(executive.situation().world))
        started = time.perf_counter()
        voice = transcriber.hear(samples, "console")
        if executive.safety.stops != stops and not voice.is_stop:  # Or an old "continue" would undo a newer stop.
            raise Refusal("That was said before the last stop. Please say it again.")
        return executive.hear(voice, transcribe_s=time.perf_counter() - started)

    @functools.cached_property
    def _transcriber(self) -> "Transcriber":
        from vla_bt.speech import Transcriber

        return Transcriber(self._executive.config.speech)
