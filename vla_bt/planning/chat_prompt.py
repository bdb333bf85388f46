"""What an instruct model is asked, and how its answer is read. All of it follows from the skill files."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, Literal

import msgspec

from vla_bt.files import Document, Record
from vla_bt.paths import data_path
from vla_bt.planning.grammar import Grammar
from vla_bt.planning.language import Call, Proposal, words_of
from vla_bt.skills import Skill

Message = dict[str, str]

_IMPLIED_WORDS = {"the", "a", "an", "me", ","}


class Unusable(Exception):
    """An answer is not a plan. The message is a clause that says why."""


class _Call(Record, frozen=True):
    skill: str
    arguments: tuple[str, ...] = ()


class _Answer(Record, frozen=True):
    calls: tuple[_Call, ...]


class _Shown(_Answer, frozen=True):
    command: str


class _Wording(Record, frozen=True):
    version: Literal[1]
    instructions: str
    correction: str
    examples: tuple[_Shown, ...]


class ChatPrompt:
    """It holds nothing of the world, so its size is fixed and a model computes it once."""

    def __init__(self, skills: Mapping[str, Skill]) -> None:
        self._skills = skills
        self._wording = Document.read(data_path("prompts", "chat.yaml")).to(_Wording)

    def messages(self, command: str) -> list[Message]:
        """The instructions, the worked examples and the command."""
        messages: list[Message] = []
        for example in self._wording.examples:
            answer = json.dumps(msgspec.to_builtins(_Answer(example.calls)))
            messages += [_message("user", example.command), _message("assistant", answer)]
        messages.append(_message("user", command))
        # In the first turn, because some chat templates refuse a system message.
        listed = "\n".join(_line(skill) for skill in self._skills.values() if skill.examples)
        messages[0]["content"] = f"{self._wording.instructions.replace('{skills}', listed)}\n{messages[0]['content']}"
        return messages

    def correction(self, answer: str, problem: Unusable) -> list[Message]:
        """The turns to add before asking again."""
        complaint = self._wording.correction.replace("{problem}", str(problem))
        return [_message("assistant", answer), _message("user", complaint)]

    @property
    def schema(self) -> dict[str, Any]:
        """Of an answer. It keeps to the keywords that llama.cpp turns into a grammar."""
        by_arity = defaultdict(list)
        for name, arity in self._arity.items():
            by_arity[arity].append(name)
        calls = [_object(skill={"enum": names}, arguments=_phrases(*arity)) for arity, names in by_arity.items()]
        return _object(calls={"type": "array", "items": {"anyOf": calls}, "minItems": 1})

    def read(self, answer: str, command: str) -> Proposal:
        """Raises Unusable, since a server may have ignored the schema."""
        try:
            given = msgspec.json.decode(answer, type=_Answer).calls
        except msgspec.ValidationError:
            raise Unusable("it does not have the form of a plan") from None
        except (msgspec.DecodeError, UnicodeError):
            raise Unusable("it is not JSON") from None
        if not given:
            raise Unusable("it has no calls")
        calls = tuple(map(self._call, given))
        # A chat model gives no probability. Words that nobody said are the sign that it guessed.
        used = {word for call in calls for argument in call.arguments for word in argument.split()}
        return Proposal(calls, confidence=float(used <= {*words_of(command), *_IMPLIED_WORDS}))

    @property
    def _arity(self) -> dict[str, tuple[int, int]]:
        return Grammar(self._skills.values(), ()).arity

    def _call(self, given: _Call) -> Call:
        if (arity := self._arity.get(given.skill)) is None:
            raise Unusable(f"{json.dumps(given.skill[:64])} is not a skill")
        fewest, most = arity
        if not fewest <= len(given.arguments) <= most:
            wanted = most if fewest == most else f"{fewest} to {most}"
            raise Unusable(f"{given.skill} has {len(given.arguments)} arguments, and takes {wanted}")
        phrases = tuple(" ".join(words_of(argument)) for argument in given.arguments)
        if not all(phrases):
            raise Unusable(f"an argument of {given.skill} has no words")
        return Call(given.skill, phrases)


def _message(role: str, content: str) -> Message:
    return {"role": role, "content": content}


def _line(skill: Skill) -> str:
    arguments = []
    for index, name in enumerate(skill.spoken):
        choices = "|".join(skill.parameters[name].enum or ())
        arguments.append(name + "?" * (index >= skill.fewest_arguments) + (choices and f": {choices}"))
    return f"{skill.name}({', '.join(arguments)}): {skill.description} As in: {'; '.join(skill.examples)}"


def _object(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": list(properties), "additionalProperties": False}


def _phrases(fewest: int, most: int) -> dict[str, Any]:
    phrases = {"type": "array", "items": {"type": "string"}, "minItems": fewest, "maxItems": most}
    return phrases if most else {"const": []}
