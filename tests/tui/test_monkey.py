import pytest

from tests.tui import monkey


@pytest.mark.parametrize("seed", range(4))
def test_random_events_leave_a_whole_screen(seed):
    seen, _ = monkey.run(seed)
    assert {"Menu", "no dialog"} <= seen.keys()
