"""Find the places in a world that a robot cannot use."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from vla_bt.config.robot import RobotProfile
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.floor import Floor
from vla_bt.world.geometry import Pose
from vla_bt.world.grid import OCCUPIED, UNKNOWN
from vla_bt.world.model import World
from vla_bt.world.zones import Boundaries

_PARTITION_M = 0.15


class Finding(NamedTuple):
    """Something wrong with an entity, or with the robot's start if there is no `entity_id`."""

    entity_id: str | None
    message: str
    is_error: bool = True
    """What the owner may well have meant, such as a place in a forbidden area, is only a warning."""


def survey(world: World, profile: RobotProfile, margin_m: float) -> Iterator[Finding]:
    """Check that the robot can leave its start, and get to every entity."""
    floor, unzoned = Floor(world, profile, margin_m), Floor(world, profile, margin_m, zones=False)
    violation = Boundaries(world, profile, margin_m).violation(world.robot)
    if where := _off_the_floor(world, world.robot):
        yield Finding(None, f'the robot starts {where}. Move "robot" to free floor.')
    elif violation:
        yield Finding(None, f'at its start, {violation}. Move "robot", or the zone.')
    elif floor.approach(world.robot, world.robot) is None:
        yield Finding(None, 'the robot has no room to move at its start. Move "robot" to open floor.')
    else:
        for entity in world:
            if problem := _misplaced(world, entity) or _unreachable(world, unzoned, entity, profile):
                yield Finding(entity.id, f"{entity.id} {problem}")
            elif problem := _caveat(world, floor, entity, profile):
                yield Finding(entity.id, f"{entity.id} {problem}", is_error=False)


def _off_the_floor(world: World, pose: Pose) -> str | None:
    if world.map is None:
        return None
    if world.map.cell_at(pose.x, pose.y) is None:
        return "outside the map"
    return {OCCUPIED: "inside a wall or furniture", UNKNOWN: "in unexplored space"}.get(
        world.map.value_at(pose.x, pose.y)
    )


def _is_in_a_partition(world: World, pose: Pose) -> bool:
    """On something drawn that is too thin for furniture, with floor on both sides."""
    if world.map is None or world.map.value_at(pose.x, pose.y) != OCCUPIED:
        return False
    across = (pose.turned(eighths * math.pi / 4) for eighths in range(4))
    return any(
        not any(_off_the_floor(world, line.advanced(side * _PARTITION_M)) for side in (-1, 1)) for line in across
    )


def _misplaced(world: World, entity: Entity) -> str | None:
    if entity.approach and (where := _off_the_floor(world, entity.approach)):
        return f'has its "approach" {where}. Move that to free floor, or remove it.'
    pose = world.pose_of(entity.id)
    if entity.kind is Kind.FIXTURE and not entity.size and not entity.approach and _is_in_a_partition(world, pose):
        return 'is inside a wall. Move it to the side that it is on, or give its "size" if this is furniture.'
    may_be_drawn = any(place.kind is Kind.FIXTURE for place in world.lineage(entity.id))
    if may_be_drawn and world.map and world.map.cell_at(pose.x, pose.y):
        return None
    if where := _off_the_floor(world, pose):
        hint = "" if may_be_drawn or entity.kind is Kind.ROOM else ', or say with "at" which fixture it is on'
        return f"is {where}. Move it{hint}."
    return None


def _unreachable(world: World, floor: Floor, entity: Entity, profile: RobotProfile) -> str | None:
    spot = floor.approach(world.robot, entity.id)
    if spot is None and entity.approach and not floor.is_free(entity.approach):
        return 'has its "approach" too near a wall for this robot. Move that further out, or remove it.'
    if spot is None:
        return "cannot be reached: it is walled in, or every way there is too narrow for this robot."
    if entity.kind is Kind.OBJECT and entity.graspable:
        return _out_of_reach(spot, world.pose_of(entity.id), profile)
    return None


def _caveat(world: World, floor: Floor, entity: Entity, profile: RobotProfile) -> str | None:
    if entity.access is not None and not entity.bounds:
        return 'has "access" but no "bounds", so a robot that it excludes may still drive through it.'
    spot = floor.approach(world.robot, entity.id)
    if spot is None:
        return "is closed off by a zone or an access rule."
    return None if entity.kind is Kind.ROOM else _out_of_reach(spot, world.pose_of(entity.id), profile)


def _out_of_reach(spot: Pose, target: Pose, profile: RobotProfile) -> str | None:
    if (distance_m := spot.distance_to(target)) <= profile.reach_m:
        return None
    return f"is out of reach: the robot gets within {distance_m:.2f} m of it, and reaches {profile.reach_m:g} m."
