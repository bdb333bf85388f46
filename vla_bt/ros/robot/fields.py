"""Between plain data and messages of any type."""

from collections.abc import Mapping
from typing import Any

from rosidl_parser.definition import FLOATING_POINT_TYPES, AbstractNestedType, BasicType, NamespacedType

from vla_bt.errors import InputError, did_you_mean
from vla_bt.ros.convert import finite
from vla_bt.ros.interfaces import interface


def from_fields(kind: Any, fields: object, place: str = "fields") -> Any:
    """A message of this class. Fields that are not given keep their defaults."""
    if not isinstance(fields, Mapping):
        raise InputError(f"{place} must be a set of keys and values, not {fields!r}.")
    # Humble always checks. Later releases check only on request, and abort the process when a bad value is sent.
    message = kind(check_fields=True) if "_check_fields" in kind.__slots__ else kind()
    declared = kind.get_fields_and_field_types()
    slots = dict(zip(declared, kind.SLOT_TYPES, strict=True))
    check_names(kind, fields, place)
    for name, value in fields.items():
        try:
            setattr(message, name, _coerce(slots[name], value, f"{place}.{name}"))
        except (AssertionError, OverflowError, TypeError):
            raise InputError(f"{place}.{name} is a {declared[name]}, which {value!r} is not.") from None
    return message


def check_names(kind: Any, fields: Mapping[str, Any], place: str) -> None:
    """Raise InputError for a field that a message of this class lacks, at any depth."""
    slots = dict(zip(kind.get_fields_and_field_types(), kind.SLOT_TYPES, strict=True))
    for name, value in fields.items():
        if name not in slots:
            raise InputError(f'{place} has no "{name}".{did_you_mean(str(name), slots)}')
        if isinstance(value, Mapping) and isinstance(slots[name], NamespacedType):
            check_names(interface("/".join(slots[name].namespaced_name())), value, f"{place}.{name}")


def to_fields(value: Any) -> Any:
    """A message as dicts, lists, numbers and text."""
    if hasattr(value, "get_fields_and_field_types"):
        return {name: to_fields(getattr(value, name)) for name in value.get_fields_and_field_types()}
    if isinstance(value, list):
        return [to_fields(item) for item in value]
    if isinstance(value, bytes):
        return value[0]
    return value.tolist() if hasattr(value, "tolist") else value


def _coerce(slot: Any, value: Any, place: str) -> Any:
    if isinstance(slot, AbstractNestedType):
        if not isinstance(value, list | tuple):
            raise TypeError
        return [_coerce(slot.value_type, item, f"{place}[{index}]") for index, item in enumerate(value)]
    if isinstance(slot, NamespacedType):
        return from_fields(interface("/".join(slot.namespaced_name())), value, place)
    if isinstance(slot, BasicType) and type(value) in (int, float):
        if slot.typename in FLOATING_POINT_TYPES:
            return finite(value)
        if slot.typename == "octet":
            return int.to_bytes(value, 1, "big")
    return value
