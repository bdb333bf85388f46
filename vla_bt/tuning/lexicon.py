"""Count which names people's phrases stood for, for the grounder."""

import json
from collections import Counter, defaultdict
from pathlib import Path

from vla_bt.files import write_atomically
from vla_bt.planning.grounding.description import describe
from vla_bt.planning.grounding.lexicon import Lexicon, stem
from vla_bt.tuning.corpora import Row, alfred_examples

FEWEST_USES = 2
MAX_WORDS = 3
CREDIT = "Counts derived from the training split of ALFRED (askforalfred/alfred, MIT licence). See models/README.md."


def learn_lexicon(rows: list[Row]) -> dict[str, dict[str, int]]:
    """For the last one to three words of each phrase, how often they meant each name."""
    thesaurus = Lexicon({})
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for example, row in alfred_examples(rows):
        for phrase, name in zip(example.calls[0].arguments, (row["object"], row["destination"]), strict=False):
            words = [stem(word) for word in describe(phrase, thesaurus).words]
            # A colour says which room the writer saw, not what the word means.
            words = [word for word in words if thesaurus.qualities.get(word, (None,))[0] != 0]
            for size in range(1, min(len(words), MAX_WORDS) + 1):
                if words[-size] != "of":
                    counts[" ".join(words[-size:])][name] += 1
    kept = {phrase: {name: n for name, n in uses.most_common() if n >= FEWEST_USES} for phrase, uses in counts.items()}
    return {phrase: kept[phrase] for phrase in sorted(kept) if kept[phrase]}


def save_lexicon(phrases: dict[str, dict[str, int]], path: Path) -> None:
    """One phrase a line."""
    lines = ",\n".join(f"{json.dumps(phrase)}: {json.dumps(names)}" for phrase, names in phrases.items())
    write_atomically(path, f'{{"version": 1, "credit": "{CREDIT}", "phrases": {{\n{lines}\n}}}}\n')
