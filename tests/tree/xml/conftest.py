import functools

import pytest

from tests.tree.xml.bench import Bench


@pytest.fixture
def bench(tmp_path):
    return functools.partial(Bench, tmp_path)
