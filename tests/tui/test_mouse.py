import pytest

from tests.tui.driving import Driver


def axis_cell(app, day):
    """A cell in the plot, over the tick of a day."""
    lines = app.text.split("\n")
    y = next(y for y, line in enumerate(lines) if {"40", "80", "120"} <= set(line.replace("│", " ").split()))
    return lines[y].index(f" {day} ") + 1 + len(str(day)) // 2, y - 3


def bar_ends(app):
    y, line = next((y, line) for y, line in enumerate(app.text.split("\n")) if "━" in line and "lockdown" in line[30:])
    return (line.index("━"), y), (line.rindex("━"), y)


def test_a_click_or_a_drag_places_the_time_cursor():
    app = Driver(size=(120, 30))
    assert app.click_at(*axis_cell(app, 80)).session.view_options.cursor == pytest.approx(80, abs=2)
    assert app.drag(axis_cell(app, 80), axis_cell(app, 40)).session.view_options.cursor == pytest.approx(40, abs=2)


def test_a_measure_is_dragged_by_its_ends_and_each_drag_is_one_step_to_undo():
    app = Driver(size=(120, 30)).press("i")
    twenty_days = (axis_cell(app, 120)[0] - axis_cell(app, 40)[0]) // 4

    def spell():
        (lockdown,) = app.scenario.interventions
        return lockdown.start, lockdown.start + lockdown.duration

    _, (x, y) = bar_ends(app)
    app.drag((x, y), (x + twenty_days, y + 3))
    start, end = spell()
    assert (start, end) == (30, pytest.approx(80, abs=2))
    (x, y), _ = bar_ends(app)
    app.drag((x, y), (x - twenty_days, y))
    assert spell() == (pytest.approx(10, abs=2), end)
    app.press("u u")
    assert spell() == (30, 60)


def test_the_legend_hides_a_curve_and_brings_it_back():
    app = Driver(size=(100, 30))
    place = app.find("Susceptible")
    assert app.click_at(*place).session.view_options.hidden == {"S"}
    y = place[1]
    x = app.text.split("\n")[y].rindex("S")
    assert app.click_at(x, y).session.view_options.hidden == set()


def test_a_large_window_shows_several_live_views_and_a_click_brings_one_forward():
    app = Driver(size=(160, 45))
    x, y = app.find("─ Total ─")
    below = app.text.split("\n")[y:-3]
    moved = app.press("shift+right").text.split("\n")[y:-3]
    for columns in (slice(35, x - 2), slice(x, None)):
        assert [line[columns] for line in below] != [line[columns] for line in moved]
    assert app.click_at(x + 20, y + 4).session.view.key == "cumulative"
