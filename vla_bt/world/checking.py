"""Find the places in a world that a robot cannot use."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vla_bt.config.robot import Capability, RobotProfile
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Box, Pose
from vla_bt.world.grid import OCCUPIED, UNKNOWN
from vla_bt.world.model import World
from vla_bt.world.navigator import Navigator
from vla_bt.world.zones import Boundaries

_PARTITION_M = 0.15
_THICKEST_WALL_M = 0.6
_SAMPLE_M, _MOST_SAMPLES = 0.05, 400


class Finding(NamedTuple):
    """Something wrong with an entity, or with the robot's start if there is no `entity_id`."""

    entity_id: str | None
    message: str
    is_error: bool = True
    """What the owner may well have meant, such as a place in a forbidden area, is only a warning."""


def check_world(world: World, profile: RobotProfile, margin_m: float) -> Iterator[Finding]:
    """Check that the robot can leave its start, and get to every entity."""
    navigator, unzoned = Navigator(world, profile, margin_m), Navigator(world, profile, margin_m, zones=False)
    violation = Boundaries(world, profile, margin_m).violation(world.robot)
    if (footprint_m := profile.swept_radius_m - profile.balance_margin_m) > profile.inflation_radius_m + 1e-9:
        remedy = f"Raise robot.inflation_radius_m to {footprint_m:g} or more."
        yield Finding(None, f"the robot's footprint reaches beyond its inflation radius. {remedy}", is_error=False)
    if where := _off_the_floor(world, world.robot):
        yield Finding(None, f'the robot starts {where}. Move "robot" to free floor.')
    elif violation:
        yield Finding(None, f'at its start, {violation}. Move "robot", or the zone.')
    elif navigator.approach(world.robot, world.robot) is None:
        yield Finding(None, 'the robot has no room to move at its start. Move "robot" to open floor.')
    else:
        for entity in world:
            if problem := misplaced(world, entity) or _unreachable(world, unzoned, entity, profile):
                yield Finding(entity.id, f"{entity.id} {problem}")
            elif problem := _caveat(world, navigator, entity, profile) or _unconnected(world, unzoned, entity):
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


def misplaced(world: World, entity: Entity) -> str | None:
    """What is wrong with where it is on the map, whatever the robot, as words to follow its id."""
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


def _unreachable(world: World, navigator: Navigator, entity: Entity, profile: RobotProfile) -> str | None:
    spot = navigator.approach(world.robot, entity.id)
    if spot is None and entity.approach and not navigator.is_free(entity.approach):
        return 'has its "approach" too near a wall for this robot. Move that further out, or remove it.'
    if spot is None:
        return "cannot be reached: it is walled in, or every way there is too narrow for this robot."
    if entity.kind is Kind.OBJECT and entity.graspable:
        return _out_of_reach(spot, world.pose_of(entity.id), profile)
    return None


def _caveat(world: World, navigator: Navigator, entity: Entity, profile: RobotProfile) -> str | None:
    if entity.access is not None and not entity.bounds:
        return 'has "access" but no "bounds", so a robot that it excludes may still drive through it.'
    spot = navigator.approach(world.robot, entity.id)
    if spot is None:
        return "is closed off by a zone or an access rule."
    return None if entity.kind is Kind.ROOM else _out_of_reach(spot, world.pose_of(entity.id), profile)


def _unconnected(world: World, navigator: Navigator, area: Entity) -> str | None:
    """A door that was shut while the map was made goes unnoticed otherwise, as long as there is a way round."""
    for other in (world[area_id] for area_id in area.connects):
        if area.bounds and other.bounds and not any(map(navigator.is_free, _border(area.bounds, other.bounds))):
            return f"connects to {other.id}, but there is no opening between them that this robot fits through."
    return None


def _border(one: Box, other: Box) -> Iterator[Pose]:
    """Points where two boxes meet, or between them if no more than a wall parts them."""
    spans = [(max(one[axis], other[axis]), min(one[axis + 2], other[axis + 2])) for axis in (0, 1)]
    if all(start - end <= _THICKEST_WALL_M for start, end in spans):
        counts = (min(math.ceil(max(end - start, 0) / _SAMPLE_M), _MOST_SAMPLES) for start, end in spans)
        axes = (np.linspace(*span, count + 3)[1:-1].tolist() for span, count in zip(spans, counts, strict=True))
        yield from itertools.starmap(Pose, itertools.product(*axes))


def _out_of_reach(spot: Pose, target: Pose, profile: RobotProfile) -> str | None:
    if Capability.MANIPULATION not in profile.capabilities:
        return None
    if (distance_m := spot.distance_to(target)) <= profile.reach_m:
        return None
    return f"is out of reach: the robot gets within {distance_m:.2f} m of it, and reaches {profile.reach_m:g} m."
