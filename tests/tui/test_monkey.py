import pytest

from tests.tui import monkey


@pytest.mark.parametrize(("seed", "opening", "visited"), [(0, "", "MenuScreen"), (1, "E", "model editor")])
def test_random_events_leave_a_whole_screen(seed, opening, visited):
    tally = monkey.Tally()
    monkey.run(seed, tally, 200, opening)
    assert tally.seen[visited] >= 3
