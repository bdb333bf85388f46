"""Questions for the speaker."""

from collections.abc import Sequence

from vla_bt.world.entity import Entity, Kind
from vla_bt.world.model import World
from vla_bt.world.wording import listed, whereabouts

MAX_OPTIONS = 4


class Doubt(Exception):
    """A question for the speaker. Each option is an entity's id, and a single one is offered for a yes or a no."""

    def __init__(self, text: str, options: Sequence[str], about: str) -> None:
        super().__init__(text)
        self.text, self.options = text, tuple(options)
        self.about = about
        """The key under which the answer is to be given back."""


def which(world: World, phrase: str, entities: Sequence[Entity], opening: str = "Do you mean") -> Doubt:
    """The question that chooses among entities."""
    options = unlike(entities)[:MAX_OPTIONS]
    labels = [entity.phrase for entity in options]
    if len(set(labels)) < len(labels):
        labels = [_telling_label(world, entity, options) for entity in options]
    return Doubt(f"{opening} {listed(labels, 'or')}?", [entity.id for entity in options], phrase)


def unlike(entities: Sequence[Entity]) -> list[Entity]:
    """The first of each set of twins, in order."""
    firsts: dict[tuple[object, ...], Entity] = {}
    for entity in entities:
        firsts.setdefault(_signature(entity), entity)
    return list(firsts.values())


def are_twins(one: Entity, other: Entity) -> bool:
    """Whether no word tells them apart."""
    return _signature(one) == _signature(other)


def _signature(entity: Entity) -> tuple[object, ...]:
    # Any of two like objects will do, but a table in another room is another destination.
    room = None if entity.kind is Kind.OBJECT else entity.at
    return entity.kind, frozenset(entity.names), frozenset(entity.tags), entity.color, room


def _telling_label(world: World, entity: Entity, options: Sequence[Entity]) -> str:
    for tag in entity.tags:
        if tag not in entity.label and not all(tag in other.tags for other in options):
            return f"the {tag} {entity.label}"
    for name in entity.names:
        if not all(name in other.names for other in options):
            return f"the {name}"
    return f"{entity.phrase} {whereabouts(world, entity.id)}"
