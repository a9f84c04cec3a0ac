"""Any chart as rows of terminal cells."""

import math

from sirtui.charts.chart import Bars, Chart, Heatmap, Histogram, Page, Plot, Stack, Table
from sirtui.charts.render.bars import draw_bars, draw_histogram
from sirtui.charts.render.heatmap import draw_heatmap
from sirtui.charts.render.plot import draw_plot
from sirtui.charts.render.rows import beside, block, clipped, styled, wrap
from sirtui.charts.render.scale import AxisMemory
from sirtui.charts.render.terminal_style import Row, TerminalStyle
from sirtui.charts.render.text import draw_page, draw_table

_NARROWEST, _LOWEST = 36, 8  # The least room in which a chart of a stack reads well.
_GUTTER = 2


def render(chart: Chart, width: int, height: int, look: TerminalStyle, memory: AxisMemory | None = None) -> list[Row]:
    """Exactly `height` rows of exactly `width` cells."""
    if width < 1 or height < 1:
        return [()] * height
    ellipsis = look.glyph("…", "~")
    title, name = heading(chart)
    top = [styled(((f" {title} " if title else "", "bold"), (f" {name}", "muted")), look)]
    top = top if (title or name) and height >= (6 if name else 3) else []
    lines = [styled(line, look, "muted") for line in chart.caption]
    wrapped = [part for line in lines for part in wrap(line, width - 1)]
    if len(wrapped) > height // 3:
        wrapped = [clipped(line, width - 1, ellipsis) for line in lines]
    caption = [((" ", ""), *row) for row in wrapped[: height // 3]]
    room = height - len(top) - len(caption)
    body = _draw_body(chart, width, room, look, memory)
    if isinstance(chart, Plot) and len(body) == room:  # Its rows fill the width, and measuring them again is slow.
        return [*block(top, width, len(top), ellipsis), *body, *block(caption, width, len(caption), ellipsis)]
    if isinstance(chart, Table | Bars) and caption and len(body) < room:
        body.append(())
    else:
        body = body[:room] + [()] * (room - len(body))
    return block([*top, *body, *caption], width, height, ellipsis)


def heading(chart: Chart) -> tuple[str, str]:
    """A chart's title, and the name of its y axis."""
    if not isinstance(chart, Plot | Histogram | Heatmap):
        return chart.title, ""
    # Beside the title of a heatmap, which names its colours, the name alone would read as part of that.
    return chart.title, f"↑ {chart.y.name}" if isinstance(chart, Heatmap) and chart.y.name else chart.y.name


def stack_shape(stack: Stack, width: int, height: int) -> int:
    """How many charts stand side by side: as many as make them nearest to three and a half cells wide for each high."""
    count = len(stack.charts)

    def misfit(columns: int) -> tuple[bool, float]:
        rows = math.ceil(count / columns)
        wide, high = width / columns, height / rows
        return high < _LOWEST, abs(math.log(wide / high / 3.5)) + 0.3 * (rows * columns - count)

    return 1 if stack.vertical else min(range(1, max(min(count, width // _NARROWEST), 1) + 1), key=misfit)


def _draw_body(chart: Chart, width: int, height: int, look: TerminalStyle, memory: AxisMemory | None) -> list[Row]:
    match chart:
        case Plot():
            return draw_plot(chart, width, height, look, memory)
        case Heatmap():
            return draw_heatmap(chart, width, height, look)
        case Histogram():
            return draw_histogram(chart, width, height, look, memory)
        case Bars():
            return draw_bars(chart, width, height, look, memory)
        case Table():
            return draw_table(chart, width, height, look)
        case Page():
            return draw_page(chart, width, height, look)
        case Stack():
            return _draw_stack(chart, width, height, look, memory) if chart.charts else []


def _draw_stack(stack: Stack, width: int, height: int, look: TerminalStyle, memory: AxisMemory | None) -> list[Row]:
    columns = stack_shape(stack, width, height)
    shelves = [stack.charts[start : start + columns] for start in range(0, len(stack.charts), columns)]
    needs = [max(_height_needed(chart, width // len(shelf), height, look) for chart in shelf) for shelf in shelves]
    heights = [0] * len(shelves)
    # Text takes only the rows that it needs, and pictures share the rest.
    for done, index in enumerate(sorted(range(len(shelves)), key=needs.__getitem__)):
        heights[index] = min(needs[index], (height - sum(heights)) // (len(shelves) - done))
    rows: list[Row] = []
    for number, (shelf, high) in enumerate(zip(shelves, heights, strict=True)):
        gap = int(number < len(shelves) - 1 and needs[number] == height and high > _LOWEST + 2)
        high, blocks = high - gap, []
        for index, chart in enumerate(shelf):
            wide = width * (index + 1) // len(shelf) - width * index // len(shelf)
            gutter = _GUTTER if index < len(shelf) - 1 else 0
            part = memory.part(number * columns + index) if memory else None
            blocks += [render(chart, wide - gutter, high, look, part), block([], gutter, high)]
        rows += beside(*blocks) + [()] * gap
    return rows


def _height_needed(chart: Chart, width: int, most: int, look: TerminalStyle) -> int:
    if not isinstance(chart, Table | Page | Bars):
        return most
    body = _draw_body(chart, max(width - _GUTTER, 1), most, look, None)
    if isinstance(chart, Page) and chart.centred:
        body = [row for row in body if row]
    return len(body) + bool(chart.title) + len(chart.caption) + 1
