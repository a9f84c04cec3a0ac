"""Horizontal bars in a picture."""

import math

import numpy as np
from rich.cells import cell_len

from sirtui.charts.chart import Bars
from sirtui.charts.render.bars import bar_notes, bar_series
from sirtui.charts.render.extents import bars_scale
from sirtui.charts.render.svg.drawing import CELL, LINE, Area, Drawing
from sirtui.charts.render.svg.frame import LegendKey, draw_axes, draw_legend

_NOTE_GAP = 6


def bars_height(chart: Bars) -> float:
    return LINE * (4 + len(chart.bars) * (chart.rows_a_bar + 0.5))


def draw_bars(drawing: Drawing, chart: Bars, area: Area) -> None:
    scale = bars_scale(chart, None)
    series = bar_series(chart)
    area = draw_legend(drawing, [LegendKey(name, role, {"stroke_width": 12}) for name, role in series], area)
    names_width = CELL * min(max((cell_len(bar.label) for bar in chart.bars), default=0), 36)
    notes_width = CELL * min(max((len(note) for bar in chart.bars for note in bar_notes(chart, bar)), default=0), 24)
    left = names_width + CELL
    if chart.goes_left:
        left += notes_width + CELL
    inside = draw_axes(drawing, scale, None, area.inset(left=left, right=notes_width))
    base = inside.x(scale.place(chart.base) or 0)
    pitch = inside.height / max(len(chart.bars), 1)
    for number, bar in enumerate(chart.bars):
        middle = inside.top + pitch * (number + 0.5)
        drawing.text(area.left + names_width, middle, bar.label, anchor="end")
        count = chart.rows_a_bar
        thickness = min(0.7 * pitch / count, 1.2 * LINE)
        ends = [inside.x(place) for place in np.clip(scale.places(bar.values), 0, 1).tolist()]
        noted = set()
        # The longest is drawn first, so that a shorter one on the same side stays in sight.
        for index in sorted(np.flatnonzero(np.isfinite(ends)).tolist(), key=lambda index: -abs(ends[index] - base)):
            end = ends[index]
            top = middle + thickness * (index % count - count / 2)
            _, role = series[index % len(series)]
            drawing.rectangle(Area(min(end, base), top, abs(end - base), thickness), bar.role or role)
            anchor = "end" if end < base else "start"
            if (top, anchor) not in noted:
                shift = math.copysign(_NOTE_GAP, end - base)
                drawing.text(end + shift, top + thickness / 2, bar_notes(chart, bar)[index], "muted", anchor)
                noted.add((top, anchor))
    drawing.line(base, inside.top, base, inside.bottom, "muted")
