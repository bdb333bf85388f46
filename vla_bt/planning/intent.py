"""A one-line summary of what was asked, derived from the skill calls."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from vla_bt.planning.grounding.description import describe
from vla_bt.planning.grounding.lexicon import shipped_lexicon
from vla_bt.planning.language import Call, outside_arguments
from vla_bt.skills import SkillLibrary, Step
from vla_bt.skills.chain import new_id
from vla_bt.world.entity import Kind
from vla_bt.world.model import World

Urgency = Literal["LOW", "NORMAL", "HIGH"]

_TYPES = {"manipulate": "MANIPULATION", "navigate": "NAVIGATION", "perceive": "QUERY", "speak": "QUERY"}
_URGENT = re.compile(r"\b(?:urgent(?:ly)?|immediately|emergency|asap|right (?:now|away)|at once|hurry|as soon as)\b")
_RELAXED = re.compile(r"\b(?:no (?:rush|hurry)|when(?:ever)? you (?:have|get|can|are)|not urgent|eventually)\b")
_MANNER = re.compile(r"\b(?:carefully|gently|slowly|quickly|quietly)\b")


@dataclass(frozen=True)
class Intent:
    """The fields of `vla_msgs/ParsedIntent`."""

    intent_type: str
    action_verb: str
    target_object: str
    target_location: str
    modifiers: tuple[str, ...]
    urgency: Urgency
    parse_confidence: float
    intent_id: str = field(default_factory=new_id)


def urgency_of(command: str, calls: Sequence[Call] = ()) -> Urgency:
    """By the words outside the calls' arguments, so that text to be said does not count."""
    text = outside_arguments(command, calls)
    return "LOW" if _RELAXED.search(text) else "HIGH" if _URGENT.search(text) else "NORMAL"


def intent_of(
    command: str, calls: Sequence[Call], steps: Sequence[Step], skills: SkillLibrary, world: World, confidence: float
) -> Intent:
    """Of a command with several steps, the one that does the most stands for all."""
    ranks = {category: rank for rank, category in enumerate(_TYPES)}
    main = min(reversed(steps), key=lambda step: ranks.get(skills[step.skill].category, len(ranks)))
    named = [world[v] for step in (main, *steps) for v in step.parameters.values() if isinstance(v, str) and v in world]
    phrases = next((call.arguments for call in calls if call.skill == main.skill), ())
    adjectives = describe(phrases[0], shipped_lexicon()).modifiers if named and phrases else ()
    return Intent(
        intent_type="CANCEL" if main.skill == "cancel" else _TYPES.get(skills[main.skill].category, "UNKNOWN"),
        action_verb=main.skill,
        target_object=next((entity.id for entity in named if entity.kind is Kind.OBJECT), ""),
        target_location=next((entity.id for entity in named if entity.kind is not Kind.OBJECT), ""),
        modifiers=(*adjectives, *_MANNER.findall(command.lower())),
        urgency=urgency_of(command, calls),
        parse_confidence=confidence,
    )
