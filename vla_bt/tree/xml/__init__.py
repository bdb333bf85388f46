"""BehaviorTree.CPP version 3 and 4 files, as py_trees behaviours with upstream's tick semantics."""

from vla_bt.tree.xml.catalogue import ExtraNode
from vla_bt.tree.xml.drawing import as_svg, as_text
from vla_bt.tree.xml.nodes.subtree import SubTree
from vla_bt.tree.xml.ports import Port
from vla_bt.tree.xml.tree_file import TreeFile, load_tree

__all__ = ["ExtraNode", "Port", "SubTree", "TreeFile", "as_svg", "as_text", "load_tree"]
