"""Past missions, from the journal."""

from typing import Any

from vla_bt.console import map_view
from vla_bt.journal import Journal, MissionRecord, Summary

LISTED = 100


def listing(journal: Journal) -> dict[str, Any]:
    """The newest first, with their summary."""
    records = journal.missions(LISTED)
    return {"summary": Summary.of(records), "missions": [_brief(record) for record in records]}


def recording(journal: Journal, mission_id: str) -> dict[str, Any]:
    """With the world as it stood then, which need not be the one that is loaded now."""
    found = journal.recording(mission_id)
    scene = found.scene
    return {
        "mission": _brief(found.mission) | {"message": found.mission.message, "metrics": found.mission.metrics},
        "site": scene and map_view.site(scene.world, scene.config.robot),
        "entities": map_view.entities(scene.world) if scene else [],
        "log": [{"t": e.t, "level": e.level, "message": e.message} for e in found.log if e.level != "debug"],
        "timeline": [
            {
                "t": frame.t,
                "pose": map_view.rounded(frame.pose),
                "holding": frame.holding,
                "tree": frame.tree,
                "moved": {name: map_view.rounded(pose) for name, pose in (frame.moved or {}).items()},
            }
            for frame in found.timeline
        ],
    }


def _brief(record: MissionRecord) -> dict[str, Any]:
    return {name: getattr(record, name) for name in ("id", "command", "received_at", "outcome", "executed_s")}
