"""Settings: one record for each part of the product, with its defaults."""

from pathlib import Path
from typing import Any, Literal

from vla_bt.config.journal import JournalConfig
from vla_bt.config.planner import PlannerConfig
from vla_bt.config.robot import Capability, RobotProfile
from vla_bt.config.ros import RosConfig
from vla_bt.config.safety import Autonomy, SafetyConfig
from vla_bt.config.speech import SpeechConfig
from vla_bt.errors import InputError
from vla_bt.files import Document, Record
from vla_bt.paths import data_path, shipped_or_own

__all__ = [
    "Autonomy",
    "Capability",
    "Config",
    "JournalConfig",
    "PlannerConfig",
    "RobotProfile",
    "RosConfig",
    "SafetyConfig",
    "SpeechConfig",
    "load_config",
]


class Config(Record, frozen=True):
    """Everything that can be set. A file gives only what differs from the defaults."""

    version: Literal[1] = 1
    robot: RobotProfile = RobotProfile()
    safety: SafetyConfig = SafetyConfig()
    planner: PlannerConfig = PlannerConfig()
    speech: SpeechConfig = SpeechConfig()
    ros: RosConfig = RosConfig()
    journal: JournalConfig = JournalConfig()
    skills: tuple[str, ...] = ()
    """Skill files, or folders of them, to load beside the shipped ones."""


def load_config(*sources: str | Path | dict[str, Any]) -> Config:
    """Combine settings files, names of profiles in `config/robots`, and dicts. Later ones override earlier ones."""
    settings: dict[str, Any] = {}
    config = Config()
    for source in sources:
        if isinstance(source, dict):
            document, folder = Document(source, "The settings"), Path()
        else:
            path = shipped_or_own(source, "config", "robots")
            if str(source) == path.stem and not path.exists():
                shipped = ", ".join(sorted(each.stem for each in data_path("config", "robots").glob("*.yaml")))
                raise InputError(f"{source}: is neither a file nor a shipped profile. Those are {shipped}.")
            document, folder = Document.read(path), path.parent
        settings = _overlay(settings, document.data, folder)
        config = Document(settings, document.source, document.lines).to(Config)
    return config


def _overlay(old: Any, new: Any, folder: Path) -> Any:
    if isinstance(new, dict):
        old = old if isinstance(old, dict) else {}
        return old | {key: _overlay(old.get(key), value, folder) for key, value in new.items()}
    if isinstance(new, list | tuple):
        return [_overlay(None, item, folder) for item in new]
    if isinstance(new, Path):
        return str(new)
    if isinstance(new, str) and new.startswith(("./", "../")):  # A path, relative to the file that gives it.
        return str((folder / new).resolve())
    return new
