"""Looking."""

import math

import msgspec

from vla_bt.robot import Failure, FailureKind
from vla_bt.robot.requests import Detect, PointHead
from vla_bt.tree.action_leaf import ActionFailed, Routine
from vla_bt.tree.actions.motion import face
from vla_bt.tree.context import Acting, SkillContext
from vla_bt.world.entity import Kind
from vla_bt.world.geometry import Pose
from vla_bt.world.wording import listed, located, subject, whereabouts

_VIEWS_OVERLAP = 0.85
_FAR_M = 100.0
"""A head aims at a point. At this distance, the height of the camera no longer tilts the view."""


def look_at(context: SkillContext, target: str | None = None, direction: dict[str, float] | None = None) -> Routine:
    """At an entity, or else along a direction."""
    world = context.world
    yield from aim(context, world.pose_of(target) if target else _far_along(world.robot, **direction or {}))
    context.summary = f"I am looking at {context.world[target].phrase}." if target else "I am looking that way."


def scan_environment(context: SkillContext, area: str | None = None, mode: str = "full") -> Routine:
    """The area is reached first, through the skill's precondition."""
    seen = yield from look_around(context, math.tau if mode == "full" else math.pi)
    things = sorted({context.world[i].phrase for i in seen if context.world[i].kind is not Kind.FIXTURE})
    context.summary = f"I see {listed(things[:10])}." if things else "I see nothing to speak of."


def identify_object(context: SkillContext, object_name: str, category: str | None = None) -> Routine:
    """Rooms and fixtures stay where they are, and few detectors know them, so for those it is enough to look."""
    world = context.world
    entity = world[object_name]
    if category and category not in entity.names:
        world.change(object_name, names=(*entity.names, category))
    if entity.kind is not Kind.ROOM:
        yield from aim(context, world.pose_of(object_name))
    if entity.kind in (Kind.OBJECT, Kind.PERSON) and object_name != world.holding:
        where = whereabouts(world, object_name)
        if object_name not in (yield from detect(context)):
            world.change(object_name, confidence=0.0)
            raise ActionFailed(Failure(FailureKind.NOT_FOUND, f"{subject(entity)} not {where}"))
    context.situation.seen_from[object_name] = world.robot
    context.summary = located(world, object_name)


def aim(context: SkillContext, point: Pose) -> Routine:
    """Turn the head, or else the base."""
    if context.situation.config.robot.has_head:
        yield PointHead(point)
    elif context.world.robot.distance_to(point) > 0.01:
        yield from face(context, context.world.robot.bearing_to(point))


def detect(context: SkillContext) -> Acting[frozenset[str]]:
    """Take a fresh look, and return the ids of what is in view."""
    return context.beliefs.observe((yield Detect()))


def look_around(context: SkillContext, sweep: float = math.tau) -> Acting[set[str]]:
    """Turn the base through a sweep about its present heading, and return the ids of all that was seen."""
    start, seen = context.world.robot, set[str]()
    views = math.ceil(sweep / (_VIEWS_OVERLAP * context.situation.config.robot.camera_fov_rad))
    first = 0.0 if sweep >= math.tau else sweep / views / 2 - sweep / 2
    for view in range(views):
        heading = start.turned(first + view * sweep / views)
        yield from face(context, heading.yaw)  # Few heads turn all the way round.
        yield from aim(context, msgspec.structs.replace(heading.advanced(2.0), z=0.7))
        seen |= yield from detect(context)
    return seen


def _far_along(start: Pose, x: float, y: float, z: float = 0.0) -> Pose:
    if not (length := math.hypot(x, y, z)):
        raise ActionFailed(Failure(FailureKind.PRECONDITION, "its direction is zero"))
    return Pose(start.x + x / length * _FAR_M, start.y + y / length * _FAR_M, z=z / length * _FAR_M)
