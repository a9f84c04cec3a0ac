import gc

import pytest

from tests.tui.driving import Driver


@pytest.fixture(autouse=True)
def _close_apps():
    yield
    Driver.close_all()


@pytest.fixture(autouse=True)
def _collect_garbage_as_seldom_as_the_program_does():
    usual = gc.get_threshold()
    gc.set_threshold(50_000)
    yield
    gc.set_threshold(*usual)
