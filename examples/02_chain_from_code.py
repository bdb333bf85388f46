"""A chain needs no model. It is checked like any plan, and the steps that its preconditions call for are added."""

from vla_bt import Simulation, SkillChain, Step

chain = SkillChain(steps=[Step("pick_up", {"object_id": "apple"}), Step("place", {"location": "desk"})])
report = Simulation().run(chain)
for step in report.steps:
    print(step.status, step.skill, step.target)
print(report.truth.moved)
