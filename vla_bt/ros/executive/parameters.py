"""The settings as ROS parameters: `safety.margin_m` is `margin_m` under `safety` in a settings file."""

from collections.abc import Callable, Iterator
from typing import Any

import msgspec
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from vla_bt.config import Autonomy, Config
from vla_bt.errors import InputError, did_you_mean
from vla_bt.files import Document

AUTONOMY = "autonomy"
_LEVELS = [level.value for level in Autonomy]
_SHORT_NAMES = {"safety.autonomy": AUTONOMY}


def declare_settings(node: Node, config: Config) -> Config:
    """`config` with the node's parameters on top. Only the autonomy level can be changed afterwards."""
    data = msgspec.json.decode(msgspec.json.encode(config))
    names = []
    for path, section, key in list(_leaves(data)):
        names.append(name := _SHORT_NAMES.get(path, path))
        descriptor = ParameterDescriptor(dynamic_typing=True, read_only=name != AUTONOMY)
        default = None if section[key] == [] else section[key]  # ROS cannot tell the type of an empty list.
        if (value := node.declare_parameter(name, default, descriptor).value) is not None:
            section[key] = value if isinstance(value, str | int | float) else list(value)
    for name in node._parameter_overrides:  # ROS itself ignores a mistyped name.
        if name not in names and name.partition(".")[0] in data:
            hint = did_you_mean(_SHORT_NAMES.get(name) or name, names) or " Give it in a --config file."
            raise InputError(f'"{name}" is not a parameter of {node.get_fully_qualified_name()}.{hint}')
    return Document(data, "ROS parameters").to(Config)


def follow_autonomy(node: Node, set_autonomy: Callable[[Autonomy], None]) -> None:
    """Call back whenever someone sets the parameter."""

    def on_set(parameters: list[Any]) -> Any:
        for level in (parameter.value for parameter in parameters if parameter.name == AUTONOMY):
            if level not in _LEVELS:
                return SetParametersResult(successful=False, reason=f"{AUTONOMY} must be one of {', '.join(_LEVELS)}.")
            set_autonomy(Autonomy(level))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def show_autonomy(node: Node, level: Autonomy) -> None:
    """Bring the parameter in line with a level that was set in another way."""
    if node.get_parameter(AUTONOMY).value != level.value:
        node.set_parameters([Parameter(AUTONOMY, value=level.value)])


def _leaves(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each value that a parameter can hold, with where it is."""
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        elif not (isinstance(value, list) and any(isinstance(item, list | dict) for item in value)):
            yield f"{prefix}{key}", section, key
