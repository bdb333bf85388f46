"""Spoken or typed commands become checked skill chains and behaviour trees.

The public API is the `__all__` of this module, of `vla_bt.robot` and of `vla_bt.robot.requests`. See docs/python.md.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vla_bt.config import Config, load_config
    from vla_bt.errors import InputError, Refusal
    from vla_bt.executive import Event, EventKind, Executive, Mission, Outcome, Question, Report, Simulation
    from vla_bt.planning.language import Call, Proposal
    from vla_bt.planning.planner import Planner
    from vla_bt.skills import SkillChain, SkillLibrary, Step
    from vla_bt.tree.action_leaf import ActionFailed
    from vla_bt.tree.chain_xml import load_chain
    from vla_bt.tree.context import SkillContext
    from vla_bt.world.geometry import Pose
    from vla_bt.world.loading import load_world
    from vla_bt.world.model import World

__all__ = [
    "ActionFailed",
    "Call",
    "Config",
    "Event",
    "EventKind",
    "Executive",
    "InputError",
    "Mission",
    "Outcome",
    "Planner",
    "Pose",
    "Proposal",
    "Question",
    "Refusal",
    "Report",
    "Simulation",
    "SkillChain",
    "SkillContext",
    "SkillLibrary",
    "Step",
    "World",
    "load_chain",
    "load_config",
    "load_world",
]

_HOMES = (
    "errors",
    "config",
    "world.geometry",
    "world.model",
    "world.loading",
    "skills",
    "planning.language",
    "planning.planner",
    "tree.action_leaf",
    "tree.context",
    "tree.chain_xml",
    "executive",
)


def __getattr__(name: str) -> Any:
    # On first use, so that `vla-bt --help` and the watchdog do not pay for the planner's imports.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (importlib.import_module(f"{__name__}.{home}") for home in _HOMES)
    globals()[name] = value = next(getattr(module, name) for module in modules if hasattr(module, name))
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
