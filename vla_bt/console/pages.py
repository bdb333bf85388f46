"""The open pages: state goes out, and the operator's heartbeat comes back.

A page answers each frame once it has drawn it, and that answer is the beat. So a frozen page does not beat, and a
background tab, whose timers are slowed but whose messages are not, does. A page gets no frame until it has answered
the last, so nothing queues up for a slow one.
"""

import asyncio
import itertools
import logging
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, field

from fastapi import WebSocket, WebSocketDisconnect

from vla_bt.console.guard import RateLimit
from vla_bt.console.observer import Observer, joined

BUTTON = "the console's emergency stop"
LAST_PAGE_GONE = "the console's last page was closed or lost"
PERIOD_S = 0.1
MAX_PAGES = 16
_STOP = "stop"
_GONE = (WebSocketDisconnect, RuntimeError, asyncio.TimeoutError)
"""Starlette raises RuntimeError for a socket that has closed already."""

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Page:
    socket: WebSocket
    frames: "asyncio.Queue[tuple[str, dict[str, str]]]" = field(default_factory=asyncio.Queue)
    """Number and sections. It never holds more than one."""
    unanswered: str | None = None
    has_beaten: bool = False


class Pages:
    """Lives on the event loop."""

    def __init__(self, observer: Observer) -> None:
        self._observer, self._executive, self._safety = observer, observer.executive, observer.executive.safety
        self._pages: set[_Page] = set()

    @asynccontextmanager
    async def publishing(self) -> AsyncIterator[None]:
        """Take one snapshot a period for all pages, and none while no page is open."""
        task = asyncio.create_task(self._publish())
        try:
            yield
        finally:
            task.cancel()

    async def attend(self, socket: WebSocket) -> None:
        """Serve one page until it closes, falls silent or says what a page does not say."""
        with suppress(*_GONE):
            if len(self._pages) < MAX_PAGES:
                await socket.accept()
                with self._admitted(_Page(socket)) as page:
                    await self._listen(page)
        with suppress(*_GONE):
            await asyncio.wait_for(socket.close(), PERIOD_S)

    @contextmanager
    def _admitted(self, page: _Page) -> Iterator[_Page]:
        self._pages.add(page)
        feeding = asyncio.create_task(_feed(page))
        try:
            yield page
        finally:
            feeding.cancel()
            self._pages.remove(page)
            was_last = page.has_beaten and not any(other.has_beaten for other in self._pages)
            # Without waiting for the heartbeat's time-out, and even if something else is beating too.
            if was_last and self._executive.missions and not self._safety.latched:
                self._safety.latch(LAST_PAGE_GONE)

    async def _publish(self) -> None:
        for number in map(str, itertools.count()):
            await asyncio.sleep(PERIOD_S)
            if all(page.unanswered for page in self._pages):
                continue
            try:
                sections = await asyncio.to_thread(self._observer.snapshot)
            except Exception:  # With no frames there are no beats, so the robot stops.
                _log.exception("The console could not take a snapshot.")
                continue
            for page in self._pages:
                if page.unanswered is None:
                    page.unanswered = number
                    page.frames.put_nowait((number, sections))

    async def _listen(self, page: _Page) -> None:
        rate_limit, heard_at = RateLimit(3 / PERIOD_S, 30), time.monotonic()
        while rate_limit.take():
            left_s = heard_at + self._executive.config.safety.heartbeat_timeout_s - time.monotonic()
            text = (await asyncio.wait_for(page.socket.receive(), left_s)).get("text", "")
            if text == _STOP:
                self._safety.emergency_stop(BUTTON)
            elif text and text == page.unanswered and page.frames.empty():
                page.unanswered, page.has_beaten, heard_at = None, True, time.monotonic()
                self._safety.beat()
            else:
                return


async def _feed(page: _Page) -> None:
    sent: dict[str, str] = {}
    with suppress(*_GONE):
        while True:
            number, sections = await page.frames.get()
            changed = {name: text for name, text in sections.items() if sent.get(name) != text}
            sent = sections
            await page.socket.send_text(joined(changed | {"frame": number}))
