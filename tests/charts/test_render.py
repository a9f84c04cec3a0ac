"""Charts as rows: the right size whatever the data, and true to the data."""

import pickle
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from sirtui.charts import chart as c
from sirtui.charts.render.draw import render
from sirtui.charts.render.paths import trace
from sirtui.charts.render.plotext_adapter import draw_layers
from sirtui.charts.render.rows import plain
from sirtui.charts.render.scale import AxisMemory, fit_scale
from sirtui.charts.render.svg import to_svg
from sirtui.charts.render.terminal_style import TerminalStyle, to_ansi
from sirtui.charts.render.ticks import ticks
from sirtui.charts.theme import GLYPHS, load_theme
from tests.charts.samples import outbreak, samples, town

THEME = load_theme()
LOOK = TerminalStyle(THEME)
LOOKS = [TerminalStyle(THEME, glyphs, colour) for glyphs in GLYPHS for colour in (True, False)]
SAMPLES = samples()


def lines_of(chart, width=54, height=15, look=LOOK):
    lines = [plain(row) for row in render(chart, width, height, look, AxisMemory())]
    assert [cell_len(line) for line in lines] == [width] * height
    assert "".join(lines).isprintable()
    assert look.glyphs != "ascii" or "".join(lines).isascii()
    return lines


def tuples(element, most=3):
    return st.lists(element, max_size=most).map(tuple)


number = st.floats() | st.floats(-5, 200) | st.sampled_from([0, 1, 1e-300, 5e-324, 1e12, 1e12 + 1, 1.7e308, -1.7e308])
series = st.lists(number, max_size=12)
words = st.text("aβ ₀人\x1b<&\u0301\n", max_size=14)
axes = st.builds(c.Axis, words, *[st.none() | number] * 2, *[st.booleans()] * 2, st.none() | st.dates(), st.booleans())
strokes = st.sampled_from(["solid", "ghost", "faint", "points"])
rules = tuples(st.builds(c.Rule, number, words, st.booleans()))
headed = {"title": words, "caption": tuples(words, 2)}
plots = st.builds(
    c.Plot,
    axes,
    axes,
    tuples(st.builds(c.Line, series, series, words, tag=words, stroke=strokes)),
    tuples(st.builds(c.Band, series, series, series, label=words, inner=st.booleans()), 2),
    rules,
    tuples(st.builds(c.Span, number, number, words)),
    tuples(st.builds(c.Marker, number, number, words)),
    st.none() | number,
    **headed,
)


@st.composite
def heatmaps(draw):
    entry = draw(st.sampled_from([number, words]))
    columns, rows = draw(tuples(entry, 4)), draw(tuples(entry, 4))
    values = [[draw(number) for _ in columns] for _ in rows]
    return c.Heatmap(values, columns, rows, draw(axes), draw(axes), draw(axes), (1, 1))


others = st.one_of(
    heatmaps(),
    st.builds(c.Histogram, series, series, axes, axes, rules=rules),
    st.builds(
        c.Bars,
        tuples(st.builds(c.Bar, words, tuples(number), tuples(words))),
        axis=axes,
        base=number,
        two_sided=st.booleans(),
    ),
    st.builds(c.Table, tuples(words), tuples(tuples(words)), **headed),
    st.builds(c.Page, tuples(words), st.booleans(), st.booleans(), **headed),
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("charts", [plots, others, st.builds(c.Stack, tuples(others))], ids=["plot", "other", "stack"])
@settings(max_examples=100, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(data=st.data(), width=st.integers(1, 90), height=st.integers(1, 30), look=st.sampled_from(LOOKS))
def test_no_data_can_break_a_chart(charts, data, width, height, look):
    chart = data.draw(charts)
    lines_of(chart, width, height, look)
    svg = to_svg(chart, THEME, "<&\x1b")
    assert ElementTree.fromstring(svg)[0].text == "<&?"
    assert "nan" not in svg


@pytest.mark.parametrize("name", SAMPLES)
def test_every_kind_fills_every_size(name):
    chart = pickle.loads(pickle.dumps(SAMPLES[name]))
    for look in LOOKS:
        for size in ((1, 1), (2, 9), (7, 3), (30, 4), (54, 15), (170, 52)):
            lines_of(chart, *size, look)


def dots_of(x, y, columns=20, rows=5):
    path = trace(np.array(x, float), np.array(y, float), 2 * columns - 1, 4 * rows - 1)
    (patterns,) = draw_layers([[path]], columns, rows)
    bits = {0: (0, 3), 1: (0, 2), 2: (0, 1), 6: (0, 0), 3: (1, 3), 4: (1, 2), 5: (1, 1), 7: (1, 0)}
    return {
        (2 * column + dx, 4 * (rows - 1 - row) + dy)
        for (row, column), pattern in np.ndenumerate(patterns)
        for bit, (dx, dy) in bits.items()
        if pattern >> bit & 1
    }


def test_plotext_puts_dots_where_they_belong():
    assert dots_of([0, 1], [0, 0]) == {(x, 0) for x in range(40)}
    assert dots_of([1, 1], [0, 1]) == {(39, y) for y in range(20)}
    assert dots_of([0, 1 / 3, 0.5, 2 / 3, 1], [1, 1, np.nan, 1, 1]) == {(x, 19) for x in range(40) if not 13 < x < 26}
    assert dots_of([-1e6, 1e6], [1, 1]) == {(x, 19) for x in range(40)}
    assert dots_of([0, 0, 1, 1], [0, 9, 9, 0]) == {(x, y) for x in (0, 39) for y in range(20)}


def test_thinning_keeps_the_shape_and_a_long_series_keeps_its_spike():
    t, _, i, _ = outbreak()
    for y in (i / 400, np.where(t < 80, 0.1, 0.9), np.abs(t - 50) / 110):
        points, _ = trace(t / 160, y, 180, 110)
        assert len(points) < 50
        dense = np.interp(np.linspace(0, len(points) - 1, 20_000), np.arange(len(points)), points)
        assert np.abs((t / 160 * 180 + 110j * y)[:, None] - dense).min(1).max() < 0.4
    spiked = np.zeros(200_000)
    spiked[123_457] = 1
    assert (24, 19) in dots_of(np.linspace(0, 1, len(spiked)), spiked)


@pytest.mark.parametrize(
    ("axis", "values", "labels"),
    [
        (c.Axis(), [1000.0000001], "0 250 500 750 1,000"),
        (c.Axis(), [1.9e6], "0 500k 1M 1.5M 2M"),
        (c.Axis(percent=True), [0.37], "0% 10% 20% 30% 40%"),
        (c.Axis(log=True), [0, 2, 900], "1 10 100 1,000"),
        (c.Axis(from_zero=False), [1e6, 1e6 + 400], "1M 1.0001M 1.0002M 1.0003M 1.0004M"),
        (c.Axis(high=100, start_date=date(2026, 11, 20)), [], "1 Dec 2027 1 Feb"),
    ],
)
def test_ticks_are_round(axis, values, labels):
    assert " ".join(label for _, label in ticks(fit_scale(axis, [values]), 5)) == labels


def test_an_axis_holds_still_until_the_data_outgrow_it_or_shrink_well_inside():
    memory = AxisMemory()
    highs = [fit_scale(c.Axis(), [[peak]], memory).high for peak in (301, 299, 240, 399, 401, 390, 100)]
    assert highs == [400, 400, 400, 400, 500, 500, 100]


def test_the_town_is_labelled_in_every_mode():
    for look in LOOKS:
        *plot, legend = lines_of(town(), look=look)
        assert "peak 301, day 38" in "".join(plot)
        assert all(tag in "".join(plot) for tag in ("SR" if look.colour else "SIR"))  # I is crowded.
        assert all(name in legend for name in ("Susceptible", "Infected", "Recovered", "day"))


def test_without_colour_curves_are_numbered_and_nothing_is_escaped():
    look = TerminalStyle(THEME, colour=False)
    text = to_ansi(render(SAMPLES["family"], 90, 24, look), look)
    assert "━ [5] β = 0.9" in text
    assert "\x1b" not in text


def test_a_crowded_legend_counts_what_it_leaves_out():
    many = tuple(c.Line([0, 1], [n, n], f"group number {n}", c.cycle(n)) for n in range(30))
    legend = "".join(lines_of(c.Plot(lines=many))[-2:])
    assert f"+{30 - legend.count('━')}" in legend


def test_a_span_covers_its_days():
    plot = c.Plot(c.Axis(low=0, high=100), spans=(c.Span(20, 50), c.Span(90, np.inf)))
    assert lines_of(plot, 106)[0][5:] == " " * 20 + "━" * 31 + " " * 39 + "━" * 11


def test_a_heatmap_has_its_first_row_at_the_bottom_and_leaves_gaps_empty():
    lines = lines_of(c.Heatmap([[0, 1], [np.nan, 0.5]], [0, 1], [0, 1]), 26, 7, TerminalStyle(THEME, colour=False))
    assert (lines[0][5:], lines[4][5:]) == (" " * 11 + "▒" * 10, "·" * 11 + "█" * 10)


def test_bars_and_histograms_are_in_proportion():
    lines = lines_of(c.Bars((c.Bar("a", (1,)), c.Bar("b", (0.5,)))), 48)
    assert [line.count("▇") for line in lines if "▇" in line] == [40, 20]
    lines = lines_of(c.Histogram([0, 1, 2], [100, 50]), 26, 12)[:11]
    eighths = [sum(" ▁▂▃▄▅▆▇█".index(line[column]) for line in lines) for column in (6, 24)]
    assert eighths == [84, 42]


def test_a_narrow_table_drops_columns_and_never_digits():
    text = "".join(lines_of(c.Table(("", "a", "b", "c"), (("peak", "1,234,567,890", "2,234,567,890", "3"),)), 36))
    assert "2,234,567,890" in text
    assert "1 more column" in text


def test_a_stack_goes_side_by_side_when_there_is_room():
    stack = c.Stack((c.Plot(title="one"), c.Plot(title="two")))
    assert "two" in lines_of(stack, 120, 15)[0]
    assert "two" in lines_of(stack, 54, 20)[10]


def test_svg_curves_are_paths():
    root = ElementTree.fromstring(to_svg(town(), THEME, "Town"))
    assert len(root.findall("{*}path")) == 3
    assert {"Town", "Susceptible", "peak 301, day 38"} <= {text.text for text in root.findall("{*}text")}
