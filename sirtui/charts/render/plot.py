"""Plots in the terminal: bands, rules, curves and their labels."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np
from rich.cells import cell_len

from sirtui.charts.chart import Band, Line, Marker, Plot
from sirtui.charts.render.dots import Patterns, dotted, glyph_table, shaded, thickened
from sirtui.charts.render.extents import band_places, plot_scales, point_places
from sirtui.charts.render.intervention_bars import draw_lanes
from sirtui.charts.render.legend import legend_rows
from sirtui.charts.render.paths import Path, trace
from sirtui.charts.render.plot_area import PlotArea
from sirtui.charts.render.plotext_adapter import draw_paths
from sirtui.charts.render.scale import AxisMemory
from sirtui.charts.render.terminal_style import Row, Style, TerminalStyle

_LAYERS = {"faint": 0, "ghost": 1, "solid": 2, "points": 3}
_KEYS = {"solid": ("━", "-"), "ghost": ("┄", ".."), "faint": ("─", "-"), "points": ("•", "o")}
_LABELLED = 5  # Rows from which the label of a marker leaves the curves in sight.
_TAG_SPOTS = np.linspace(1, 0.02, 40)


def draw_plot(plot: Plot, width: int, height: int, look: TerminalStyle, memory: AxisMemory | None) -> list[Row]:
    lines = list(plot.lines if look.colour else _all_tagged(plot.lines))
    legend = legend_rows(list(_legend_entries(lines, plot.bands, look)), width - 1, min((height + 1) // 6, 4), look)
    lanes = min(len({span.label for span in plot.spans}), (height - len(legend)) // 4)
    field = PlotArea(width, height, *plot_scales(plot, memory), look, legend, above=lanes)
    if lanes:
        draw_lanes(field, plot.spans, lanes)
    for band in sorted(plot.bands, key=lambda band: band.inner):
        _draw_band(field, band)
    for rule in plot.rules:
        field.draw_rule(rule)
    traced = _draw_lines(field, [line for line in lines if not line.hidden], thick=bool(plot.bands) and not look.tints)
    if plot.cursor is not None and (place := field.x.place(plot.cursor)) is not None:
        field.draw_upright(field.column(place), look.glyph("│", "|"), "accent")
    for marker in plot.markers:
        _draw_marker(field, marker)
    _draw_tags(field, traced)
    for rule in plot.rules:
        field.label_rule(rule)
    return field.finished()


def _all_tagged(lines: tuple[Line, ...]) -> Iterator[Line]:
    """Without colour, curves that only their colour would tell apart are numbered."""
    named = [line for line in lines if line.label and line.in_legend and line.stroke in ("solid", "ghost")]
    alike = [line for line in named if sum(other.stroke == line.stroke for other in named) > 1 and not line.tag]
    for line in lines:
        yield replace(line, tag=str(alike.index(line) + 1)) if line in alike else line


def _style(line: Line) -> Style:
    return f"{line.role} faint" if line.stroke == "faint" else line.role


def _legend_entries(lines: list[Line], bands: tuple[Band, ...], look: TerminalStyle) -> Iterator[Row]:
    named = [line for line in lines if line.label and line.in_legend]
    for line in named:
        if not line.hidden:
            label, tag = look.text(line.label), look.text(line.tag)
            key = look.glyph(*_KEYS[line.stroke]) + f" [{tag}]" * (not label.lower().startswith(tag.lower()))
            yield ((f"{key} ", _style(line)), (label, ""))
    for band in bands:
        if band.label and look.tints:
            yield (("  ", f"text on {_band_paper(band)}"), (f" {look.text(band.label)}", ""))
        elif band.label:
            table = glyph_table(look.glyphs, "inner" if band.inner else "outer")
            yield ((chr(table[0x2D if band.inner else 0x21]) * 2 + " ", _band_style(band)), (look.text(band.label), ""))
    if hidden := [line.tag or line.label for line in named if line.hidden]:
        yield ((look.text(f"{' '.join(hidden)} hidden"), "muted"),)


def _band_style(band: Band) -> Style:
    return f"{band.role} faint"


def _band_paper(band: Band) -> str:
    return f"{band.role} {'tinted' if band.inner else 'washed'}"


def _paint(field: PlotArea, patterns: Patterns, kind: str, style: Style) -> None:
    where = patterns != 0
    field.paint(where, glyph_table(field.look.glyphs, kind)[patterns[where]], style, solid=kind in ("solid", "ghost"))


def _draw_band(field: PlotArea, band: Band) -> None:
    x, low, high = band_places(band, field.x, field.y)
    if len(x) and field.look.tints:
        covered = np.bitwise_count(shaded(x, low, high, field.columns, field.rows, inner=True)) > 1
        field.papers[covered] = field.surface.number(_band_paper(band))
    elif len(x):
        patterns = shaded(x, low, high, field.columns, field.rows, inner=band.inner)
        _paint(field, patterns, "inner" if band.inner else "outer", _band_style(band))


def _draw_lines(field: PlotArea, lines: list[Line], *, thick: bool) -> list[tuple[Line, Path]]:
    columns, rows = field.columns, field.rows
    traced: list[tuple[Line, Path]] = []
    solid = np.zeros((rows, columns), np.uint8)
    lines = sorted(lines, key=lambda line: _LAYERS[line.stroke])
    for (stroke, style), group in groupby(lines, lambda line: (line.stroke, _style(line))):
        alike = list(group)
        if stroke == "points":
            for line in alike:
                _draw_points(field, line)
            continue
        paths = [trace(field.x.places(one.x), field.y.places(one.y), 2 * columns - 1, 4 * rows - 1) for one in alike]
        patterns = (dotted if stroke == "ghost" else draw_paths)(paths, columns, rows)
        if stroke == "solid":
            if thick and field.look.glyphs == "braille":
                patterns = thickened(patterns)
            patterns = _share_cells(solid, patterns, merge=field.look.glyphs == "braille")
            np.copyto(solid, patterns, where=patterns != 0)
        _paint(field, patterns, stroke, style)
        if stroke != "faint" or any(line.tag for line in alike):
            traced += zip(alike, paths, strict=True)
    return traced


def _share_cells(under: Patterns, over: Patterns, *, merge: bool) -> Patterns:
    """A cell has one colour. Curves that cross in it merge; curves that run together take turns, so both show."""
    shared = (under != 0) & (over != 0)
    if not shared.any():
        return over
    together = np.zeros_like(shared)
    together[:, 2:-2] = shared[:, :-4] & shared[:, 1:-3] & shared[:, 2:-2] & shared[:, 3:-1] & shared[:, 4:]
    together[:, -2:] = together[:, -3:-2] & shared[:, -2:] if shared.shape[1] > 2 else False
    patterns: Patterns = over | under * (shared & ~together & merge)
    patterns[:, ::2][together[:, ::2]] = 0
    return patterns


def _draw_points(field: PlotArea, line: Line) -> None:
    x, y = point_places(line, field.x, field.y)
    across, up = np.rint(x * (2 * field.columns - 1)), np.rint(y * (4 * field.rows - 1))
    where = np.zeros((field.rows, field.columns), bool)
    where[field.rows - 1 - up.astype(int) // 4, across.astype(int) // 2] = True
    field.paint(where, ord(field.look.glyph(*_KEYS["points"])), line.role, solid=True)


def _draw_marker(field: PlotArea, marker: Marker) -> None:
    x, y = field.x.place(marker.x), field.y.place(marker.y)
    if x is None or y is None:
        return
    column, row, text = field.column(x), field.row(y), field.look.text(marker.label)
    size = cell_len(text)
    field.write(column, row, field.look.glyph("●", "@"), f"{marker.role} bold")
    to_left, to_right = field.look.glyph("← ", "< ") + text, text + field.look.glyph(" →", " >")
    level = [o for gap in range(2, 8) for o in ((column + gap, row, to_left), (column - gap - size - 1, row, to_right))]
    shifts = (1, -size // 2 + 1, -size, 3)
    near = [(min(max(column + s, 0), field.columns - size), row + up, text) for up in (-1, 1, -2, 2) for s in shifts]
    if text and field.rows >= _LABELLED:
        field.label([*level[:6], *near[:4], *level[6:], *near[4:]], marker.role)


def _draw_tags(field: PlotArea, traced: list[tuple[Line, Path]]) -> None:
    """Each tag goes beside a part of its curve that is high and stands clear of the others."""
    traced = [(line, path) for line, path in traced if len(path.points)]
    if not any(line.tag for line, _ in traced):
        return
    spots = np.empty((len(traced), len(_TAG_SPOTS)), complex)
    for index, (_, (points, _)) in enumerate(traced):
        along = np.zeros(len(points))
        np.abs(points.real[1:] - points.real[:-1]).cumsum(out=along[1:])
        spots[index] = np.interp(_TAG_SPOTS * along[-1], along, points)
    rivals = np.array([line.stroke == "solid" for line, _ in traced])
    for index, (line, _) in enumerate(traced):
        if line.tag:
            others = spots[rivals & (np.arange(len(traced)) != index)]
            clearance = np.abs(others - spots[index]).min(0, initial=float(field.rows))
            best = spots[index, np.argsort(-clearance - spots[index].imag.round() / 2, kind="stable")[:12]].tolist()
            field.label(_beside(best, field.look.text(line.tag), field), f"{line.role} bold")


def _beside(spots: list[complex], text: str, field: PlotArea) -> Iterator[tuple[int, int, str]]:
    size = cell_len(text)
    for spot in spots:
        column, row = round(spot.real) // 2, field.rows - 1 - round(spot.imag) // 4
        centred = min(max(column - size // 2, 0), field.columns - size)
        yield from ((centred, row - 1, text), (column + 2, row, text), (column - size - 1, row, text))
        yield centred, row + 1, text
