"""The built-in robot: a stepped, seeded mobile manipulator in two dimensions."""

from vla_bt.sim.faults import Fault, FaultKind
from vla_bt.sim.robot import SimRobot

__all__ = ["Fault", "FaultKind", "SimRobot"]
