"""Guess what the model will write, so that several tokens are verified in one pass. A wrong guess only costs time."""

from vla_bt.planning.grammar import Grammar, State
from vla_bt.planning.language import words_of

_SPEAKER = ("me", "us")
_STARTS_A_PHRASE = frozenset({"the", "a", "an", "my", "your", "some", "two", "all", "both", "this", "something"})
_ENDS_A_CALL = frozenset({",", "and", "then", "please", "for"})
_ENDS_AN_ARGUMENT = _ENDS_A_CALL | {"to", "into", "onto", "on", "in", "inside"}


class Guesser:
    """Rates the moves of one command's grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self._words, self._arity = grammar.words, grammar.arity
        # The words with which a skill's examples open, such as "go to", suggest that skill where they occur.
        cues = [(words_of(example.partition("{")[0]), s.name) for s in grammar.skills for example in s.examples]
        self._cues = [
            (start, name)
            for start in range(len(self._words))
            for cue, name in sorted(cues, key=lambda pair: -len(pair[0]))
            if cue and list(self._words[start : start + len(cue)]) == cue
        ]

    def rate(self, state: State) -> int:
        """How likely the move to this state is, against the others from the same state. 0 is not worth a guess."""
        if state.skill is None:
            return int(not state.ended and bool(state.calls[-1].arguments))
        if not state.spans:
            return int(state.skill == next((name for start, name in self._cues if start >= state.read), None))
        span, words = state.spans[-1], self._words
        if not span:  # A separator.
            return 2
        if len(span) > 1:
            is_last = len(state.spans) == self._arity[state.skill][1]
            ends = _ENDS_A_CALL if is_last or self._recipient(state) is not None else _ENDS_AN_ARGUMENT
            return 0 if words[span[-1]] in ends or words[span[-2]] in _SPEAKER else 3
        if len(state.spans) > 1 and (recipient := self._recipient(state)) is not None:
            return int(span.start == recipient)
        after = state.spans[-2].stop if len(state.spans) > 1 else state.read
        starts = (
            n
            for n in range(after, len(words))
            if words[n] in _STARTS_A_PHRASE or words[n] in _SPEAKER[: len(state.spans) - 1]
        )
        return int(span.start == next(starts, None))

    def _recipient(self, state: State) -> int | None:
        """Where "me" stands in "bring me the cup"."""
        before = state.spans[0].start - 1
        return before if before >= 0 and self._words[before] in _SPEAKER else None
