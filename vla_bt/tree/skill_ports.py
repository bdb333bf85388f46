"""A skill's parameters as the attributes of an XML node."""

import json
from collections.abc import Callable
from typing import Any

from vla_bt.skills import Parameter, ParameterKind, Skill
from vla_bt.tree.xml import ports
from vla_bt.tree.xml.ports import REQUIRED, Port

STEP_PORTS = {
    "timeout_s": Port(ports.number(0.001, 599.999), None),
    "retry_count": Port(lambda value: int(ports.number(0, 10)(ports.integer()(value))), None),
}


def ports_of(skill: Skill) -> dict[str, Port]:
    """One for each parameter, and those that any step has."""
    own = {name: Port(_reader(p), REQUIRED if p.required else None) for name, p in skill.parameters.items()}
    return own | STEP_PORTS


def as_attribute(value: Any) -> str:
    """The text from which a port reads the same value back."""
    is_plain = isinstance(value, str) and value == value.strip() and not value.startswith(("{", "$", '"', "["))
    if isinstance(value, dict):
        return json.dumps([value.get(axis, 0.0) for axis in ("x", "y", "yaw", "z")])
    return value if is_plain else json.dumps(value, ensure_ascii=False)


def _reader(parameter: Parameter) -> Callable[[Any], Any]:
    if parameter.schema["type"] == "number":
        return ports.number(parameter.schema.get("minimum", -1e12), parameter.schema.get("maximum", 1e12))
    readers = {ParameterKind.POSE: _pose, ParameterKind.VECTOR: _vector, ParameterKind.THINGS: _ids}
    return readers.get(parameter.kind, _text)


def _unquoted(value: Any) -> Any:
    try:
        return json.loads(value) if isinstance(value, str) and value.startswith(('"', "[")) else value
    except json.JSONDecodeError:
        return value


def _text(value: Any) -> str:
    return str(_unquoted(value))


def _ids(value: Any) -> list[str]:
    return [str(item) for item in ids] if isinstance(ids := _unquoted(value), list) else str(ids).split(";")


def _pose(value: Any) -> dict[str, float]:
    if isinstance(value, dict):
        return value
    if not isinstance(numbers := _unquoted(value), list):
        pose = ports.pose(value)
        numbers = [pose.x, pose.y, pose.yaw, pose.z]
    if not 2 <= len(numbers) <= 4:
        raise ValueError("must be [x, y, yaw, z], of which the last two may be left out")
    return dict(zip(("x", "y", "yaw", "z"), map(ports.number(), numbers), strict=False))


def _vector(value: Any) -> dict[str, float]:
    return {axis: number for axis, number in _pose(value).items() if axis != "yaw"}
