"""The legend under a chart, which wraps, then abbreviates, then counts what it has left out."""

from collections.abc import Iterable
from typing import NamedTuple

from sirtui.charts.render.regions import LegendTarget, Region, Rendered
from sirtui.charts.render.rows import blanks, packed, row_width, truncate
from sirtui.charts.render.terminal_style import Row, TerminalStyle

_GAP = 2
_SHORTER = (24, 18, 14, 11, 9)
_COUNT_WIDTH = 4


class LegendEntry(NamedTuple):
    row: Row  # It ends in the name.
    series: str = ""  # What a click on it hides or shows.


def draw_legend(listed: Iterable[LegendEntry], width: int, most_rows: int, look: TerminalStyle) -> Rendered:
    if most_rows < 1:
        return Rendered([])
    entries = list(dict.fromkeys(listed))
    lines = _shortened([entry.row for entry in entries], width, most_rows, look)
    left_out = 0
    if len(lines) > most_rows:
        lines = lines[:most_rows]
        while lines[-1] and sum(row_width(part) + _GAP for part in lines[-1]) + _COUNT_WIDTH > width:
            lines[-1].pop()
        left_out = len(entries) - sum(map(len, lines))
    rows: list[Row] = []
    regions = []
    remaining = iter(entries)
    for line in lines:
        row: Row = ()
        for part, entry in zip(line, remaining, strict=False):
            if row:
                row += blanks(_GAP)
            if entry.series:
                regions.append(Region(row_width(row), len(rows), row_width(part), 1, LegendTarget(entry.series)))
            row += part
        rows.append(row)
    if left_out:
        if rows[-1]:
            rows[-1] += blanks(_GAP)
        rows[-1] += ((f"+{left_out}", "muted"),)
    return Rendered(rows, tuple(regions))


def _shortened(parts: list[Row], width: int, most_rows: int, look: TerminalStyle) -> list[list[Row]]:
    """The parts in lines, cut no shorter than they must be to fit, nor than their names can be told apart."""
    lines = packed((truncate(part, width, look.ellipsis) for part in parts), width, _GAP)
    for limit in _SHORTER:
        if len(lines) <= most_rows:
            break
        short = [truncate(part, min(limit, width), look.ellipsis) for part in parts]
        if _distinct_names(short) < _distinct_names(parts):
            break
        lines = packed(short, width, _GAP)
    return lines


def _distinct_names(parts: list[Row]) -> int:
    return len({part[-1][0] for part in parts if part})
