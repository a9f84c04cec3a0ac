"""Histograms and horizontal bars in the terminal."""

import numpy as np
from rich.cells import cell_len

from sirtui.charts.chart import Bar, Bars, Histogram
from sirtui.charts.render.extents import bars_scale, histogram_scales
from sirtui.charts.render.legend import legend_rows
from sirtui.charts.render.plot_area import PlotArea
from sirtui.charts.render.rows import fit, plain, styled
from sirtui.charts.render.scale import AxisMemory, format_value
from sirtui.charts.render.surface import Surface, codes
from sirtui.charts.render.terminal_style import Row, TerminalStyle


def draw_histogram(
    chart: Histogram, width: int, height: int, look: TerminalStyle, memory: AxisMemory | None
) -> list[Row]:
    field = PlotArea(width, height, *histogram_scales(chart, memory), look)
    tops = np.zeros(field.columns)
    places = np.clip(np.nan_to_num(field.y.places(chart.counts)), 0, 1).tolist()
    for start, end, place in zip(chart.edges, chart.edges[1:], places, strict=False):
        if place and (stretch := field.x.stretch(start, end)):
            first = min(round(stretch[0] * field.columns), field.columns - 1)
            cells = slice(first, max(round(stretch[1] * field.columns), first + 1))
            tops[cells] = np.maximum(tops[cells], max(1, round(place * field.rows * 8)))  # A rare outcome still shows.
    eighths = np.clip(tops - 8 * np.arange(field.rows)[::-1, None], 0, 8).astype(int)
    for rule in chart.rules:
        field.draw_rule(rule)
    glyphs = codes(look.glyph(" ▁▂▃▄▅▆▇█", " __..==##"))
    field.paint(eighths > 0, glyphs[eighths[eighths > 0]], chart.role, solid=True)
    for rule in chart.rules:
        field.label_rule(rule)
    return field.finished()


def bar_notes(chart: Bars, bar: Bar) -> list[str]:
    return [*bar.notes, *(format_value(value, chart.axis) for value in bar.values[len(bar.notes) :])]


def draw_bars(chart: Bars, width: int, height: int, look: TerminalStyle, memory: AxisMemory | None) -> list[Row]:
    scale, series = bars_scale(chart, memory), chart.series or (("", "accent"),)
    fills = look.glyph("█" if look.colour else "█▒░▓", "#=*+")
    pens = [(fills[index % len(fills)], role) for index, (_, role) in enumerate(series)]
    names = [look.text(name) for name, _ in series]
    entries = [((f"{fill} ", role), (name, "")) for name, (fill, role) in zip(names, pens, strict=True) if name]
    legend = legend_rows(entries, width - 1, min(height // 4, 2), look)
    surface = Surface(width, height - len(legend))
    each = 1 if chart.two_sided else max([1, *(len(bar.values) for bar in chart.bars)])
    room = surface.height - bool(chart.axis.label)
    pitch = each + (len(chart.bars) * (each + 1) <= room)
    bars = chart.bars if len(chart.bars) * pitch <= room else chart.bars[: max(room - 1, 0) // pitch]
    labels = [styled(bar.label, look) for bar in bars]
    notes = [[look.text(note) for note in bar_notes(chart, bar)] for bar in bars]
    label_width = min(max([0, *(cell_len(plain(label)) for label in labels)]), width // 3)
    note_width = min(max([0, *(cell_len(note) for own in notes for note in own)]), width // 3) + 1
    goes_left = any(value < chart.base for bar in bars for value in bar.values)
    left = label_width + 2 + note_width * goes_left
    cells = max(width - left - note_width - 1, 1)

    def column(value: float) -> int:
        return left + round(float(np.clip(np.nan_to_num(scale.places([value])), 0, 1)[0]) * cells)

    base, used = column(chart.base), max(len(bars) * pitch - (pitch - each), 0)
    for row in range(used):
        surface.write(base, row, look.glyph("│", "|"), "border")
    for index, bar in enumerate(bars):
        label = plain(fit(labels[index], label_width, "right", ellipsis=look.glyph("…", "~")))
        surface.write(1, index * pitch, label, "")
        noted = set()
        # The longest is drawn first, so that a shorter one on the same side stays in sight.
        for order in sorted(range(len(bar.values)), key=lambda order: -abs(column(bar.values[order]) - base)):
            value, note, (fill, role) = bar.values[order], notes[index][order], pens[order % len(pens)]
            row, leftward = index * pitch + (0 if chart.two_sided else order), value < chart.base
            length = abs(column(value) - base) if np.isfinite(value) else 0
            surface.write(base - length if leftward else base + 1, row, fill * length, role)
            if (row, leftward) not in noted:
                surface.write(base - length - 1 - cell_len(note) if leftward else base + length + 2, row, note, "muted")
                noted.add((row, leftward))
    foot = look.text(chart.axis.label)
    surface.write(max(min(base, width - cell_len(foot)), 0), used, foot, "muted")
    used += bool(foot)
    if len(bars) < len(chart.bars):
        surface.write(1, used, f"and {len(chart.bars) - len(bars)} more", "muted")
        used += 1
    return [*surface.rows()[:used], *(((" ", ""), *row) for row in legend)]
