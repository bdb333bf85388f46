"""The record of missions: one SQLite file that any number of processes write and read."""

from vla_bt.journal.database import FORMAT, journal_path
from vla_bt.journal.reader import Journal, Recording
from vla_bt.journal.scene import Scene
from vla_bt.journal.summary import Summary
from vla_bt.journal.types import Entry, Frame, Metrics, MissionRecord, Problem
from vla_bt.journal.writer import Receipt, Writer

__all__ = [
    "FORMAT",
    "Entry",
    "Frame",
    "Journal",
    "Metrics",
    "MissionRecord",
    "Problem",
    "Receipt",
    "Recording",
    "Scene",
    "Summary",
    "Writer",
    "journal_path",
]
