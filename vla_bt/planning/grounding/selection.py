"""Which entities a phrase means, and when to ask."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from vla_bt.errors import Refusal
from vla_bt.planning.grounding.description import Amount, Description, Relation
from vla_bt.planning.grounding.doubt import MAX_OPTIONS, Doubt, are_twins, unlike, which
from vla_bt.planning.grounding.lexicon import stem, stems_of
from vla_bt.planning.grounding.matching import RIVAL, TIED, Matcher
from vla_bt.planning.grounding.naming import EXACT, PLAUSIBLE, RELATED, SURE, TAG
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World
from vla_bt.world.wording import listed, located

_FEWER = "fewer than "


@dataclass(frozen=True)
class Query:
    """A description, and what else bears on the choice."""

    phrase: str
    description: Description
    carried: bool
    """Whether it is to be picked up."""
    origin: Pose
    """Where the robot will be by then."""
    within: str | None = None
    """The place that the robot was just sent to."""
    avoid: Collection[str] = ()
    """Passed over if anything else fits."""
    favour: Collection[str] = ()
    answers: Mapping[str, str] = field(default_factory=dict)


class Selector:
    """Chooses among one world's entities."""

    def __init__(self, world: World, matcher: Matcher) -> None:
        self._world, self._matcher, self._naming = world, matcher, matcher.naming

    def choose(self, query: Query) -> list[str]:
        """The ids, nearest first. Raises Refusal if nothing fits, and Doubt if the speaker must say."""
        description, amount = query.description, query.description.amount
        fitting, rivals, score = self._fitting(query)
        if answer := query.answers.get(query.phrase):
            sought = self._world[answer]
            fitting = [sought, *(e for e in fitting + rivals if e is not sought and are_twins(e, sought))]
        else:
            fitting = self._narrow(fitting, query)
            self._ask_if_unsure(query, fitting, self._by_distance(rivals, query.origin), score)
        wanted = len(fitting) if amount is Amount.ALL else description.count
        if not wanted:
            raise Refusal(f'There is nothing to do for "{query.phrase}".')
        if len(fitting) < wanted and amount is Amount.ANY and _FEWER + query.phrase not in query.answers:
            text = f'I know of only {len(fitting)} for "{query.phrase}". Shall I go on with that?'
            raise Doubt(text, [fitting[0].id], _FEWER + query.phrase)
        return [entity.id for entity in fitting[:wanted]]

    def all_that_fit(self, query: Query) -> list[str]:
        """Every entity that the description fits, however many it speaks of."""
        fitting, _, score = self._fitting(query)
        if score < SURE:
            raise _unknown(query)
        related = self._matcher.related(fitting, query.description)
        return [entity.id for entity in self._by_distance(related, query.origin)]

    def _fitting(self, query: Query) -> tuple[list[Entity], list[Entity], float]:
        """What the words fit best, what they fit nearly as well, and how well."""
        description, world = query.description, self._world
        scores = self._matcher.scores(description)
        if max(scores.values(), default=0.0) < PLAUSIBLE:
            scores = dict.fromkeys(self._matcher.suggestions(description), RELATED)
        named = [world[entity_id] for entity_id, score in scores.items() if score >= PLAUSIBLE]
        if query.carried:
            objects = [e for e in named if e.kind is Kind.OBJECT and (description.words or e.graspable)]
            best = max(named, key=lambda entity: (scores[entity.id], entity.kind is Kind.OBJECT), default=None)
            if best and best not in objects and scores[best.id] >= TAG and all(scores[e.id] < SURE for e in objects):
                raise Refusal(f"I cannot carry {best.phrase}.")
            named = objects
        said = description.modifiers
        possible = [entity for entity in named if not self._naming.contradicts(entity, said)]
        for unwanted in description.excluded:
            ruled_out = self._matcher.ruled_out(possible, unwanted)
            possible = [entity for entity in possible if entity.id not in ruled_out]
        best_score = max((scores[entity.id] for entity in possible), default=0.0)
        # What the words name best is ruled out, and a poorer match is not what was meant either.
        if not possible or (best_score < SURE <= max(scores[entity.id] for entity in named)):
            known = self._by_distance([entity for entity in named if scores[entity.id] >= SURE], query.origin)
            raise _unknown(query, known[:MAX_OPTIONS])
        # A quality that is known to be true outweighs a slightly better name: "the red mug", for a red cup.
        merit = {
            e.id: scores[e.id] + self._matcher.bonus(e, said)
            for e in possible
            if scores[e.id] >= best_score - 2 * RIVAL
        }
        top = max(merit.values())
        fitting = [world[entity_id] for entity_id, value in merit.items() if value >= top - TIED]
        rivals = [world[entity_id] for entity_id, value in merit.items() if top - RIVAL <= value < top - TIED]
        score = max(scores[entity.id] for entity in fitting)
        if len(fitting) < description.count or description.amount is Amount.ALL:
            fitting += [entity for entity in rivals if scores[entity.id] >= score - 0.03]
        return fitting, [] if score >= TAG else rivals, score

    def _narrow(self, entities: list[Entity], query: Query) -> list[Entity]:
        description, world = query.description, self._world
        entities = self._matcher.related(
            entities, description, strict=description.amount is Amount.ALL and not description.words
        )
        entities = [entity for entity in entities if not (description.other and entity.id in query.avoid)]
        if not entities:
            raise _unknown(query)

        def prefer(test: Callable[[Entity], bool]) -> None:
            if len(kept := [entity for entity in entities if test(entity)]) >= description.count:
                entities[:] = kept

        prefer(lambda entity: entity.id not in query.avoid)
        prefer(lambda entity: entity.id in query.favour)
        prefer(lambda entity: entity.confidence > 0)
        if description.count > 1 and description.words:  # "Two bottles" are of a kind that there are two of.
            noun = stem(description.words[-1])
            kinds = Counter(entity.names for entity in entities if any(noun in stems_of(n) for n in entity.names))
            prefer(lambda entity: kinds[entity.names] >= description.count)
        if query.carried:
            prefer(lambda entity: entity.graspable)
        else:
            prefer(lambda entity: entity.kind is not Kind.OBJECT)
        if description.amount is not Amount.ALL:
            prefer(lambda entity: entity.id == world.holding)
        if (within := query.within) and not description.relations:
            prefer(lambda entity: self._world.is_at(entity.id, within))
        said = set(description.modifiers)
        ordered = self._by_distance(entities, query.origin)
        if said & {"farthest", "furthest", "far"} and not any(self._naming.has(e, "far") for e in entities):
            return ordered[-description.count :]
        if side := ("left" in said) - ("right" in said):
            ordered.sort(
                key=lambda e: -side * math.sin(query.origin.bearing_to(world.pose_of(e.id)) - query.origin.yaw)
            )
            return ordered[: description.count]
        return ordered

    def _ask_if_unsure(self, query: Query, fitting: list[Entity], rivals: list[Entity], score: float) -> None:
        description, first = query.description, fitting[0]
        if score < SURE:
            raise which(
                self._world, query.phrase, fitting + rivals, f'I know nothing called "{query.phrase}". Do you mean'
            )
        if description.amount is Amount.THE and len(unlike(fitting + rivals)) > 1:
            raise which(self._world, query.phrase, fitting + rivals)
        if others := self._other_readings(query, fitting, score):
            raise which(self._world, query.phrase, fitting + others)
        if self._is_elsewhere(first, description):
            text = f"{located(self._world, first.id)} Do you mean that one?"
            raise _unknown(query) if description.amount is Amount.ALL else Doubt(text, [first.id], query.phrase)

    def _is_elsewhere(self, entity: Entity, description: Description) -> bool:
        """Whether it was said to be on one fixture or in one room, and is believed to be at another."""
        if not description.relations or description.relations[0][0] is not Relation.AT:
            return False
        world, anchor = self._world, description.relations[0][1]
        places = self._matcher.anchors(anchor, TAG)
        kinds = {world[place].kind for place in places} - {Kind.OBJECT}
        is_known = any(place.kind in kinds for place in list(world.lineage(entity.id))[1:])
        possible = places + self._matcher.anchors(anchor, PLAUSIBLE)
        return is_known and not any(world.is_at(entity.id, place) for place in possible)

    def _other_readings(self, query: Query, fitting: list[Entity], score: float) -> list[Entity]:
        """What else the noun may well name. That is a doubt about the word, so it holds after "a" as after "the"."""
        description, naming, first = query.description, self._naming, fitting[0]
        words = description.words
        if any(naming.describes(first, word) for word in description.modifiers) or not words:
            return []
        if "of" in words[1:-1]:  # "A glass of water", where a glass and the water are two things.
            nouns = words[words.index("of") - 1], words[-1]
            lacking = [noun for noun in nouns if not naming.has(first, noun) and not naming.is_part(noun)]
            ids = [i for noun in lacking for i, fit in naming.scores([noun]).items() if fit > EXACT]
            ids = ids if any(naming.is_name(noun) for noun in nouns if noun not in lacking) else []
        elif description.count > 1 and score < TAG and all(naming.has(entity, words[-1]) for entity in fitting):
            ids = [entity.id for entity in fitting]  # "Two bottles" are two of one kind.
        else:
            usual = naming.usually_meant(words)
            ids = [] if any(entity.id in usual for entity in fitting) else usual
        others = (self._world[entity_id] for entity_id in ids)
        return [e for e in others if e.kind is first.kind and set(e.names).isdisjoint(first.names)]

    def _by_distance(self, entities: list[Entity], origin: Pose) -> list[Entity]:
        return sorted(entities, key=lambda entity: origin.distance_to(self._world.pose_of(entity.id)))


def _unknown(query: Query, known: Sequence[Entity] = ()) -> Refusal:
    instead = f" I know of {listed(list(dict.fromkeys(entity.phrase for entity in known)))}." if known else ""
    return Refusal(f'I know of nothing that fits "{query.phrase}".{instead}')
