import pytest

from tests.tui import monkey


@pytest.mark.parametrize(("seed", "opening", "visited"), [(0, "", "MenuScreen"), (1, "E", "model editor")])
def test_random_events_leave_a_whole_screen(seed, opening, visited):
    seen, _ = monkey.run(seed, 80, opening)
    assert seen[visited] >= 3
