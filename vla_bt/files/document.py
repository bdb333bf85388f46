"""Plain data to typed records, validated by jsonschema, with errors that name the line."""

import functools
import json
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

import msgspec
from jsonschema import Draft202012Validator, ValidationError

from vla_bt.errors import InputError, did_you_mean
from vla_bt.files.parser import Keys, parse
from vla_bt.files.text import read_text

T = TypeVar("T")

_TYPE_WORDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number",
    "object": "a set of keys and values",
    "string": "text",
}


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Base of every stored type. Its JSON Schema is derived from its annotations, so there is one declaration."""


@dataclass(frozen=True)
class Document:
    """Data from a user, and where it came from."""

    data: Any
    source: str
    lines: Mapping[Keys, int] = field(default_factory=dict)
    prefix: Keys = ()

    @classmethod
    def read(cls, path: Path) -> "Document":
        """Read a YAML or JSON file."""
        return cls.parse(read_text(path), str(path))

    @classmethod
    def parse(cls, text: str, source: str) -> "Document":
        """Read YAML or JSON text. `source` names it in errors."""
        data, lines = parse(text, source)
        return cls(data, source, lines)

    def to(self, kind: type[T]) -> T:
        """The data as a `kind`. Raises InputError if it does not fit."""
        schema = schema_of(cast(Hashable, kind))
        self._check_version(schema["$defs"][kind.__name__]["properties"].get("version", {}).get("enum"))
        self.validate(schema)
        try:
            return msgspec.convert(self.data, kind, strict=False)
        except msgspec.ValidationError as error:
            raise self.error(f"{error}.") from None

    def validate(self, schema: Mapping[str, Any]) -> None:
        """Raise InputError at the first value that breaks a JSON Schema."""
        error = next(Draft202012Validator(schema).iter_errors(self.data), None)
        if error is not None:
            problem, keys = _explain(error)
            raise self.error(problem, *keys)

    def below(self, *keys: str | int, data: Any = None) -> "Document":
        """The same source as seen from the value that `keys` lead to, with `data` standing for that value."""
        return Document(data, self.source, self.lines, (*self.prefix, *keys))

    def error(self, problem: str, *keys: str | int) -> InputError:
        """An error about the value that `keys` lead to, or else about the nearest value around it."""
        keys = (*self.prefix, *keys)
        line = next((self.lines[keys[:n]] for n in range(len(keys), -1, -1) if keys[:n] in self.lines), None)
        return InputError(f"{self.source}:{line}: {problem}" if line else f"{self.source}: {problem}")

    def _check_version(self, known: list[int] | None) -> None:
        # First, because a later format's new keys would otherwise be reported as typing mistakes.
        version = self.data.get("version") if isinstance(self.data, dict) else None
        if known and isinstance(version, int) and version > max(known):
            raise self.error(f"has format version {version}, which needs a newer vla-bt.", "version")


@functools.cache
def schema_of(kind: Hashable) -> dict[str, Any]:
    """The JSON Schema of a record type."""
    return msgspec.json.schema(kind)


def _explain(error: ValidationError) -> tuple[str, Keys]:
    while error.context:  # Of an optional value's alternatives, report the one that came closest.
        error = max(
            error.context, key=lambda e: (len(e.absolute_path), e.validator != "type", e.validator_value != "null")
        )
    keys = tuple(error.absolute_path)
    name = next((f'"{key}"' for key in reversed(keys) if isinstance(key, str)), "the content")
    value: Any = error.instance
    rule: Any = error.validator_value
    schema: Any = error.schema
    known = schema.get("properties", {})
    shown = msgspec.json.encode(value).decode()[:60]
    unknown = next((key for key in value if key not in known), None) if isinstance(value, dict) else None
    # A mistyped key also makes the right one missing; the mistyped one is the cause.
    if (
        error.validator in ("additionalProperties", "required")
        and unknown
        and not schema.get("additionalProperties", True)
    ):
        hint = did_you_mean(unknown, known) or f" Known keys: {', '.join(known) or 'none'}."
        return f"{json.dumps(unknown, ensure_ascii=not unknown.isprintable())} is not a known key here.{hint}", (
            *keys,
            unknown,
        )
    if error.validator == "required":
        return f'"{next(key for key in rule if key not in value)}" is missing.', keys
    if error.validator == "enum":
        choices = [str(choice) for choice in rule]
        if value in choices:
            return f"{name} must be a number, not {shown}. Remove the quotes.", keys
        return f"{name} must be one of {', '.join(choices)}, not {shown}.{did_you_mean(str(value), choices)}", keys
    if error.validator == "type" and isinstance(rule, str):
        hint = " Put quotes around it." if rule == "string" and isinstance(value, int | float) else ""
        return f"{name} must be {_TYPE_WORDS.get(rule, rule)}, not {shown}.{hint}", keys
    return f"{name}: {error.message.replace(repr(value), shown)}.", keys
