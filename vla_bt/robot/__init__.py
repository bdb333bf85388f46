"""The `Robot` protocol, its requests and its goals."""

from vla_bt.robot.goal import Failure, FailureKind, Goal, GoalState
from vla_bt.robot.protocol import Detection, Robot, RobotStatus
from vla_bt.robot.requests import Request, Resource

__all__ = [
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
