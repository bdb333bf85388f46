"""Draw commands, each with its plan, from the templates in `prompts/` and the skills' own examples."""

import random
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from vla_bt.files import Document, Record
from vla_bt.paths import data_path
from vla_bt.planning.language import CANNOT, Call, words_of
from vla_bt.skills import ParameterKind, Skill

_GROUP = re.compile(r"\(([^()\[\]]*)\)|\[(\w+):([^()\[\]]*)\]")
_SLOT = re.compile(r"\{(?:(\w+)=)?(\w+?)(\d?)\}")
_RULE = re.compile(r"<(\w+)>")
_CALL = re.compile(r"(\w+)\((.*?)\)")
_RULE_FOR_KIND = {ParameterKind.THINGS: "asked", ParameterKind.NUMBER: "amount"}

CLAUSES_PER_COMMAND = {1: 70, 2: 24, 3: 5, 4: 1}
TYPO_RATE = 0.06
MAX_WORDS = 40


@dataclass(frozen=True)
class Example:
    """A command and the calls that it should become."""

    command: str
    calls: tuple[Call, ...]


class Clause(Record, frozen=True):
    """Ways to say one plan."""

    plan: str
    weight: float
    say: tuple[str, ...]
    alone: bool = False
    """It is a whole utterance, and takes no opener, closer or second clause."""
    last: bool = False
    """Nothing may follow it, since that would read as part of its argument."""


class Phrasings(Record, frozen=True):
    """The content of `prompts/phrasings.yaml`."""

    rules: dict[str, str]
    clauses: tuple[Clause, ...]


class Generator:
    """The same seed, templates and skills give the same examples."""

    def __init__(self, seed: int, extra: Iterable[Clause] = ()) -> None:
        phrasings = Document.read(data_path("prompts", "phrasings.yaml")).to(Phrasings)
        self._rules = Document.read(data_path("prompts", "vocabulary.yaml")).data | phrasings.rules
        self._clauses = [*phrasings.clauses, *extra]
        self._random = random.Random(seed)

    def __iter__(self) -> Iterator[Example]:
        while True:
            example = self._draw()
            if len(words_of(example.command)) <= MAX_WORDS:
                yield self._mistype(example) if self._random.random() < TYPO_RATE else example

    def _draw(self) -> Example:
        (count,) = self._random.choices(list(CLAUSES_PER_COMMAND), list(CLAUSES_PER_COMMAND.values()))
        clauses = self._random.choices(self._clauses, [clause.weight for clause in self._clauses], k=count)
        if clauses[0].alone:
            return self._realise(clauses[0])
        clauses = sorted((clause for clause in clauses if not clause.alone), key=lambda clause: clause.last)
        if len(clauses) > 1 and self._random.random() < 0.4:
            clauses[0] = self._clauses[0]  # Most commands of several steps begin by sending the robot somewhere.
        texts, calls = [self._expand("<opener>")], list[Call]()
        for index, clause in enumerate(clauses):
            part = self._realise(clause)
            texts += [self._expand("<then> (||||||please|can you)") if index else "", part.command]
            calls += part.calls
            if clause.last:
                break
        else:
            texts.append(self._expand("<closer>"))
        # The command is refused whole, so the model may stop at the first part that cannot be done.
        end = next((index + 1 for index, call in enumerate(calls) if call.skill == CANNOT), len(calls))
        return Example(" ".join(words_of(" ".join(texts))), tuple(calls[:end]))

    def _realise(self, clause: Clause) -> Example:
        slots: dict[str, str] = {}
        template = _SLOT.sub(lambda m: f"[{m[2]}{m[3]}: <{m[1] or m[2]}>]", self._random.choice(clause.say))
        command = self._expand(template, slots)
        calls = (
            Call(skill, tuple(slots[name] for name in re.findall(r"\w+", arguments)))
            for skill, arguments in _CALL.findall(clause.plan)
        )
        return Example(command, tuple(calls))

    def _expand(self, template: str, slots: dict[str, str] | None = None) -> str:
        def choose(group: re.Match[str]) -> str:
            if group[2] is None:
                return self._random.choice(group[1].split("|"))
            assert slots is not None
            slots[group[2]] = self._expand(group[3])
            return slots[group[2]]

        while _GROUP.search(template):
            template = _GROUP.sub(choose, template)
        choice = self._random.choice(template.split("|"))
        return " ".join(_RULE.sub(lambda rule: self._expand(self._rules[rule[1]]), choice).split())

    def _mistype(self, example: Example) -> Example:
        word = self._random.choice(words_of(example.command))
        if len(word) < 4 or not word.isalpha():
            return example
        at = self._random.randrange(1, len(word) - 1)
        dropped, doubled, swapped = word[at + 1 :], word[at] + word[at:], word[at + 1] + word[at] + word[at + 2 :]
        typo = word[:at] + self._random.choice([dropped, doubled, swapped])

        def retype(text: str) -> str:
            return " ".join(typo if other == word else other for other in words_of(text))

        calls = (Call(call.skill, tuple(map(retype, call.arguments))) for call in example.calls)
        return Example(retype(example.command), tuple(calls))


def clauses_of(skill: Skill, weight: float) -> Iterator[Clause]:
    """A skill's own examples as clauses, which share `weight` between them."""
    for example in skill.examples:
        given = [name for name in skill.spoken if f"{{{name}}}" in example]
        say = re.sub(r"[()\[\]<>|]", " ", example)
        for name in given:
            parameter = skill.parameters[name]
            rule = _RULE_FOR_KIND.get(parameter.kind, parameter.kind.value)
            rule = "plain" if rule == "object" else rule
            say = say.replace(f"{{{name}}}", f"[{name}: {'|'.join(parameter.enum or [f'<{rule}>'])}]")
        is_text = bool(given) and skill.parameters[given[-1]].kind is ParameterKind.TEXT
        yield Clause(f"{skill.name}({', '.join(given)})", weight / len(skill.examples), (say,), last=is_text)
