"""What words may mean: a written thesaurus, and counts learned from how people name household things."""

import functools
import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

from vla_bt.files import Document, Record
from vla_bt.paths import data_path

_IRREGULAR = {"people": "person", "men": "man", "women": "woman", "children": "child", "mice": "mouse", "feet": "foot"}
_NEGATION = re.compile(r"\b(?!(?:the|a|any|one) )(\w+)[- ]free\b|\b(sugar|seed)less\b|\bnon[- ](\w+)|^no[- ](\w+)$")
_PLURAL = re.compile(r"(?:(?<=ss)|(?<=x)|(?<=ch)|(?<=sh)|(?<=to)|(?<=go))es$|(?<=..)(?<![su])(?<!^mr)s$")


@functools.lru_cache(maxsize=65536)
def stem(word: str) -> str:
    """The singular, without accents. It need not be a word, so long as both forms come to the same."""
    word = unicodedata.normalize("NFKD", word.casefold().removesuffix("'s"))
    word = "".join(letter for letter in word if letter.isalnum())
    word = _IRREGULAR.get(word) or _PLURAL.sub("", re.sub(r"(?<=[lia])ves$", "f", word))
    return re.sub(r"(?<=i)fe$", "f", re.sub(r"(?<=..)ie$", "y", word))


def is_plural(word: str) -> bool:
    """Whether the word has a plural's form."""
    return word in _IRREGULAR or (not word.endswith("'s") and bool(_PLURAL.search(word)))


@functools.lru_cache(maxsize=65536)
def stems_of(name: str) -> tuple[str, ...]:
    """Of each word in a name or a tag."""
    return tuple(filter(None, map(stem, re.split(r"[\s_\-]+", name))))


def with_negations(text: str) -> str:
    """One spelling, "not-sugar", for "sugar free", "sugarless", "non-sugar" and, in a tag, "no sugar"."""
    return _NEGATION.sub(lambda match: f"not-{next(filter(None, match.groups()))}", text)


def key_of(stems: Iterable[str]) -> str:
    """One spelling for "night stand", "night-stands" and "nightstand"."""
    return "".join(stems)


class _ThesaurusFile(Record, frozen=True):
    version: Literal[1]
    synonyms: tuple[str, ...]
    kinds: dict[str, str]
    purposes: dict[str, str]
    exclusive: tuple[str, ...]
    measures: str
    parts: str
    pairs: str


class Lexicon:
    """All look-ups are by key."""

    def __init__(self, learned: dict[str, dict[str, int]]) -> None:
        """`learned` counts how often each phrase was used for each name."""
        file = Document.read(data_path("prompts", "thesaurus.yaml")).to(_ThesaurusFile)
        self.synonyms: defaultdict[str, set[str]] = defaultdict(set)
        for line in file.synonyms:
            for key in _keys(line):
                self.synonyms[key].update(_keys(line))
        self._kinds = {stem(word): _keys(line) for word, line in file.kinds.items()}
        self._purposes = {stem(word): _keys(line) for word, line in file.purposes.items()}
        self.qualities = {
            stem(word): (group, stem(alike.split("/")[0]))
            for group, line in enumerate(file.exclusive)
            for alike in line.split(", ")
            for word in alike.split("/")
        }
        """For each word, its group of exclusive qualities and the first word for that quality."""
        self.measures, self.parts = frozenset(_keys(file.measures)), frozenset(_keys(file.parts))
        self.pairs = frozenset(file.pairs.split(", "))
        self.learned: dict[str, dict[str, float]] = {
            # One more than the total, so that a phrase which was seen twice is trusted less than a common one.
            key_of(stems_of(phrase)): {
                key_of(stems_of(name)): n / (sum(counts.values()) + 1) for name, n in counts.items()
            }
            for phrase, counts in learned.items()
        }
        """For each phrase, the share of its uses that meant each name."""
        self.known = frozenset((*self.synonyms, *self.learned, *self.qualities, *self.parts, *self.measures)).union(
            self._kinds, *self._kinds.values(), self._purposes, *self._purposes.values()
        )

    def covered_by(self, key: str) -> set[str]:
        """The things that a general word covers, with their synonyms."""
        found: set[str] = set()
        pending = [member for word in self.synonyms.get(key, {key}) for member in self._kinds.get(word, ())]
        while pending:
            if (member := pending.pop()) not in found:
                found.add(member)
                pending += self._kinds.get(member, ())
        return found.union(*(self.synonyms.get(member, ()) for member in found))

    def akin(self, key: str) -> set[str]:
        """The things that share a general word with this one, with their synonyms."""
        same = self.synonyms.get(key, {key})
        kin = {member for members in self._kinds.values() if not same.isdisjoint(members) for member in members}
        return kin.union(*(self.synonyms.get(member, ()) for member in kin))

    def serving(self, stems: Sequence[str]) -> set[str]:
        """The things that serve a purpose which any of the words names."""
        direct = {key for word in stems for key in self._purposes.get(word, ())}
        return direct.union(*(self.covered_by(key) | self.synonyms.get(key, set()) for key in direct))


@functools.cache
def shipped_lexicon() -> Lexicon:
    """With the counts in `models/lexicon.json`."""
    return Lexicon(json.loads(data_path("models", "lexicon.json").read_bytes())["phrases"])


def _keys(line: str) -> list[str]:
    return [key_of(stems_of(name)) for name in line.split(", ")]
