"""A user's skill works at once through its own example phrasings, before any model has learned it."""

import re
from collections.abc import Iterable

from vla_bt.planning.language import Call, words_of
from vla_bt.skills import Skill
from vla_bt.skills.skill import PLACEHOLDER

_BEFORE = r"(?:(?:please|robot|hey|ok|okay|now|can you|could you|would you|,) )*"
_AFTER = r"(?: (?:please|now|thanks|thank you|,))*"
_ARGUMENT = r"(?:(?! (?:and|then|,) ).)+?"
_JOINER = re.compile(r" (?:, )?(?:and then|and|then|,) ")


def call_by_example(command: str, skills: Iterable[Skill]) -> Call | None:
    """The call, if the whole command is one of the skills' examples, give or take politeness."""
    text = " ".join(words_of(command))
    for skill in skills:
        for example in skill.examples:
            if match := re.fullmatch(f"{_BEFORE}{_pattern(example)}{_AFTER}", text):
                return Call(skill.name, tuple(match[name] for name in skill.spoken if name in match.groupdict()))
    return None


def clauses_in(command: str) -> list[str]:
    """The command, split wherever one step might end and the next begin."""
    return _JOINER.split(" ".join(words_of(command)))


def _pattern(example: str) -> str:
    pieces = PLACEHOLDER.split(example)
    literals = [re.escape(" ".join(words_of(piece))) for piece in pieces[::3]]
    slots = [f"(?P<{name}>{_ARGUMENT})" for name in pieces[1::3]]
    return " ".join(filter(None, (part for pair in zip(literals, [*slots, ""], strict=True) for part in pair)))
