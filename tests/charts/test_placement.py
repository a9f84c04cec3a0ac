"""Things land where their values say, in the terminal and in a picture, and the pointer finds them there."""

import re
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest

from sirtui.charts import chart as c
from sirtui.charts.catalogue import VIEWS
from sirtui.charts.colours import rgb
from sirtui.charts.render.draw import render_chart
from sirtui.charts.render.regions import CellTarget, Grip, LegendTarget, MeasureTarget, PlotTarget
from sirtui.charts.render.rows import plain
from sirtui.charts.render.ruler import ruler_across, ruler_up
from sirtui.charts.render.scale import Scale, fit_scale
from sirtui.charts.render.svg import to_svg
from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.charts.theme import GLYPHS, load_theme
from sirtui.charts.view import ViewOptions
from tests.charts.samples import samples
from tests.charts.test_views import LOOK, scene

DAYS = c.Axis("day", 0, 100)
PEOPLE = c.Axis(low=0, high=400)


def cells(chart, width=66, height=22, look=LOOK):
    """The character and the style of each cell, by column and row."""
    rows = render_chart(chart, width, height, look).rows
    return {
        (column, row): cell
        for row, runs in enumerate(rows)
        for column, cell in enumerate((character, style) for text, style in runs for character in text)
    }


def inked(chart, role, **how):
    return {place for place, (character, style) in cells(chart, **how).items() if character != " " and style == role}


def place_of(x_label, y_label, chart, look=LOOK):
    """The cell that is level with one tick's label and above another's."""
    lines = [plain(row) for row in render_chart(chart, 66, 22, look).rows]
    row = next(index for index, line in enumerate(lines) if re.match(rf" *{y_label}[┤+]", line))
    found = next(found for line in reversed(lines) if (found := re.search(rf" {x_label} ", line)))
    return found.start() + 1 + (len(x_label) - 1) // 2, row


@pytest.mark.parametrize("glyphs", GLYPHS)
def test_a_point_and_a_corner_land_at_their_ticks(glyphs):
    look = replace(LOOK, glyphs=glyphs)
    lines = (c.Line([0, 20, 100], [0, 300, 0], role="infectious"), c.Line([80], [200], role="data", stroke="points"))
    plot = c.Plot(DAYS, PEOPLE, lines)
    assert inked(plot, "data", look=look) == {place_of("80", "200", plot, look)}
    curve = inked(plot, "infectious", look=look)
    assert place_of("20", "300", plot, look) in curve
    assert min(row for _, row in curve) == place_of("20", "300", plot, look)[1]


def test_in_a_picture_a_point_and_a_corner_land_at_their_ticks():
    lines = (c.Line([0, 20, 100], [0, 300, 0]), c.Line([80], [200], stroke="points"))
    root = ElementTree.fromstring(to_svg(c.Plot(DAYS, PEOPLE, lines), LOOK.theme))
    texts = root.findall("{*}text")
    x = {text.text: float(text.get("x")) for text in texts if text.get("text-anchor") == "middle"}
    y = {text.text: float(text.get("y")) - 4.5 for text in texts if text.get("text-anchor") == "end"}
    assert y["300"] < y["200"] < y["0"]
    corners = [float(number) for number in re.findall(r"[0-9.]+", root.find("{*}path").get("d"))]
    assert corners == pytest.approx([x["0"], y["0"], x["20"], y["300"], x["100"], y["0"]], abs=0.02)
    point = root.find("{*}circle")
    assert [float(point.get("cx")), float(point.get("cy"))] == pytest.approx([x["80"], y["200"]], abs=0.02)


def test_ticks_are_evenly_spaced_and_stand_at_their_values():
    random = np.random.default_rng(1)
    for _ in range(200):
        top = 10 ** random.uniform(-2, 8)
        for ruler in (
            ruler_up(fit_scale(c.Axis(), [[top]]), int(random.integers(6, 50))),
            ruler_up(fit_scale(c.Axis(log=True), [[top, top / 1e4]]), int(random.integers(8, 50))),
            ruler_across(Scale(c.Axis(), 0, top), int(random.integers(40, 170))),
        ):
            assert len(set(np.diff([cell for cell, _ in ruler.labels]))) == 1
            for cell, label in ruler.labels:
                value = float(label.replace(",", "").replace("k", "e3").replace("M", "e6").replace("B", "e9"))
                assert ruler.cell(ruler.scale.place(value)) == cell


def test_months_are_evenly_spaced_too():
    ruler = ruler_across(Scale(c.Axis(start_date=date(2026, 9, 1)), 0, 200), 83)
    assert len(ruler.labels) > 3
    assert len(set(np.diff([cell for cell, _ in ruler.labels]))) == 1


def roles_near(drawn, place):
    column, row = place
    around = (drawn.get((column + right, row + down), (" ", "")) for right in (-1, 0, 1) for down in (-1, 0, 1))
    return {style for character, style in around if "⠀" < character <= "⣿"}


@pytest.mark.parametrize("size", [(53, 15), (90, 30)])
def test_as_a_pinned_outbreak_shrinks_no_label_covers_a_curve_or_stands_by_another(size):
    pin = scene().solution
    for beta in np.arange(0.29, 0.145, -0.01):
        chart = VIEWS["curves"].draw(replace(scene(beta=beta), pins=(pin,)))
        drawn = cells(chart, *size)
        unlabelled = replace(
            chart,
            lines=tuple(replace(line, tag="") for line in chart.lines),
            markers=tuple(c.Marker(marker.x, marker.y, role=marker.role) for marker in chart.markers),
        )
        bare = cells(unlabelled, *size)
        written = [place for place in drawn if drawn[place][0] != bare[place][0]]
        assert "peak" in "".join(drawn[place][0] for place in written)
        for place in written:
            assert bare[place][0] == " "
            if drawn[place][1].endswith("bold"):  # A tag, which has no arrow or words to say whose it is.
                assert roles_near(bare, place) <= {drawn[place][1].split()[0]}


def test_a_pin_is_an_unbroken_line_with_its_name_on_it():
    chart = VIEWS["curves"].draw(
        replace(scene(beta=0.15, view_options=ViewOptions(hidden={"S", "R"})), pins=(scene().solution,))
    )
    assert set(range(12, 30)) <= {column for column, _ in inked(chart, "ghost")}
    assert len(inked(chart, "ghost bold")) == len("town")


def test_a_band_has_half_cell_edges():
    # Each row is 25 high, and those of 100 and 300 are half inside.
    plot = c.Plot(DAYS, PEOPLE, bands=(c.Band([0, 100], [100, 100], [300, 300], "infectious"),))
    drawn = cells(plot)
    column, top = place_of("20", "300", plot)
    _, bottom = place_of("20", "100", plot)
    assert drawn[column, top] == ("▄", "infectious washed")
    assert drawn[column, bottom] == ("▀", "infectious washed")
    assert all(drawn[column, row][1].endswith("on infectious washed") for row in range(top + 1, bottom))


@pytest.mark.parametrize("theme", ["dark", "light"])
@pytest.mark.parametrize(("role", "channel"), [("infectious", 0), ("immune", 1), ("susceptible", 2)])
def test_at_256_colours_a_band_has_the_hue_of_its_curve(theme, role, channel):
    look = TerminalStyle(load_theme(theme))
    outer, inner = (rgb(look.pen(f"on {role} {word}").paper) for word in ("washed", "tinted"))
    assert outer != inner
    assert outer[channel] == max(outer) > min(outer)
    assert inner[channel] == max(inner) > min(inner)


def test_a_ramp_slopes_its_bar():
    plot = c.Plot(DAYS, spans=(c.Span(20, 60, ramp=20, ramp_out=20),))
    bar = plain(render_chart(plot, 106, 15, LOOK).rows[0])[5:]
    assert [bar[day] for day in (19, 20, 30, 40, 60, 70, 80, 81)] == list(" ▁▃▅▅▃▁ ")


def test_a_ramp_that_is_cut_short_fades_from_where_it_got_to():
    span = c.Span(0, 5, ramp=10, ramp_out=10)
    assert [span.strength(day) for day in (-1, 5, 10, 15)] == [0, 0.5, 0.25, 0]


@pytest.mark.parametrize("stacked", [False, True])
def test_the_pointer_finds_days_bars_and_legend_entries(stacked):
    lines = (c.Line([0, 100], [0, 1], "Rising", series="up"), c.Line([], [], "Gone", hidden=True, series="gone"))
    plot = c.Plot(DAYS, lines=lines, spans=(c.Span(20, 60, "lockdown"),), title="A title", over_time=True)
    drawn = render_chart(c.Stack((c.Plot(), plot), side_by_side=True) if stacked else plot, 150, 24, LOOK)
    text = [plain(row) for row in drawn.rows]

    def at(word, offset=0):
        row = next(index for index, line in enumerate(text) if word in line)
        return text[row].index(word) + offset, row

    start, row = at("━")
    end = text[row].rindex("━")
    assert [drawn.at(column, row).grip for column in (start, start + 3, end)] == [Grip.START, Grip.WHOLE, Grip.END]
    bar = drawn.at(end, row)
    assert isinstance(bar, MeasureTarget)
    assert (bar.name, bar.start, bar.end) == ("lockdown", 20, 60)
    area = drawn.at(start, row + 5)
    assert isinstance(area, PlotTarget)
    assert area.over_time
    assert [area.x.value_at(column) for column in (-9, start, end, 999)] == pytest.approx(
        [0, 20, 60, 100], abs=0.75
    )  # Half a column.
    assert area.x.column_of(60) == end
    assert drawn.at(*at("Rising", 2)) == LegendTarget("up")
    assert drawn.at(*at("Gone")) == LegendTarget("gone")
    assert drawn.at(*at("A title")) is None


@pytest.mark.parametrize(("name", "mark", "cell"), [("matrix", "8.5", (1, 1)), ("heatmap", "●", (20, 20))])
def test_the_pointer_finds_the_cells_of_a_heatmap(name, mark, cell):
    drawn = render_chart(samples()[name], 130, 90, LOOK)
    row = next(index for index, line in enumerate(drawn.rows) if mark in plain(line))
    assert drawn.at(plain(drawn.rows[row]).index(mark), row) == CellTarget(*cell)


@pytest.mark.parametrize(("low", "high"), [(1, 20), (10, 100), (0.5, 8), (3, 200), (2, 9)])
def test_a_short_log_axis_has_evenly_spaced_ticks(low, high):
    ruler = ruler_across(Scale(c.Axis(log=True), np.log10(low), np.log10(high)), 60)
    places, labels = zip(*ruler.labels, strict=True)
    assert len(places) >= 2
    assert len(set(np.diff(places))) == 1
    values = np.array(labels, float)
    assert [ruler.cell(place) for place in ruler.scale.places(values)] == list(places)


def test_a_crowded_peak_is_joined_to_its_label_by_a_line():
    hump = [c.Line([0, 50, 100], [0, top, 0], role=c.cycle(index)) for index, top in enumerate((100, 140, 180))]
    peak = c.Marker(50, 100, "peak 100, day 50", c.cycle(0), label_stands_alone=True)
    level = c.Line([0, 100], [60, 60], role=c.cycle(3))
    chart = c.Plot(DAYS, PEOPLE, (*hump, level), markers=(peak,))
    rows = [plain(row) for row in render_chart(chart, 66, 16, LOOK).rows]
    (dot,) = (row.index("●") for row in rows if "●" in row)
    assert [row.index("╭ peak 100") for row in rows if "peak" in row] == [dot]
    picture = ElementTree.fromstring(to_svg(chart, load_theme("light"), size=(66, 16)))
    circle = picture.find("{*}circle")
    assert (circle.get("cx"), circle.get("cy")) in [
        (each.get("x1"), each.get("y1")) for each in picture.findall("{*}line")
    ]
