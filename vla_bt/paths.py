"""Where the shipped data, the downloaded weights and the stored state live."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def data_path(*parts: str) -> Path:
    """A path below the shipped `config`, `models`, `prompts`, `skills` or `trees` folder."""
    installed = _PACKAGE / "data"
    return (installed if installed.is_dir() else _PACKAGE.parent).joinpath(*parts)


def user_path(name: str | Path) -> Path:
    """With `~` expanded. Unlike `Path.expanduser`, an unknown `~name` stays as it is, to be reported as missing."""
    return Path(os.path.expanduser(str(name).replace("\0", "\ufffd")))  # noqa: PTH111


def shipped_or_own(name: str | Path, *folder: str, suffix: str = ".yaml") -> Path:
    """The user's file of that name if there is one, else the file shipped in `folder` under that bare name."""
    own = user_path(name)
    shipped = data_path(*folder, f"{own.name}{suffix}")
    return shipped if own.name == str(name) and not own.is_file() and shipped.is_file() else own


def cache_dir() -> Path:
    """Holds what can be fetched or derived again. Follows `XDG_CACHE_HOME`."""
    return platformdirs.user_cache_path("vla-bt")


def state_dir() -> Path:
    """Holds what must outlive the process. Follows `XDG_STATE_HOME`."""
    return platformdirs.user_state_path("vla-bt")
