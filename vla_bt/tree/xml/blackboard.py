"""Values shared by the nodes of one tree. py_trees' own blackboard is process-wide, so it is not used."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Remapping:
    """How a subtree's blackboard is tied to its parent's."""

    keys: Mapping[str, str] = field(default_factory=dict)
    """The parent's key for each of the subtree's."""
    literals: Mapping[str, str] = field(default_factory=dict)
    automatic: bool = False
    shared: bool = False


@dataclass(frozen=True)
class Blackboard:
    """One scope. `@key` is the root's key, and `_key` is never shared automatically."""

    values: dict[str, Any]
    parent: "Blackboard | None" = None
    remapping: Remapping = field(default_factory=Remapping)

    def scope(self, remapping: Remapping) -> "Blackboard":
        """The blackboard of a subtree."""
        return self if remapping.shared else Blackboard(dict(remapping.literals), self, remapping)

    def get(self, key: str) -> Any:
        """The value, or None if it is not set."""
        values, key = self._home(key)
        return values.get(key)

    def set(self, key: str, value: Any) -> None:
        """None unsets it."""
        values, key = self._home(key)
        values[key] = value

    def _home(self, key: str) -> tuple[dict[str, Any], str]:
        if self.parent is None:
            return self.values, key.removeprefix("@")
        if key in self.remapping.keys:
            return self.parent._home(self.remapping.keys[key])
        if key.startswith("@") or (self.remapping.automatic and key not in self.values and not key.startswith("_")):
            return self.parent._home(key)
        return self.values, key
