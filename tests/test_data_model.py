"""The page that maps the specifications to our types names only what exists."""

import functools
import inspect
import pkgutil
import re

from vla_bt import Config
from vla_bt.paths import data_path

CITED = set(re.findall(r"`(\w+(?:\.\w+)+)`", data_path("docs", "data-model.md").read_text()))


def has_field(kind, name):
    return hasattr(kind, name) or re.search(rf"^    {name}:|self\.{name}\b", inspect.getsource(kind), re.MULTILINE)


def test_every_type_field_and_setting_that_the_page_cites_exists():
    types = {name.rpartition(".")[2]: pkgutil.resolve_name(name) for name in CITED if name.startswith("vla_bt.")}
    fields = [name.split(".") for name in CITED if name[0].isupper()]
    settings = [name.split(".") for name in CITED if name[0].islower() and not name.startswith("vla_bt.")]

    assert all((types, fields, settings))
    assert [(owner, name) for owner, name in fields if not has_field(types[owner], name)] == []
    assert all(functools.reduce(getattr, keys, Config()) is not None for keys in settings)
