"""Rows of styled text, measured in terminal cells: fitting, wrapping, boxing and joining them."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

from rich.cells import cell_len, chop_cells, set_cell_size

from sirtui.charts.chart import Text
from sirtui.charts.render.terminal_style import Row, Run, Style, TerminalStyle

_MAYBE_NOT_NARROW = re.compile("[^ -~®-ʯΑ-ω‐-‧⁰-ₜ←-⋿─-◼✓⠀-⣿]")


def styled(text: Text, look: TerminalStyle, style: Style = "") -> Row:
    """A string or a row, made safe for the terminal and spelled in ASCII if need be. It comes before any layout."""
    if isinstance(text, str):
        return ((look.text(text), style),)
    return tuple((look.text(part), own or style) for part, own in text)


def plain(row: Iterable[Run]) -> str:
    return "".join([text for text, _ in row])


def is_narrow(text: str) -> bool:
    """Whether every character fills exactly one cell."""
    return text.isascii() or not _MAYBE_NOT_NARROW.search(text) or all(cell_len(c) == 1 for c in text)


def row_width(row: Iterable[Run]) -> int:
    text = plain(row)
    return len(text) if is_narrow(text) else cell_len(text)


def truncate(row: Row, width: int, ellipsis: str = "…") -> Row:
    """At most `width` cells of a row. Pass `ellipsis=""` for a bare cut."""
    if row_width(row) <= width:
        return row
    if width <= 0:
        return ()
    if width <= len(ellipsis):
        ellipsis = ""
    room = width - len(ellipsis)
    kept = []
    for text, style in row:
        if cell_len(text) >= room:
            kept.append((set_cell_size(text, room) + ellipsis, style))
            break
        kept.append((text, style))
        room -= cell_len(text)
    return tuple(kept)


def fit(
    row: Row, width: int, align: Literal["left", "right", "centre"] = "left", *, fill: Style = "", ellipsis: str = "…"
) -> Row:
    """Exactly `width` cells: cut short, or padded with blanks in the style `fill`."""
    spare = width - row_width(row)
    if spare == 0:
        return row
    if spare < 0:
        return truncate(row, width, ellipsis)
    before = {"left": 0, "right": spare, "centre": spare // 2}[align]
    return (*blanks(before, fill), *row, *blanks(spare - before, fill))


def blanks(width: int, style: Style = "") -> Row:
    return ((" " * width, style),) if width > 0 else ()


def justify(left: Row, right: Row, width: int, *, fill: Style = "", ellipsis: str = "…") -> Row:
    """One row at each end of `width` cells. The left one gives way."""
    right = truncate(right, width, ellipsis)
    room = width - row_width(right)
    return fit(truncate(left, room - 1, ellipsis), room, fill=fill) + right


def block(rows: Sequence[Row], width: int, height: int, ellipsis: str = "…") -> list[Row]:
    """Exactly `height` rows of exactly `width` cells."""
    return [fit(row, width, ellipsis=ellipsis) for row in rows[:height]] + [blanks(width)] * (height - len(rows))


def indented(rows: Iterable[Row]) -> list[Row]:
    return [((" ", ""), *row) for row in rows]


def beside(*blocks: Sequence[Row]) -> list[Row]:
    """Blocks of one height, side by side."""
    return [sum(parts, ()) for parts in zip(*blocks, strict=True)]


def wrap(row: Row, width: int) -> list[Row]:
    """Break a row at spaces into rows of at most `width` cells."""
    if row_width(row) <= width:
        return [row]
    width = max(width, 2)
    lines: list[list[Run]] = [[]]
    used = 0
    for text, style in row:
        for word in re.findall(r" +|[^ ]+", text):
            for piece in chop_cells(word, width):
                if used + cell_len(piece) > width:
                    lines.append([])
                    used = 0
                starts_later_line = not used and len(lines) > 1
                if not (starts_later_line and piece.isspace()):
                    _extend(lines[-1], piece, style)
                    used += cell_len(piece)
    return [tuple(line) for line in lines if line]


def _extend(line: list[Run], text: str, style: Style) -> None:
    if line and line[-1][1] == style:
        text = line.pop()[0] + text
    line.append((text, style))


def clipped(row: Row, width: int, ellipsis: str = "…") -> Row:
    """Like `truncate`, but between words, for a number cut short would mislead."""
    if row_width(row) <= width:
        return row
    kept = plain(wrap(row, width - len(ellipsis))[0]).rstrip(" ,;:·±-(")
    return truncate(row, min(cell_len(kept) + len(ellipsis), width), ellipsis)


def packed(parts: Iterable[Row], width: int, gap: int) -> list[list[Row]]:
    """Whole parts, as many to a line as fit with `gap` cells between them."""
    lines: list[list[Row]] = []
    used = width + 1
    for part in parts:
        if used + (size := row_width(part)) > width:
            lines.append([])
            used = 0
        lines[-1].append(part)
        used += size + gap
    return lines
