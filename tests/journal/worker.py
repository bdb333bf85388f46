"""Runs missions with the journal on until it is killed, and prints the id of each once it is acknowledged."""

import sys

from tests.journal.helpers import BRING, flat, greeting, recorded, step_until
from tests.support import settings

sim = flat(settings(journal={"write_timeout_s": 120}))
with recorded(sim, restore=sys.argv[1] == "latch"):
    if sys.argv[1] == "latch":
        mission = sim.executive.submit(BRING)
        step_until(sim, lambda: sim.executive.world.holding)
        sim.robot.estop_pressed = True
        sim.step()
        print(mission.id, flush=True)
        sys.stdin.read()
        sys.exit()
    while True:
        mission = sim.executive.submit(greeting())
        mission.wait_until_acknowledged()
        print(mission.id, mission.receipt.is_durable, flush=True)
        sim.run(mission)
