"""The language that the model reads and writes. Training and decoding share it, so they cannot drift apart.

    Command: bring me the red cup
    Plan: bring( the red cup, me)

An argument keeps its leading space, so that its tokens are the very ones that stand in the command.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

CANNOT = "cannot"
"""The call for a part of a command that no skill covers. Its argument is that part."""
IGNORE = "ignore"
"""The call for words that ask for nothing: a statement, a prohibition, small talk."""

PROMPT_START = ("Command", ":")
PROMPT_END = ("\n", "Plan", ":")
SEPARATOR = ","
CLOSE = ")"

_WORD = re.compile(r"(?<!\w)-?\d*\.\d+|(?<!\w)-\d+|\w+(?:(?:-|\s?['’](?=(?:s|t|m|d|ll|re|ve)\b))\w+)*|[,;:.?!]+")  # noqa: RUF001


@dataclass(frozen=True)
class Call:
    """A skill, with phrases for its spoken parameters."""

    skill: str
    arguments: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.skill}({', '.join(self.arguments)})"


@dataclass(frozen=True)
class Proposal:
    """What a model made of a command."""

    calls: tuple[Call, ...]
    confidence: float = 1.0
    tokens: int = 0


def words_of(text: str) -> list[str]:
    """Lower-case words, with a comma for any punctuation between them."""
    return [word for word, _ in _located(text)]


def outside_arguments(command: str, calls: Iterable[Call]) -> str:
    """The command's words, without those that the calls took as arguments."""
    text = f" {' '.join(words_of(command))} "
    for call in calls:
        for argument in call.arguments:
            text = text.replace(f" {argument} ", " ")
    return text.strip()


def verbatim(phrase: str, command: str) -> str:
    """The phrase as the command wrote it, capitals and punctuation included."""
    wanted, located = words_of(phrase), _located(command)
    for start in range(len(located) - len(wanted), -1, -1) if wanted else ():
        span = located[start : start + len(wanted)]
        if [word for word, _ in span] == wanted:
            end = span[-1][1].end()
            tail = re.match(r"[.?!%°]*", command[end:])
            return command[span[0][1].start() : end + (tail.end() if tail else 0)]
    return phrase


def prompt_pieces(words: Sequence[str]) -> list[str]:
    """The prompt, in pieces that are tokenised one by one."""
    return [*PROMPT_START, *map(word_piece, words), *PROMPT_END]


def plan_pieces(calls: Iterable[Call]) -> Iterator[str]:
    """The answer, in pieces that are tokenised one by one."""
    for call in calls:
        yield opening_piece(call.skill)
        for index, argument in enumerate(call.arguments):
            if index:
                yield SEPARATOR
            yield from map(word_piece, words_of(argument))
        yield CLOSE


def word_piece(word: str) -> str:
    """A word, in the prompt and in an argument alike."""
    return f" {word}"


def opening_piece(skill: str) -> str:
    """The start of a call."""
    return f" {skill}("


def _located(text: str) -> list[tuple[str, re.Match[str]]]:
    located: list[tuple[str, re.Match[str]]] = []
    for match in _WORD.finditer(text):
        if match[0].strip(",;:.?!"):
            located.append(("".join(match[0].lower().replace("’", "'").split()), match))  # noqa: RUF001
        elif located and located[-1][0] != ",":
            located.append((",", match))
    return located[:-1] if located and located[-1][0] == "," else located
