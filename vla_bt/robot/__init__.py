"""The `Robot` protocol, its requests and goal states, and the clock."""

from vla_bt.robot.goal import Failure, FailureKind, Goal, GoalState
from vla_bt.robot.protocol import Clock, Detection, Robot, RobotStatus
from vla_bt.robot.requests import Request, Resource

__all__ = [
    "Clock",
    "Detection",
    "Failure",
    "FailureKind",
    "Goal",
    "GoalState",
    "Request",
    "Resource",
    "Robot",
    "RobotStatus",
]
