"""A fault that passes is recovered from. One that persists ends the mission with its reason."""

from vla_bt import Simulation, SkillChain, Step

fetch = SkillChain(steps=[Step("bring", {"object": "red_cup", "destination": "operator"})])
for fault in ("blocked_path", "slipped_grasp", "slipped_grasp:persistent", "estop"):
    report = Simulation(faults=[fault]).run(fetch)
    retried = sorted({step.skill for step in report.steps if step.attempts > 1})
    print(f"{fault}: {report.outcome.value}, retried {retried}. {report.message}")
