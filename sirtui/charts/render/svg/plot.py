"""Plots and histograms in a picture."""

from collections.abc import Iterable, Sequence

import numpy as np

from sirtui.charts.chart import Band, Histogram, Line, Marker, Plot, Rule, Span
from sirtui.charts.render.extents import band_places, histogram_scales, plot_scales, point_places, rule_place
from sirtui.charts.render.paths import Path, trace
from sirtui.charts.render.scale import Scale
from sirtui.charts.render.svg.drawing import CELL, LINE, Area, Drawing
from sirtui.charts.render.svg.frame import Attributes, LegendKey, draw_axes, draw_legend
from sirtui.charts.render.svg.labels import Labeller, Points

_STROKES: dict[str, Attributes] = {
    "faint": {"stroke_width": 1, "opacity": 0.45},
    "ghost": {"stroke_width": 1.8, "stroke_dasharray": "6 4"},
    "solid": {"stroke_width": 2.2},
    "points": {"stroke_width": 6, "stroke_dasharray": "0 99", "stroke_linecap": "round"},
}  # From the back to the front.
_RULE: Attributes = {"stroke_width": 1.2, "stroke_dasharray": "3 4"}
_OPACITY = {"inner": 0.35, "outer": 0.18}
_MOST_LANES = 6
_MOST_BAND_POINTS = 2000
_BAR_HEIGHT = 5


def draw_plot(drawing: Drawing, plot: Plot, area: Area) -> None:
    x, y = plot_scales(plot, None)
    lines = [line for line in plot.lines if not line.hidden]
    keys = [_line_key(line) for line in lines if line.in_legend]
    keys += map(_band_key, plot.bands)
    lanes = list(dict.fromkeys(span.label for span in plot.spans))[:_MOST_LANES]
    under_lanes = draw_legend(drawing, keys, area).inset(top=1.2 * LINE * len(lanes))
    axes = _Axes(drawing, x, y, draw_axes(drawing, x, y, under_lanes))
    if lanes:
        axes.labeller.reserve(area._replace(height=under_lanes.top - area.top))
    for span in plot.spans:
        axes.shade(span)
    for index, name in enumerate(lanes):
        axes.draw_lane([span for span in plot.spans if span.label == name], area.top + 1.2 * LINE * index)
    for band in plot.bands:
        axes.draw_band(band)
    rules = list(plot.rules)
    if plot.cursor is not None:
        rules.append(Rule(plot.cursor, vertical=True, role="accent"))
    drawn_rules = [(rule, axes.draw_rule(rule)) for rule in rules]
    lines.sort(key=lambda line: list(_STROKES).index(line.stroke))
    drawn_lines = [(line, axes.draw_line(line)) for line in lines]
    drawn_markers = [(marker, axes.draw_marker(marker)) for marker in plot.markers]

    for marker, points in drawn_markers:
        reach = 200 if marker.label_stands_alone else 25
        if not axes.labeller.write_near(points[:1], marker.label, marker.role, reach=reach):
            axes.labeller.write_near(points[:1], marker.short_label, marker.role, reach=reach)
    for rule, points in drawn_rules:
        axes.labeller.write_near(points[::-5], rule.label, rule.role)
    for line, points in drawn_lines:
        highest_first = sorted(points[::-5].tolist(), key=lambda point: round(point.imag))
        axes.labeller.write_near(highest_first, line.tag, line.role, "bold")


def draw_histogram(drawing: Drawing, chart: Histogram, area: Area) -> None:
    x, y = histogram_scales(chart, None)
    inside = draw_axes(drawing, x, y, area)
    axes = _Axes(drawing, x, y, inside)
    places = np.clip(np.nan_to_num(y.places(chart.counts)), 0, 1).tolist()
    for start, end, place in zip(chart.edges, chart.edges[1:], places, strict=False):
        if place and (stretch := x.stretch(start, end)):
            width = max(inside.width * (stretch[1] - stretch[0]) - 1, 1)
            drawing.rectangle(Area(inside.x(stretch[0]), inside.y(place), width, place * inside.height), chart.role)
            axes.keep_clear_between(complex(stretch[0], 0), complex(stretch[0], place), chart.role)
    for rule in chart.rules:
        axes.labeller.write_near(axes.draw_rule(rule)[::-5], rule.label, rule.role)


def _line_key(line: Line) -> LegendKey:
    return LegendKey(line.label, line.role, _STROKES[line.stroke], 10 if line.stroke == "points" else 0)


def _band_key(band: Band) -> LegendKey:
    return LegendKey(band.label, band.role, {"stroke_width": 12, "opacity": _OPACITY[band.kind]})


def _coordinates(points: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


class _Axes:
    """Draws values at their places. What a label may name answers with its points on the picture."""

    def __init__(self, drawing: Drawing, x: Scale, y: Scale, area: Area) -> None:
        self.drawing = drawing
        self.x = x
        self.y = y
        self.area = area
        self.labeller = Labeller(drawing, area)

    def keep_clear_between(self, start: complex, end: complex, role: str) -> Points:
        """Keep labels off a straight line between two places."""
        ends = np.array([start, end])
        path = Path(ends.real * self.area.width + 1j * ends.imag * self.area.height, np.array([False, True]))
        return self.labeller.keep_clear(path, role)

    def shade(self, span: Span) -> None:
        if stretch := self.x.stretch(span.start, span.end + span.ramp_out):
            width = max(self.area.width * (stretch[1] - stretch[0]), 1)
            shaded = Area(self.area.x(stretch[0]), self.area.top, width, self.area.height)
            self.drawing.rectangle(shaded, span.role, opacity=0.08)

    def draw_lane(self, spans: Sequence[Span], top: float) -> None:
        """A measure's name, over bars that are as thick at each moment as it is strong."""
        floor = top + LINE - 1
        starts = []
        for span in spans:
            if not (stretch := self.x.stretch(span.start, span.end + span.ramp_out)):
                continue
            left, right = map(self.area.x, stretch)
            first, last = (min(max(self.x.value(place), span.start), span.end + span.ramp_out) for place in stretch)
            corners = (day for day in (span.start + span.ramp, span.end) if first < day < last)
            outline = [(left, floor)]
            for day in sorted((first, *corners, last)):
                outline.append((self.area.x(self.x.place(day) or 0), floor - _BAR_HEIGHT * span.strength(day)))
            outline.append((max(right, left + 1), floor))
            self.drawing.shape("polygon", points=_coordinates(outline), fill=self.drawing.colour(span.role))
            starts.append(left)
        if starts:
            name = spans[0].label
            self.drawing.text(min(starts[0], self.area.right - CELL * len(name)), top + 4, name, spans[0].role)

    def draw_band(self, band: Band) -> None:
        across, low, high = np.clip(band_places(band, self.x, self.y), 0, 1)
        known = np.flatnonzero(np.isfinite(low + high))[:: len(across) // _MOST_BAND_POINTS + 1]
        outline = [(self.area.x(across[index]), self.area.y(low[index])) for index in known]
        outline += [(self.area.x(across[index]), self.area.y(high[index])) for index in known[::-1]]
        fill = self.drawing.colour(band.role)
        self.drawing.shape("polygon", points=_coordinates(outline), fill=fill, opacity=_OPACITY[band.kind])

    def draw_rule(self, rule: Rule) -> Points:
        area = self.area
        place = rule_place(rule, self.x, self.y)
        if place is None:
            return np.empty(0, complex)
        if rule.vertical:
            start = complex(place, 0)
            end = complex(place, 1)
        else:
            start = complex(0, place)
            end = complex(1, place)
        self.drawing.line(
            area.x(start.real), area.y(start.imag), area.x(end.real), area.y(end.imag), rule.role, **_RULE
        )
        return self.keep_clear_between(start, end, rule.role)

    def draw_line(self, line: Line) -> Points:
        area = self.area
        colour = self.drawing.colour(line.role)
        if line.stroke == "points":
            across, up = point_places(line, self.x, self.y)
            for x, y in zip(across.tolist(), up.tolist(), strict=True):
                self.drawing.shape("circle", cx=area.x(x), cy=area.y(y), r=3, fill=colour)
            dots = Path(np.asarray(across * area.width + 1j * up * area.height, complex), np.zeros(len(up), bool))
            return self.labeller.keep_clear(dots, line.role)
        path = trace(self.x.places(line.x), self.y.places(line.y), area.width, area.height, tolerance=0.05)
        steps = ""
        for point, joined in zip(path.points.tolist(), path.joined.tolist(), strict=True):
            command = "L" if joined else "M"
            steps += f"{command}{area.left + point.real:.2f} {area.bottom - point.imag:.2f}"
        if steps:
            stroke = _STROKES[line.stroke]
            self.drawing.shape("path", d=steps, fill="none", stroke=colour, stroke_linejoin="round", **stroke)
        return self.labeller.keep_clear(path, line.role)

    def draw_marker(self, marker: Marker) -> Points:
        x = self.x.place(marker.x)
        y = self.y.place(marker.y)
        if x is None or y is None:
            return np.empty(0, complex)
        self.drawing.shape("circle", cx=self.area.x(x), cy=self.area.y(y), r=4.5, fill=self.drawing.colour(marker.role))
        return self.keep_clear_between(complex(x, y), complex(x, y), marker.role)
