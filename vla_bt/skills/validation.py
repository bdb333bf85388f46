"""The faults in a skill file that its schema cannot see."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import msgspec

from vla_bt.errors import did_you_mean
from vla_bt.files.parser import Keys
from vla_bt.skills.conditions import Condition
from vla_bt.skills.skill import PLACEHOLDER, POSE_FIELDS, ParameterKind, Skill


def problems_in(skill: Skill, skills: Mapping[str, Skill]) -> Iterator[tuple[str, Keys]]:
    """Each fault, with the keys that lead to it."""
    if sum(map(bool, (skill.python, skill.ros, skill.tree, skill.steps))) != 1:
        yield 'a skill needs exactly one of "steps", "ros", "tree" and "python".', ()
    mentions: list[tuple[str, Keys]] = []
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
        elif lacking := [key for key, p in skills[name].parameters.items() if p.is_needed and key not in arguments]:
            yield f'{name} needs "{lacking[0]}".', ("steps", index)


def _leaves(value: Any, keys: Keys) -> Iterator[tuple[Any, Keys]]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*keys, key))
    else:
        yield value, keys
