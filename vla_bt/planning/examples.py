"""A user's skill works at once through its own example phrasings, before any model has learned it.

Patterns run over the command's words, each followed by one space.
"""

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from vla_bt.planning.language import IGNORE, Call, Proposal, words_of
from vla_bt.skills import Parameter, ParameterKind, Skill
from vla_bt.skills.skill import PLACEHOLDER

Part = Call | str
"""A call from an example, or words that are left to the model."""

_ASKING = r"(?:can|could|would|will) you|i (?:want|need|would like) you to|i'd like you to|go(?: ahead)? and"
_BEFORE = rf"(?:(?:please|kindly|robot|hey|hi|hello|ok|okay|now|just|first|next|then|also|finally|{_ASKING}|,) )*"
_AFTER = r"(?:(?:, )?(?:please|robot|now|right now|right away|again|first|for me|thanks|thank you) )*"
_THEN = r"(?:, )?(?:and )?(?:then|after that|afterwards) "
_JOINER = rf"(?:{_THEN}(?:, )?|(?:, )?(?<!\bgo )and |, )"
_PHRASE = rf"(?:(?!{_JOINER}|(?:don'?t|do not|never) )\S+ )+?"
_TEXT = rf"(?:(?!{_THEN})\S+ )+"
_ARTICLES = ("the", "a", "an", "your")
_SLOT = "slot0marker"
_GLUE = "\0"
"""Stands for a space inside quotation marks, where no step begins or ends. No command holds one."""

_NEXT_CLAUSE = re.compile(rf"(?:\S+ )*?(?P<joiner>{_JOINER}|$)")
_NEXT_IN_LIST = re.compile(rf"(?P<item>(?:the|an?|my) {_PHRASE}){_AFTER}(?:{_JOINER}|$)")
_QUOTED = re.compile(r"\"[^\"]*\"|“[^”]*”|(?<!\w)'.+?'(?!\w)")
_QUALIFIER = re.compile(r"\b(?:if|unless|when|whenever|once|until|while|before|after|but|or|instead|later|tomorrow)\b")


class _Match(NamedTuple):
    end: int
    literal_words: int
    calls: tuple[Call, ...]


def parts_of(command: str, skills: Sequence[Skill]) -> list[Part]:
    """The command in order, with a call for each clause that is an example, give or take politeness and articles."""
    text, parts = _words(command) if skills else "", list[Part]()
    position = rest_start = rest_end = 0
    while position < len(text):
        # The example that covers most wins, and of equals the one that leaves least to its arguments.
        if match := max(_matches(text, position, skills), key=lambda match: match[:2], default=None):
            parts += [_plain(text[rest_start:rest_end]), *match.calls]
            position = rest_start = rest_end = match.end
        else:
            clause = _NEXT_CLAUSE.match(text, position)
            assert clause is not None
            rest_end, position = clause.span("joiner")
    if not parts:
        return [command]
    parts.append(_plain(text[rest_start:rest_end]))
    return [part for part in parts if isinstance(part, Call) or not re.fullmatch(_BEFORE + _AFTER, f"{part} ".lstrip())]


def completed(parts: Sequence[Part], propose: Callable[[str], Proposal], skills: Mapping[str, Skill]) -> Proposal:
    """One proposal for all the parts. It has no confidence where the other words may change what an example means."""
    if len(parts) == 1 and isinstance(parts[0], str):
        return propose(parts[0])
    calls, confidence, tokens = list[Call](), 1.0, 0
    for index, part in enumerate(parts, start=1):
        proposal = Proposal((part,)) if isinstance(part, Call) else propose(part)
        calls += proposal.calls
        confidence, tokens = confidence * proposal.confidence, tokens + proposal.tokens
        if isinstance(part, str):
            may_run_on = index < len(parts) and _ends_in_text(calls[-1], skills)
            if may_run_on or _QUALIFIER.search(part) or Call(IGNORE) in proposal.calls:
                confidence = 0.0
    return Proposal(tuple(calls), confidence, tokens)


def _words(command: str) -> str:
    words = words_of(command)
    gaps = [" "] * len(words)
    for quote in _QUOTED.finditer(command):
        last = len(words_of(command[: quote.end()])) - 1
        for index in range(last - len(words_of(quote[0])) + 1, last):
            gaps[index] = _GLUE
    return "".join(word + gap for word, gap in zip(words, gaps, strict=True))


def _plain(text: str) -> str:
    return text.replace(_GLUE, " ").strip(" ,")


def _matches(text: str, position: int, skills: Iterable[Skill]) -> Iterator[_Match]:
    for skill in skills:
        for example in skill.examples:
            names = [placeholder[1] for placeholder in PLACEHOLDER.finditer(example)]
            pattern = _pattern(example, tuple(_slot(skill.parameters[name]) for name in names))
            if not (match := pattern.match(text, position)) or match.end() == position:
                continue
            phrases = zip(names, map(_plain, match.groups()), strict=True)
            given = {name: _choices(skill.parameters[name]).get(phrase, phrase) for name, phrase in phrases}
            sets, end = [given], match.end()
            # "Inspect the sink and the fridge" is two inspections.
            is_listable = names and example.endswith(f"{{{names[-1]}}}") and skill.parameters[names[-1]].kind.is_entity
            while is_listable and (item := _NEXT_IN_LIST.match(text, end)):
                sets, end = [*sets, given | {names[-1]: _plain(item["item"])}], item.end()
            calls = (Call(skill.name, tuple(each[name] for name in skill.spoken if name in each)) for each in sets)
            yield _Match(end, len(words_of(example)) - len(names), tuple(calls))


def _choices(parameter: Parameter) -> dict[str, str]:
    """By how they are said."""
    choices = parameter.enum or ()
    return {" ".join(words_of(said)): choice for choice in choices for said in (choice, choice.replace("_", " "))}


def _slot(parameter: Parameter) -> str:
    if parameter.enum:
        return "|".join(f"{re.escape(said)} " for said in _choices(parameter))
    return _TEXT if parameter.kind is ParameterKind.TEXT else _PHRASE


@functools.lru_cache(maxsize=1024)
def _pattern(example: str, slots: tuple[str, ...]) -> re.Pattern[str]:
    remaining = iter(slots)
    loose = {",": "(?:, )?", **dict.fromkeys(_ARTICLES, f"(?:(?:{'|'.join(_ARTICLES)}) )?")}
    pieces = (
        f"({next(remaining)})" if word == _SLOT else loose.get(word, f"{re.escape(word)} ")
        for word in words_of(PLACEHOLDER.sub(f" {_SLOT} ", example))
    )
    return re.compile(rf"{_BEFORE}{''.join(pieces)}{_AFTER}(?:{_JOINER}|$)")


def _ends_in_text(call: Call, skills: Mapping[str, Skill]) -> bool:
    if not call.arguments or call.skill not in skills:
        return False
    skill = skills[call.skill]
    return skill.parameters[skill.spoken[len(call.arguments) - 1]].kind is ParameterKind.TEXT
