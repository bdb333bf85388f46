"""What a node's attributes mean. Each converter takes a file's text or a blackboard's value, or raises ValueError."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vla_bt.world.geometry import Pose, yaw_of

REQUIRED: Any = object()
_STAMPED_FIELDS = 9


@dataclass(frozen=True)
class Port:
    """An input, unless it `writes`. `convert` raises ValueError with a clause such as "must be a number"."""

    convert: Callable[[Any], Any] = str
    default: Any = REQUIRED
    writes: bool = False


def anything(value: Any) -> Any:
    """The value as it is."""
    return value


OUTPUT = Port(anything, None, writes=True)
IGNORED = Port(anything, None)
"""Upstream has this port, and it means nothing here."""


def key_in(text: str) -> str | None:
    """The blackboard key that `{key}` or `${key}` names, or None for a literal."""
    text = text.strip().removeprefix("$")
    return text[1:-1].strip() if len(text) > 2 and text[0] == "{" and text[-1] == "}" else None


def number(least: float = -math.inf, most: float = math.inf) -> Callable[[Any], float]:
    """A finite number within bounds."""

    def convert(value: Any) -> float:
        try:
            result = float(value)
        except (TypeError, ValueError):
            raise ValueError("must be a number") from None
        if not math.isfinite(result):
            raise ValueError("must be a finite number")
        if not least <= result <= most:
            raise ValueError(
                f"must be at least {least:g}" if most == math.inf else f"must be from {least:g} to {most:g}"
            )
        return result

    return convert


def integer(least: float = -math.inf) -> Callable[[Any], int]:
    """A whole number, no less than `least`."""
    bounded = number(least)

    def convert(value: Any) -> int:
        if not (result := bounded(value)).is_integer():
            raise ValueError("must be a whole number")
        return int(result)

    return convert


def positive(value: Any) -> float:
    """A number above zero."""
    if (result := number()(value)) <= 0:
        raise ValueError("must be above 0")
    return result


def boolean(value: Any) -> bool:
    """True or false."""
    if (text := str(value).strip().lower()) not in ("true", "false", "1", "0"):
        raise ValueError("must be true or false")
    return text in ("true", "1")


def pose(value: Any) -> Pose:
    """A pose: `x;y`, `x;y;yaw`, or Nav2's `stamp;frame;x;y;z;qx;qy;qz;qw`."""
    if isinstance(value, Pose):
        return value
    fields = [field.strip() for field in str(value).split(";")]
    if len(fields) in (2, 3):
        return Pose(*map(number(), fields))
    if len(fields) != _STAMPED_FIELDS:
        raise ValueError('must be a pose, such as "1.5;2;0" for x, y and yaw')
    if fields[1] != "map":
        raise ValueError('must be in the frame "map"')
    x, y, z, *orientation = map(number(), fields[2:])
    return Pose(x, y, yaw_of(*orientation), z)


def poses(value: Any) -> tuple[Pose, ...]:
    """A path or a list of goals. As text, Nav2's nine fields for each pose."""
    if isinstance(value, tuple | list) and (not value or isinstance(value[0], Pose)):
        return tuple(value)
    fields = str(value).split(";")
    if len(fields) % _STAMPED_FIELDS:
        raise ValueError("must be a list of poses")
    return tuple(pose(";".join(fields[n : n + _STAMPED_FIELDS])) for n in range(0, len(fields), _STAMPED_FIELDS))
