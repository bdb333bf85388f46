"""Entities and their places, in words."""

from collections.abc import Sequence

from vla_bt.world.entity import Entity, Kind
from vla_bt.world.model import World

_HOLLOW = {
    "bin",
    "can",
    "trash",
    "sink",
    "drawer",
    "cabinet",
    "cupboard",
    "fridge",
    "box",
    "bathtub",
    "oven",
    "microwave",
}


def listed(items: Sequence[str], joiner: str = "and") -> str:
    """ "a, b and c"."""
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)


def sentence(clause: str) -> str:
    """With a capital and a full stop."""
    return f"{clause[:1].upper()}{clause[1:]}{'' if clause.endswith(('.', '?', '!')) else '.'}"


def be(entity: Entity) -> str:
    """ "is" or "are"."""
    is_plural = entity.label.endswith("s") and not entity.label.endswith(("ss", "us"))
    return "are" if is_plural and entity.kind is not Kind.PERSON else "is"


def subject(entity: Entity) -> str:
    """ "the cup is", "the keys are"."""
    return f"{entity.phrase} {be(entity)}"


def located(world: World, entity_id: str) -> str:
    """ "The keys are on the table in the kitchen."."""
    return sentence(f"{subject(world[entity_id])} {whereabouts(world, entity_id)}")


def spoken_names(world: World) -> list[str]:
    """What speech recognition should expect to hear: objects and people first, as the first few dozen count most."""
    entities = sorted(world, key=lambda entity: entity.kind is Kind.FIXTURE)
    others = [name for entity in entities for name in (*entity.names[1:], entity.color) if name]
    return [entity.names[0] for entity in entities if entity.names] + others


def at_phrase(place: Entity) -> str:
    """ "on the table", "in the kitchen", "with Ana"."""
    is_hollow = place.category == "container" or place.label.rpartition(" ")[2] in _HOLLOW
    preposition = "with" if place.kind is Kind.PERSON else "in" if place.kind is Kind.ROOM or is_hollow else "on"
    return f"{preposition} {place.phrase}"


def whereabouts(world: World, entity_id: str) -> str:
    """ "on the table in the kitchen"."""
    if entity_id == world.holding:
        return "in my hand"
    entity, *places = world.lineage(entity_id)
    if places:
        return " ".join("with you" if place.id == world.speaker else at_phrase(place) for place in places[:2])
    pose = world.pose_of(entity_id)
    room = world.room_at(pose)
    return at_phrase(room) if room and room.bounds and room is not entity else f"at ({pose.x:.1f}, {pose.y:.1f})"
