"""Greedy decoding under the grammar, with forced and copied tokens verified in batches.

A token in a batch costs far less than one on its own. So each pass appends a guess at what follows, and keeps it as far
as the model would have written the same. The result is that of decoding token by token.
"""

import functools
import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from vla_bt.errors import Refusal
from vla_bt.planning.grammar import END, Grammar, State
from vla_bt.planning.guessing import Guesser
from vla_bt.planning.language import Proposal, prompt_pieces
from vla_bt.planning.llama import Session

MAX_GUESS_TOKENS = 20

Thread = tuple[tuple[int, ...], State]
"""One way in which the text may go on: the rest of a piece's tokens, and the state after that piece."""


class Decoder:
    """Writes plans with one model. Not for two threads at once."""

    def __init__(self, session: Session, max_guess_tokens: int = MAX_GUESS_TOKENS) -> None:
        self._session = session
        self._max_guess_tokens = max_guess_tokens
        self._tokens_of: Callable[[str], tuple[int, ...]] = functools.lru_cache(maxsize=4096)(
            lambda piece: (session.end_token,) if piece == END else session.tokenize(piece)
        )

    def decode(self, grammar: Grammar) -> Proposal:
        """The likeliest plan, token by token. Its confidence is its probability before the grammar masks anything."""
        tokens = [token for piece in prompt_pieces(grammar.words) for token in self._tokens_of(piece)]
        prompt_length, log_probability = len(tokens), 0.0
        limit = min(4 * prompt_length + 32, self._session.capacity - self._max_guess_tokens)
        threads, guesser = self._threads(grammar, [State()]), Guesser(grammar)
        while len(tokens) < limit:
            threads = self._forced(grammar, threads, tokens)
            if not threads[0][0]:
                return Proposal(threads[0][1].calls, math.exp(log_probability), len(tokens) - prompt_length)
            guess = self._guess(grammar, guesser, threads)
            rows = self._session.logits([*tokens, *guess], len(guess) + 1)
            for row, guessed in zip(rows, [*guess, None], strict=True):
                token = max({rest[0] for rest, _ in threads}, key=row.__getitem__)
                log_probability += _log_probability(row, token)
                tokens.append(token)
                threads = self._advance(grammar, threads, token)
                if token != guessed:
                    break
        raise Refusal("That is too long for me to plan at once. Please give it in shorter commands.")

    def _threads(self, grammar: Grammar, states: Iterable[State]) -> list[Thread]:
        return [(self._tokens_of(piece), after) for state in states for piece, after in grammar.moves(state)]

    def _advance(self, grammar: Grammar, threads: list[Thread], token: int) -> list[Thread]:
        alive = [(rest[1:], state) for rest, state in threads if rest[0] == token]
        between = dict.fromkeys(state for rest, state in alive if not rest and not state.ended)
        return [thread for thread in alive if thread[0] or thread[1].ended] + self._threads(grammar, between)

    def _forced(self, grammar: Grammar, threads: list[Thread], tokens: list[int]) -> list[Thread]:
        """Append the tokens to which there is no alternative. They need no scores."""
        while threads[0][0] and len({rest[0] for rest, _ in threads}) == 1:
            tokens.append(threads[0][0][0])
            threads = self._advance(grammar, threads, tokens[-1])
        return threads

    def _guess(self, grammar: Grammar, guesser: Guesser, threads: list[Thread]) -> list[int]:
        guess: list[int] = []
        while len(guess) < self._max_guess_tokens:
            rest, state = max(threads, key=lambda thread: guesser.rate(thread[1]))
            if state.ended or not (guesser.rate(state) or all(other[0] == rest[0] for other, _ in threads)):
                break
            guess.append(rest[0])
            threads = self._advance(grammar, threads, rest[0])
        return guess


def _log_probability(logits: NDArray[np.float32], token: int) -> float:
    peak = logits.max()
    likely = logits[logits > peak - 20]  # The rest add nothing, and most of the time.
    return float(logits[token] - peak - np.log(np.exp(likely - peak).sum()))
