import time
from contextlib import contextmanager

from tests.support import chain, simulation, step, world_of
from vla_bt import Executive
from vla_bt.executive.recording import keep_records
from vla_bt.offload import at_once

FLAT = """
robot: {x: 0, y: 0}
speaker: ana
entities:
  - {id: table, kind: fixture, names: [table], x: 3, y: 0}
  - {id: red_cup, kind: object, names: [cup], color: red, at: table, x: 3, y: 0.1}
  - {id: blue_cup, kind: object, names: [cup], color: blue, at: table, x: 3, y: -0.2}
  - {id: ana, kind: person, x: -2, y: 0}
"""
BRING = "bring(the red cup, me)"


def flat(config=None, **options):
    """An open floor, where a fetch is quick."""
    return simulation(world_of(FLAT), config, **options)


def greeting():
    return chain(step("say", text="hello"))


@contextmanager
def recorded(sim, **options):
    with keep_records(sim.executive, simulation=sim, **options) as recorder:
        yield recorder


def record(sim, *commands, **options):
    """Run commands with the journal on, and return the last one's recording."""
    with recorded(sim) as recorder:
        reports = [sim.run(command, **options) for command in commands]
    return recorder.journal.recording(reports[-1].id)


def restart(sim):
    """Give the same robot a new executive, which knows only the world file."""
    old = sim.executive
    sim.executive = Executive(sim.robot, world_of(FLAT), planner=old.planner, clock=sim.robot.now, offload=at_once)
    return sim.executive


def step_until(sim, condition):
    for _ in range(20_000):
        if condition():
            return
        sim.step()
    raise AssertionError("it never happened")


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
