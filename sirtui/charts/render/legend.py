"""The legend under a chart, which wraps, then abbreviates, then counts what it has left out."""

from collections.abc import Sequence

from sirtui.charts.render.rows import packed, row_width, truncate
from sirtui.charts.render.terminal_style import Row, TerminalStyle

_GAP = ("  ", "")


def legend_rows(entries: Sequence[Row], width: int, most: int, look: TerminalStyle) -> list[Row]:
    if most < 1:
        return []
    entries = list(dict.fromkeys(entries))
    if len(lines := packed(entries, width, 2)) <= most and all(row_width(line[0]) <= width for line in lines):
        return _joined(lines)
    for limit in (width, 24, 18, 14, 11, 9):
        short = [truncate(entry, min(limit, width), look.glyph("…", "~")) for entry in entries]
        if limit != width and len({entry[-1][0] for entry in short if entry}) < len(
            {entry[-1][0] for entry in entries}
        ):
            break  # Any shorter, and names could not be told apart.
        lines = packed(short, width, 2)
        if len(lines) <= most:
            break
    if len(lines) > most:
        lines = lines[:most]
        while lines[-1] and sum(row_width(entry) + 2 for entry in lines[-1]) + 4 > width:
            lines[-1].pop()
        lines[-1].append(((f"+{len(entries) - sum(map(len, lines))}", "muted"),))
    return _joined(lines)


def _joined(lines: list[list[Row]]) -> list[Row]:
    return [tuple(run for entry in line for run in (*entry, _GAP))[:-1] for line in lines]
