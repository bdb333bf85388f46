"""The model never sees the world, so it serves any building as it is."""

from pathlib import Path

from vla_bt import Simulation

workshop = Simulation(Path(__file__).parent / "worlds" / "workshop.yaml")
report = workshop.run("bring me the wrench")
print(report.message, report.truth.moved)
