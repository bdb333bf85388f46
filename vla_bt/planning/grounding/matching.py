"""How well a description fits each entity: by its name, its qualities and where it is."""

import math
from collections.abc import Sequence

from vla_bt.planning.grounding.description import Amount, Description, Relation, describe
from vla_bt.planning.grounding.doubt import MAX_OPTIONS, unlike
from vla_bt.planning.grounding.lexicon import Lexicon, stem
from vla_bt.planning.grounding.naming import EXACT, PLAUSIBLE, RELATED, SURE, TAG, Naming
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.model import World

TIED = 0.021
"""Scores this near the best are as good as it."""
RIVAL = 0.12
"""A score this near the best is a rival, unless the best is a name itself."""
AS_NEAR_M = 0.3
MAX_ANCHORS = 50
SELF = ("me", "us", "myself", "here")


class Matcher:
    """Scores one world's entities. Unknown is no contradiction."""

    def __init__(self, world: World, lexicon: Lexicon) -> None:
        self._world, self._lexicon = world, lexicon
        self.naming = Naming(world, lexicon)

    def describe(self, phrase: str) -> Description:
        """A name is taken whole, even if it looks like grammar: "the walk in closet", "a 7 up"."""
        article, _, rest = phrase.partition(" ")
        if article in ("the", "my", "a", "an") and " " in rest and self.naming.is_name(rest):
            return Description(tuple(rest.split()), Amount.ANY if article in ("a", "an") else Amount.THE)
        return Description(tuple(phrase.split())) if self.naming.is_name(phrase) else describe(phrase, self._lexicon)

    def scores(self, description: Description) -> dict[str, float]:
        """From 0 to 1 for each entity that the description's own words might mean, by id."""
        world, naming = self._world, self.naming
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

    def suggestions(self, description: Description) -> list[str]:
        """For a noun that names nothing here: the few things where it was said to be, or else things of its kind."""
        world = self._world
        for relation, anchor in description.relations[:1]:
            places = self.anchors(anchor) if relation is Relation.AT else []
            there = [entity for entity in world if entity.kind is Kind.OBJECT and entity.at in places]
            if 0 < len(unlike(there)) <= MAX_OPTIONS:
                return [entity.id for entity in there]
        return self.naming.akin(description.words)

    def bonus(self, entity: Entity, words: Sequence[str]) -> float:
        """What the entity gains for the words that are known to be true of it."""
        return 2 * RIVAL * sum(self.naming.describes(entity, word) for word in words)

    def ruled_out(self, entities: list[Entity], unwanted: Description) -> set[str]:
        """The ids of those that a negation, such as "not the red one", excludes."""
        scores, naming = self.naming.scores(unwanted.words), self.naming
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
        return {entity.id for entity in self.related(named, unwanted, strict=True)}

    def related(self, entities: list[Entity], description: Description, *, strict: bool = False) -> list[Entity]:
        """Those that best stand as the description says. Unless `strict`, a relation that cannot be told is ignored."""
        fewest = 2 if description.amount is Amount.ALL else description.count
        for relation, anchor in description.relations:
            anchors = self.anchors(anchor)
            inside = [
                e for e in entities if relation is Relation.AT and any(self._world.is_at(e.id, a) for a in anchors)
            ]
            if len(inside) >= description.count or (strict and relation is Relation.AT):
                entities = inside
            elif anchors and len(entities) > fewest:
                poses = [(a, self._world.pose_of(a)) for a in anchors]
                gaps = {
                    e.id: min(
                        (self._world.pose_of(e.id).distance_to(p) for a, p in poses if a != e.id), default=math.inf
                    )
                    for e in entities
                }
                limit = sorted(gaps.values())[fewest - 1] + AS_NEAR_M
                entities = [entity for entity in entities if gaps[entity.id] <= limit]
        return entities

    def anchors(self, description: Description, least: float = SURE) -> list[str]:
        """The ids of what the second half of a relation may mean: the lamp, in "near the lamp"."""
        scores = self.scores(description) if description.words else {}
        merit = {i: s + self.bonus(self._world[i], description.modifiers) for i, s in scores.items() if s >= least}
        top = max(merit.values(), default=0.0)
        return [entity_id for entity_id, value in merit.items() if value >= top - RIVAL][:MAX_ANCHORS]

    def among(self, reply: Description, options: Sequence[str]) -> str | None:
        """The one option that a reply fits better than the others, if there is one."""
        scores = self.naming.scores(reply.words)
        words = [*reply.words, *reply.qualities, *(word for _, anchor in reply.relations for word in anchor.words)]
        entities = [self._world[option] for option in options]
        ruled_out = set().union(*(self.ruled_out(entities, unwanted) for unwanted in reply.excluded))

        def is_true_of(entity: Entity, word: str) -> bool:
            return self.naming.describes(entity, word) or self.naming.scores([word]).get(entity.id, 0) >= RELATED

        # A word that fits no option shows that this is no answer, but a new command.
        if not all(any(is_true_of(entity, word) for entity in entities) for word in words):
            return None
        merit = {
            entity.id: scores.get(entity.id, 0.0) + self.bonus(entity, words) + bool(ruled_out)
            for entity in entities
            if entity.id not in ruled_out and not self.naming.contradicts(entity, words)
        }
        best = [option for option, value in merit.items() if value and value >= max(merit.values()) - TIED]
        return best[0] if len(best) == 1 else None
