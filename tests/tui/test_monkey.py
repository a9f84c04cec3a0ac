import pytest

from tests.tui import monkey


@pytest.mark.parametrize("seed", range(2))
def test_random_events_leave_a_whole_screen(seed):
    seen, _ = monkey.run(seed, 80)
    assert {"MenuScreen", "MainScreen"} <= seen.keys()
