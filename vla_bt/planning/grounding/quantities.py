"""Numbers, durations, distances and angles, from words."""

import math
import re
from collections.abc import Mapping, Sequence

from vla_bt.errors import Refusal
from vla_bt.planning.grounding.lexicon import stem

_SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
NUMBER_WORDS: dict[str, float] = {
    **{word: n for n, word in enumerate(f"{_SMALL} seventeen eighteen nineteen".split())},
    **{word: 10 * n for n, word in enumerate(_TENS.split(), start=2)},
    "couple": 2,
    "few": 3,
    "several": 3,
    "dozen": 12,
}
_FRACTIONS = {"half": 0.5, "quarter": 0.25}
_MULTIPLIERS = {"hundred": 100, "thousand": 1000, "million": 1e6}
_FILLERS = {"a", "an", "and", "of", "for", "by", "about", "around", "just", "to", "the", "your", "more", "another", ","}


def _units(table: Mapping[str, float]) -> dict[str, float]:
    return {stem(word): size for words, size in table.items() for word in words.split()}


_SECONDS = _units(
    {"second sec s": 1, "minute min": 60, "hour hr h": 3600, "ms millisecond": 0.001, "moment bit while": 3}
)
_METRES = _units(
    {
        "metre meter m": 1,
        "centimetre centimeter cm": 0.01,
        "millimetre millimeter mm": 0.001,
        "kilometre kilometer km": 1000,
        "foot ft": 0.3048,
        "inch": 0.0254,
        "yard": 0.9144,
        "step pace": 0.5,
        "bit little slightly": 0.25,
    }
)
_RADIANS = _units(
    {"degree deg": math.pi / 180, "radian rad": 1, "turn circle time": math.tau, "bit little slightly": math.pi / 8}
)
_BACK = {"back", "backward", "reverse"}
_FORWARD = {"forward", "ahead", "straight", "advance", "on", "up", "off", "away"}
_RIGHT, _LEFT = {"right", "clockwise"}, {"left", "counterclockwise", "anticlockwise", "counter", "anti"}


def number(phrase: str) -> float:
    """Such as "3", "2.5" or "forty five"."""
    return _measure(phrase, {}, ignore=set(), bare_unit=1.0, default=None, what="a number")


def duration(phrase: str) -> float:
    """In seconds."""
    return _measure(phrase, _SECONDS, ignore={"little"}, bare_unit=1.0, default=None, what="a length of time")


def distance(phrase: str) -> float:
    """In metres, negative if it is backwards."""
    metres = _measure(phrase, _METRES, ignore=_BACK | _FORWARD, bare_unit=1.0, default=0.5, what="a distance")
    return -abs(metres) if _BACK & set(_tokens(phrase)) else metres


def angle(phrase: str) -> float:
    """In radians, negative if it is to the right."""
    words = set(_tokens(phrase))
    if words <= {"half", "quarter", "full"}:
        return math.tau * _FRACTIONS.get(words.pop(), 1.0)
    default = math.pi if words & {"around", "round", "back"} else math.pi / 2
    ignore = _LEFT | _RIGHT | {"round", "back", "full"}
    radians = _measure(phrase, _RADIANS, ignore=ignore, bare_unit=math.pi / 180, default=default, what="an angle")
    return -abs(radians) if words & _RIGHT and not words & _LEFT else radians


def _tokens(phrase: str) -> list[str]:
    parts = re.findall(r"(?<!\w)-?\d*\.?\d+|[^\W\d]+", phrase.replace("little bit", "bit"))
    return [part if part[-1].isdigit() or part in _FILLERS else stem(part) for part in parts]


def _measure(
    phrase: str, units: Mapping[str, float], *, ignore: set[str], bare_unit: float, default: float | None, what: str
) -> float:
    """The sum of each amount times its unit. A word that is not understood is never passed over."""
    parts: list[float] = []
    unit, pending = bare_unit, list[str]()
    try:
        for word in _tokens(phrase):
            if word in units:
                parts.append(_amount(pending) * (unit := units[word]))
                pending = []
            elif word == "and" or word not in _FILLERS | ignore:
                pending.append(word)
        if set(pending) - {"and"}:  # A bare number, or the end of "a metre and a half".
            parts.append(_amount(pending) * unit)
        if not parts and default is None:
            raise ValueError(phrase)
    except (KeyError, ValueError):
        raise Refusal(f'I do not understand "{phrase}" as {what}.') from None
    return round(sum(parts) if parts else default or 0.0, 4)


def _amount(words: Sequence[str]) -> float:
    """Raises KeyError or ValueError unless the words are one number. "2 3" and "one eighty" are not."""
    if "point" in words:
        digits = "".join(f"{_amount([word]):g}" for word in words[words.index("point") + 1 :])
        return (_amount(words[: words.index("point")]) if words[0] != "point" else 0) + float(f"0.{digits}")
    total, room = 0.0, math.inf  # `room` is what the next word must stay under.
    for before, word in zip(["and", *words], words, strict=False):
        if word in _MULTIPLIERS:
            total, room = (total or 1) * _MULTIPLIERS[word], _MULTIPLIERS[word]
        elif word in _FRACTIONS:  # "Three quarters", but "three and a quarter".
            total, room = total + _FRACTIONS[word] if before == "and" else total * _FRACTIONS[word], 0
        elif word != "and":
            value = float(word) if word[-1].isdigit() else NUMBER_WORDS[word]
            if value >= room:
                raise ValueError(word)
            total, room = total + value, 10 if word in _TENS.split() else -math.inf
    return total if set(words) - {"and"} else 1.0
