"""Load a tree file once, and build behaviours from it any number of times."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from py_trees.behaviour import Behaviour

from vla_bt.errors import InputError, did_you_mean
from vla_bt.files import read_text
from vla_bt.paths import data_path, shipped_or_own
from vla_bt.robot import Robot
from vla_bt.tree.xml.blackboard import Blackboard
from vla_bt.tree.xml.catalogue import BuiltTree, ExtraNode, NodeContext, NodeSpec, catalogue_with
from vla_bt.tree.xml.checking import Checker, Findings
from vla_bt.tree.xml.expanding import Expander
from vla_bt.tree.xml.nodes.subtree import SubTree
from vla_bt.tree.xml.parsing import Element, parse

NAVIGATOR_KEYS = ("goal", "goals", "waypoint_statuses")
"""What Nav2's navigators set from outside a tree."""


@dataclass(frozen=True)
class TreeFile:
    """A tree that has passed its checks."""

    path: Path
    version: int
    """Of BehaviorTree.CPP: 3 or 4."""
    root: NodeSpec
    warnings: tuple[str, ...]
    extra_nodes: Mapping[str, ExtraNode]

    def build(
        self, robot: Robot, values: dict[str, Any], extra_nodes: Mapping[str, ExtraNode] | None = None
    ) -> SubTree:
        """A fresh tree. `values` is its live root blackboard; `extra_nodes` replace those that it was loaded with."""
        catalogue = catalogue_with({**self.extra_nodes, **(extra_nodes or {})})
        tree = BuiltTree(robot, self.version)

        def make(node: NodeSpec, blackboard: Blackboard) -> Behaviour:
            scope = blackboard if node.subtree is None else blackboard.scope(node.remapping)
            kind, children = catalogue[node.tag], [make(child, scope) for child in node.children]
            behaviour = kind.make(NodeContext(node, kind.ports, blackboard, tree, children))
            tree.nodes.append(behaviour)
            return behaviour

        blackboard = Blackboard(values)
        children = [make(child, blackboard) for child in self.root.children]
        return SubTree(NodeContext(self.root, {}, blackboard, tree, children))


def load_tree(
    source: str | Path, extra_nodes: Mapping[str, ExtraNode] | None = None, *, provided: Iterable[str] = ()
) -> TreeFile:
    """Read and check a file, or a tree in `trees` by its name. Raises InputError with a line for each problem.

    `provided` names the blackboard keys that the caller will set, beyond `goal` and `goals`.
    """
    path = shipped_or_own(source, "trees", suffix=".xml")
    if not path.exists() and (hint := did_you_mean(str(source), (each.stem for each in data_path("trees").iterdir()))):
        raise InputError(f"{source}: is neither a file nor a shipped tree.{hint}")
    root = _read_once(path) if path.parent == data_path("trees") else _read(path)
    catalogue, findings = catalogue_with(extra_nodes or {}), Findings(str(path))
    file = Checker(root, catalogue, findings)
    if file.main is None:
        findings.conclude()
    assert file.main is not None
    tree = Expander(file.trees, catalogue, findings).expand(file.main, (*NAVIGATOR_KEYS, *provided))
    return TreeFile(path, file.version, tree, findings.conclude(), extra_nodes or {})


def _read(path: Path) -> Element:
    return parse(read_text(path), str(path))


_read_once = functools.cache(_read)
