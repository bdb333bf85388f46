"""The changes that the writer makes, each inside its transaction."""

import io
import sqlite3
import time
import wave
from pathlib import Path

import msgspec

from vla_bt.config import JournalConfig
from vla_bt.journal.database import is_alive
from vla_bt.journal.types import Checkpoint, Entry, Frame, MissionRecord, encode

MAX_IDLE_ENTRIES = 10_000
_DAY_S = 86_400


def store_mission(database: sqlite3.Connection, record: MissionRecord, session: str) -> None:
    database.execute(
        "INSERT INTO missions (id, session, robot, received_at, outcome, record) VALUES (?, ?, ?, ?, ?, ?)"
        " ON CONFLICT (id) DO UPDATE"
        " SET session = excluded.session, outcome = excluded.outcome, record = excluded.record",
        (record.id, session, record.robot, record.received_at, record.outcome, encode(record)),
    )


def store_entry(database: sqlite3.Connection, mission_id: str | None, entry: Entry) -> None:
    """If its mission is not there, it is kept with what happened between missions."""
    database.execute(
        "INSERT INTO entries VALUES ((SELECT id FROM missions WHERE id = ?), ?)", (mission_id, encode(entry))
    )


def store_frame(database: sqlite3.Connection, mission_id: str, frame: Frame) -> None:
    database.execute("INSERT INTO frames SELECT id, ? FROM missions WHERE id = ?", (encode(frame), mission_id))


def store_audio(database: sqlite3.Connection, mission_id: str, pcm: bytes, rate: int) -> None:
    """From mono, signed 16-bit samples."""
    with wave.open(wav := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(pcm)
    database.execute("REPLACE INTO audio SELECT id, ? FROM missions WHERE id = ?", (wav.getvalue(), mission_id))


def store_checkpoint(database: sqlite3.Connection, robot: str, checkpoint: Checkpoint) -> None:
    database.execute("REPLACE INTO checkpoints VALUES (?, ?)", (robot, encode(checkpoint)))


def end_orphans(database: sqlite3.Connection, path: Path) -> None:
    """Give an end to the missions of dead processes, but for those that may still be resumed."""
    for session, stored in database.execute("SELECT session, record FROM missions WHERE outcome IS NULL").fetchall():
        if not is_alive(path, session):
            record = msgspec.json.decode(stored, type=MissionRecord).cut_off(time.time())
            if record.outcome:
                store_mission(database, record, session)
                entry = Entry(record.updated_at, record.executed_s, "ended", "completion", record.message, "error")
                store_entry(database, record.id, msgspec.structs.replace(entry, error=record.error))


def prune(database: sqlite3.Connection, config: JournalConfig) -> None:
    """Delete the oldest missions that have ended, until the journal is within its limits."""
    database.execute(
        "DELETE FROM missions WHERE received_at < ? AND outcome IS NOT NULL", (time.time() - config.max_days * _DAY_S,)
    )
    if (excess := database.execute("SELECT count(*) FROM missions").fetchone()[0] - config.max_missions) > 0:
        _delete_oldest(database, excess)
    database.execute(
        "DELETE FROM entries WHERE rowid IN"
        " (SELECT rowid FROM entries WHERE mission IS NULL ORDER BY rowid DESC LIMIT -1 OFFSET ?)",
        (MAX_IDLE_ENTRIES,),
    )
    while True:
        database.execute(
            "DELETE FROM grids WHERE NOT EXISTS (SELECT 1 FROM scenes WHERE map = digest OR keepout = digest)"
        )
        pages, free, size = (
            database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count", "page_size")
        )
        if (pages - free) * size <= config.max_megabytes * 2**20 or not _delete_oldest(database, 1):
            break
    for _ in range(free if pages * size > config.max_megabytes * 2**20 else 0):
        database.execute("PRAGMA incremental_vacuum(1)")


def _delete_oldest(database: sqlite3.Connection, count: int) -> int:
    return database.execute(
        "DELETE FROM missions WHERE number IN"
        " (SELECT number FROM missions WHERE outcome IS NOT NULL ORDER BY number LIMIT ?)",
        (count,),
    ).rowcount
