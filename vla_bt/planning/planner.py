"""From a command to a checked chain: the model proposes, and plain code decides."""

import re
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from vla_bt.config import Config
from vla_bt.errors import InputError, Refusal
from vla_bt.planning.checking import check, moves, refuse_if_unequipped
from vla_bt.planning.examples import completed, parts_of
from vla_bt.planning.grounding import Doubt, Grounder, Referents
from vla_bt.planning.grounding.doubt import MAX_OPTIONS
from vla_bt.planning.grounding.lexicon import shipped_lexicon
from vla_bt.planning.intent import Intent, intent_of
from vla_bt.planning.language import CANNOT, IGNORE, Call, Proposal, outside_arguments, verbatim, words_of
from vla_bt.planning.models import Model, open_model
from vla_bt.skills import Situation, Skill, SkillChain, SkillLibrary, Step
from vla_bt.skills.skill import PLACEHOLDER
from vla_bt.world.model import World

MAX_COMMAND_CHARACTERS = 1000
WHOLE_PLAN = ""
"""The `about` of the Doubt that reads a whole plan back."""

_PROHIBITION = re.compile(r"\b(?:don'?t|do not|never|must not|mustn't|shouldn't|should not)\b(?! forget| mind)")


@dataclass(frozen=True)
class Reading:
    """What a command was taken to mean, before any world is consulted."""

    command: str
    proposal: Proposal
    source: Literal["llm", "phrase"]
    model: str = ""
    seconds: float = 0.0
    """That the model took, once loaded."""


@dataclass(frozen=True)
class Plan:
    """A checked chain, and what was learned on the way to it."""

    chain: SkillChain
    intent: Intent
    referents: Referents


def checked_command(command: str) -> str:
    """The command, trimmed. Raises InputError if it is empty, over-long or not text."""
    if len(command) > MAX_COMMAND_CHARACTERS:
        raise InputError(f"The command has {len(command):,} characters, and the limit is {MAX_COMMAND_CHARACTERS:,}.")
    if not words_of(command):
        raise InputError('The command is empty. Say what the robot should do, such as "bring me the red cup".')
    if re.search("[\0\ud800-\udfff]", command):
        raise InputError("The command is not valid text: it holds a null or a broken character.")
    return command.strip()


class Planner:
    """One planner serves any number of worlds and threads. The model is loaded when it is first needed."""

    def __init__(
        self, config: Config | None = None, skills: SkillLibrary | None = None, model: Model | None = None
    ) -> None:
        if model is not None and not hasattr(model, "propose"):
            raise InputError(f'{model!r} has no "propose" method. Name a model file in the setting planner.model.')
        self.config = config = config or Config()
        self.skills = skills or SkillLibrary(config.skills)
        self._model = model
        self._lock = threading.Lock()

    def load(self) -> Model:
        """Load the model now. Raises InputError if it cannot be had."""
        with self._lock:
            self._model = self._model or open_model(self.config.planner, self.skills)
            return self._model

    def prepare(self, situation: Situation) -> Model:
        """Load the model, and pay now for what the first plan in this world would: the lexicon and the costmap."""
        shipped_lexicon()
        here = situation.world.robot
        situation.navigator.approach(here, here.advanced(2 * self.config.robot.reach_m))
        return self.load()

    def read(self, command: str) -> Reading:
        """The slow half of planning. Raises Refusal if the model gives nothing usable."""
        parts = parts_of(command, self.skills.added)
        if len(calls := tuple(part for part in parts if isinstance(part, Call))) == len(parts):
            return Reading(command, Proposal(calls), "phrase")
        model = self.load()
        with self._lock:
            started = time.perf_counter()
            proposal = completed(parts, model.propose, self.skills)
        return Reading(command, proposal, "llm", model.name, time.perf_counter() - started)

    def plan(
        self,
        reading: Reading,
        situation: Situation,
        *,
        battery: float | None = None,
        referents: Referents | None = None,
        answers: Mapping[str, str] | None = None,
    ) -> Plan:
        """Ground and check a reading. Raises Refusal with the reason, or Doubt with a question."""
        refuse_if_impossible(reading)
        calls = [call for call in reading.proposal.calls if call.skill != IGNORE]
        for call in calls:  # First, or a robot with no arm would ask which cup to fetch.
            refuse_if_unequipped(self.skills[call.skill], self.skills, situation.config.robot)
        grounder = Grounder(situation.world, self.skills, referents, answers)
        wanted = grounder.ground(calls, reading.command)
        understood = " ".join(str(Call(step.skill, tuple(map(_shown, step.parameters.values())))) for step in wanted)
        intent = intent_of(reading.command, calls, wanted, self.skills, situation.world, reading.proposal.confidence)
        doubt = None if WHOLE_PLAN in (answers or {}) else self._doubt(reading, wanted, situation)
        steps, seconds = check(wanted, situation, self.skills, battery)
        if doubt:
            raise doubt
        chain = SkillChain(
            command=reading.command,
            understood=understood,
            model=reading.model,
            confidence=round(reading.proposal.confidence, 4),
            estimated_duration_s=seconds,
            steps=steps,
        )
        return Plan(chain, intent, grounder.referents)

    def _doubt(self, reading: Reading, steps: list[Step], situation: Situation) -> Doubt | None:
        """A wrong action costs far more than a question."""
        rest = outside_arguments(reading.command, reading.proposal.calls)
        is_unsure = reading.proposal.confidence < self.config.planner.min_confidence or _PROHIBITION.search(rest)
        if not is_unsure or reading.source == "phrase" or not moves(steps, self.skills):
            return None
        world = situation.world
        told = (_in_words(step, self.skills[step.skill], world) for step in steps)
        options = list(dict.fromkeys(i for step in steps for i in _entities(step, world).values()))[:MAX_OPTIONS]
        return Doubt(f"I am not sure that I understood. Shall I {', then '.join(told)}?", options, WHOLE_PLAN)


def refuse_if_impossible(reading: Reading) -> None:
    """Raise Refusal if the command asks for nothing, or has a part that no skill covers."""
    calls = reading.proposal.calls
    for call in calls:
        if call.skill == CANNOT:
            part = verbatim(call.arguments[0], reading.command) if call.arguments else reading.command
            whole = ", so I will do none of this" if len(calls) > 1 else ""
            raise Refusal(f'I have no skill for "{part}"{whole}.')
    if all(call.skill == IGNORE for call in calls):
        raise Refusal("That does not ask me to do anything, so I will stay as I am.")


def _entities(step: Step, world: World) -> dict[str, str]:
    return {name: value for name, value in step.parameters.items() if isinstance(value, str) and value in world}


def _in_words(step: Step, skill: Skill, world: World) -> str:
    """As the skill's first example puts it, if that names entities and nothing else. Otherwise by the skill's name."""
    phrases = {name: world[entity_id].phrase for name, entity_id in _entities(step, world).items()}
    example = skill.examples[0] if skill.examples and skill.category != "speak" else ""
    if (wanted := {match[1] for match in PLACEHOLDER.finditer(example)}) and wanted <= phrases.keys():
        return PLACEHOLDER.sub(lambda match: phrases[match[1]], example)
    return f"{skill.name.replace('_', ' ')} {' to '.join(phrases.values())}".strip()


def _shown(value: object) -> str:
    return " ".join(value) if isinstance(value, list) else f"{value:.3g}" if isinstance(value, float) else str(value)
