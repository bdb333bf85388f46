"""How well some words name each entity of a world."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rapidfuzz import process
from rapidfuzz.distance import OSA

from vla_bt.planning.grounding.lexicon import Lexicon, key_of, stem, stems_of, with_negations
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.model import World

# How strong each kind of evidence is.
EXACT = 1.0
SYNONYM = 0.92
TAG = 0.9
SAME_NOUN = 0.8
""" "The table" for a coffee table."""
COVERED = 0.78
CONTENTS = 0.76
""" "The soap" for a soap bottle."""
SURE = 0.7
"""From here up the robot acts. Below, it asks."""
RELATED = 0.55
PLAUSIBLE = 0.35
"""Below this, nothing fits."""

USUAL_SHARE = 0.75
PER_WORD_UNUSED = 0.03
MAX_NAME_WORDS = 4
_ENDING = re.compile(r"(?<=...)(?:ated|ating|ation|ate|ing|ed|ened|ener|er|en|y|e)$")


class Naming:
    """An index of a world's names."""

    def __init__(self, world: World, lexicon: Lexicon) -> None:
        self._world, self._lexicon = world, lexicon
        self._by_name: defaultdict[str, list[str]] = defaultdict(list)
        self._by_noun: defaultdict[str, list[str]] = defaultdict(list)
        self._by_other_word: defaultdict[str, list[str]] = defaultdict(list)
        self._by_contents: defaultdict[str, list[str]] = defaultdict(list)
        self._by_tag: defaultdict[str, list[str]] = defaultdict(list)
        for entity in world:
            for name in entity.names or (entity.id,):
                stems = stems_of(name) or ("",)
                self._by_name[key_of(stems)].append(entity.id)
                if len(stems) > 1:
                    self._by_noun[stems[-1]].append(entity.id)
                    self._by_other_word[stems[0]].append(entity.id)
                    if stems[-1] in lexicon.measures and key_of(stems[:-1]) not in lexicon.qualities:
                        self._by_contents[key_of(stems[:-1])].append(entity.id)
            for tag in _tags_of(entity):
                self._by_tag[key_of(stems_of(tag))].append(entity.id)

    def scores(self, words: Sequence[str]) -> dict[str, float]:
        """From 0 to 1 for each entity that the words might name, by id."""
        if (whole := " ".join(words)) in self._world and "_" in whole:
            return {whole: EXACT}
        best: dict[str, float] = {}
        for stems, weight in self._readings([stem(word) for word in words]):
            for ids, score in self._evidence(stems):
                for entity_id in ids:
                    best[entity_id] = max(best.get(entity_id, 0.0), score * weight)
        for entity_id in best:  # "Glasses" and "glass" have one stem, and the very word is the better match.
            if any(f" {whole}".endswith(f" {name.casefold()}") for name in self._world[entity_id].names):
                best[entity_id] += 0.025
        return best

    def is_name(self, text: str) -> bool:
        """Whether an entity is called exactly that."""
        named = (self._world[entity_id] for entity_id in self._by_name.get(key_of(stems_of(text)), ()))
        return any(text == name.casefold() for entity in named for name in entity.names or (entity.id,))

    def is_part(self, word: str) -> bool:
        """Whether the word names a part of any thing, as "top" does."""
        return stem(word) in self._lexicon.parts

    def akin(self, words: Sequence[str]) -> list[str]:
        """The ids of other things of the noun's kind, as a desk is to a table."""
        kin = next(filter(None, map(self._lexicon.akin, _endings(words))), set[str]())
        return [i for key in sorted(kin) for index in (self._by_name, self._by_noun) for i in index.get(key, ())]

    def usually_meant(self, words: Sequence[str]) -> list[str]:
        """The ids of what people nearly always shorten to these words, as they call an armchair a chair."""
        shares = next((self._lexicon.learned[key] for key in _endings(words) if key in self._lexicon.learned), {})
        usual = (name for name, share in shares.items() if share >= USUAL_SHARE and stem(words[-1]) in name)
        return [entity_id for name in usual for entity_id in self._by_name.get(name, ())]

    def serving(self, words: Sequence[str]) -> set[str]:
        """The ids of what serves a purpose that the words name."""
        keys = self._lexicon.serving([stem(word) for word in words])
        return {i for key in keys for index in (self._by_name, self._by_noun, self._by_tag) for i in index.get(key, ())}

    def has(self, entity: Entity, word: str) -> bool:
        """Whether a word is among an entity's tags, colour or names."""
        wanted = self._quality(stem(word))
        return any(_alike(wanted, self._quality(own)) for own in _own_words(entity))

    def describes(self, entity: Entity, word: str) -> bool:
        """Whether it has the word, or is at a place of that name, as in "the kitchen table"."""
        places = self._world.lineage(entity.id)
        return self.has(entity, word) or any(stem(word) in stems_of(name) for place in places for name in place.names)

    def contradicts(self, entity: Entity, words: Sequence[str]) -> bool:
        """Whether the words give it a colour, size, owner or the like, and it is known to have another."""
        qualities = self._lexicon.qualities
        owners, own = _owners(words), _owners(" ".join(entity.names).casefold().replace("\u2019", "'").split())
        if owners and own and not owners & own:
            return True
        said = {qualities[word] for word in map(stem, words) if word in qualities}
        known = {qualities[word] for word in _own_words(entity) if word in qualities}
        return bool({group for group, _ in said} & {group for group, _ in known} - {group for group, _ in said & known})

    def _quality(self, word: str) -> str:
        return self._lexicon.qualities.get(word, (0, word))[1]

    def _readings(self, stems: list[str]) -> Iterator[tuple[list[str], float]]:
        """Ways to read the words so that the noun comes last, each with how likely it is."""
        yield stems, 1.0
        if "of" in stems[1:-1]:
            before, after = stems[: stems.index("of")], stems[stems.index("of") + 1 :]
            is_measure = before[-1] in self._lexicon.measures or before[-1] in self._lexicon.parts
            yield [*after, before[-1]], 0.99
            yield after, 0.97 if is_measure else RELATED
            yield before, SAME_NOUN if is_measure else 0.97
        elif len(stems) > 1:  # "The toilet tank", "the coke can", or a word that the model took along.
            is_part = stems[-1] in self._lexicon.parts or stems[-1] in self._lexicon.measures
            yield stems[:-1], SAME_NOUN if is_part else RELATED
        if stems and stems[-1] not in self._lexicon.known:
            # A "teaspoon" may be the spoon, but a pineapple is no apple, so this only leads to a question.
            yield from (([stems[-1][cut:]], RELATED) for cut in range(3, len(stems[-1]) - 2))
        for size in (1, 2) if stems else ():
            for spelling, weight in self._respellings(stems[-size:]) if len(stems) >= size else ():
                yield [*stems[:-size], spelling], weight

    def _respellings(self, stems: list[str]) -> Iterator[tuple[str, float]]:
        key = key_of(stems)
        if key in self._by_name or key in self._by_noun or key in self._by_tag or len(key) < 3:
            return
        is_word = key in self._lexicon.known
        choices = [*self._by_name, *self._by_noun, *(() if is_word else self._lexicon.synonyms)]
        limit = 2 if len(key) > 7 else 1
        for spelling, edits, _ in process.extract(key, choices, scorer=OSA.distance, score_cutoff=limit):
            # A slip in a long word leaves little doubt. A short word, or a real one, may well be meant.
            is_sure = not is_word and len(spelling) >= 4 * edits + 1 and key[0] == spelling[0]
            # A wrong letter, unlike a lost or swapped one, often makes another word: "tower" and "towel".
            is_sure &= len(key) != len(spelling) or len(key) > 6 or sorted(key) == sorted(spelling)
            # Nor is Maria a slip for Mario, or room 102 for room 101.
            is_person = any(self._world[i].kind is Kind.PERSON for i in self._by_name.get(spelling, ()))
            is_label = len(stems[-1]) < 3 or not (key + spelling).isalpha()
            yield spelling, 0.9 if is_sure and not is_person and not is_label else 0.45

    def _evidence(self, stems: list[str]) -> Iterator[tuple[Iterable[str], float]]:
        lexicon, by_name = self._lexicon, self._by_name
        is_learned = False
        for size in range(min(len(stems), MAX_NAME_WORDS), 0, -1):
            key, unused = key_of(stems[-size:]), stems[:-size]
            fit = 1 - PER_WORD_UNUSED * min(len(unused), 3)
            # "The coffee table" is a name of its own, and so says less for any other table.
            if unused and key_of(stems[-size - 1 :]) in lexicon.synonyms:
                fit -= 0.15
            yield by_name.get(key, ()), EXACT * fit
            yield self._by_tag.get(key, ()), TAG * fit * (RELATED if key in lexicon.qualities else 1)
            for synonym in lexicon.synonyms.get(key, ()):
                yield by_name.get(synonym, ()), SYNONYM * fit
                yield self._by_tag.get(synonym, ()), COVERED * fit
                yield self._by_noun.get(synonym, ()), (SAME_NOUN - 0.03) * fit
            for member in lexicon.covered_by(key):
                yield [*by_name.get(member, ()), *self._by_noun.get(member, ())], COVERED * fit
            yield self._by_noun.get(key, ()), SAME_NOUN * fit
            yield self._by_contents.get(key, ()), CONTENTS * fit
            yield self._by_other_word.get(key, ()), RELATED * fit
            if not is_learned and key in lexicon.learned:  # The longest phrase that was seen says the most.
                is_learned = True
                yield from self._learned(lexicon.learned[key], fit)

    def _learned(self, shares: dict[str, float], fit: float) -> Iterator[tuple[Iterable[str], float]]:
        """A name's share of a phrase's uses, counting the names that this world lacks only a little."""
        present = {name: share for name, share in shares.items() if name in self._by_name}
        total = sum(present.values())
        for name, share in present.items():
            yield self._by_name[name], (0.3 + 0.65 * share / (total + 0.3 * (1 - total))) * fit


@functools.lru_cache(maxsize=4096)
def _words_in(texts: tuple[str, ...]) -> frozenset[str]:
    """What is sugar-free does not have "sugar", but "notsugar"."""
    plain = [with_negations(text.casefold()).replace("not-", "not") for text in texts]
    return frozenset(word for text in plain for word in (*stems_of(text), key_of(stems_of(text))))


def _endings(words: Sequence[str]) -> Iterator[str]:
    """The key of all the words, then of all but the first, and so on."""
    return (key_of(map(stem, words[start:])) for start in range(len(words)))


def _owners(words: Iterable[str]) -> set[str]:
    return {word for word in words if word.endswith("'s")}


def _tags_of(entity: Entity) -> tuple[str, ...]:
    """With its category and its type of area, where the world file gives them."""
    return *entity.tags, *(word for word in (entity.category, entity.area_type) if word not in ("unknown", "room"))


def _own_words(entity: Entity) -> frozenset[str]:
    return _words_in((*entity.names, *_tags_of(entity), entity.color or ""))


def _alike(one: str, other: str) -> bool:
    """The same word, or forms of one: "salt" and "salty", "caffeine" and "caffeinated"."""
    return one == other or (min(len(one), len(other)) >= 4 and _ENDING.sub("", one) == _ENDING.sub("", other))
