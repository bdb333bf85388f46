"""Turn calls with phrases into steps with ids and numbers."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from vla_bt.errors import Refusal
from vla_bt.planning.grounding import quantities
from vla_bt.planning.grounding.description import Amount
from vla_bt.planning.grounding.doubt import which
from vla_bt.planning.grounding.lexicon import shipped_lexicon
from vla_bt.planning.grounding.matching import SELF, Matcher
from vla_bt.planning.grounding.selection import Query, Selector
from vla_bt.planning.language import Call, verbatim, words_of
from vla_bt.skills import Parameter, ParameterKind, Skill, Step
from vla_bt.world.entity import Kind
from vla_bt.world.model import World

_QUANTITIES: dict[ParameterKind, Callable[[str], float]] = {
    ParameterKind.NUMBER: quantities.number,
    ParameterKind.DURATION: quantities.duration,
    ParameterKind.DISTANCE: quantities.distance,
    ParameterKind.ANGLE: quantities.angle,
}
_IT = {"it", "this", "that", "them", "these", "those", "both", "them both", "them all", "that one", "this one"}
_NEXT_ITEM = re.compile(r" (?:, and|and|,) (?=(?:the|a|an|my|some|two|three) )")
_JOINS_ANCHORS = re.compile(r"\b(?:between|except|but|not|without|from|on|in|near|with)\b")
_PUT_BACK = re.compile(r"\b(?:put|place|set|take) (.+?) back(?: where (?:it|they) \w+| please)?(?= ,| and | then |$)")
_HOME = "\0home"
"""In place of a destination's phrase: where the thing came from. No command holds a null."""
_ORDINALS = {"first": 0, "second": 1, "third": 2, "fourth": 3, "last": -1, "1": 0, "2": 1, "3": 2, "4": 3}


@dataclass(frozen=True)
class Referents:
    """What "it", "there" and "her" stand for. It is carried from one command to the next."""

    things: tuple[str, ...] = ()
    place: str | None = None
    person: str | None = None
    homes: Mapping[str, str] = field(default_factory=dict)
    """Where each thing was when it was first spoken of, for "put it back"."""


class Grounder:
    """Grounds one command in one world."""

    def __init__(
        self,
        world: World,
        skills: Mapping[str, Skill],
        referents: Referents | None = None,
        answers: Mapping[str, str] | None = None,
    ) -> None:
        """`answers` holds the id that the speaker chose for each Doubt so far, by its `about`."""
        self.referents = referents or Referents()
        self._world, self._skills, self._answers = world, skills, answers or {}
        self._matcher = Matcher(world, shipped_lexicon())
        self._selector = Selector(world, self._matcher)
        self._origin = world.robot
        self._sent_to: str | None = None
        self._delivered: set[str] = set()
        self._mentioned = False

    def ground(self, calls: Iterable[Call], command: str) -> list[Step]:
        """A step for each call, or one for each thing where a call names several. Raises Refusal or Doubt."""
        returned = _PUT_BACK.findall(" ".join(words_of(command)))
        calls = (Call("bring", (call.arguments[0], _HOME)) if _puts_back(call, returned) else call for call in calls)
        return [step for call in calls for item in self._items(call) for step in self._steps(item, command)]

    def pick(self, reply: str, options: Sequence[str]) -> str | None:
        """The option that a reply such as "the red one" or "the second" chooses, if it is clear."""
        words = words_of(reply)
        rank = _ORDINALS.get(" ".join(word for word in words if word not in ("the", "one", "number", "please", ",")))
        if rank is not None and rank < len(options):
            return options[rank]
        return self._matcher.among(self._matcher.describe(" ".join(words)), options)

    def _items(self, call: Call) -> list[Call]:
        """A call for each item, if the model left "the pen and the book" in one argument."""
        skill = self._skills[call.skill]
        is_entity = call.arguments and skill.parameters[skill.spoken[0]].kind.is_entity
        if not is_entity or _JOINS_ANCHORS.search(phrase := " ".join(words_of(call.arguments[0]))):
            return [call]
        items = _NEXT_ITEM.split(phrase)
        return [Call(call.skill, (item, *call.arguments[1:])) for item in items] if len(items) > 1 else [call]

    def _steps(self, call: Call, command: str) -> list[Step]:
        skill = self._skills[call.skill]
        phrases = {name: str(p.default) for name, p in skill.parameters.items() if p.kind.is_entity and p.default}
        phrases |= dict(zip(skill.spoken, call.arguments, strict=False))
        values: dict[str, Any] = {}
        named = [name for name in skill.parameters if name in phrases and skill.parameters[name].kind.is_entity]
        for name, phrase in phrases.items():
            if name not in named:
                values[name] = self._value(skill.parameters[name], phrase, command)
        if not named:
            return [Step(skill.name, values)]

        first, *others = named
        carried = skill.parameters[first].kind is ParameterKind.OBJECT
        subjects = self._entities(phrases[first], carried=carried, avoid=self._delivered)
        if others and phrases[others[-1]] == _HOME:
            return [Step(skill.name, {first: thing, others[-1]: self._home_of(thing)}) for thing in subjects]
        for name in others:
            is_object = skill.parameters[name].kind is ParameterKind.OBJECT
            values[name] = self._entities(phrases[name], carried=is_object, avoid=set(subjects), single=True)[0]
        if others:  # What is at the destination already is not what the speaker wants brought there.
            there = {entity.id for entity in self._world if entity.at == values[others[-1]]}
            if there.intersection(subjects):
                subjects = self._entities(phrases[first], carried=carried, avoid=self._delivered | there)
            self._delivered.update(subjects)
        self._remember(subjects, [values[name] for name in others], is_visit=skill.category == "navigate")
        return [Step(skill.name, {first: subject, **values}) for subject in subjects]

    def _home_of(self, thing: str) -> str:
        home = self.referents.homes.get(thing)
        if home is None or home not in self._world:
            raise Refusal(f"I do not know where {self._world[thing].phrase} came from. Tell me where to put it.")
        return home

    def _value(self, parameter: Parameter, phrase: str, command: str) -> Any:
        if parameter.kind in _QUANTITIES:
            return _QUANTITIES[parameter.kind](phrase)
        if parameter.kind is ParameterKind.THINGS:
            things = self._pronoun(phrase) or self._selector.all_that_fit(self._query(phrase, carried=False))
            self._remember(things, [], is_visit=False)
            return things
        if parameter.enum:
            said = f" {' '.join(words_of(phrase))} "
            fitting = (
                choice for choice in parameter.enum if f" {' '.join(words_of(choice.replace('_', ' ')))} " in said
            )
            return max(fitting, key=len, default=phrase)
        return verbatim(phrase, command)

    def _entities(self, phrase: str, *, carried: bool, avoid: set[str], single: bool = False) -> list[str]:
        if referred := self._pronoun(phrase, carried=carried):
            return referred
        query = self._query(phrase, carried=carried)
        description = query.description
        if single and (description.count != 1 or description.amount in (Amount.ALL, Amount.SOME)):
            description = replace(description, amount=Amount.ANY, count=1)
        # "The cup" a second time is the same cup, whereas "a cup" or "the other cup" is another.
        same = self._delivered if description.amount is Amount.THE and not description.other and not single else set()
        avoid = avoid.union(self.referents.things) if description.other else avoid
        return self._selector.choose(replace(query, description=description, avoid=avoid - same, favour=same))

    def _query(self, phrase: str, *, carried: bool) -> Query:
        description = self._matcher.describe(" ".join(words_of(phrase)))
        return Query(phrase, description, carried, self._origin, self._sent_to, answers=self._answers)

    def _pronoun(self, phrase: str, *, carried: bool = False) -> list[str] | None:
        world, referents, word = self._world, self.referents, " ".join(words_of(phrase))
        if word in (*SELF, "back"):
            if world.speaker is None:
                raise Refusal(f'I do not know whom "{phrase}" means, as this world names no speaker.')
            return [world.speaker]
        meant: list[str | None]
        if word in _IT:
            is_held = carried and world.holding and not self._mentioned
            meant = [world.holding] if is_held else [*referents.things] or [None if carried else referents.place]
        elif word in ("there", "over there", "back there"):
            meant = [referents.place]
        elif word in ("him", "her"):
            meant = [referents.person]
        else:
            return None
        known = [entity_id for entity_id in meant if entity_id is not None and entity_id in world]
        if not known:
            raise Refusal(f'I do not know what "{phrase}" refers to.')
        if len(known) == 1 or self._mentioned or word not in ("it", "this", "that"):
            return known
        if phrase not in self._answers:
            raise which(world, phrase, [world[entity_id] for entity_id in known])
        return [self._answers[phrase]]

    def _remember(self, subjects: list[str], places: list[str], *, is_visit: bool) -> None:
        world, referents = self._world, self.referents
        if things := tuple(entity_id for entity_id in subjects if world[entity_id].kind is Kind.OBJECT):
            homes = {thing: at for thing in things if (at := world[thing].at) and world[at].kind is not Kind.PERSON}
            referents, self._mentioned = replace(referents, things=things, homes={**homes, **referents.homes}), True
        for entity_id in (*subjects, *places):
            if world[entity_id].kind is Kind.PERSON and entity_id != world.speaker:
                referents = replace(referents, person=entity_id)
            if entity_id not in things:
                referents = replace(referents, place=entity_id)
        self.referents = referents
        self._origin = world.pose_of((*subjects, *places)[-1])
        self._sent_to = subjects[-1] if is_visit else None if places else self._sent_to


def _puts_back(call: Call, returned: Sequence[str]) -> bool:
    """The model has no call for "put it back", and writes one of these with no real destination."""
    has_no_destination = call.skill in ("bring", "put_down") and call.arguments[1:] in ((), ("back",))
    return has_no_destination and any(call.arguments[:1] == (phrase,) for phrase in returned)
