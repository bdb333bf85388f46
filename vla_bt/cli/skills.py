"""`vla-bt skills`."""

from vla_bt.cli import options
from vla_bt.cli.output import say


def skills(config: options.ConfigFiles = None, own: options.Skills = None) -> None:
    """Check the skill files, and list the skills as a Markdown table."""
    from vla_bt.skills import SkillLibrary
    from vla_bt.tree.compiler import check_trees

    chosen = options.settings(config, own)
    library = SkillLibrary(chosen.skills)
    check_trees(library, chosen.robot.navigation_tree)
    say("| Skill | Does | Example |\n|---|---|---|")
    for skill in library.values():
        say(f"| `{skill.name}({', '.join(skill.parameters)})` | {skill.description} | {''.join(skill.examples[:1])} |")
