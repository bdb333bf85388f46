"""Turn the public training corpora into examples, by rule, from their own labels.

`huric-train.jsonl` marks each command's frames and their arguments. `alfred-train.jsonl` gives only the class of
the object and of the destination, so the words that name them are found by alignment.
"""

import json
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vla_bt.files import read_text
from vla_bt.planning.language import CANNOT, IGNORE, Call, words_of
from vla_bt.tuning.phrasings import Example

Row = dict[str, Any]

_PART = (
    r"(?:the |)(?:far |)(?:left|right|top|back|front|head|end|side|middle|center|edge|seat|inside)(?: side| end|) of"
)
_PREPOSITION = (
    rf"(?:back |over |down |away |)(?:(?:to|on|onto|in|at) {_PART}|next to|close to|in to|on to|(?:to |)inside(?: of|)"
    r"|to|into|onto|on|in|near|beside|by|under|behind|towards|at|for)"
)
_CARRY = (
    r"put|plac|mov|tak|pick|throw|drop|get|grab|gather|transfer|retriev|bring|set|carry|find|remov|collect|stor|leav"
)
_VERB = rf"(?:{_CARRY}|relocat|hang|fetch)(?:e|ed|t?ing|)(?: up| out| down|)"
_ONE_CLAUSE = re.compile(rf"(?:to |robot should |){_VERB} (.+)")
_SECOND_CLAUSE = re.compile(
    rf"(?: up|)(?: ,| and| then| to| be)+ {_VERB}(?: it| them| both| them both|)(?= {_PREPOSITION} )"
)
_DISCARD = re.compile(r"(?:to |)(?:throw(?:ing|) (?:away|out)|discard|dispose of) ((?:(?! in | into | and ).)+)")
_SPLIT = re.compile(rf" (?!for ){_PREPOSITION} ")


def read_rows(folder: Path, corpus: str, *, set_aside: bool) -> list[Row]:
    """The rows to learn from, or else the tenth that is set aside for calibration."""
    rows = map(json.loads, read_text(folder / f"{corpus}-train.jsonl").splitlines())
    return [row for row in rows if (zlib.crc32(_plain(row["command"]).encode()) % 10 == 0) == set_aside]


def huric_examples(rows: list[Row]) -> Iterator[Example]:
    """The rows whose frames map onto skills without doubt."""
    for row in rows:
        command = _plain(row["command"])
        if row.get("statement"):
            yield Example(command, (Call(IGNORE),))
            continue
        calls: list[Call] = []
        for frame in row["frames"]:
            call = _huric_call({key: _plain(value) for key, value in frame.items()}, command)
            if (
                call
                and calls
                and call.arguments[0] in ("it", "them")
                and call.skill == "bring"
                and calls[-1].skill != "navigate_to"
            ):
                call = Call(call.skill, (calls.pop().arguments[0], *call.arguments[1:]))
            calls += [call] if call and not (calls and calls[-1].skill == CANNOT) else []
        has_relative_clause = any(frame["frame"] == "Being_located" for frame in row["frames"])
        if calls and not has_relative_clause and (calls[-1].skill == CANNOT) == (not row["expect"]):
            yield Example(command, tuple(calls))


def _huric_call(frame: dict[str, str], command: str) -> Call | None:
    def phrase(*roles: str) -> str:
        """The first of the roles that is given, with the words that say where it is."""
        text = next((frame[role] for role in roles if role in frame), "")
        where = frame.get("Source") or frame.get("Ground") if "Goal" not in roles else None
        text = f"{text} {where}" if where and f"{text} {where}" in command else text
        return re.sub(rf"^{_PREPOSITION} ", "", text)

    thing, goal = phrase("Theme", "Entity", "Sought_entity", "Phenomenon"), phrase("Goal", "Beneficiary", "Recipient")
    calls = {
        ("motion", "arriving"): Call("navigate_to", (goal,)),
        ("bringing", "placing", "giving", "releasing"): Call("bring", (thing, goal) if goal else (thing,)),
        ("taking", "manipulation"): Call("bring" if frame["verb"] == "get" else "pick_up", (thing,)),
        ("locating",): Call("identify_object", (thing,)),
        ("perception_active",): Call("look_at", (thing,)),
        ("being_located", "being_in_category"): None,
    }
    start = command.find(frame["verb"])
    end = max(
        command.find(text, start) + len(text)
        for role, text in frame.items()
        if role != "frame" and text in command[start:]
    )
    return next((call for names, call in calls.items() if frame["frame"] in names), Call(CANNOT, (command[start:end],)))


def alfred_examples(rows: list[Row]) -> Iterator[tuple[Example, Row]]:
    """The rows that can be aligned, each with its example."""
    readings = [(row, _readings(_plain(row["command"]))) for row in rows]
    # Rows with a single reading show which words name each destination; those counts settle the other rows.
    named: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for row, options in readings:
        if len(options) == 1:
            named[_head(options[0].arguments[-1])][row["destination"]] += 1
    for row, options in readings:

        def fit(call: Call, label: str = row["destination"]) -> bool:
            counts = named[_head(call.arguments[-1])]
            return counts[label] > 0.05 * counts.total()

        best = options[:1] if len(options) == 1 else [call for call in options if fit(call)][:1]
        yield from ((Example(_plain(row["command"]), (call,)), row) for call in best)


def _readings(command: str) -> list[Call]:
    """Each way to split a command into an object and a destination, the likeliest first."""
    if discard := _DISCARD.fullmatch(command):
        return [Call("throw_away", (discard[1],))]
    if not (match := _ONE_CLAUSE.fullmatch(command)):
        return []
    rest = match[1]
    if second := _SECOND_CLAUSE.search(rest):
        pairs = [(rest[: second.start()], _SPLIT.split(rest[second.end() :], maxsplit=1)[1])]
    else:
        splits = list(_SPLIT.finditer(rest))
        onward = [split for split in splits if re.fullmatch(r" (in|on|) ?to ", split[0])]
        if onward and (" from " in rest[: onward[0].start()] or not re.match("(to |)(put|plac)", command)):
            splits = onward[:1]
        pairs = [(rest[: split.start()], rest[split.end() :]) for split in splits]
    # A list, or a further clause, has no single object and destination.
    return [
        Call("bring", (thing.rstrip(" ,"), place))
        for thing, place in pairs
        if not re.search(" and | , [a-z]+ the ", f"{thing} {place}")
    ]


def _head(phrase: str) -> str:
    return re.split(rf" (?:{_PREPOSITION}|,|with|that) ", phrase)[0].rpartition(" ")[2]


def _plain(text: str) -> str:
    return " ".join(words_of(text))
