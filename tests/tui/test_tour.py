"""The tour's questions, each within the keys that it took in the first release."""

import pytest

from tests.tui.driving import Driver

CITY = "down down =2.5 tab =2M"


@pytest.mark.parametrize(
    ("before", "keys", "most_keys", "answer"),
    [
        ("", CITY, 8, "About 467,000 people are ill at once on day 99"),
        (CITY, "shift+tab p / enter z", 5, "About 43,000 people are ill at once on day 486"),
        ("", "C =250 enter i down =60 down g enter", 13, "21.94%"),
        ("", "d =mea enter a =v enter", 8, "it would take 104% coverage"),
        ("", "down down =2..3", 6, "(90% ranges)"),
        ("", "a =ch enter v =200", 8, "theory says 67%"),
        ("", "d =boa enter f enter", 7, "R₀ is 3.2"),
    ],
)
def test_a_question_of_the_tour(before, keys, most_keys, answer):
    assert sum(len(word) - 1 if word.startswith("=") else 1 for word in keys.split()) <= most_keys
    assert answer in Driver().press(before).press(keys).settle().said
