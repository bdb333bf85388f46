"""What the adapter is trained on."""

import itertools
import random
from collections.abc import Iterable
from pathlib import Path

from vla_bt.skills import Skill
from vla_bt.tuning.corpora import alfred_examples, huric_examples, read_rows
from vla_bt.tuning.phrasings import Example, Generator, clauses_of

# Weights among the clauses of prompts/phrasings.yaml, which add up to about 120.
KNOWN_SKILL_WEIGHT = 0.2
NEW_SKILLS_WEIGHT = 40.0
ALFRED_SHARE = 0.14
HURIC_REPEATS = 3


def mixture(count: int, known: Iterable[Skill], new: Iterable[Skill], data: Path | None, seed: int) -> list[Example]:
    """`count` examples: from the corpora in `data`, if given, and the rest generated.

    `known` skills have clauses in the phrasings already. `new` ones have only their examples, and are drawn often.
    """
    examples: list[Example] = []
    if data:
        alfred = sorted({e for e, _ in alfred_examples(read_rows(data, "alfred", set_aside=False))}, key=str)
        # The short commands are all alike, so the long ones are preferred.
        chooser = random.Random(seed)
        alfred.sort(key=lambda example: chooser.random() / len(example.command.split()) ** 2)
        examples += alfred[: int(count * ALFRED_SHARE)]
        examples += list(huric_examples(read_rows(data, "huric", set_aside=False))) * HURIC_REPEATS
    new = list(new)
    clauses = [clause for skill in known for clause in clauses_of(skill, KNOWN_SKILL_WEIGHT)]
    clauses += [clause for skill in new for clause in clauses_of(skill, NEW_SKILLS_WEIGHT / len(new))]
    return (examples + list(itertools.islice(Generator(seed, clauses), count)))[:count]
