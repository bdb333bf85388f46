"""Writes the journal on a thread of its own. No caller ever waits for the disk, or hears of its faults."""

import logging
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vla_bt.config import JournalConfig
from vla_bt.errors import InputError
from vla_bt.journal import changes
from vla_bt.journal.database import Session, is_alive, is_damage, journal_path, open_to_write, set_aside
from vla_bt.journal.types import MissionRecord

MAX_BACKLOG = 20_000
"""Changes that wait in memory for a disk that fails. Beyond this, the oldest are lost."""
FLUSH_S, PRUNE_S = 1.0, 10.0

_log = logging.getLogger(__name__)


class Receipt:
    """Settled once all that came before it is on the disk, or the disk has been reported as failing."""

    def __init__(self, write_timeout_s: float, on_late: Callable[[], None]) -> None:
        self.is_durable = False
        self._settled = threading.Event()
        self._deadline, self._on_late = time.monotonic() + write_timeout_s, on_late

    def wait(self, timeout_s: float | None = None) -> bool:
        """Returns whether it is settled. Even with no time-out, it waits no longer than `write_timeout_s`."""
        left_s = max(0.0, self._deadline - time.monotonic())
        if timeout_s is not None and timeout_s < left_s:
            return self._settled.wait(timeout_s)
        if not self._settled.wait(left_s):
            self._on_late()
            self._settled.set()
        return True

    def settle(self, *, is_durable: bool) -> None:
        """For the writer."""
        self.is_durable = is_durable
        self._settled.set()


class Writer:
    """A context manager. Changes reach the disk in order, within a second or when flushed."""

    def __init__(self, config: JournalConfig, path: Path | None = None) -> None:
        self.config, self.path = config, path or journal_path()
        self.problem: str | None = None
        """Why nothing is being recorded now, as a sentence."""
        self._backlog: deque[tuple[Callable[..., None], tuple[Any, ...]]] = deque(maxlen=MAX_BACKLOG)
        self._receipts: list[Receipt] = []
        self._lock, self._wake = threading.Lock(), threading.Event()
        self._reported: set[str] = set()
        self._is_closing, self._pruned_at = False, time.monotonic()
        self._database: sqlite3.Connection | None = None
        self._session: Session | None = None
        self._thread = threading.Thread(target=self._work, name="vla-bt journal", daemon=True)

    def __enter__(self) -> "Writer":
        self.put(changes.end_orphans, self.path)
        self._wake.set()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.put(changes.prune, self.config)
        self._is_closing = True
        self._wake.set()
        self._thread.join(5 * self.config.write_timeout_s)
        if self._thread.is_alive():
            self._report_late()

    def put(self, change: Callable[..., None], *arguments: Any) -> None:
        """Have `change(database, *arguments)` made. The arguments must not change afterwards."""
        with self._lock:
            self._backlog.append((change, arguments))

    def put_mission(self, record: MissionRecord) -> None:
        """Store a mission's state, as one of this process's."""
        self.put(self._store_mission, record)

    def flush(self) -> Receipt:
        """Start writing now."""
        receipt = Receipt(self.config.write_timeout_s, self._report_late)
        with self._lock:
            if self.problem:
                receipt.settle(is_durable=False)
            else:
                self._receipts.append(receipt)
                self._wake.set()
        return receipt

    def _store_mission(self, database: sqlite3.Connection, record: MissionRecord) -> None:
        assert self._session is not None
        changes.store_mission(database, record, self._session.id)

    def _work(self) -> None:
        is_last = False
        while not is_last:
            self._wake.wait(FLUSH_S)
            self._wake.clear()
            is_last = self._is_closing
            with self._lock:
                batch, self._backlog = self._backlog, deque(maxlen=MAX_BACKLOG)
                receipts, self._receipts = self._receipts, []
            is_durable = not batch or self._write(batch)
            if not is_durable:
                with self._lock:
                    batch.extend(self._backlog)
                    self._backlog, receipts, self._receipts = batch, receipts + self._receipts, []
            for receipt in receipts:
                receipt.settle(is_durable=is_durable)
        self._disconnect()
        if self._session:
            self._session.close()

    def _write(self, batch: deque[tuple[Callable[..., None], tuple[Any, ...]]]) -> bool:
        try:
            try:
                self._commit(batch)
            except sqlite3.DatabaseError as error:
                if not is_damage(error):
                    raise
                self._disconnect()
                set_aside(self.path)
                self._commit(batch)
        except (sqlite3.Error, OSError, InputError) as error:
            self._disconnect()
            cause = error.strerror if isinstance(error, OSError) else error
            self._report(str(error) if isinstance(error, InputError) else f"{self.path}: cannot be written: {cause}.")
            return False
        self.problem = None
        return True

    def _commit(self, batch: deque[tuple[Callable[..., None], tuple[Any, ...]]]) -> None:
        if not self.path.exists():  # Deleted or set aside since: what went to the old file would be lost.
            self._disconnect()
        database = self._database = self._database or open_to_write(self.path)
        if not (self._session and is_alive(self.path, self._session.id)):
            self._session = Session(self.path)
        database.execute("BEGIN IMMEDIATE")
        for change, arguments in batch:
            try:
                change(database, *arguments)
            except (ValueError, TypeError, OverflowError, RecursionError):  # One bad value must not cost the rest.
                _log.exception("Something could not be put in the journal.")
        if time.monotonic() - self._pruned_at > PRUNE_S:
            changes.prune(database, self.config)
            self._pruned_at = time.monotonic()
        database.execute("COMMIT")

    def _disconnect(self) -> None:
        database, self._database = self._database, None
        if database:
            database.close()

    def _report_late(self) -> None:
        self._report(f"{self.path}: a write is taking more than {self.config.write_timeout_s:g} s.")

    def _report(self, problem: str) -> None:
        with self._lock:
            is_new, self.problem = problem not in self._reported and not self.problem, problem
            self._reported.add(problem)
        if is_new:
            _log.warning("%s Missions go on, but may not be recorded.", problem)
