"""Moving the base."""

import math
from itertools import pairwise

from vla_bt.robot.requests import BackUp, DriveOnHeading, FollowPath, Navigate, Spin
from vla_bt.tree.action_leaf import ActionFailed, Routine
from vla_bt.tree.context import SkillContext
from vla_bt.world.entity import Kind
from vla_bt.world.geometry import Pose, wrap

PATH_SPACING_M = 0.1
"""Nav2's controllers follow the poses of a path, not the lines between them."""
CREEP_M_S = 0.2
_NO_TURN_RAD = 0.05


def navigate_to(context: SkillContext, location: str | None = None, pose: dict[str, float] | None = None) -> Routine:
    """Nav2 chooses the route, unless there are zones that it does not know of."""
    config, goal = context.situation.config, Pose(**pose) if pose else None
    follows_checked_path = bool(context.robot.boundaries) and not config.safety.keepout_filter
    route: tuple[Pose, ...] = (goal,) if goal else ()
    if follows_checked_path or not route:
        route = yield from context.aside(lambda situation: situation.way_to(location, goal))
    if follows_checked_path:
        yield FollowPath(_filled_in(route))
    elif config.robot.navigation_tree:
        yield from context.leaf.run_tree(config.robot.navigation_tree, {"goal": route[-1], "goals": route[-1:]})
    else:
        yield Navigate(route[-1])
    place = context.world[location] if location else None
    where = "here" if place is None or place.id == context.world.speaker else f"at {place.phrase}"
    context.summary = f"I am in {place.phrase}." if place and place.kind is Kind.ROOM else f"I am {where}."


def turn(context: SkillContext, angle: float) -> Routine:
    """In parts of less than half a turn, so that after an interruption it is clear how much is left."""
    memory = context.memory
    start, count = memory.setdefault("start", context.world.robot.yaw), math.ceil(abs(angle) / 3)
    while (done := memory.get("parts", 0)) < count:
        yield from face(context, start + angle * (done + 1) / count)
        memory["parts"] = done + 1
    context.summary = "I have turned."


def move(context: SkillContext, distance: float) -> Routine:
    """After an interruption, only what is left of the distance."""
    world, step = context.world, context.leaf.step
    end: Pose = context.memory.setdefault("end", world.robot.advanced(distance))

    def left_m() -> float:
        return world.robot.distance_to(end) * math.cos(world.robot.bearing_to(end) - world.robot.yaw)

    if (metres := left_m()) * distance > 0:
        speed = min(CREEP_M_S, context.situation.config.robot.max_speed_m_s)
        try:
            yield (DriveOnHeading if metres > 0 else BackUp)(abs(metres), speed, 10 + 2 * abs(metres) / speed)
        except (ActionFailed, GeneratorExit):
            step.parameters["distance"] = left_m()  # That is all that a later check must find room for.
            raise
    context.summary = "I have moved."


def face(context: SkillContext, heading: float) -> Routine:
    """Turn the base the short way to a heading."""
    angle = wrap(heading - context.world.robot.yaw)
    if abs(angle) > _NO_TURN_RAD:
        yield Spin(angle, 10 + abs(angle) / context.situation.config.robot.max_turn_rad_s)


def _filled_in(route: tuple[Pose, ...]) -> tuple[Pose, ...]:
    poses = []
    for start, end in pairwise(route):
        length_m, along = start.distance_to(end), start.facing(end)
        count = max(1, math.ceil(length_m / PATH_SPACING_M))
        poses += [along.advanced(length_m * index / count) for index in range(count)]
    return *poses, route[-1]
