import pytest

from tests.tui import monkey

DIALOGS = ["MenuScreen", "PromptScreen", "ReaderScreen", "Palette"]


@pytest.mark.parametrize(("seed", "opening", "visited"), [(0, "", DIALOGS), (1, "E", ["model editor"])])
def test_random_events_leave_a_whole_screen(seed, opening, visited):
    tally = monkey.Tally()
    monkey.run(seed, tally, 150, opening)
    assert sum(tally.seen[screen] for screen in visited) >= 3
