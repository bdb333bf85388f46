"""The built-in nodes. Importing a module enters its nodes in the catalogue."""

from vla_bt.tree.xml.nodes import actions, conditions, controls, decorators, nav2_decorators, subtree, values

__all__ = ["actions", "conditions", "controls", "decorators", "nav2_decorators", "subtree", "values"]
