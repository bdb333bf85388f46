"""Commands for the furnished house, and whether each was carried out."""

from vla_bt import Outcome, Report

# Each with the skill and the target of its last step, and the object that must end up moved or held.
COMMANDS = {
    "bring me the red cup": ("place", "operator", "red_cup"),
    "go to the kitchen": ("navigate_to", "kitchen", None),
    "put the book on the sofa": ("place", "sofa", "book"),
    "could you find my phone": ("identify_object", "phone", None),
    "take the towel to the bedroom": ("place", "bedroom", "towel"),
    "pick up the remote control": ("pick_up", "remote", "remote"),
    "throw away the banana": ("place", "bin", "banana"),
    "please get me the keys": ("place", "operator", "keys"),
    "move the laptop to the nightstand": ("place", "nightstand", "laptop"),
    "look at the television": ("look_at", "tv", None),
    "go to the study and bring me the blue cup": ("place", "operator", "blue_cup"),
    "put the apple in the fridge": ("place", "fridge", "apple"),
}


def is_right(report: Report, command: str) -> bool:
    skill, target, thing = COMMANDS[command]
    touched = {*report.truth.moved, report.truth.holding} - {None}
    last = report.steps[-1] if report.outcome is Outcome.COMPLETED and report.steps else None
    return last is not None and (last.skill, last.target) == (skill, target) and touched == {thing} - {None}
