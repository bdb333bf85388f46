"""Skill files, their conditions, and chains of steps."""

from vla_bt.skills.chain import SkillChain, Step, StepStatus
from vla_bt.skills.conditions import Condition
from vla_bt.skills.library import SkillLibrary
from vla_bt.skills.situation import Situation
from vla_bt.skills.skill import Parameter, ParameterKind, Skill

__all__ = [
    "Condition",
    "Parameter",
    "ParameterKind",
    "Situation",
    "Skill",
    "SkillChain",
    "SkillLibrary",
    "Step",
    "StepStatus",
]
