"""Read the journal, from any thread or process, while others write it."""

import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from vla_bt.errors import InputError
from vla_bt.journal.database import is_alive, is_damage, journal_path, open_to_read
from vla_bt.journal.scene import Scene, load_scene
from vla_bt.journal.summary import Summary
from vla_bt.journal.types import Checkpoint, Entry, Frame, MissionRecord

LAST = "last"


@dataclass(frozen=True)
class Recording:
    """One mission in full."""

    mission: MissionRecord
    scene: Scene | None
    log: list[Entry]
    timeline: list[Frame]

    def to_builtins(self) -> dict[str, Any]:
        """For JSON. The scene is given without its maps."""
        parts = vars(self) | {"scene": self.scene and self.scene.without_grids()}
        return dict(msgspec.json.decode(msgspec.json.encode(parts, order="deterministic")))


class Journal:
    """Every call opens the file afresh and changes nothing. Each raises InputError if it cannot be read."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or journal_path()

    def missions(self, limit: int | None = None, *, robot: str | None = None) -> list[MissionRecord]:
        """The newest first."""
        query = "SELECT session, record FROM missions WHERE robot = coalesce(?, robot) ORDER BY number DESC LIMIT ?"
        with self._open() as database:
            rows = database.execute(query, (robot, -1 if limit is None else limit)) if database else ()
            return [self._record(*row) for row in rows]

    def summary(self, limit: int | None = None, *, robot: str | None = None) -> Summary:
        """Of the same missions that `missions` lists."""
        return Summary.of(self.missions(limit, robot=robot))

    def recording(self, mission_id: str) -> Recording:
        """By its id, the start of its id, or "last"."""
        with self._open() as database:
            record = self._find(database, mission_id)
            assert database is not None
            frames = database.execute("SELECT frame FROM frames WHERE mission = ? ORDER BY rowid", (record.id,))
            timeline = _filled([msgspec.json.decode(frame, type=Frame) for (frame,) in frames])
            return Recording(record, load_scene(database, record.id), _entries(database, record.id), timeline)

    def audio(self, mission_id: str) -> bytes | None:
        """The spoken command as a WAV file, if it was kept."""
        with self._open() as database:
            record = self._find(database, mission_id)
            row = database and database.execute("SELECT wav FROM audio WHERE mission = ?", (record.id,)).fetchone()
            return row[0] if row else None

    def between_missions(self) -> list[Entry]:
        """The stops, resets and violations at times when no mission had the robot, oldest first."""
        with self._open() as database:
            return _entries(database, None) if database else []

    def left_behind(self, robot: str) -> tuple[Checkpoint, list[MissionRecord]]:
        """What a robot's last executive knew, and its missions that may be resumed, oldest first."""
        with self._open() as database:
            if database is None:
                return Checkpoint(), []
            row = database.execute("SELECT checkpoint FROM checkpoints WHERE robot = ?", (robot,)).fetchone()
            rows = database.execute(
                "SELECT session, record FROM missions WHERE outcome IS NULL AND robot = ? ORDER BY number", (robot,)
            )
            records = [self._record(*row) for row in rows if not is_alive(self.path, row[0])]
            checkpoint = msgspec.json.decode(row[0], type=Checkpoint) if row else Checkpoint()
            return checkpoint, [record for record in records if record.outcome is None]

    def _find(self, database: sqlite3.Connection | None, mission_id: str) -> MissionRecord:
        start = "" if mission_id == LAST else mission_id.encode(errors="replace").decode()
        query = "SELECT session, record FROM missions WHERE instr(id, ?) = 1 ORDER BY number DESC LIMIT 2"
        rows = database.execute(query, (start,)).fetchall() if database and mission_id else []
        if not rows:
            raise InputError(f'There is no mission "{mission_id[:50]}" in {self.path}. `vla-bt history` lists them.')
        if start and len(rows) > 1:
            raise InputError(f'Several missions have an id that starts with "{start}". Give more of it.')
        return self._record(*rows[0])

    def _record(self, session: str, stored: str) -> MissionRecord:
        record = msgspec.json.decode(stored, type=MissionRecord)
        return record if record.outcome or is_alive(self.path, session) else record.cut_off(time.time())

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection | None]:
        try:
            if (database := open_to_read(self.path)) is None:
                yield None
                return
            with closing(database):
                database.execute("BEGIN")  # One consistent state for all the queries.
                yield database
        except (sqlite3.Error, OSError, msgspec.DecodeError, zlib.error) as error:
            way_out = " The next run that finds it damaged sets it aside." if is_damage(error) else ""
            raise InputError(f"{self.path}: cannot be read: {error}.{way_out}") from None


def _entries(database: sqlite3.Connection, mission_id: str | None) -> list[Entry]:
    rows = database.execute("SELECT entry FROM entries WHERE mission IS ? ORDER BY rowid", (mission_id,))
    return [msgspec.json.decode(entry, type=Entry) for (entry,) in rows]


def _filled(frames: list[Frame]) -> list[Frame]:
    known: dict[str, Any] = {"in_view": (), "steps": (), "tree": (), "moved": {}}
    for index, frame in enumerate(frames):
        known |= {name: value for name in known if (value := getattr(frame, name)) is not None}
        frames[index] = msgspec.structs.replace(frame, **known)
    return frames
