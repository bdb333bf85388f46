"""The operator's page: see the tree, see the robot, stop it."""

from vla_bt.console.server import serve

__all__ = ["serve"]
