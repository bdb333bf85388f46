"""Seeded fetch missions in the furnished house. The same seed gives the same run."""

import random

from msgspec.structs import replace

from tests.campaign.trial import Trial, house, with_forbidden
from tests.support import settings, world_of
from vla_bt.config import Autonomy, Config, SafetyConfig, load_config
from vla_bt.sim import Fault, FaultKind
from vla_bt.world.entity import Kind

THINGS = [entity.id for entity in house() if entity.kind is Kind.OBJECT and entity.graspable]
DESTINATIONS = ["operator"] * 5 + ["kitchen_table", "counter", "desk", "sofa", "bin", "bed", "hallway", "study"]
LEVELS = [Autonomy.FULL_AUTONOMY] * 7 + [Autonomy.SHARED_CONTROL] * 4 + [Autonomy.SHADOW]
_ROBOTS = [Config()] * 6 + [settings(robot={"has_head": False}), load_config("humanoid")]
_DEN = world_of("""
speaker: ana
entities:
  - {id: den, kind: room, names: [den], x: 0, y: 1, bounds: [-3, -3, 3, 3]}
  - {id: table, kind: fixture, names: [table], at: den, x: 1.2, y: 0}
  - {id: red_cup, kind: object, names: [cup], color: red, at: table, x: 1.2, y: 0.1}
  - {id: blue_cup, kind: object, names: [cup], color: blue, at: table, x: 1.2, y: -0.2}
  - {id: ana, kind: person, x: -0.9, y: 0}
""")
_MISHAPS = ["dropped_object@0"] * 3 + ["moved_object@0", "lost_tracking@0", "slipped_grasp@0"]


def stormy(seed):
    """A fetch with random faults and a restless operator. Two in five have a forbidden area. Returns the trial."""
    chance, world = random.Random(f"stormy {seed}"), house()
    if chance.random() < 0.4:
        world = with_forbidden(world, _box(chance))
    faults = [_fault(chance, may_persist=True) for _ in range(chance.choice((0, 1, 1, 2, 3)))]
    config = replace(chance.choice(_ROBOTS), safety=SafetyConfig(autonomy=chance.choice(LEVELS)))
    trial = Trial(world, config, delay_s=chance.choice((0, 0, 0.1, 0.6)), faults=faults, seed=seed)
    _weather(trial, chance)
    return trial


def cramped(seed):
    """In one small room there is little driving, so most upsets fall on a grasp, a release or another upset."""
    chance = random.Random(f"cramped {seed}")
    trial = Trial(_DEN, delay_s=chance.choice((0, 0.1, 0.4, 1.2)), seed=seed)

    def fetch():
        thing, destination = chance.choice(("red_cup", "red_cup", "blue_cup")), chance.choice(("ana", "table", "den"))
        trial.fetch(thing, destination, chance.randint(0, 10), in_words=chance.random() < 0.3)

    def stop_and_go():
        chance.choice((trial.blip, trial.pause, trial.say_stop))()
        trial.advance(chance.choice((0, 0, 0.05, 0.5)))
        trial.resume()

    def mishap():
        trial.robot.inject(Fault.parse(chance.choice(_MISHAPS)))

    def ambush():
        trial.ambush(chance.choice((trial.blip, trial.pause)), chance.randrange(3))

    def change_level():
        trial.set_autonomy(chance.choice(LEVELS))

    acts = [fetch, mishap, stop_and_go, stop_and_go] * 6 + [trial.recover, ambush] * 3 + [trial.cancel, change_level]
    fetch()
    for _ in range(14):
        for _ in range(chance.randrange(chance.choice((3, 40, 60)))):
            trial.step()
            trial.answer(True)
        chance.choice(acts)()
    trial.finish()
    return trial


def flaky(seed):
    """A fetch in which a fifth of all attempts fail, and nobody helps. Returns the mission."""
    chance, trial = random.Random(f"flaky {seed}"), Trial(faults=["flaky:0.2"], seed=seed)
    mission = _fetch(trial, chance)
    trial.until(lambda: mission.outcome)
    trial.advance(0.2)
    return mission


def one_more(trial, seed):
    """A stormy fetch for a robot that lives on, so with no fault that it could not get over."""
    chance = random.Random(f"long life {seed}")
    trial.robot.battery = 1.0
    trial.set_autonomy(chance.choice(LEVELS))
    if not trial.robot.faults and (fault := _fault(chance, may_persist=False)).kind is not FaultKind.FLAKY:
        trial.robot.inject(fault)
    _weather(trial, chance)


def _weather(trial, chance):
    def other_fetch():
        _fetch(trial, chance, chance.randint(0, 10))

    def ambush():
        trial.ambush(chance.choice((trial.press, trial.pause, trial.blip)), chance.randrange(8))

    def change_level():
        trial.set_autonomy(chance.choice(LEVELS))

    stops = [trial.press, trial.blip, trial.cut_link, trial.say_stop, trial.pause, change_level, ambush, ambush]
    others = [trial.release, trial.mend_link, trial.reset, trial.resume, trial.cancel, other_fetch, other_fetch]
    if chance.random() < 0.15:
        ambush()
    _fetch(trial, chance)
    for _ in range(chance.randrange(10)):
        _bide(trial, chance)
        is_waiting = trial.safety.latched or trial.safety.halted
        chance.choice(stops + others + [trial.recover] * (15 if is_waiting else 0))()
    trial.finish()


def _bide(trial, chance):
    """Wait a while, or until shortly after one of the next goals, as the seams between goals are the weak spots."""
    goals = trial.observer.goals_seen + chance.choice((0, 0, 1, 2, 3, 4))
    steps_left = chance.randint(0, chance.choice((1, 3, 35, 35, 250)))
    while steps_left and trial.observer.orders:
        trial.step()
        if trial.executive.question and chance.random() < 0.2:
            trial.answer(chance.random() < 0.9)
        steps_left -= trial.observer.goals_seen >= goals or trial.executive.current is None


def _fetch(trial, chance, priority=None):
    thing = chance.choice(THINGS)
    if trial.robot.truth.holding and chance.random() < 0.8:  # With a full hand, any other fetch is refused.
        thing = trial.robot.truth.holding
    return trial.fetch(thing, chance.choice(DESTINATIONS), priority, in_words=chance.random() < 0.3)


def _fault(chance, *, may_persist):
    at_s = chance.uniform(0, 50) if chance.random() < 0.5 else None
    return Fault(chance.choice(list(FaultKind)), may_persist and chance.random() < 0.1, at_s)


def _box(chance):
    start = house().robot
    while True:
        x, y, half_x, half_y = chance.uniform(1, 11), chance.uniform(1, 8), *(chance.uniform(0.1, 0.7) for _ in "xy")
        if abs(x - start.x) > half_x + 0.5 or abs(y - start.y) > half_y + 0.5:
            return x - half_x, y - half_y, x + half_x, y + half_y
