"""The kinds of node that a file may use, and what each is given when it is built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from py_trees.behaviour import Behaviour

from vla_bt.robot import Failure, FailureKind, Robot
from vla_bt.tree.action_leaf import ActionFailed
from vla_bt.tree.xml.blackboard import Blackboard, Remapping
from vla_bt.tree.xml.ports import REQUIRED, Port

Children = tuple[int, int | None]
"""The fewest and the most."""
NONE: Children = (0, 0)
ONE: Children = (1, 1)
SOME: Children = (1, None)


@dataclass(frozen=True)
class NodeSpec:
    """One checked node of a file."""

    tag: str
    name: str
    line: int
    literals: Mapping[str, Any] = field(default_factory=dict)
    keys: Mapping[str, str] = field(default_factory=dict)
    """The blackboard key of each port that has one."""
    children: "tuple[NodeSpec, ...]" = ()
    as_written: Mapping[str, str] = field(default_factory=dict)
    """The text of each port, for drawing."""
    subtree: str | None = None
    remapping: Remapping = field(default_factory=Remapping)


@dataclass
class BuiltTree:
    """What all the nodes of one built tree share."""

    robot: Robot
    version: int
    nodes: list[Behaviour] = field(default_factory=list)
    loops_left: int = 0
    """How often nodes may still go round within this tick. Upstream has no limit, but here a tick never blocks."""


@dataclass(frozen=True)
class NodeContext:
    """A node's place in a built tree."""

    spec: NodeSpec
    ports: Mapping[str, Port]
    blackboard: Blackboard
    tree: BuiltTree
    children: list[Behaviour]

    @property
    def robot(self) -> Robot:
        """The only way out of the tree."""
        return self.tree.robot

    def get(self, name: str) -> Any:
        """An input's present value. Raises ActionFailed if its blackboard key is unset or holds the wrong thing."""
        port, key = self.ports[name], self.spec.keys.get(name)
        if key is None:
            return self.spec.literals.get(name, port.default)
        value = self.blackboard.get(key)
        if value is None and port.default is not REQUIRED:
            return port.default
        try:
            if value is None:
                raise ValueError("is not set")
            return port.convert(value)
        except ValueError as error:
            message = f"{{{key}}}, the {name} of {self.spec.tag} on line {self.spec.line}, {error}"
            raise ActionFailed(Failure(FailureKind.ERROR, message)) from None

    def set(self, name: str, value: Any) -> None:
        """Write an output, if the file gave it a key."""
        if key := self.spec.keys.get(name):
            self.blackboard.set(key, value)


@dataclass(frozen=True)
class NodeType:
    """Everything that is known of a tag."""

    make: Callable[[NodeContext], Behaviour]
    ports: Mapping[str, Port]
    children: Children = NONE
    rule: Callable[[NodeSpec], str | None] | None = None
    """Says what is wrong with a node beyond its single ports, as the rest of a sentence about it."""
    warning: str | None = None


@dataclass(frozen=True)
class ExtraNode:
    """A leaf from outside this package, such as a skill.

    `factory` is given the node's name and a getter of port values. Call the getter when the leaf starts, as a value may
    come from the blackboard; it raises ActionFailed if there is none.
    """

    ports: Mapping[str, Port]
    factory: Callable[[str, Callable[[str], Any]], Behaviour]


CATALOGUE: dict[str, NodeType] = {}
Maker = TypeVar("Maker", bound=Callable[[NodeContext], Behaviour])


def declare(
    tag: str,
    children: Children = NONE,
    rule: Callable[[NodeSpec], str | None] | None = None,
    warning: str | None = None,
    /,
    **ports: Port,
) -> Callable[[Maker], Maker]:
    """Enter a node's class in the catalogue."""

    def enter(make: Maker) -> Maker:
        CATALOGUE[tag] = NodeType(make, ports, children, rule, warning)
        return make

    return enter


def catalogue_with(extra_nodes: Mapping[str, ExtraNode]) -> dict[str, NodeType]:
    """The built-in tags and the caller's."""

    def as_type(extra: ExtraNode) -> NodeType:
        return NodeType(lambda context: extra.factory(context.spec.name, context.get), extra.ports)

    return CATALOGUE | {tag: as_type(extra) for tag, extra in extra_nodes.items()}
