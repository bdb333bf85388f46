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
class Blueprint:
    """One checked node of a file."""

    tag: str
    name: str
    line: int
    literals: Mapping[str, Any] = field(default_factory=dict)
    keys: Mapping[str, str] = field(default_factory=dict)
    """The blackboard key of each port that has one."""
    children: "tuple[Blueprint, ...]" = ()
    as_written: Mapping[str, str] = field(default_factory=dict)
    """The text of each port, for drawing."""
    subtree: str | None = None
    remapping: Remapping = field(default_factory=Remapping)


@dataclass
class Run:
    """What all the nodes of one built tree share."""

    robot: Robot
    version: int
    nodes: list[Behaviour] = field(default_factory=list)
    spare_loops: int = 0
    """How often nodes may still go round within this tick. Upstream has no limit, but here a tick never blocks."""


@dataclass(frozen=True)
class Site:
    """A node's place in a built tree."""

    blueprint: Blueprint
    ports: Mapping[str, Port]
    board: Blackboard
    run: Run
    children: list[Behaviour]

    @property
    def robot(self) -> Robot:
        """The only way out of the tree."""
        return self.run.robot

    def get(self, name: str) -> Any:
        """An input's present value. Raises ActionFailed if its blackboard key is unset or holds the wrong thing."""
        port, key = self.ports[name], self.blueprint.keys.get(name)
        if key is None:
            return self.blueprint.literals.get(name, port.default)
        value = self.board.get(key)
        if value is None and port.default is not REQUIRED:
            return port.default
        try:
            if value is None:
                raise ValueError("is not set")
            return port.convert(value)
        except ValueError as error:
            message = f"{{{key}}}, the {name} of {self.blueprint.tag} on line {self.blueprint.line}, {error}"
            raise ActionFailed(Failure(FailureKind.ERROR, message)) from None

    def set(self, name: str, value: Any) -> None:
        """Write an output, if the file gave it a key."""
        if key := self.blueprint.keys.get(name):
            self.board.set(key, value)


@dataclass(frozen=True)
class NodeType:
    """Everything that is known of a tag."""

    make: Callable[[Site], Behaviour]
    ports: Mapping[str, Port]
    children: Children = NONE
    rule: Callable[[Blueprint], str | None] | None = None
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
Maker = TypeVar("Maker", bound=Callable[[Site], Behaviour])


def declare(
    tag: str,
    children: Children = NONE,
    rule: Callable[[Blueprint], str | None] | None = None,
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
        return NodeType(lambda site: extra.factory(site.blueprint.name, site.get), extra.ports)

    return CATALOGUE | {tag: as_type(extra) for tag, extra in extra_nodes.items()}
