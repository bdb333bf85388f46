"""Missions as CSV, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable
from datetime import datetime, timezone

from msgspec.structs import astuple

from vla_bt.journal.types import Metrics, MissionRecord, Problem

_PLAIN = (
    "id",
    "robot",
    "command",
    "transcript",
    "priority",
    "outcome",
    "message",
    "planned_by",
    "replans",
    "executed_s",
)
_ERROR = tuple(name for name in Problem.__struct_fields__ if name != "message")
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def to_csv(records: Iterable[MissionRecord]) -> str:
    """A row for each, with its metrics. Times are in UTC."""
    writer = csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL)
    writer.writerow(["received_at", *_PLAIN, *(f"error_{name}" for name in _ERROR), *Metrics.__struct_fields__])
    for record in records:
        when = datetime.fromtimestamp(record.received_at, timezone.utc).isoformat(timespec="milliseconds")
        cells = [getattr(record, name) for name in _PLAIN] + [getattr(record.error, name, None) for name in _ERROR]
        writer.writerow(map(_cell, (when, *cells, *astuple(record.metrics))))
    return text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet runs a cell that starts like a formula, even a quoted one. An apostrophe makes it text."""
    if not isinstance(value, str):
        return round(value, 4) if isinstance(value, float) else value
    text = "".join(character if character.isprintable() else " " for character in value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
