import pytest
from hypothesis import settings

from tests.support import simulation
from vla_bt import Config, Planner

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_state(tmp_path, monkeypatch):
    """No test reads or writes the user's journal or latch."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def house():
    """The built-in robot in the furnished house, with a scripted model."""
    return simulation()


@pytest.fixture(scope="session")
def planner():
    """With the real model and the shipped adapter."""
    return Planner(Config())
