import atexit
import os
import sys

import pytest

from tests.ros.dds import confined
from tests.ros.fakes import FakeRobot
from tests.ros.helpers import Graph


@pytest.fixture(scope="session", autouse=True)
def confined_dds():
    with confined():
        yield


@pytest.fixture
def graph():
    """A namespace for one test, on wall time. Set `graph.sim_time` before making nodes to change that."""
    with Graph() as graph:
        yield graph


@pytest.fixture
def fake(graph):
    """A robot made of fake servers. `fake.connect()` gives a RosRobot for it."""
    with FakeRobot(graph) as fake:
        yield fake


def pytest_sessionfinish(exitstatus):
    """Skip Fast DDS's static destructors. After the hundreds of contexts of a whole run, they can crash the exit."""

    def leave():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(exitstatus)

    atexit.register(leave)
