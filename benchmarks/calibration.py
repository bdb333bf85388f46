"""Choose `planner.min_confidence` on the tenth of the training corpora that is set aside.

    python -m benchmarks.calibration DATA_DIR [--show]

ALFRED's training rows have no worlds, so each gets one drawn from the names that share its kind of room.
Plans are judged without being run: the right things must go to the right places, and nothing else.
"""

import random
from collections import Counter, defaultdict
from pathlib import Path

from benchmarks.figures import options
from vla_bt import Config, Planner, Refusal
from vla_bt.config import PlannerConfig
from vla_bt.files import Document
from vla_bt.planning.grounding import Doubt
from vla_bt.planning.planner import Reading
from vla_bt.skills import Situation
from vla_bt.tuning.corpora import Row, read_rows
from vla_bt.world.loading import build_world

THRESHOLDS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
WRONG_COSTS = 3
"""How many needless questions one wrong action is worth."""
_SKILL_FOR = {"visit": "navigate_to", "look": "look_at", "find": "identify_object", "hold": "pick_up", "get": "pick_up"}


def alfred_cases(folder: Path) -> list[Row]:
    rows = read_rows(folder, "alfred", set_aside=False)
    goes_to, receives = defaultdict(list), defaultdict(list)
    for row in rows:
        goes_to[row["object"]].append(row["destination"])
        receives[row["destination"]].append(row["object"])
    chance, cases = random.Random(0), []
    for row in read_rows(folder, "alfred", set_aside=True):
        fixtures = [row["destination"], *chance.choices(goes_to[row["object"]], k=7)]
        objects = [row["object"]] * row["count"] + chance.choices(receives[row["destination"]], k=12)
        named = [("fixture", name) for name in fixtures] + [("object", name) for name in objects] + [("person", "me")]
        entities = [
            {"id": f"e{n}", "kind": kind, "names": [name], "x": chance.uniform(-4, 4), "y": chance.uniform(-4, 4)}
            for n, (kind, name) in enumerate(named)
        ]
        what, where = ([e["id"] for e in entities if e["names"] == [row[key]]] for key in ("object", "destination"))
        expect = [{"do": "put", "what": what, "where": where, "count": row["count"]}]
        cases.append(row | {"world": {"speaker": entities[-1]["id"], "entities": entities}, "expect": expect})
    return cases


def verdict(planner: Planner, reading: Reading, case: Row) -> tuple[str, str]:
    """Right, asked, declined or wrong, and what the planner made of the case."""
    world = build_world(Document(case["world"], "case"), Path())
    try:
        chain = planner.plan(reading, Situation(world, planner.config)).chain
    except Doubt as doubt:
        return "asked" if case["expect"] else "right", doubt.text
    except Refusal as refusal:
        return "declined" if case["expect"] else "right", str(refusal)
    done = {(step.skill, step.target(planner.skills)) for step in chain.steps}
    puts = {s.parameters["object_id"]: s.parameters.get("location") for s in chain.steps if s.skill == "place"}

    def is_met(effect: Row) -> bool:
        if effect["do"] != "put":
            return any((_SKILL_FOR[effect["do"]], target) in done for target in effect["what"])
        return sum(puts.get(thing) in effect["where"] for thing in effect["what"]) == effect["count"] == len(puts)

    is_right = bool(case["expect"]) and all(map(is_met, case["expect"]))
    names = {entity.id: entity.label.replace(" ", "_") for entity in world}
    return "right" if is_right else "wrong", " ".join(f"{names[a]}->{names.get(b)}" for a, b in puts.items())


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--show", action="store_true", help="list every case that is not right")
    arguments = parser.parse_args()
    planner = Planner(Config(planner=PlannerConfig(min_confidence=0)))
    results = []
    for case in read_rows(arguments.data, "huric", set_aside=True) + alfred_cases(arguments.data):
        reading = planner.read(case["command"])
        result, detail = verdict(planner, reading, case)
        results.append((reading.proposal.confidence, result if case["expect"] else f"still {result}"))
        if arguments.show and result != "right":
            print(f"{result:9}{reading.proposal.confidence:.2f} {case['command']}\n{'':14}{detail}")
    print(f"{len(results)} cases. A wrong action costs {WRONG_COSTS} questions.")
    print("threshold  right  asked  declined  wrong  cost")
    for threshold in THRESHOLDS:
        counts = Counter(
            "asked" if confidence < threshold and result in ("right", "wrong", "still wrong") else result.split()[-1]
            for confidence, result in results
        )
        shares = [100 * counts[name] / len(results) for name in ("right", "asked", "declined", "wrong")]
        cost = shares[1] + shares[2] + WRONG_COSTS * shares[3]
        print(f"{threshold:9.1f}  {shares[0]:5.1f}  {shares[1]:5.1f}  {shares[2]:8.1f}  {shares[3]:5.1f}  {cost:4.1f}")


if __name__ == "__main__":
    main()
