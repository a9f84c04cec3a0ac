"""Any chart as a vector picture."""

import math
from itertools import groupby, pairwise

import numpy as np
from rich.cells import cell_len

from sirtui.charts.chart import Band, Bars, Chart, Heatmap, Histogram, Line, Page, Plot, Rule, Stack, Table
from sirtui.charts.render.bars import bar_notes
from sirtui.charts.render.draw import heading, stack_shape
from sirtui.charts.render.drawing import CELL, LINE, Area, Drawing
from sirtui.charts.render.extents import (
    band_places,
    bars_scale,
    cell_places,
    heat_levels,
    histogram_scales,
    is_named,
    plot_scales,
    point_places,
)
from sirtui.charts.render.paths import trace
from sirtui.charts.render.rows import styled, wrap
from sirtui.charts.render.scale import Floats, Scale, format_value
from sirtui.charts.render.terminal_style import Row
from sirtui.charts.render.text import draw_page, draw_table
from sirtui.charts.theme import HEAT_LEVELS, Theme

_WIDTH, _HEIGHT, _MARGIN = 960, 500, 20
_TIGHT_LINE = 15
_STROKES: dict[str, dict[str, object]] = {
    "solid": {"stroke_width": 2.2},
    "ghost": {"stroke_width": 1.6, "stroke_dasharray": "5 4"},
    "faint": {"stroke_width": 1, "opacity": 0.45},
    "points": {"stroke_width": 6, "stroke_dasharray": "0 99", "stroke_linecap": "round"},
}
_RULE: dict[str, object] = {"stroke_width": 1.2, "stroke_dasharray": "3 4"}
Key = tuple[str, str, dict[str, object]]  # A legend entry: its label, its role and how its line is stroked.


def to_svg(chart: Chart, theme: Theme, title: str = "") -> str:
    """The picture is as tall as its tables, bars and text need."""
    drawing, width = Drawing(theme), _WIDTH - 2 * _MARGIN
    top = _MARGIN + (1.6 * LINE if title else 0)
    drawing.text(_MARGIN, _MARGIN + LINE / 2, title, "bold")
    area = Area(_MARGIN, top, width, _height(drawing, chart, width))
    _draw(drawing, chart, area)
    return drawing.document(_WIDTH, math.ceil(area.bottom + _MARGIN), title or chart.title or "Chart")


def _caption(drawing: Drawing, chart: Chart, width: float) -> list[Row]:
    return [row for line in chart.caption for row in wrap(styled(line, drawing.look, "muted"), int(width / CELL))]


def _text_rows(drawing: Drawing, chart: Table | Page, width: float) -> list[Row]:
    if isinstance(chart, Table):
        return draw_table(chart, int(width / CELL), len(chart.rows) + 3, drawing.look)
    return draw_page(chart, int(width / CELL), 0, drawing.look)


def _line_height(chart: Table | Page) -> float:
    """The lines of a diagram must touch."""
    return _TIGHT_LINE if isinstance(chart, Page) and not chart.wrap else LINE


def _shelves(stack: Stack, width: float) -> list[tuple[Chart, ...]]:
    columns = stack_shape(stack, int(width / CELL), _HEIGHT // 12) if stack.charts else 1
    return [stack.charts[start : start + columns] for start in range(0, len(stack.charts), columns)]


def _shelf_height(drawing: Drawing, shelf: tuple[Chart, ...], width: float) -> float:
    return max(_height(drawing, chart, width / len(shelf) - _MARGIN, 0.65 * _HEIGHT) for chart in shelf) + LINE


def _height(drawing: Drawing, chart: Chart, width: float, picture: float = _HEIGHT) -> float:
    match chart:
        case Table() | Page():
            picture = _line_height(chart) * len(_text_rows(drawing, chart, width))
        case Bars():
            picture = LINE * (4 + len(chart.bars) * (0.5 + (1 if chart.two_sided else max(len(chart.series), 1))))
        case Stack():
            picture = sum(_shelf_height(drawing, shelf, width) for shelf in _shelves(chart, width))
    return picture + LINE * (len(_caption(drawing, chart, width)) + 1.5 * any(heading(chart)))


def _draw(drawing: Drawing, chart: Chart, area: Area) -> None:
    title, name = heading(chart)
    drawing.text(area.left, area.top + LINE / 2, title, "bold")
    drawing.text(area.left + (cell_len(title) + 2) * CELL * bool(title), area.top + LINE / 2, name, "muted")
    caption = _caption(drawing, chart, area.width)
    area = area.inset(top=1.5 * LINE * bool(title or name), bottom=LINE * len(caption))
    for number, row in enumerate(caption):
        drawing.row(area.left, area.bottom + LINE * (number + 0.7), row)
    match chart:
        case Plot():
            _draw_plot(drawing, chart, area)
        case Histogram():
            _draw_histogram(drawing, chart, area)
        case Heatmap():
            _draw_heatmap(drawing, chart, area)
        case Bars():
            _draw_bars(drawing, chart, area)
        case Table() | Page():
            for number, row in enumerate(_text_rows(drawing, chart, area.width)):
                drawing.row(area.left - CELL, area.top + _line_height(chart) * (number + 0.5), row)
        case Stack():
            top = area.top
            for shelf in _shelves(chart, area.width):
                wide, high = area.width / len(shelf), _shelf_height(drawing, shelf, area.width)
                for index, part in enumerate(shelf):
                    _draw(drawing, part, Area(area.left + index * wide, top, wide - _MARGIN, high - LINE))
                top += high


def _draw_legend(drawing: Drawing, keys: list[Key], area: Area) -> Area:
    """Draws at the foot of the area, and answers with what is left of it."""
    placed, x, line = [], area.left, 0
    for key in list({key[:2]: key for key in keys if key[0]}.values())[:40]:
        width = 44 + cell_len(key[0]) * CELL
        if x > area.left and x + width > area.right:
            x, line = area.left, line + 1
        placed.append((x, line, key))
        x += width
    rest = area.inset(bottom=LINE * (line + 1) * bool(placed))
    for x, line, (label, role, stroke) in placed:
        y = rest.bottom + LINE * (line + 0.6)
        drawing.line(x + 10 * (stroke is _STROKES["points"]), y, x + 20, y, role, **stroke)
        drawing.text(x + 26, y, label)
    return rest


def _draw_axes(drawing: Drawing, x: Scale, y: Scale | None, area: Area) -> Area:
    """Draws ticks, grid and the name of x, and answers with the field between the axes."""
    ticks = y.ticks(int(area.height / 55)) if y else ()
    field = area.inset(CELL * max([0, *(len(label) + 1 for _, label in ticks)]), 0, 2 * CELL, 2.2 * LINE)
    for place, label in ticks:
        drawing.line(field.left, field.y(place), field.right, field.y(place), "border", opacity=0.4)
        drawing.text(field.left - CELL, field.y(place), label, "muted", "end")
    drawing.line(field.left, field.bottom, field.right, field.bottom, "muted")
    for place, label in x.ticks(int(field.width / 65)):
        drawing.line(field.x(place), field.bottom, field.x(place), field.bottom + 4, "muted")
        drawing.text(field.x(place), field.bottom + 14, label, "muted", "middle")
    drawing.text(field.x(0.5), field.bottom + 33, x.axis.name, "muted", "middle")
    return field


def _band_opacity(band: Band) -> float:
    return 0.35 if band.inner else 0.18


def _draw_plot(drawing: Drawing, plot: Plot, area: Area) -> None:
    x, y = plot_scales(plot, None)
    lines = [line for line in plot.lines if not line.hidden]
    keys: list[Key] = [(line.label, line.role, _STROKES[line.stroke]) for line in lines if line.in_legend]
    keys += [(band.label, band.role, {"stroke_width": 12, "opacity": _band_opacity(band)}) for band in plot.bands]
    lanes = list(dict.fromkeys(span.label for span in plot.spans))[:6]
    field = _draw_axes(drawing, x, y, _draw_legend(drawing, keys, area).inset(top=LINE * len(lanes)))
    named = set()
    for span in plot.spans:
        if stretch := x.stretch(span.start, span.end):
            left, width = field.x(stretch[0]), max(field.width * (stretch[1] - stretch[0]), 1)
            drawing.rectangle(Area(left, field.top, width, field.height), span.role, opacity=0.08)
            if span.label in lanes:
                top = area.top + LINE * lanes.index(span.label)
                drawing.rectangle(Area(left, top + 14, width, 3), span.role)
                drawing.label(left, top + 4, span.label * (span.label not in named), span.role, area)
                named.add(span.label)
    for band in plot.bands:
        _draw_band(drawing, band, x, y, field)
    for marker in plot.markers:
        if (across := x.place(marker.x)) is not None and (up := y.place(marker.y)) is not None:
            drawing.shape("circle", cx=field.x(across), cy=field.y(up), r=4.5, fill=drawing.colour(marker.role))
            drawing.label(field.x(across) + 14, field.y(up) - 8, marker.label, marker.role, field)
    cursor = () if plot.cursor is None else (Rule(plot.cursor, vertical=True, role="accent"),)
    _draw_rules(drawing, plot.rules + cursor, x, y, field)
    for line in sorted(lines, key=lambda line: line.stroke in ("solid", "points")):
        _draw_line(drawing, line, x, y, field)


def _draw_band(drawing: Drawing, band: Band, x: Scale, y: Scale, field: Area) -> None:
    across, low, high = np.clip(band_places(band, x, y), 0, 1)
    known = np.flatnonzero(np.isfinite(low + high))[:: len(across) // 2000 + 1]
    outline = [*zip(across[known], low[known], strict=True), *zip(across[known[::-1]], high[known[::-1]], strict=True)]
    points = " ".join(f"{field.x(a):.1f},{field.y(b):.1f}" for a, b in outline)
    drawing.shape("polygon", points=points, fill=drawing.colour(band.role), opacity=_band_opacity(band))


def _draw_line(drawing: Drawing, line: Line, x: Scale, y: Scale, field: Area) -> None:
    colour = drawing.colour(line.role)
    if line.stroke == "points":
        for across, up in zip(*point_places(line, x, y), strict=True):
            drawing.shape("circle", cx=field.x(across), cy=field.y(up), r=3, fill=colour)
        return
    points, joined = trace(x.places(line.x), y.places(line.y), field.width, field.height, tolerance=0.05)
    if len(points):
        steps = zip(points.tolist(), joined.tolist(), strict=True)
        path = "".join(f"{'ML'[join]}{field.left + p.real:.2f} {field.bottom - p.imag:.2f}" for p, join in steps)
        drawing.shape("path", d=path, fill="none", stroke=colour, stroke_linejoin="round", **_STROKES[line.stroke])
        top = points[points.imag.argmax()]
        drawing.label(field.left + top.real - 4, field.bottom - top.imag - 11, line.tag, f"{line.role} bold", field)


def _draw_rules(drawing: Drawing, rules: tuple[Rule, ...], x: Scale, y: Scale, field: Area) -> None:
    for rule in rules:
        if (place := (x if rule.vertical else y).place(rule.value)) is None:
            continue
        if rule.vertical:
            drawing.line(field.x(place), field.top, field.x(place), field.bottom, rule.role, **_RULE)
            drawing.label(field.x(place) + 6, field.top + 12, rule.label, rule.role, field)
        else:
            drawing.line(field.left, field.y(place), field.right, field.y(place), rule.role, **_RULE)
            drawing.label(field.right, field.y(place) - 10, rule.label, rule.role, field)


def _draw_histogram(drawing: Drawing, chart: Histogram, area: Area) -> None:
    x, y = histogram_scales(chart, None)
    field = _draw_axes(drawing, x, y, area)
    places = np.clip(np.nan_to_num(y.places(chart.counts)), 0, 1).tolist()
    for start, end, place in zip(chart.edges, chart.edges[1:], places, strict=False):
        if place and (stretch := x.stretch(start, end)):
            width = max(field.width * (stretch[1] - stretch[0]) - 1, 1)
            drawing.rectangle(Area(field.x(stretch[0]), field.y(place), width, place * field.height), chart.role)
    _draw_rules(drawing, chart.rules, x, y, field)


def _cell_edges(centres: Floats) -> list[tuple[float, float]]:
    order = np.argsort(centres)
    edges = list(pairwise(np.clip([0, *(centres[order][1:] + centres[order][:-1]) / 2, 1], 0, 1).tolist()))
    return [edges[rank] for rank in np.argsort(order)]


def _draw_heatmap(drawing: Drawing, chart: Heatmap, area: Area) -> None:
    values, levels, scale = heat_levels(chart)
    if not values.size:
        return
    rows, columns = values.shape
    area = area.inset(right=90)
    if named := is_named(chart):
        field = area.inset(CELL * min(max(cell_len(str(name)) for name in chart.rows) + 1, 24), LINE)
        across, up = (np.arange(columns) + 0.5) / columns, 1 - (np.arange(rows) + 0.5) / rows
        every = math.ceil(max(cell_len(str(name)) + 1 for name in chart.columns) * CELL * columns / field.width)
        for place, name in list(zip(across, chart.columns, strict=True))[::every]:
            drawing.text(field.x(place), field.top - 10, str(name), "muted", "middle")
        for place, name in list(zip(up, chart.rows, strict=True))[:: math.ceil(14 * rows / field.height)]:
            drawing.text(field.left - CELL, field.y(place), str(name), "muted", "end")
    else:
        (x, across), (y, up) = cell_places(chart.x, chart.columns), cell_places(chart.y, chart.rows)
        field = _draw_axes(drawing, x, y, area)
    sides, floors = _cell_edges(across), _cell_edges(up)
    for row, (low, high) in enumerate(floors):
        for level, group in groupby(range(columns), levels[row].tolist().__getitem__):
            edges = [edge for column in group for edge in sides[column]]
            cell = Area(field.x(min(edges)), field.y(high), field.width * np.ptp(edges), field.height * (high - low))
            if level >= 0:
                drawing.rectangle(cell, f"heat{level}", shape_rendering="crispEdges")
    if named and field.width / columns >= 5 * CELL and field.height / rows >= 14:
        for (row, column), value in np.ndenumerate(values):
            style = f"contrast on heat{levels[row, column]}"
            drawing.text(field.x(across[column]), field.y(up[row]), format_value(value, chart.scale), style, "middle")
    elif chart.cursor and 0 <= chart.cursor[0] < rows and 0 <= chart.cursor[1] < columns:
        centre_x, centre_y = field.x(across[chart.cursor[1]]), field.y(up[chart.cursor[0]])
        drawing.shape("circle", cx=centre_x, cy=centre_y, r=5, fill="#ffffff", stroke="#000000", stroke_width=2)
    for level in range(HEAT_LEVELS):
        swatch = Area(area.right + 10, field.y((level + 1) / HEAT_LEVELS), 14, field.height / HEAT_LEVELS)
        drawing.rectangle(swatch, f"heat{level}", shape_rendering="crispEdges")
    for place, label in scale.ticks(7):
        drawing.text(area.right + 30, field.y(place), label, "muted")
    drawing.text(area.right + 90, field.top - 14, scale.axis.name, "muted", "end")


def _draw_bars(drawing: Drawing, chart: Bars, area: Area) -> None:
    scale, series = bars_scale(chart, None), chart.series or (("", "accent"),)
    area = _draw_legend(drawing, [(name, role, {"stroke_width": 12}) for name, role in series], area)
    names = CELL * min(max([0, *(cell_len(bar.label) for bar in chart.bars)]), 36)
    field = _draw_axes(drawing, scale, None, area.inset(left=names + 8 * CELL, right=6 * CELL))
    base, pitch = field.x(scale.place(chart.base) or 0), field.height / max(len(chart.bars), 1)
    for index, bar in enumerate(chart.bars):
        middle, count = field.top + pitch * (index + 0.5), 1 if chart.two_sided else max(len(bar.values), 1)
        drawing.text(area.left + names, middle, bar.label, anchor="end")
        ends = [field.x(place) for place in np.clip(scale.places(bar.values), 0, 1).tolist()]
        thickness, noted = min(0.7 * pitch / count, 1.2 * LINE), set()
        for order in sorted(np.flatnonzero(np.isfinite(ends)).tolist(), key=lambda order: -abs(ends[order] - base)):
            end, top = ends[order], middle + thickness * (order % count - count / 2)
            drawing.rectangle(Area(min(end, base), top, abs(end - base), thickness), series[order % len(series)][1])
            shift, anchor = (-6, "end") if end < base else (6, "start")
            if (top, anchor) not in noted:
                drawing.text(end + shift, top + thickness / 2, bar_notes(chart, bar)[order], "muted", anchor)
                noted.add((top, anchor))
    drawing.line(base, field.top, base, field.bottom, "muted")
