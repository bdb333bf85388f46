"""Find, read and cross-check skill files."""

import functools
import graphlib
import importlib
import inspect
import re
import runpy
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import msgspec

from vla_bt.errors import InputError, did_you_mean
from vla_bt.files import Document
from vla_bt.paths import data_path, shipped_or_own, user_path
from vla_bt.skills.conditions import Condition
from vla_bt.skills.skill import PLACEHOLDER, POSE_FIELDS, Parameter, ParameterKind, Skill

RESERVED_NAMES = ("cannot", "ignore")
_ONLY_FOR_PRIMITIVES = ("timeout_s", "retries", "recovery", "may_use_reserve", "postconditions")

_Keys = tuple[str | int, ...]


class SkillLibrary(Mapping[str, Skill]):
    """The shipped skills and the user's, by name."""

    def __init__(self, sources: Iterable[str | Path] = ()) -> None:
        """`sources` are skill files, or folders of them."""
        self._documents: dict[str, Document] = {}
        self._skills: dict[str, Skill] = {}
        self._code: dict[str, Any] = {}
        self._add(_shipped())
        self._shipped = frozenset(self._skills)
        self._add(_read(path) for source in sources for path in _files(user_path(source)))

    def __getitem__(self, name: str) -> Skill:
        return self._skills[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._skills)

    def __len__(self) -> int:
        return len(self._skills)

    @property
    def added(self) -> list[Skill]:
        """The user's own."""
        return [skill for name, skill in self._skills.items() if name not in self._shipped]

    def register(self, action: type) -> type:
        """Add a skill from a class with a `skill` dict, which has the keys of a skill file, and a `perform` method."""
        source = f"{action.__module__}.{action.__qualname__}"
        if not isinstance(getattr(action, "skill", None), dict) or not hasattr(action, "perform"):
            raise InputError(f'{source}: needs a "skill" dict and a "perform" method.')
        document = Document({**action.skill, "python": f"{action.__module__}:{action.__name__}"}, source)  # type: ignore[attr-defined]
        skill = _declared(document)
        self._add([(skill, document)])
        self._code[skill.name] = action
        return action

    def code_of(self, skill: Skill) -> Callable[..., Any]:
        """The function that `python` names or, for a class, the `perform` of a new instance."""
        if skill.name not in self._code:
            self._code[skill.name] = self._import(skill)
        code = self._code[skill.name]
        return code().perform if isinstance(code, type) else code  # type: ignore[no-any-return]

    def check_sources(self, skill: Skill) -> None:
        """Raise InputError unless the trees that it names exist, and its code takes its parameters."""
        document = self._documents[skill.name]
        named: dict[_Keys, str | None] = {("recovery", kind.value): name for kind, name in skill.recovery.items()}
        named[("tree",)] = skill.tree
        for keys, name in named.items():
            if name and not shipped_or_own(self.file_for(skill, name), "trees", suffix=".xml").is_file():
                raise document.error(f'"{name}" is neither a shipped tree nor a file beside this one.', *keys)
        if skill.python:
            always = [name for name, p in skill.parameters.items() if p.required or p.default is not None]
            try:
                for names in (skill.parameters, always):
                    inspect.signature(self.code_of(skill)).bind(None, **dict.fromkeys(names))
            except (TypeError, AttributeError) as error:
                problem = f"{skill.python} cannot be called with the context and the skill's parameters: {error}."
                raise document.error(problem, "python") from None

    def file_for(self, skill: Skill, name: str) -> str:
        """A file that a skill names: beside the skill's own file if it is there, else as given."""
        beside = Path(self._documents[skill.name].source).parent / name
        return str(beside) if beside.is_file() else name

    def parts_of(self, skill: Skill) -> list[Skill]:
        """The primitives that it comes down to."""
        parts = (self[name] for step in skill.steps for name in step)
        return [primitive for part in parts for primitive in self.parts_of(part)] or [skill]

    def _import(self, skill: Skill) -> Any:
        """From a module beside the skill's file if there is one, else from those installed."""
        assert skill.python is not None
        module, _, name = skill.python.partition(":")
        document = self._documents[skill.name]
        beside = Path(document.source).with_name(f"{module}.py")
        try:
            names = runpy.run_path(str(beside)) if beside.is_file() else vars(importlib.import_module(module))
        except Exception as error:  # A user's module may raise anything.
            raise document.error(f"{skill.python} cannot be imported: {error}.", "python") from None
        if name not in names:
            problem = f'{skill.python} cannot be imported: {module} has no "{name}".{did_you_mean(name, names)}'
            raise document.error(problem, "python")
        return names[name]

    def _add(self, entries: Iterable[tuple[Skill, Document]]) -> None:
        skills, documents = dict(self._skills), dict(self._documents)
        for skill, document in entries:
            if skill.name in skills or skill.name in RESERVED_NAMES:
                owner = documents[skill.name].source if skill.name in skills else "the planner"
                raise document.error(f'the name "{skill.name}" is already taken by {owner}.', "name")
            skills[skill.name], documents[skill.name] = skill, document
        for name in [name for name in skills if name not in self._skills]:
            for problem, keys in _problems(skills[name], skills):
                raise documents[name].error(problem, *keys)
        try:
            graphlib.TopologicalSorter({n: [p for step in s.steps for p in step] for n, s in skills.items()}).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1]
            raise documents[circle[0]].error(f"the skill uses itself: {' -> '.join(circle)}.", "steps") from None
        self._skills, self._documents = skills, documents


@functools.cache
def _shipped() -> tuple[tuple[Skill, Document], ...]:
    return tuple(map(_read, _files(data_path("skills"))))


def _files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    return sorted(path for path in source.iterdir() if path.suffix.lower() in (".yaml", ".yml", ".json"))


def _read(path: Path) -> tuple[Skill, Document]:
    document = Document.read(path)
    return _declared(document), document


def _declared(document: Document) -> Skill:
    skill = document.to(Skill)
    if skill.steps and (key := next((key for key in _ONLY_FOR_PRIMITIVES if key in document.data), None)):
        raise document.error(f'"{key}" has no effect beside "steps", since each step keeps its own. Remove it.', key)
    if "spoken" not in document.data:  # Then the examples show what a command can give.
        named = {match[1] for example in skill.examples for match in PLACEHOLDER.finditer(example)}
        spoken = (name for name, p in skill.parameters.items() if name in named or (skill.examples and _is_needed(p)))
        skill = msgspec.structs.replace(skill, spoken=tuple(spoken))
    return skill


def _is_needed(parameter: Parameter) -> bool:
    return parameter.required and parameter.default is None


def _leaves(value: Any, keys: _Keys) -> Iterator[tuple[Any, _Keys]]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*keys, key))
    else:
        yield value, keys


def _problems(skill: Skill, skills: Mapping[str, Skill]) -> Iterator[tuple[str, _Keys]]:
    """Each fault that a schema cannot see, with the keys that lead to it."""
    if sum(map(bool, (skill.python, skill.ros, skill.tree, skill.steps))) != 1:
        yield 'a skill needs exactly one of "steps", "ros", "tree" and "python".', ()
    mentions: list[tuple[str, _Keys]] = []
    for key in ("one_of", "spoken"):
        mentions += [(name, (key,)) for name in getattr(skill, key)]
    for key in ("preconditions", "postconditions", "achieves"):
        for index, text in enumerate(getattr(skill, key)):
            try:
                mentions += [(name, (key, index)) for name in Condition.parse(text)[1]]
            except ValueError as error:
                yield f"{error}.".replace("?.", "?"), (key, index)
    templates = {"steps": skill.steps, "ros": msgspec.to_builtins(skill.ros), "examples": skill.examples}
    for value, keys in _leaves(templates, ()):
        if value is None and str(keys[-1]).partition(".")[0] in skill.parameters and len(keys) > 3:
            yield f'Put quotes around "{{{keys[-1]}}}", or YAML reads it as a set of keys.', keys
        for name, part in PLACEHOLDER.findall(str(value)):
            mentions.append((name, keys))
            kind = skill.parameters[name].kind if name in skill.parameters else ParameterKind.POSE
            has_fields = kind is ParameterKind.POSE or (kind.is_entity and keys[0] == "ros")
            if part and not (has_fields and part in POSE_FIELDS):
                yield f'"{name}" has no "{part}". A pose, or an entity in a goal, has {", ".join(POSE_FIELDS)}.', keys
    for name, keys in mentions:
        if name not in skill.parameters:
            yield f'"{name}" is not a parameter of {skill.name}.{did_you_mean(name, skill.parameters)}', keys
    for index, example in enumerate(skill.examples):
        if not re.search(r"\w", PLACEHOLDER.sub("", example)):
            yield "an example needs a word of its own, or it would fit every command.", ("examples", index)
        given = {match[1] for match in PLACEHOLDER.finditer(example)}
        if given != set(skill.spoken[: max(len(given), skill.fewest_arguments)]):
            needed = ", ".join(f"{{{name}}}" for name in skill.spoken)
            yield (
                f"an example gives {needed or 'no parameter'}, and may leave out only optional last ones.",
                ("examples", index),
            )
    for index, step in enumerate(skill.steps):
        ((name, arguments),) = step.items()
        if name not in skills:
            yield f'"{name}" is not a skill.{did_you_mean(name, skills)}', ("steps", index)
        elif unknown := next((key for key in arguments if key not in skills[name].parameters), None):
            hint = did_you_mean(unknown, skills[name].parameters)
            yield f'"{unknown}" is not a parameter of {name}.{hint}', ("steps", index, name, unknown)
        elif lacking := [key for key, p in skills[name].parameters.items() if _is_needed(p) and key not in arguments]:
            yield f'{name} needs "{lacking[0]}".', ("steps", index)
