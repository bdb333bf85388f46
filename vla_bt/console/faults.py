"""Faults that the operator can cause for the built-in robot, to watch it recover."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from vla_bt.config.robot import Circle
from vla_bt.console.map_view import ahead
from vla_bt.errors import InputError, Refusal
from vla_bt.executive import Simulation
from vla_bt.sim import Fault, SimRobot

_DOOR_RADIUS_M, _DOOR_SHUT_S, _CLEAR_OF_ROBOT_M, _SEARCH_STEP_M = 0.5, 12.0, 0.15, 0.05


class _Button(NamedTuple):
    label: str
    when: str
    is_possible: Callable[[SimRobot], object]
    cause: Callable[[SimRobot], None]


def offered(simulation: Simulation | None) -> list[dict[str, Any]]:
    """The buttons. A real robot has none."""
    return [
        {"name": name, "label": button.label, "when": button.when, "possible": bool(button.is_possible(robot))}
        for robot in ([simulation.robot] if simulation else [])
        for name, button in _BUTTONS.items()
    ]


def cause(name: str, simulation: Simulation | None) -> None:
    """Make it happen now."""
    if simulation is None:
        raise Refusal("Only the built-in robot takes faults.")
    if (button := _BUTTONS.get(name)) is None:
        raise InputError(f"That is not a fault. Choose from {', '.join(_BUTTONS)}.")
    if not button.is_possible(simulation.robot):
        raise Refusal(f"That works only {button.when}.")
    button.cause(simulation.robot)


def _block_door(robot: SimRobot) -> None:
    """The next place where the route passes into another room. With none ahead, the route itself."""
    world = robot.truth.copy()
    here, clear_m = world.robot, robot.profile.swept_radius_m + _DOOR_RADIUS_M + _CLEAR_OF_ROBOT_M
    for before, after in pairwise(ahead(robot.path, here, _SEARCH_STEP_M)):
        if world.room_at(before) is not world.room_at(after) and after.distance_to(here) > clear_m:
            robot.add_obstacle(Circle(after.x, after.y, _DOOR_RADIUS_M), _DOOR_SHUT_S)
            return
    robot.inject(Fault.parse("blocked_path@0"))


_BUTTONS = {
    "block_door": _Button("Block a door", "while the robot drives", lambda robot: robot.path, _block_door),
    "drop_object": _Button(
        "Drop the object",
        "while the robot holds something",
        lambda robot: robot.truth.holding,
        lambda robot: robot.inject(Fault.parse("dropped_object@0")),
    ),
    "lose_tracking": _Button(
        "Lose tracking",
        "while the robot drives",
        lambda robot: robot.path,
        lambda robot: robot.inject(Fault.parse("lost_tracking@0")),
    ),
}
