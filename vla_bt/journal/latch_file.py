"""Keeps a latched stop across a crash. Its own file and thread keep the database's troubles from it."""

import logging
import os
import threading
from pathlib import Path
from typing import Literal
from urllib.parse import quote

import msgspec

from vla_bt.errors import InputError
from vla_bt.files import Document, Record, write_atomically
from vla_bt.safety import Safety

_SIZE = 512
"""One sector, overwritten in place: that is atomic, and needs no free space."""
_RETRY_S = _CLOSING_S = 2.0

_log = logging.getLogger(__name__)


class _Stored(Record, frozen=True, kw_only=True):
    version: Literal[1] = 1
    latched: str | None


class LatchFile:
    """A context manager. Entering it latches `safety` if the file says so, or if it is there and cannot be read."""

    def __init__(self, safety: Safety, folder: Path, robot: str) -> None:
        self.path = folder / "latches" / f"{quote(robot, safe='')}.json"
        self._safety = safety
        self._wake = threading.Event()
        self._is_closing = self._has_failed = False
        self._thread = threading.Thread(target=self._work, name="vla-bt latch", daemon=True)

    def __enter__(self) -> "LatchFile":
        try:
            reason = Document.read(self.path).to(_Stored).latched if self.path.exists() else None
        except (InputError, OSError) as error:
            _log.warning("%s", error)
            reason = "the record of my last stop cannot be read"
        if reason:
            self._safety.latch(reason)
        self._safety.on_stop(self.update)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._is_closing = True
        self.update()
        self._thread.join(_CLOSING_S)

    def update(self) -> None:
        """The latch may have changed. Returns at once."""
        self._wake.set()

    def _work(self) -> None:
        written = None
        while True:
            self._wake.clear()
            is_last, state = self._is_closing, _Stored(latched=self._safety.latched)
            if state != written and self._write(state):
                written = state
            if is_last:
                return
            self._wake.wait(None if state == written else _RETRY_S)

    def _write(self, state: _Stored) -> bool:
        reason = state.latched and state.latched.encode(errors="replace").decode()
        while len(content := msgspec.json.encode(_Stored(latched=reason))) > _SIZE:
            reason = (reason or "")[:-10]
        try:
            if self.path.is_file() and self.path.stat().st_size == _SIZE:
                with self.path.open("r+b", buffering=0) as file:
                    file.write(content.ljust(_SIZE))
                    os.fsync(file.fileno())
            else:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(self.path, content.ljust(_SIZE))
        except (OSError, InputError) as error:
            if not self._has_failed:
                _log.warning("A latched stop will not outlast a restart, as its file cannot be written: %s", error)
            self._has_failed = True
            return False
        return True
