from contextlib import ExitStack

import pytest

from tests.console.rig import Rig


@pytest.fixture
def open_rig():
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(Rig(*arguments, **options))


@pytest.fixture
def rig(open_rig):
    return open_rig()
