"""The open pages: state goes out, and the operator's heartbeat comes back.

A page answers each frame once it has drawn it, and that answer is the beat. So a frozen page does not beat, and a
background tab, whose timers are slowed but whose messages are not, does. A page gets no frame until it has answered
the last, so nothing queues up for a slow one.
"""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from fastapi import WebSocket, WebSocketDisconnect

from vla_bt.console.guard import Allowance
from vla_bt.console.observer import Observer, joined

BUTTON = "the console's emergency stop"
LAST_PAGE_GONE = "the console's last page was closed or lost"
PERIOD_S = 0.1
MAX_PAGES = 16
_STOP = "stop"
_TRY_AGAIN_LATER = 1013

_log = logging.getLogger(__name__)


class Pages:
    """Lives on the event loop."""

    def __init__(self, observer: Observer) -> None:
        self._observer, self._executive, self._safety = observer, observer.executive, observer.executive.safety
        self._open: set[WebSocket] = set()
        self._beating: set[WebSocket] = set()
        self._sections: dict[str, str] = {}
        self._number = 0
        self._published = asyncio.Condition()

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
        if len(self._open) >= MAX_PAGES:
            await socket.close(_TRY_AGAIN_LATER)
            return
        self._open.add(socket)
        answers: asyncio.Queue[str] = asyncio.Queue()
        tasks: list[asyncio.Task[None]] = []
        try:
            await socket.accept()
            tasks += map(asyncio.create_task, (self._feed(socket, answers), self._listen(socket, answers)))
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            self._open.remove(socket)
            self._miss(socket)
        with suppress(WebSocketDisconnect, RuntimeError, asyncio.TimeoutError):
            await asyncio.wait_for(socket.close(), PERIOD_S)

    def _miss(self, socket: WebSocket) -> None:
        """Without waiting for the heartbeat's time-out, and even if something else is beating too."""
        if self._beating == {socket} and self._executive.missions and not self._safety.latched:
            self._safety.latch(LAST_PAGE_GONE)
        self._beating.discard(socket)

    async def _publish(self) -> None:
        while True:
            await asyncio.sleep(PERIOD_S)
            if not self._open:
                continue
            try:
                self._sections = await asyncio.to_thread(self._observer.snapshot)
            except Exception:  # With no frames there are no beats, so the robot stops.
                _log.exception("The console could not take a snapshot.")
                continue
            async with self._published:
                self._number += 1
                self._published.notify_all()

    async def _feed(self, socket: WebSocket, answers: "asyncio.Queue[str]") -> None:
        sent: dict[str, str] = {}

        async def exchange() -> bool:
            nonlocal sent
            async with self._published:
                await self._published.wait()
            number, sections = str(self._number), self._sections
            changed = {name: text for name, text in sections.items() if sent.get(name) != text}
            sent = sections
            await socket.send_text(joined(changed | {"frame": number}))
            return await answers.get() == number

        with suppress(WebSocketDisconnect, RuntimeError, asyncio.TimeoutError):
            while await asyncio.wait_for(exchange(), self._executive.config.safety.heartbeat_timeout_s):
                self._beating.add(socket)
                self._safety.beat()

    async def _listen(self, socket: WebSocket, answers: "asyncio.Queue[str]") -> None:
        allowance = Allowance(3 / PERIOD_S, 30)
        while text := (await socket.receive()).get("text"):
            if text == _STOP:
                self._safety.emergency_stop(BUTTON)
            else:
                answers.put_nowait(text)
            if not allowance.take():
                return
