"""YAML or JSON text to plain data, remembering the line of each value.

PyYAML's own loader follows YAML 1.1, where `no` is false, `010` is eight and `1e3` is text. It also lets a
repeated key win silently, and expands aliases without bound. So only its event stream is used.
"""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import yaml

from vla_bt.errors import InputError

MAX_DEPTH = 32
MAX_VALUES = 500_000

Keys = tuple[str | int, ...]

_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_HINTS = {
    "\t": " Indent with spaces, not tabs.",
    "\u00a0": " Replace the no-break space on or before this line.",
    "```": " Remove the lines of backticks.",
}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NON_FINITE = re.compile(r"[-+]?(\.(inf|Inf|INF|nan|NaN|NAN)|NaN|Infinity)")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)


def parse(text: str, source: str) -> tuple[Any, dict[Keys, int]]:
    """The data, and the line on which each of its values stands."""
    # JSON writes emoji as pairs of escapes, which YAML does not allow.
    text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    builder = _Builder(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)), source)
    try:
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        content = "".join(text.split("\n")[max(0, line - 2) : line])  # The parser may notice only a line later.
        hint = next((hint for mark, hint in _HINTS.items() if mark in content), "")
        raise InputError(f"{source}:{line}: is not valid YAML or JSON: {error.problem}.{hint}") from None
    except yaml.YAMLError:
        raise InputError(f"{source}: holds a control character, which YAML and JSON do not allow.") from None


class _Builder:
    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.lines: dict[Keys, int] = {}
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def document(self) -> Any:
        next(self._events)
        if isinstance(next(self._events), yaml.StreamEndEvent):
            raise InputError(f"{self._source}: is empty.")
        data = self._value(next(self._events), ())
        next(self._events)
        if not isinstance(following := next(self._events), yaml.StreamEndEvent):
            raise self._error(following, "a second document starts here. Keep one to a file.")
        return data

    def _value(self, event: Any, keys: Keys) -> Any:
        if len(keys) > MAX_DEPTH:
            raise self._error(event, f"is nested more than {MAX_DEPTH} deep.")
        self.lines.setdefault(keys, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} refers to no complete anchor above it.")
            value, size = self._anchors[event.anchor]
            self._spend(size, event)
            return value
        before = self._count
        self._spend(1, event)
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(keys)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*keys, index)) for index, item in enumerate(self._until_end())]
        else:
            value = self._scalar(event)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _mapping(self, keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key in self._until_end():
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarEvent):
                raise self._error(key, "a key must be plain text. Put quotes around a value that starts with { or [.")
            here = (*keys, key.value)
            if key.value in mapping:
                raise self._error(key, f'"{key.value}" is given twice, first on line {self.lines[here]}.')
            self.lines[here] = line
            mapping[key.value] = self._value(next(self._events), here)
        inherited = mapping.pop("<<") if isinstance(mapping.get("<<"), dict) else {}
        return {**inherited, **mapping}

    def _scalar(self, event: Any) -> Any:
        text: str = event.value
        if event.style or event.tag:
            return text
        if text.lower() in _CONSTANTS:
            return _CONSTANTS[text.lower()]
        if _INTEGER.fullmatch(text):
            return int(text)
        is_number = _DECIMAL.fullmatch(text)
        if _NON_FINITE.fullmatch(text) or (is_number and not math.isfinite(float(text))):
            raise self._error(event, f"{text[:40]} is not a finite number.")
        return float(text) if is_number else text

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _spend(self, values: int, event: Any) -> None:
        self._count += values
        if self._count > MAX_VALUES:
            raise self._error(event, f"holds more than {MAX_VALUES:,} values, counting what aliases expand to.")

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._source}:{event.start_mark.line + 1}: {problem}")
