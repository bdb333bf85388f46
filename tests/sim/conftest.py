from pathlib import Path

import pytest

from vla_bt.world.loading import load_world


@pytest.fixture
def house():
    return load_world()


@pytest.fixture
def studio():
    """An open floor, with a cup on a table within reach ahead and Ana to the left."""
    return load_world(Path(__file__).parents[1] / "robot" / "contract_world.yaml")
