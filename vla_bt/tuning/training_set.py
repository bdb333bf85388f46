"""Make the most of the few examples that a user's skill has."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from vla_bt.files import Document
from vla_bt.paths import data_path
from vla_bt.planning.examples import parts_of
from vla_bt.planning.language import CANNOT, Call, words_of
from vla_bt.skills import Skill, SkillLibrary
from vla_bt.tuning.mixture import mixture
from vla_bt.tuning.phrasings import Example, Phrasings

VERB_RULES = ("go", "take", "put", "find", "fetch")
"""The rules of the phrasings that list ways to say one verb."""
MOST_SYNONYMS = 4
MOST_DESCRIPTION_WORDS = 10


def training_set(count: int, skills: SkillLibrary, data: Path | None, seed: int) -> list[Example]:
    """Up to `count` examples of the added skills among the shipped ones. With none added, this is just the mixture."""
    added = [skill for skill in skills.added if skill.examples]
    shipped = [skill for skill in skills.values() if skill not in skills.added]
    rules = Document.read(data_path("prompts", "phrasings.yaml")).to(Phrasings).rules
    synonyms = [list(dict.fromkeys(rules[name].split("|"))) for name in VERB_RULES]
    new = [varied(skill, synonyms) for skill in added]
    return [example for example in mixture(count, shipped, new, data, seed) if not _refuses(example, new)]


def varied(skill: Skill, synonyms: Sequence[Sequence[str]]) -> Skill:
    """The skill with more examples: other verbs, no articles, its name and its description.

    The generator then adds openers, closers, arguments, typing mistakes and other clauses.
    """
    more = []
    for example in skill.examples:
        verb, *rest = example.split()
        others = next((verbs for verbs in synonyms if verb.lower() == verbs[0]), ())
        if rest and rest[0] != "and":
            more += [" ".join([other, *rest]) for other in others[:MOST_SYNONYMS]]
        more.append(" ".join(word for word in example.split() if word.lower() not in ("the", "a", "your")))
        more.append(example.replace(" your ", " the "))
    if not skill.fewest_arguments:
        description = words_of(skill.description.partition(". ")[0])
        more += [skill.name.replace("_", " "), *[" ".join(description)] * (len(description) <= MOST_DESCRIPTION_WORDS)]
    return msgspec.structs.replace(skill, examples=tuple(dict.fromkeys([*skill.examples, *filter(None, more)])))


def _refuses(example: Example, new: Sequence[Skill]) -> bool:
    """The rehearsal teaches that "water the plant" cannot be done, which a new skill may have made untrue."""
    refused = (call.arguments[0] for call in example.calls if call.skill == CANNOT and call.arguments)
    return any(isinstance(part, Call) for words in refused for part in parts_of(words, new))
