"""What users are told without a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the place, the cause and the way out."""


class Refusal(Exception):
    """A command will not be carried out. The message is a sentence that says why."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to an error about `word`, or nothing if no choice is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    begun = [choice for choice in by_folded if len(word) > 3 and choice.startswith(word.casefold())]
    close = begun if len(begun) == 1 else difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""
