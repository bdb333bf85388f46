"""Spoken or typed commands become checked skill chains and behaviour trees."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vla_bt.config import Config, load_config
    from vla_bt.errors import InputError, Refusal
    from vla_bt.executive import Executive, Outcome, Report, Simulation
    from vla_bt.planning.planner import Planner
    from vla_bt.skills import SkillChain, SkillLibrary, Step
    from vla_bt.world.loading import load_world

__all__ = [
    "Config",
    "Executive",
    "InputError",
    "Outcome",
    "Planner",
    "Refusal",
    "Report",
    "Simulation",
    "SkillChain",
    "SkillLibrary",
    "Step",
    "load_config",
    "load_world",
]

_HOMES = ("errors", "config", "world.loading", "skills", "planning.planner", "executive")


def __getattr__(name: str) -> Any:
    # On first use, so that `vla-bt --help` and the watchdog do not pay for the planner's imports.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (importlib.import_module(f"{__name__}.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
