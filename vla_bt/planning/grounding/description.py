"""Take a noun phrase apart: how many, of what, where, and what not."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from itertools import takewhile

from vla_bt.planning.grounding.lexicon import Lexicon, is_plural, stem, with_negations
from vla_bt.planning.grounding.quantities import NUMBER_WORDS


class Amount(Enum):
    """How many are meant."""

    THE = auto()
    ANY = auto()
    """As many as `count`."""
    SOME = auto()
    """Up to `count`."""
    ALL = auto()


class Relation(Enum):
    """How a thing stands to another."""

    AT = auto()
    NEAR = auto()


@dataclass(frozen=True)
class Description:
    """ "Two red cups on the desk, but not the big one"."""

    words: tuple[str, ...]
    """The noun and what stands before it. Empty for "something" and "one"."""
    amount: Amount = Amount.THE
    count: int = 1
    qualities: tuple[str, ...] = ()
    """Words from after the noun that say what it is like, or what it is for."""
    relations: tuple[tuple[Relation, "Description"], ...] = ()
    excluded: tuple["Description", ...] = ()
    other: bool = False
    """Whether it is not the one last spoken of."""

    @property
    def modifiers(self) -> tuple[str, ...]:
        """The words that say what it is like. In "a big bottle of water", only "big" does."""
        nouns = {
            len(self.words) - 1,
            *(n - back for n, word in enumerate(self.words) if word == "of" for back in (0, 1)),
        }
        return (*(word for n, word in enumerate(self.words) if n not in nouns), *self.qualities)


_ROLES = {
    "not": "that isn't|that is not|that's not|that aren't|that are not|which isn't|which is not|but not|other than"
    "|except for|except|apart from|besides|without any|without|with no|that doesn't have|that has no"
    "|that doesn't contain|that does not contain|that does not have|instead of|rather than|not|but",
    "near": "next to|close to|closest to|nearest to|nearest the|next the|in front of|across from|near to|near|beside"
    "|by|behind|under|underneath|beneath|below|above|over|opposite|between|against|around",
    "at": "on top of|inside of|out of|off of|inside|within|from|off|onto|into|on|in|at"
    "|of(?= (?:the|my|your|a|an|this) )",
    "quality": "that is|that's|that are|which is|which are|that has|that|which|with|to|for|i can|you can",
}
_MARK = re.compile("|".join(rf"(?P<{role}>(?<= )(?:{words})(?= ))" for role, words in _ROLES.items()))
_SIDE = re.compile(r" (?:(?:on|to|at) the )?(?:far )?(?:left|right)(?: hand)?(?: side)? of(?= )")
_PARTITIVE = re.compile(
    rf"^( (?:a )?(?:all|both|each|any|either|some|\d+|{'|'.join(NUMBER_WORDS)}))"
    r" of (?:the|my|your|our|these|those)(?= )"
)
_AFTERTHOUGHT = re.compile(r"(?: ,)? (?:it|they)(?:'s|'re| is| are| (?:should|must|might|may|will) be)(?= )")
_MANNER = re.compile(
    r" (?:one at a time|one by one|side by side|together|standing(?: up)?|upright|upside down|vertically|horizontally"
    r"|directly|carefully|gently|neatly|itself)(?= )"
)
_VAGUE = {"something", "anything", "everything", "whatever", "thing", "things", "stuff", "item", "items", "object"}
_VAGUE |= {"objects", "one", "ones"}
_ALL = {"all", "every", "each", "everything", "whatever"}
_ANY = {"a", "an", "any", "some", "another", "one", "something", "anything", "either", "nearest", "closest"}
_DEFINITE = {"the", "my", "your", "our", "his", "her", "their", "this", "that", "these", "those"}
_EMPTY = {",", "of", "is", "are", "it", "there", "here", "lying", "sitting", "located", "you", "i", "me", "see", "find"}
_EMPTY |= {"other", "different", "same", "more", "both", "and", "please", "mean", "meant", "yes", "no"}


def describe(phrase: str, lexicon: Lexicon) -> Description:
    """The parts of a phrase as the model gave it: in lower case, with spaces between its words."""
    text = _MANNER.sub("", _PARTITIVE.sub(r"\1", f" {with_negations(phrase)} "))
    text = _AFTERTHOUGHT.sub(" that is", text)
    marks = list(_MARK.finditer(text := text[:5] + _SIDE.sub(" near", text[5:])))
    marks = [mark for mark in marks if not (mark.start() == 1 and mark[0] in ("that", "inside"))]
    chunks = [
        text[a:b].split()
        for a, b in zip([0, *(m.end() for m in marks)], [*(m.start() for m in marks), None], strict=True)
    ]
    roles = [mark.lastgroup for mark in marks]
    # "The top of the desk" and "near the desk" both mean the desk.
    while roles and roles[0] in ("at", "near") and chunks[1] and _only_leads_up(chunks[0], marks[0][0], lexicon):
        del chunks[0], roles[0], marks[0]

    qualities: list[str] = []
    relations: list[tuple[Relation, Description]] = []
    excluded = [Description((word.removeprefix("not-"),)) for word in chunks[0] if word.startswith("not-")]
    for index, (role, chunk) in enumerate(zip(roles, chunks[1:], strict=True)):
        if role == "quality":  # In "to wipe the table with", the table says nothing of the thing.
            chunk = chunk[:1] + list(takewhile(lambda word: word not in _DEFINITE, chunk[1:]))
        part = _nominal(chunk, lexicon)
        if role == "not" and not part.words and index + 1 < len(roles):  # "That is not on the desk".
            excluded.append(describe(f"one {text[marks[index].end() :].strip()}", lexicon))
            break
        if role == "not":
            alternatives = re.split(r" (?:or|nor|and) ", " ".join(chunk))
            excluded += [_nominal(alternative.split(), lexicon) for alternative in alternatives]
        elif role == "quality" or part.words[-1:] in (("left",), ("right",)):
            qualities += part.words
        elif part.words or "me" in chunk or "you" in chunk:
            anchor = part if part.words else Description((chunk[-1],))
            relations.append((Relation.AT if role == "at" else Relation.NEAR, anchor))
    head = _nominal([word for word in chunks[0] if not word.startswith("not-")], lexicon)
    return Description(
        head.words, head.amount, head.count, tuple(qualities), tuple(relations), tuple(excluded), head.other
    )


def _only_leads_up(chunk: list[str], mark: str, lexicon: Lexicon) -> bool:
    """ "The cushion of the sofa" is a part of it, but "the cushion on the sofa" is a thing of its own."""
    return chunk in ([], ["the"]) or (mark == "of" and stem(chunk[-1]) in lexicon.parts)


def _nominal(chunk: list[str], lexicon: Lexicon) -> Description:
    count: int | None = None
    words: list[str] = []
    for index, word in enumerate(chunk):
        number = int(word) if word.isdecimal() else NUMBER_WORDS.get(word)
        if number is not None and not words and index + 1 < len(chunk):  # "Room two" is a name, not a count.
            count = int(number) + (count or 0)
        elif (
            (word == "of" and words)
            or word not in _VAGUE | _ALL | _ANY | _DEFINITE | _EMPTY
            or (words and word in ("a", "one") and stem(words[-1]) not in lexicon.qualities)
        ):
            words.append(word)
    said = set(chunk)
    noun = words[words.index("of") - 1] if "of" in words else words[-1] if words else chunk[-1] if chunk else ""
    plural = is_plural(noun) and noun not in lexicon.pairs
    if words[:2] == ["pair", "of"] and words[-1] not in lexicon.pairs:
        words, count, plural = words[2:], None, True
    if count is not None:
        amount = Amount.THE if count == 1 and said & _DEFINITE else Amount.ANY
    elif said & _ALL or (plural and said & _DEFINITE) or "both" in said:
        amount = Amount.ALL
    elif plural:
        amount, count = Amount.SOME, 2
    else:
        amount = Amount.ANY if said & _ANY and (words or not said & _DEFINITE) else Amount.THE
    if "both" in said:
        amount, count = Amount.ANY, 2
    if said & {"nearest", "closest"} and amount is Amount.THE:
        amount = Amount.ANY
    return Description(tuple(words), amount, 1 if count is None else count, other=bool(said & {"other", "another"}))
