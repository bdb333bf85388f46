"""The journal's file: its place, its format and who is writing to it."""

import fcntl
import logging
import sqlite3
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from vla_bt.errors import InputError
from vla_bt.paths import state_dir

FORMAT = 1
BUSY_S = 10.0

_SCHEMA = f"""
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA journal_mode = WAL;
BEGIN IMMEDIATE;
CREATE TABLE missions (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, session TEXT NOT NULL, robot TEXT NOT NULL,
    received_at REAL NOT NULL, outcome TEXT, record TEXT NOT NULL
);
CREATE INDEX unfinished ON missions (session) WHERE outcome IS NULL;
CREATE INDEX by_age ON missions (received_at);
CREATE TABLE entries (mission TEXT REFERENCES missions (id) ON DELETE CASCADE, entry TEXT NOT NULL);
CREATE INDEX entries_by_mission ON entries (mission);
CREATE TABLE frames (mission TEXT NOT NULL REFERENCES missions (id) ON DELETE CASCADE, frame TEXT NOT NULL);
CREATE INDEX frames_by_mission ON frames (mission);
CREATE TABLE scenes (
    mission TEXT PRIMARY KEY REFERENCES missions (id) ON DELETE CASCADE, map TEXT, keepout TEXT, scene BLOB NOT NULL
);
CREATE INDEX scenes_by_map ON scenes (map);
CREATE INDEX scenes_by_keepout ON scenes (keepout);
CREATE TABLE grids (digest TEXT PRIMARY KEY, grid BLOB NOT NULL);
CREATE TABLE audio (mission TEXT PRIMARY KEY REFERENCES missions (id) ON DELETE CASCADE, wav BLOB NOT NULL);
CREATE TABLE checkpoints (robot TEXT PRIMARY KEY, checkpoint TEXT NOT NULL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""

_log = logging.getLogger(__name__)


def journal_path() -> Path:
    """Where the journal is, unless another file is named."""
    return state_dir() / "journal.sqlite"


def open_to_read(path: Path) -> sqlite3.Connection | None:
    """None if nothing has been recorded. Raises InputError for a later format. It changes nothing."""
    if not path.is_file():
        return None
    try:
        # Only a connection that could write takes away, on closing, the two files that it made beside the database.
        return _read_only(path, "mode=ro" if _beside(path, "-wal").exists() else "mode=rw")
    except sqlite3.OperationalError:
        # A reader needs a file beside the database, which a read-only disk does not allow.
        if _beside(path, "-wal").exists():
            raise
        return _read_only(path, "immutable=1")


def open_to_write(path: Path) -> sqlite3.Connection:
    """Make the file if need be. Raises InputError for a later format, which is left untouched."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _alone(path):
        if existing := open_to_read(path):
            existing.close()
        path.touch(0o600)  # It holds what people said in their homes.
        database = sqlite3.connect(path, timeout=BUSY_S, isolation_level=None)
        try:
            if not existing:
                database.executescript(_SCHEMA)
            database.executescript(
                "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA cache_size = -512;"
                "PRAGMA journal_size_limit = 4194304;"
            )
        except sqlite3.Error:
            database.close()
            raise
    return database


def is_damage(error: Exception) -> bool:
    """SQLite's "malformed" and "not a database" are the errors that Python gives no subclass."""
    return type(error) is sqlite3.DatabaseError


def set_aside(path: Path) -> None:
    """Rename a damaged journal, so that a new one can begin and `sqlite3 FILE .recover` can still read the old."""
    with _alone(path):
        if _is_sound(path):  # Another process has replaced it already.
            return
        aside = _beside(path, f".damaged-{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:4]}")
        for suffix in ("-wal", "-shm", ""):
            if _beside(path, suffix).exists():
                _beside(path, suffix).rename(_beside(aside, suffix))
    _log.warning("The journal was damaged. It is kept as %s, and a new one begins.", aside)


class Session:
    """A writer's sign of life: a lock that the kernel drops when its process dies. A process id could be reused."""

    def __init__(self, journal: Path) -> None:
        self.id = uuid.uuid4().hex
        folder = _beside(journal, ".sessions")
        folder.mkdir(exist_ok=True)
        with _alone(journal):
            for other in folder.iterdir():
                if not is_alive(journal, other.name):
                    other.unlink(missing_ok=True)
            self._file = (folder / self.id).open("wb")
            fcntl.flock(self._file, fcntl.LOCK_EX)

    def close(self) -> None:
        self._file.close()


def is_alive(journal: Path, session: str) -> bool:
    """Whether a session's writer is still at work."""
    try:
        with (_beside(journal, ".sessions") / session).open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _read_only(path: Path, option: str) -> sqlite3.Connection | None:
    database = sqlite3.connect(f"{path.resolve().as_uri()}?{option}", uri=True, timeout=BUSY_S, isolation_level=None)
    version = 0
    try:
        version = database.execute("PRAGMA user_version").fetchone()[0]
    finally:
        if version != FORMAT:
            database.close()
    if version > FORMAT:
        raise InputError(f"{path}: has format version {version}, which needs a newer vla-bt. It is left as it is.")
    return database if version == FORMAT else None


def _is_sound(path: Path) -> bool:
    try:
        if (database := open_to_read(path)) is None:
            return True
        with closing(database):
            return bool(database.execute("PRAGMA integrity_check(1)").fetchone()[0] == "ok")
    except sqlite3.DatabaseError as error:
        return not is_damage(error)


@contextmanager
def _alone(path: Path) -> Iterator[None]:
    with _beside(path, ".lock").open("ab") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)
