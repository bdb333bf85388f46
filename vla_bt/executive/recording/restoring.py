"""Carry an executive's missions and its belief about its hand over a crash."""

import logging
from typing import Any

import msgspec

from vla_bt.errors import InputError
from vla_bt.executive.executive import Executive
from vla_bt.executive.mission import Mission, MissionStatus, Timings
from vla_bt.journal import Journal, MissionRecord
from vla_bt.journal.types import Checkpoint
from vla_bt.robot.requests import Grasp
from vla_bt.skills import StepStatus
from vla_bt.world.entity import Kind
from vla_bt.world.geometry import Pose

_KEPT_TYPES = {kind.__name__: kind for kind in (Pose, set, bool, int, float, str)}
"""What a step's memory may hold, if it is to outlast the process."""

_log = logging.getLogger(__name__)


def checkpoint_of(executive: Executive) -> Checkpoint:
    """As things stand."""
    world, missions = executive.world, executive.missions
    steps = [(mission, step) for mission in missions if mission.chain for step in mission.chain.remaining]
    grasps = (goal.request.object_id for goal in executive.gate.active if isinstance(goal.request, Grasp))
    named = {value for _, step in steps for value in step.parameters.values() if isinstance(value, str)}
    things = (world[name] for name in sorted(named | {world.holding or ""}) if name in world)
    return Checkpoint(
        world.holding,
        next(grasps, None),
        tuple(thing for thing in things if thing.kind is Kind.OBJECT),
        {step.id: _packed(mission.memories[step.id]) for mission, step in steps if step.id in mission.memories},
    )


def restore_from(journal: Journal, robot: str, executive: Executive) -> list[Mission]:
    """Restore the beliefs, and return the missions that may go on. They have yet to be put in the queue."""
    try:
        checkpoint, records = journal.left_behind(robot)
    except InputError as error:
        _log.warning("%s No mission is offered for resume.", error)
        return []
    world, in_hand = executive.world, checkpoint.holding or checkpoint.grasping
    for thing in checkpoint.entities:
        # The world file may have been edited since, and then it has the last word on all but positions.
        if (records or thing.id == in_hand) and thing.x is not None and thing.y is not None:
            world.entities.setdefault(thing.id, thing)
            is_place = thing.at in world and all(place.id != thing.id for place in world.lineage(thing.at or ""))
            world.put(thing.id, Pose(thing.x, thing.y, z=thing.z), thing.at if is_place else None)
    if in_hand is not None and in_hand in world:
        executive.beliefs.recall(in_hand)
        if checkpoint.holding:
            world.take(in_hand)
    return [_mission_of(record, checkpoint) for record in records if record.chain]


def _mission_of(record: MissionRecord, checkpoint: Checkpoint) -> Mission:
    assert record.chain is not None
    for step in record.chain.steps:
        if step.status in (StepStatus.EXECUTING, StepStatus.RETRYING):
            step.status, step.error_message = StepStatus.FAILED, "it was interrupted"
    metrics, memories, planned_by = record.metrics, checkpoint.memories, record.planned_by
    return Mission(
        record.command,
        record.chain,
        record.priority,
        transcript=record.transcript,
        id=record.id,
        status=MissionStatus.INTERRUPTED,
        held=True,
        message=f'I was restarted in the middle of "{record.command or "a mission"}".',
        planned_by="llm" if planned_by == "llm" else "phrase" if planned_by == "phrase" else "file",
        timings=Timings(metrics.transcribe_s or 0.0, metrics.plan_s or 0.0, metrics.first_action_s or 0.0),
        replans=record.replans,
        executed_s=record.executed_s,
        received_at=record.received_at,
        memories={step.id: _unpacked(memories[step.id]) for step in record.chain.remaining if step.id in memories},
    )


def _packed(memory: dict[str, Any]) -> dict[str, Any]:
    return {
        key: (name, list(value) if isinstance(value, set) else value)
        for key, value in memory.items()
        for name, kind in _KEPT_TYPES.items()
        if isinstance(value, kind) and isinstance(value, bool) == (kind is bool)
    }


def _unpacked(memory: dict[str, Any]) -> dict[str, Any]:
    unpacked = {}
    for key, (name, value) in memory.items():
        try:
            unpacked[key] = msgspec.convert(value, _KEPT_TYPES[name])
        except (msgspec.ValidationError, KeyError):
            _log.warning('The note "%s" of an interrupted step could not be restored.', key)
    return unpacked
