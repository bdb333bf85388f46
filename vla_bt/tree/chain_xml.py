"""A chain as a BehaviorTree.CPP version 4 file, and back."""

from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

from vla_bt.errors import InputError
from vla_bt.files import Document
from vla_bt.paths import user_path
from vla_bt.skills import SkillChain, SkillLibrary, Step
from vla_bt.skills.chain import MAX_STEPS, check_form
from vla_bt.tree.compiler import skill_nodes
from vla_bt.tree.skill_ports import STEP_PORTS, as_attribute
from vla_bt.tree.xml import load_tree

_INSERTED = "(inserted)"


def chain_to_xml(chain: SkillChain, skills: SkillLibrary) -> str:
    """A Sequence of skill leaves. Raises InputError for steps that run side by side, which a Sequence cannot say."""
    if any(step.dependencies is not None for step in chain.steps):
        raise InputError("A chain whose steps have dependencies cannot be written as XML. Keep it as JSON.")
    root = ElementTree.Element("root", BTCPP_format="4", main_tree_to_execute="Mission")
    tree = ElementTree.SubElement(root, "BehaviorTree", ID="Mission")
    sequence = ElementTree.SubElement(tree, "Sequence", name=" ".join(chain.command.split()) or "mission")
    for step in chain.steps:
        values = step.parameters | {name: getattr(step, name) for name in STEP_PORTS}
        attributes = {name: as_attribute(value) for name, value in values.items() if value is not None}
        name = f"{step.title(skills)} {_INSERTED}" if step.inserted else step.title(skills)
        ElementTree.SubElement(sequence, step.skill, {"name": name, **attributes})
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def chain_from_xml(path: Path, skills: SkillLibrary) -> SkillChain:
    """Read a Sequence of skill leaves. Raises InputError for any other tree, as only a chain can be checked."""
    (top,) = load_tree(path, skill_nodes(skills)).root.children
    nodes = top.children if top.tag == "Sequence" else (top,)
    steps = []
    for node in nodes:
        place = Document(None, f"{path}:{node.line}")
        if node.tag not in skills or node.keys:
            raise place.error(f"{node.tag} is not a skill with fixed values. Run such a tree from a skill file.")
        parameters = {name: value for name, value in node.literals.items() if name not in STEP_PORTS}
        settings = {name: node.literals.get(name) for name in STEP_PORTS}
        steps.append(Step(node.tag, parameters, inserted=node.name.endswith(_INSERTED), **settings))  # type: ignore[arg-type]
        check_form(steps[-1], skills, place)
    if len(steps) > MAX_STEPS:
        raise InputError(f"{path}: has {len(steps)} steps, and the limit is {MAX_STEPS}.")
    return SkillChain(command=top.name, steps=steps)


def load_chain(source: str | Path, skills: SkillLibrary | Iterable[str | Path] = ()) -> SkillChain:
    """Read a chain from XML, JSON or YAML. `skills` is a library, or your own skills' paths. Raises InputError."""
    path, skills = user_path(source), skills if isinstance(skills, SkillLibrary) else SkillLibrary(skills)
    return chain_from_xml(path, skills) if path.suffix.lower() == ".xml" else SkillChain.load(path, skills)
