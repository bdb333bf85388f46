"""One command, planned by the default model and carried out by the built-in robot."""

from vla_bt import Simulation

report = Simulation().run("bring me the red cup")
print(report.message, report.truth.moved)
