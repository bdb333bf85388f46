"""The plans that may be written for one command: calls of declared skills, whose arguments are runs of its words."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from vla_bt.planning.language import CANNOT, CLOSE, IGNORE, SEPARATOR, Call, opening_piece, word_piece
from vla_bt.skills import Skill

END = ""
"""The piece that stands for the model's end-of-text token."""


class State(NamedTuple):
    """A plan so far."""

    calls: tuple[Call, ...] = ()
    skill: str | None = None
    """Of the call that is open."""
    spans: tuple[range, ...] = ()
    """Where its arguments stand in the command. The last is empty just after a separator."""
    read: int = 0
    """How far into the command the finished calls reach."""
    ended: bool = False


class Grammar:
    """An automaton over the pieces of `language`."""

    def __init__(self, skills: Iterable[Skill], words: Sequence[str]) -> None:
        self.words = words
        self.skills = [skill for skill in skills if skill.examples]
        self.arity = {skill.name: (skill.fewest_arguments, len(skill.spoken)) for skill in self.skills}
        self.arity |= {CANNOT: (1, 1), IGNORE: (0, 0)}

    def moves(self, state: State) -> Iterator[tuple[str, State]]:
        """Each piece that may come next, and the state that it leads to."""
        calls, skill, spans, read, _ = state
        if skill is None:
            if calls:
                yield END, State(calls, ended=True)
            if not calls or calls[-1].skill not in (CANNOT, IGNORE):
                yield from ((opening_piece(name), State(calls, name, (), read)) for name in self.arity)
            return

        def with_span(start: int, stop: int) -> State:
            return State(calls, skill, (*spans[:-1], range(start, stop)), read)

        fewest, most = self.arity[skill]
        if spans and spans[-1]:
            start, stop = spans[-1].start, spans[-1].stop
            if stop < len(self.words):
                yield word_piece(self.words[stop]), with_span(start, stop + 1)
            if len(spans) < most:
                yield SEPARATOR, State(calls, skill, (*spans, range(0)), read)
        elif most:
            yield from ((word_piece(word), with_span(start, start + 1)) for start, word in enumerate(self.words))
        if len(spans) >= fewest and all(spans):
            arguments = tuple(" ".join(self.words[span.start : span.stop]) for span in spans)
            yield CLOSE, State((*calls, Call(skill, arguments)), read=max([read + 1, *(span.stop for span in spans)]))
