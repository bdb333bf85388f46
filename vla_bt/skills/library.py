"""Find, read and cross-check skill files."""

import functools
import graphlib
import importlib
import inspect
import runpy
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import msgspec

from vla_bt.errors import InputError, did_you_mean
from vla_bt.files import Document
from vla_bt.files.parser import Keys
from vla_bt.paths import data_path, shipped_or_own, user_path
from vla_bt.skills.skill import PLACEHOLDER, Skill
from vla_bt.skills.validation import problems_in

RESERVED_NAMES = ("cannot", "ignore")
_ONLY_FOR_PRIMITIVES = ("timeout_s", "retries", "recovery", "may_use_reserve", "postconditions")


class SkillLibrary(Mapping[str, Skill]):
    """The shipped skills and the user's, by name."""

    def __init__(self, sources: str | Path | Iterable[str | Path] = ()) -> None:
        """`sources` are skill files, or folders of them."""
        sources = [sources] if isinstance(sources, str | Path) else sources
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
        named: dict[Keys, str | None] = {("recovery", kind.value): name for kind, name in skill.recovery.items()}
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
            for problem, keys in problems_in(skills[name], skills):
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
        spoken = (name for name, p in skill.parameters.items() if name in named or (skill.examples and p.is_needed))
        skill = msgspec.structs.replace(skill, spoken=tuple(spoken))
    return skill
