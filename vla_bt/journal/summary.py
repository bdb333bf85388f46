"""Success rates and latencies over many missions."""

import math
from collections import Counter
from collections.abc import Iterable

from msgspec import Struct

from vla_bt.journal.types import Metrics, MissionRecord


class Spread(Struct, frozen=True):
    """By nearest rank, so that each figure is one that was measured."""

    count: int
    median: float
    p95: float
    worst: float


class Summary(Struct, frozen=True):
    """`success_rate` is the share that completed, of the missions that had a plan and completed or failed."""

    missions: int
    outcomes: dict[str, int]
    success_rate: float | None
    latencies: dict[str, Spread]
    """By the name of the metric, in seconds."""

    @classmethod
    def of(cls, records: Iterable[MissionRecord]) -> "Summary":
        outcomes, planned = Counter[str](), Counter[str | None]()
        times: dict[str, list[float]] = {name: [] for name in Metrics.__struct_fields__ if name.endswith("_s")}
        for record in records:
            outcomes[record.outcome or "unfinished"] += 1
            planned[record.outcome] += record.chain is not None
            for name, values in times.items():
                if (value := getattr(record.metrics, name)) is not None:
                    values.append(value)
        tried = planned["completed"] + planned["failed"]
        spreads = {name: _spread(sorted(values)) for name, values in times.items() if values}
        return cls(outcomes.total(), dict(outcomes), planned["completed"] / tried if tried else None, spreads)


def _spread(values: list[float]) -> Spread:
    return Spread(len(values), *(values[math.ceil(share * len(values)) - 1] for share in (0.5, 0.95, 1)))
