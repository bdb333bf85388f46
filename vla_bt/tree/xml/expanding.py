"""Put each subtree in its place, within limits, and follow the blackboard's keys through the whole."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from vla_bt.tree.xml.blackboard import Blackboard
from vla_bt.tree.xml.catalogue import NodeSpec, NodeType
from vla_bt.tree.xml.checking import Findings
from vla_bt.tree.xml.parsing import MAX_DEPTH, MAX_NODES
from vla_bt.tree.xml.ports import REQUIRED

ADVISED_DEPTH = 5


class Expander:
    """Expands one main tree. It keeps counts, so it cannot be used twice."""

    def __init__(
        self, trees: Mapping[str, tuple[NodeSpec, ...]], catalogue: Mapping[str, NodeType], findings: Findings
    ) -> None:
        self._trees, self._catalogue, self._findings = trees, catalogue, findings
        self._count = 0
        self._deepest = (0, 0)
        self._unset: list[tuple[NodeSpec, str, Blackboard]] = []

    def expand(self, main: str, provided: Iterable[str]) -> NodeSpec:
        """The main tree as one subtree node. `provided` are the keys that are set from outside."""
        blackboard = Blackboard(dict.fromkeys(provided, True))
        children = tuple(self._node(child, blackboard, (main,), 1) for child in self._trees[main])
        for node, port, scope in self._unset:
            key = node.keys[port]
            if scope.get(key) is None:
                self._findings.problem(node.line, f"{node.tag} reads {{{key}}}, which nothing sets.")
            elif self._catalogue[node.tag].ports[port].default is REQUIRED:
                self._findings.problem(node.line, f"{node.tag} reads {{{key}}} before it is set.")
        depth, line = self._deepest
        if depth > ADVISED_DEPTH:
            self._findings.warn(
                line, f"the tree is {depth} nodes deep here. More than {ADVISED_DEPTH} is hard to follow."
            )
        return NodeSpec("SubTree", main, 0, children=children)

    def _node(self, node: NodeSpec, blackboard: Blackboard, trail: tuple[str, ...], depth: int) -> NodeSpec:
        self._count += 1
        self._deepest = max(self._deepest, (depth, node.line), key=lambda place: place[0])
        if self._count > MAX_NODES or depth > MAX_DEPTH:
            excess = (
                f"is more than {MAX_DEPTH} nodes deep" if depth > MAX_DEPTH else f"has more than {MAX_NODES:,} nodes"
            )
            self._findings.problem(node.line, f"with its subtrees in place, the tree {excess}.")
            self._findings.conclude()
        children = node.children
        if node.subtree in trail:
            self._findings.problem(node.line, f"a subtree contains itself: {' -> '.join((*trail, node.subtree))}.")
        elif node.subtree is not None:
            children, trail = self._trees.get(node.subtree, ()), (*trail, node.subtree)
            blackboard = blackboard.scope(node.remapping)
        self._follow_keys(node, blackboard)
        return replace(node, children=tuple(self._node(child, blackboard, trail, depth + 1) for child in children))

    def _follow_keys(self, node: NodeSpec, blackboard: Blackboard) -> None:
        kind = self._catalogue.get(node.tag)
        reads = [port for port in node.keys if kind and not kind.ports[port].writes]
        self._unset += [(node, port, blackboard) for port in reads if blackboard.get(node.keys[port]) is None]
        for port, key in node.keys.items():
            if port not in reads:
                blackboard.set(key, True)
