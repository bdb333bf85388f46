"""Which entities a description means. Unknown is no contradiction; a real doubt becomes a question."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from vla_bt.errors import Refusal
from vla_bt.planning.grounding.description import Amount, Description, Relation, describe
from vla_bt.planning.grounding.lexicon import Lexicon, stem, stems_of
from vla_bt.planning.grounding.naming import EXACT, PLAUSIBLE, RELATED, SURE, TAG, Naming
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World
from vla_bt.world.wording import listed, located, whereabouts

MAX_OPTIONS = 4
TIED = 0.021
"""Scores this near the best are as good as it."""
RIVAL = 0.12
"""A score this near the best is a rival, unless the best is a name itself."""
AS_NEAR_M = 0.3
SELF = ("me", "us", "myself", "here")
_FEWER = "fewer than "


class Doubt(Exception):
    """A question for the speaker. Each option is an entity's id, and a single one is offered for a yes or a no."""

    def __init__(self, text: str, options: Sequence[str], about: str) -> None:
        super().__init__(text)
        self.text, self.options = text, tuple(options)
        self.about = about
        """The key under which the answer is to be given back."""


@dataclass(frozen=True)
class Wish:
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

    def __init__(self, world: World, lexicon: Lexicon) -> None:
        self._world, self._lexicon = world, lexicon
        self._naming = Naming(world, lexicon)

    def describe(self, phrase: str) -> Description:
        """A name is taken whole, even if it looks like grammar: "the walk in closet", "a 7 up"."""
        article, _, rest = phrase.partition(" ")
        if article in ("the", "my", "a", "an") and " " in rest and self._naming.is_name(rest):
            return Description(tuple(rest.split()), Amount.ANY if article in ("a", "an") else Amount.THE)
        return Description(tuple(phrase.split())) if self._naming.is_name(phrase) else describe(phrase, self._lexicon)

    def choose(self, wish: Wish) -> list[str]:
        """The ids, nearest first. Raises Refusal if nothing fits, and Doubt if the speaker must say."""
        description, amount = wish.description, wish.description.amount
        fitting, rivals, score = self._fitting(wish)
        if answer := wish.answers.get(wish.phrase):
            sought = self._world[answer]
            fitting = [sought, *(e for e in fitting + rivals if e is not sought and self._are_twins(e, sought))]
        else:
            fitting = self._narrow(fitting, wish)
            self._ask_if_unsure(wish, fitting, self._by_distance(rivals, wish.origin), score)
        wanted = len(fitting) if amount is Amount.ALL else description.count
        if not wanted:
            raise Refusal(f'There is nothing to do for "{wish.phrase}".')
        if len(fitting) < wanted and amount is Amount.ANY and _FEWER + wish.phrase not in wish.answers:
            text = f'I know of only {len(fitting)} for "{wish.phrase}". Shall I go on with that?'
            raise Doubt(text, [fitting[0].id], _FEWER + wish.phrase)
        return [entity.id for entity in fitting[:wanted]]

    def all_that_fit(self, wish: Wish) -> list[str]:
        """Every entity that the description fits, however many it speaks of."""
        fitting, _, score = self._fitting(wish)
        if score < SURE:
            raise _unknown(wish)
        return [entity.id for entity in self._by_distance(self._related(fitting, wish.description), wish.origin)]

    def which(self, phrase: str, entities: list[Entity], opening: str = "Do you mean") -> Doubt:
        """The question that chooses among entities."""
        options = self._unlike(entities)[:MAX_OPTIONS]
        labels = [entity.phrase for entity in options]
        if len(set(labels)) < len(labels):
            labels = [self._telling_label(entity, options) for entity in options]
        return Doubt(f"{opening} {listed(labels, 'or')}?", [entity.id for entity in options], phrase)

    def among(self, reply: Description, options: Sequence[str]) -> str | None:
        """The one option that a reply fits better than the others, if there is one."""
        scores = self._naming.scores(reply.words)
        words = [*reply.words, *reply.qualities, *(word for _, anchor in reply.relations for word in anchor.words)]
        entities = [self._world[option] for option in options]
        ruled_out = set().union(*(self._ruled_out(entities, unwanted) for unwanted in reply.excluded))

        def is_true_of(entity: Entity, word: str) -> bool:
            return self._naming.describes(entity, word) or self._naming.scores([word]).get(entity.id, 0) >= RELATED

        # A word that fits no option shows that this is no answer, but a new command.
        if not all(any(is_true_of(entity, word) for entity in entities) for word in words):
            return None
        merit = {
            entity.id: scores.get(entity.id, 0.0) + self._bonus(entity, words) + bool(ruled_out)
            for entity in entities
            if entity.id not in ruled_out and not self._naming.contradicts(entity, words)
        }
        best = [option for option, value in merit.items() if value and value >= max(merit.values()) - TIED]
        return best[0] if len(best) == 1 else None

    def _fitting(self, wish: Wish) -> tuple[list[Entity], list[Entity], float]:
        """What the words fit best, what they fit nearly as well, and how well."""
        description, world = wish.description, self._world
        scores = self._scores(description)
        named = [world[entity_id] for entity_id, score in scores.items() if score >= PLAUSIBLE]
        if wish.carried:
            objects = [e for e in named if e.kind is Kind.OBJECT and (description.words or e.graspable)]
            best = max(named, key=lambda entity: (scores[entity.id], entity.kind is Kind.OBJECT), default=None)
            if best and best not in objects and scores[best.id] >= TAG and all(scores[e.id] < SURE for e in objects):
                raise Refusal(f"I cannot carry {best.phrase}.")
            named = objects
        said = description.modifiers
        possible = [entity for entity in named if not self._naming.contradicts(entity, said)]
        for unwanted in description.excluded:
            ruled_out = self._ruled_out(possible, unwanted)
            possible = [entity for entity in possible if entity.id not in ruled_out]
        best_score = max((scores[entity.id] for entity in possible), default=0.0)
        # What the words name best is ruled out, and a poorer match is not what was meant either.
        if not possible or (best_score < SURE <= max(scores[entity.id] for entity in named)):
            known = self._by_distance([entity for entity in named if scores[entity.id] >= SURE], wish.origin)
            raise _unknown(wish, known[:MAX_OPTIONS])
        # A quality that is known to be true outweighs a slightly better name: "the red mug", for a red cup.
        merit = {e.id: scores[e.id] + self._bonus(e, said) for e in possible if scores[e.id] >= best_score - 2 * RIVAL}
        top = max(merit.values())
        fitting = [world[entity_id] for entity_id, value in merit.items() if value >= top - TIED]
        rivals = [world[entity_id] for entity_id, value in merit.items() if top - RIVAL <= value < top - TIED]
        score = max(scores[entity.id] for entity in fitting)
        if len(fitting) < description.count or description.amount is Amount.ALL:
            fitting += [entity for entity in rivals if scores[entity.id] >= score - 0.03]
        return fitting, [] if score >= TAG else rivals, score

    def _scores(self, description: Description) -> dict[str, float]:
        world, naming = self._world, self._naming
        if description.words and description.words[-1] in SELF:
            return {world.speaker: EXACT} if world.speaker else {}
        scores = naming.scores(description.words)
        if description.words and stem(description.words[-1]) not in self._lexicon.qualities and scores:
            return scores
        # "Something sweet to drink" has no noun, so it is whatever most of its words are true of.
        wanted = (*description.words, *description.qualities)
        if not wanted:
            return {entity.id: TAG for entity in world if entity.kind is Kind.OBJECT}
        served = [naming.serving([word]) for word in wanted]
        for entity in world if not scores or max(scores.values()) < SURE else ():
            met = sum(
                1.0 if naming.has(entity, w) else 0.9 * (entity.id in ids)
                for w, ids in zip(wanted, served, strict=True)
            )
            if met and entity.kind is Kind.OBJECT:
                is_whole = met > len(description.words) - 0.5
                scores[entity.id] = min(SURE + 0.08 * met, EXACT) if is_whole else PLAUSIBLE - 0.01
        return scores

    def _bonus(self, entity: Entity, words: Sequence[str]) -> float:
        return 2 * RIVAL * sum(self._naming.describes(entity, word) for word in words)

    def _ruled_out(self, entities: list[Entity], unwanted: Description) -> set[str]:
        scores, naming = self._naming.scores(unwanted.words), self._naming
        least = max(SURE, max(scores.values(), default=0.0) - RIVAL)

        # Coffee has caffeine, unless its owner says otherwise.
        typical = naming.serving(unwanted.words) if len(unwanted.words) == 1 else set()

        def is_unwanted(entity: Entity) -> bool:
            if unwanted.words and naming.has(entity, f"not{stem(unwanted.words[-1])}"):
                return False
            if entity.id in typical:
                return True
            if scores.get(entity.id, 0.0) >= least:
                return not naming.contradicts(entity, unwanted.modifiers)
            return all(naming.has(entity, word) for word in unwanted.words)

        named = [entity for entity in entities if is_unwanted(entity)]
        return {entity.id for entity in self._related(named, unwanted, strict=True)}

    def _narrow(self, entities: list[Entity], wish: Wish) -> list[Entity]:
        description, world = wish.description, self._world
        entities = self._related(
            entities, description, strict=description.amount is Amount.ALL and not description.words
        )
        entities = [entity for entity in entities if not (description.other and entity.id in wish.avoid)]
        if not entities:
            raise _unknown(wish)

        def prefer(test: Callable[[Entity], bool]) -> None:
            if len(kept := [entity for entity in entities if test(entity)]) >= description.count:
                entities[:] = kept

        prefer(lambda entity: entity.id not in wish.avoid)
        prefer(lambda entity: entity.id in wish.favour)
        prefer(lambda entity: entity.confidence > 0)
        if description.count > 1 and description.words:  # "Two bottles" are of a kind that there are two of.
            noun = stem(description.words[-1])
            kinds = Counter(entity.names for entity in entities if any(noun in stems_of(n) for n in entity.names))
            prefer(lambda entity: kinds[entity.names] >= description.count)
        if wish.carried:
            prefer(lambda entity: entity.graspable)
        else:
            prefer(lambda entity: entity.kind is not Kind.OBJECT)
        if description.amount is not Amount.ALL:
            prefer(lambda entity: entity.id == world.holding)
        if (within := wish.within) and not description.relations:
            prefer(lambda entity: self._world.is_at(entity.id, within))
        said = set(description.modifiers)
        ordered = self._by_distance(entities, wish.origin)
        if said & {"farthest", "furthest", "far"} and not any(self._naming.has(e, "far") for e in entities):
            return ordered[-description.count :]
        if side := ("left" in said) - ("right" in said):
            ordered.sort(key=lambda e: -side * math.sin(wish.origin.bearing_to(world.pose_of(e.id)) - wish.origin.yaw))
            return ordered[: description.count]
        return ordered

    def _related(self, entities: list[Entity], description: Description, *, strict: bool = False) -> list[Entity]:
        """Those that best stand as the description says. Unless `strict`, a relation that cannot be told is ignored."""
        for relation, anchor in description.relations:
            anchors = self._anchors(anchor)
            inside = [
                e for e in entities if relation is Relation.AT and any(self._world.is_at(e.id, a) for a in anchors)
            ]
            if len(inside) >= description.count or (strict and relation is Relation.AT):
                entities = inside
            elif anchors and len(entities) > description.count:
                poses = [(a, self._world.pose_of(a)) for a in anchors]
                gaps = {
                    e.id: min(
                        (self._world.pose_of(e.id).distance_to(p) for a, p in poses if a != e.id), default=math.inf
                    )
                    for e in entities
                }
                limit = sorted(gaps.values())[description.count - 1] + AS_NEAR_M
                entities = [entity for entity in entities if gaps[entity.id] <= limit]
        return entities

    def _anchors(self, description: Description, least: float = SURE) -> list[str]:
        scores = self._scores(description) if description.words else {}
        merit = {i: s + self._bonus(self._world[i], description.modifiers) for i, s in scores.items() if s >= least}
        top = max(merit.values(), default=0.0)
        return [entity_id for entity_id, value in merit.items() if value >= top - RIVAL][:50]

    def _ask_if_unsure(self, wish: Wish, fitting: list[Entity], rivals: list[Entity], score: float) -> None:
        description, first = wish.description, fitting[0]
        if score < SURE:
            raise self.which(wish.phrase, fitting + rivals, f'I know nothing called "{wish.phrase}". Do you mean')
        if description.amount is Amount.THE and len(self._unlike(fitting + rivals)) > 1:
            raise self.which(wish.phrase, fitting + rivals)
        if others := self._other_readings(wish, fitting, score):
            raise self.which(wish.phrase, fitting + others)
        for relation, anchor in description.relations[:1]:
            places = self._anchors(anchor, TAG) if relation is Relation.AT else []
            kinds = {self._world[place].kind for place in places} - {Kind.OBJECT}
            is_known = any(place.kind in kinds for place in list(self._world.lineage(first.id))[1:])
            if is_known and not any(
                self._world.is_at(first.id, place) for place in self._anchors(anchor, PLAUSIBLE) + places
            ):
                text = f"{located(self._world, first.id)} Do you mean that one?"
                is_all = description.amount is Amount.ALL
                raise _unknown(wish) if is_all else Doubt(text, [first.id], wish.phrase)

    def _other_readings(self, wish: Wish, fitting: list[Entity], score: float) -> list[Entity]:
        """What else the noun may well name. That is a doubt about the word, so it holds after "a" as after "the"."""
        description, naming, first = wish.description, self._naming, fitting[0]
        words = description.words
        if any(naming.describes(first, word) for word in description.modifiers) or not words:
            return []
        if "of" in words[1:-1]:  # "A glass of water", where a glass and the water are two things.
            nouns = words[words.index("of") - 1], words[-1]
            lacking = [noun for noun in nouns if not naming.has(first, noun) and stem(noun) not in self._lexicon.parts]
            ids = [i for noun in lacking for i, fit in naming.scores([noun]).items() if fit > EXACT]
            ids = ids if any(naming.is_name(noun) for noun in nouns if noun not in lacking) else []
        elif description.count > 1 and score < TAG and all(naming.has(entity, words[-1]) for entity in fitting):
            ids = [entity.id for entity in fitting]  # "Two bottles" are two of one kind.
        else:
            usual = naming.usually_meant(words)
            ids = [] if any(entity.id in usual for entity in fitting) else usual
        others = (self._world[entity_id] for entity_id in ids)
        return [e for e in others if e.kind is first.kind and set(e.names).isdisjoint(first.names)]

    def _telling_label(self, entity: Entity, others: list[Entity]) -> str:
        def is_own(key: str, word: str) -> bool:
            return not all(word in getattr(other, key) for other in others)

        if tag := next((tag for tag in entity.tags if is_own("tags", tag) and tag not in entity.label), None):
            return f"the {tag} {entity.label}"
        if name := next((name for name in entity.names if is_own("names", name)), None):
            return f"the {name}"
        return f"{entity.phrase} {whereabouts(self._world, entity.id)}"

    def _unlike(self, entities: list[Entity]) -> list[Entity]:
        """The first of each set of twins."""
        return list({self._signature(entity): entity for entity in reversed(entities)}.values())[::-1]

    def _are_twins(self, one: Entity, other: Entity) -> bool:
        return self._signature(one) == self._signature(other)

    def _signature(self, entity: Entity) -> tuple[object, ...]:
        # Any of two like objects will do, but a table in another room is another destination.
        room = None if entity.kind is Kind.OBJECT else entity.at
        return entity.kind, frozenset(entity.names), frozenset(entity.tags), entity.color, room

    def _by_distance(self, entities: list[Entity], origin: Pose) -> list[Entity]:
        return sorted(entities, key=lambda entity: origin.distance_to(self._world.pose_of(entity.id)))


def _unknown(wish: Wish, known: Sequence[Entity] = ()) -> Refusal:
    instead = f" I know of {listed(list(dict.fromkeys(entity.phrase for entity in known)))}." if known else ""
    return Refusal(f'I know of nothing that fits "{wish.phrase}".{instead}')
