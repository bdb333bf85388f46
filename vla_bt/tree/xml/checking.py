"""Elements to node specs, finding every broken rule on the way."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from vla_bt.errors import InputError, did_you_mean
from vla_bt.tree.xml.blackboard import Remapping
from vla_bt.tree.xml.catalogue import NodeSpec, NodeType
from vla_bt.tree.xml.parsing import Element
from vla_bt.tree.xml.ports import REQUIRED, boolean, key_in

_EXPLICIT_FORMS = ("Action", "Condition", "Control", "Decorator")
_SUBTREES = ("SubTree", "SubTreePlus")
_NOT_PORTS = ("name", "ID", "_description", "_uid", "_fullpath")
_SCRIPTS = ("_skipIf", "_successIf", "_failureIf", "_while", "_onSuccess", "_onFailure", "_onHalted", "_post")
_SWITCHES = {"_autoremap": "automatic", "__autoremap": "automatic", "__shared_blackboard": "shared"}
_MAX_HINTS = 50  # Each one searches the catalogue, which is slow for thousands.


@dataclass
class Findings:
    """Problems and warnings by line. A subtree that is used twice reports each once."""

    source: str
    problems: set[tuple[int, str]] = field(default_factory=set)
    warnings: set[tuple[int, str]] = field(default_factory=set)

    def problem(self, line: int, text: str) -> None:
        """The tree cannot run."""
        self.problems.add((line, text))

    def warn(self, line: int, text: str) -> None:
        """The tree can run, though perhaps not as was meant."""
        self.warnings.add((line, text))

    def hint(self, word: str, choices: Collection[str]) -> str:
        """A suggestion, for the first few problems."""
        return did_you_mean(word, choices) if len(self.problems) + len(self.warnings) < _MAX_HINTS else ""

    def conclude(self) -> tuple[str, ...]:
        """The warnings. Raises InputError with a line for each problem, if there are any."""
        if self.problems:
            raise InputError("\n".join(f"{self.source}:{line}: {text}" for line, text in sorted(self.problems)))
        return tuple(f"{self.source}:{line}: {text}" for line, text in sorted(self.warnings))


class Checker:
    """Reads a file's `version`, its `trees` by id, and the id of the `main` one."""

    def __init__(self, root: Element, catalogue: Mapping[str, NodeType], findings: Findings) -> None:
        self._catalogue, self._findings = catalogue, findings
        if root.tag != "root":
            findings.problem(root.line, f"the outermost element must be <root>, not <{root.tag}>.")
            findings.conclude()
        if (version := root.attributes.get("BTCPP_format", "3")) not in ("3", "4"):
            findings.problem(root.line, f'BTCPP_format must be 3 or 4, not "{version}".')
        self.version = 3 if version == "3" else 4
        self._definitions = self._find_definitions(root)
        self.trees = {tree_id: self._tree(element) for tree_id, element in self._definitions.items()}
        self.main = self._find_main(root)

    def _find_definitions(self, root: Element) -> dict[str, Element]:
        definitions: dict[str, Element] = {}
        for element in root.children:
            if element.tag == "BehaviorTree":
                tree_id = element.attributes.get("ID", "BehaviorTree")
                if definitions.setdefault(tree_id, element) is not element:
                    self._findings.problem(element.line, f'the tree ID "{tree_id}" is used twice.')
            elif element.tag != "TreeNodesModel":
                self._findings.problem(
                    element.line, f"<{element.tag}> cannot stand in <root>. Put every <BehaviorTree> in this one file."
                )
        return definitions

    def _find_main(self, root: Element) -> str | None:
        main = root.attributes.get("main_tree_to_execute")
        if not self.trees:
            self._findings.problem(root.line, "there is no <BehaviorTree> in this file.")
        elif main is None and len(self.trees) == 1:
            self._findings.warn(root.line, "<root> has no main_tree_to_execute, so the only tree is run.")
            return next(iter(self.trees))
        elif main is None:
            self._findings.problem(root.line, f"<root> needs main_tree_to_execute: one of {', '.join(self.trees)}.")
        elif main not in self.trees:
            self._findings.problem(root.line, f"main_tree_to_execute is {self._absent(main)}")
        return main if main in self.trees else None

    def _absent(self, tree_id: str) -> str:
        return f'"{tree_id}", which is not a tree in this file.{self._findings.hint(tree_id, self._definitions)}'

    def _tree(self, element: Element) -> tuple[NodeSpec, ...]:
        if len(element.children) != 1:
            self._findings.problem(element.line, f"BehaviorTree needs exactly 1 child, not {len(element.children)}.")
        return tuple(map(self._node, element.children))

    def _node(self, element: Element) -> NodeSpec:
        tag = element.attributes.get("ID", element.tag) if element.tag in _EXPLICIT_FORMS else element.tag
        given = {name: text for name, text in element.attributes.items() if name not in _NOT_PORTS}
        for script in _SCRIPTS:
            if given.pop(script, None):
                self._findings.problem(element.line, f"{script} is a script, and scripts are not run. Use a condition.")
        if tag in _SUBTREES:
            return self._subtree(element, element.attributes.get("ID", ""), given)
        if tag in self._definitions and tag not in self._catalogue and self.version == 3:
            return self._subtree(element, tag, given)
        name, children = element.attributes.get("name") or tag, tuple(map(self._node, element.children))
        if (kind := self._catalogue.get(tag)) is None:
            self._findings.problem(
                element.line, f"{tag} is not a known node.{self._findings.hint(tag, self._catalogue)}"
            )
            # Any of its keys may be an output, so their readers are not blamed as well.
            keys = {port: key for port, text in given.items() if (key := key_in(text))}
            return NodeSpec(tag, name, element.line, keys=keys, children=children)
        spec = NodeSpec(tag, name, element.line, *self._ports(tag, kind, given, element.line), children, given)
        if problem := _wrong_child_count(kind, len(children)) or (kind.rule and kind.rule(spec)):
            self._findings.problem(element.line, f"{tag} {problem}")
        if kind.warning:
            self._findings.warn(element.line, f"{tag} {kind.warning}")
        return spec

    def _ports(
        self, tag: str, kind: NodeType, given: dict[str, str], line: int
    ) -> tuple[dict[str, object], dict[str, str]]:
        literals, keys = {}, {}
        for name, text in given.items():
            key = key_in(text)
            if (port := kind.ports.get(name)) is None:
                hint = self._findings.hint(name, kind.ports)
                self._findings.warn(line, f'{tag} has no port "{name}", so it is ignored.{hint}')
            elif key or port.writes:
                keys[name] = name if key == "=" else key or text
            else:
                try:
                    literals[name] = port.convert(text)
                except ValueError as error:
                    self._findings.problem(line, f'{name} of {tag} {error}, not "{text[:60]}".')
        for name, port in kind.ports.items():
            if port.default is REQUIRED and name not in given:
                self._findings.problem(line, f'{tag} needs the port "{name}".')
        return literals, keys

    def _subtree(self, element: Element, tree_id: str, given: dict[str, str]) -> NodeSpec:
        if tree_id not in self._definitions:
            self._findings.problem(element.line, f"the ID of {element.tag} is {self._absent(tree_id)}")
        if element.children:
            self._findings.problem(
                element.line, f"{element.tag} takes no children. Put them in the tree that it names."
            )
        bare_words_are_keys = self.version == 3 and element.tag != "SubTreePlus"
        keys, literals, switches = {}, {}, {}
        for name, text in given.items():
            if name in _SWITCHES:
                try:
                    switches[_SWITCHES[name]] = boolean(text)
                except ValueError as error:
                    self._findings.problem(element.line, f'{name} {error}, not "{text[:60]}".')
            elif (key := key_in(text)) or bare_words_are_keys:
                keys[name] = name if key == "=" else key or text
            else:
                literals[name] = text
        name, remapping = element.attributes.get("name") or tree_id, Remapping(keys, literals, **switches)
        return NodeSpec("SubTree", name, element.line, as_written=given, subtree=tree_id, remapping=remapping)


def _wrong_child_count(kind: NodeType, count: int) -> str | None:
    fewest, most = kind.children
    if count >= fewest and (most is None or count <= most):
        return None
    if most == 0:
        return "takes no children."
    wanted = f"at least {fewest}" if most is None else f"exactly {most}" if most == fewest else f"{fewest} or {most}"
    return f"needs {wanted} {'child' if (most or fewest) == 1 else 'children'}, not {count}."
