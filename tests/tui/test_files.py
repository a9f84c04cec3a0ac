"""Choosing what to read from case files, matrices and edge lists, in the app."""

from pathlib import Path

import pytest

from tests.tui.driving import Driver


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(entry, text):
    Path("a.csv").write_text(text)
    return Driver().press(f"a ={entry} enter =a.csv enter")


def test_times_that_are_not_days_are_asked_about_without_naming_a_flag():
    app = opened("case", "SE,cases\n202110,4\n202111,9\n202112,2\n").press("enter")
    assert "What do the times count?" in app.text
    assert "--" not in app.text
    assert "--" not in app.press("enter").text
    assert app.press("enter").scenario.data.series[0].days == (0, 7, 14)


def test_the_unit_can_be_chosen():
    app = opened("case", "t,cases\n1,4\n2,9\n3,2\n").press("=unit enter =biweek enter enter enter")
    assert app.scenario.data.series[0].days == (0, 14, 28)


def test_a_total_is_left_out_of_a_sum():
    app = opened("case", "day,age,cases\n1,any,10\n1,young,4\n1,old,6\n2,any,12\n2,young,5\n2,old,7\n")
    app.press("=more enter =sum enter escape enter")
    assert "count cases twice" in " ".join(app.text.replace("│", " ").split())
    assert app.press("down enter enter").scenario.data.series[0].values == (10, 12)
