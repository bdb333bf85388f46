"""Searching for what is not where it was believed to be."""

from vla_bt.robot import Failure, FailureKind
from vla_bt.tree.action_leaf import ActionFailed, Routine
from vla_bt.tree.actions.motion import navigate_to
from vla_bt.tree.actions.perception import aim, detect, look_around
from vla_bt.tree.context import SkillContext
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.model import World

TRIES_PER_PLACE = 3
SHARE_OF_TIMEOUT = 0.8
"""No new place is begun after this, so that the search ends by saying what it found, and not by timing out."""
_PASSING = {FailureKind.BLOCKED, FailureKind.NOT_FOUND, FailureKind.NOT_ARRIVED, FailureKind.ERROR, FailureKind.TIMEOUT}


def search(context: SkillContext, target: str) -> Routine:
    """First around here, then the furniture that holds things, other furniture, and last the rooms."""
    world, searched = context.world, context.memory.setdefault("searched", set())
    give_up_at = context.robot.now() + SHARE_OF_TIMEOUT * context.leaf.timeout_s
    world.change(target, confidence=0.0)  # Any sighting raises it again, even one made in passing.
    yield from _try(context, target, world[target])
    if not world[target].confidence:
        yield from _try(context, target, None)
    while not world[target].confidence:
        place = _likeliest(world, searched)
        if place is None or context.robot.now() > give_up_at:
            message = f"I did not find it in the {len(searched)} other places where I looked"
            raise ActionFailed(Failure(FailureKind.NOT_FOUND, message))
        yield from _try(context, target, place)
        searched.add(place.id)
    yield from _try(context, None, world[target])


def _try(context: SkillContext, target: str | None, place: Entity | None) -> Routine:
    """Go to a place and look at it, or look around here. A place that cannot be reached is passed over."""
    world = context.world
    for _ in range(TRIES_PER_PLACE):
        try:
            if place:
                yield from navigate_to(context, place.id)
            if target is None or world[target].confidence:
                return
            if place is None or place.kind is Kind.ROOM:
                yield from look_around(context)
            else:
                yield from aim(context, world.pose_of(place.id))
                yield from detect(context)
            return
        except ActionFailed as error:
            if error.failure.kind is FailureKind.UNREACHABLE:
                return
            if error.failure.kind not in _PASSING:
                raise


def _likeliest(world: World, searched: set[str]) -> Entity | None:
    in_use = {entity.at for entity in world if entity.kind is Kind.OBJECT}

    def cost(place: Entity) -> tuple[bool, float]:
        distance_m = world.robot.distance_to(world.pose_of(place.id))
        return place.kind is Kind.ROOM, distance_m if place.id in in_use else 2 * distance_m + 3

    places = (e for e in world if e.kind in (Kind.FIXTURE, Kind.ROOM) and e.id not in searched)
    return min(places, key=cost, default=None)
