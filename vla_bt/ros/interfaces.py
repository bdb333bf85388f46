"""Find ROS 2's packages, or say how to get them. This module loads without ROS."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vla_bt.errors import InputError, did_you_mean

_OURS = ("vla_msgs", "physical_ai_interfaces")


class MissingPackage(InputError):
    """A ROS 2 package is not installed."""


@contextmanager
def needing_ros() -> Iterator[None]:
    """Turns a failed import of rclpy or of a message package into an InputError."""
    try:
        yield
    except ModuleNotFoundError as error:
        package = (error.name or "").partition(".")[0]
        if package != "rclpy" and not package.endswith(("_msgs", "_srvs", "_interfaces")):
            raise
        raise _absent(package) from None


def interface(name: str) -> Any:
    """The class of an interface such as `nav2_msgs/action/Spin`."""
    match = re.fullmatch(r"([a-z][a-z0-9_]*)/(msg|srv|action)/([A-Z][A-Za-z0-9]*)", name)
    if not match:
        raise InputError(f'"{name}" is not an interface. Write it like "nav2_msgs/action/Spin".')
    package, folder, kind = match.groups()
    try:
        module = importlib.import_module(f"{package}.{folder}")
    except ModuleNotFoundError as error:
        if error.name == package:
            raise _absent(package) from None
        module = None
    if not hasattr(module, kind):
        raise InputError(f"The installed {package} has no {folder}/{kind}.{did_you_mean(kind, dir(module))}")
    return getattr(module, kind)


def _absent(package: str) -> MissingPackage:
    if package == "rclpy":
        cure = "Source your ROS 2 installation"
    elif package in _OURS:
        cure = "Build it with `colcon build --base-paths interfaces` and source the result"
    else:
        cure = f"Install ros-$ROS_DISTRO-{package.replace('_', '-')} and source ROS 2"
    return MissingPackage(
        f"The ROS 2 package {package} is not installed. {cure}. "
        "To try things without a robot, run `scripts/install_ros.sh VENV`."
    )
