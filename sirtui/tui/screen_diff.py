"""The fewest bytes that turn the rows on a terminal into new ones."""

from collections.abc import Sequence
from itertools import compress, count
from operator import is_not, ne

from sirtui.charts.render.rows import is_narrow, plain
from sirtui.charts.render.terminal_style import RESET, Pen, Row, TerminalStyle, change_of_pen, on_blank

_JUMP = 6  # Over this many unchanged cells, moving the cursor is cheaper than writing them again.


def repaint(old: Sequence[Row], new: Sequence[Row], left: int, top: int, look: TerminalStyle) -> str:
    """Escape sequences for rows of one size whose top left cell is at (left, top). Empty if nothing differs."""
    parts: list[str] = []
    pen = Pen()
    for y, (before, after) in enumerate(zip(old, new, strict=True), top + 1):
        if before == after:
            continue
        old_text = plain(before)
        text = plain(after)
        pens = _pens(after, look)
        # Where characters are not a cell each, the whole row is written.
        narrow = is_narrow(old_text + text)
        stretches = _differences(old_text, _pens(before, look), text, pens) if narrow else [[0, len(text)]]
        cursor = None
        for start, end in stretches:
            parts.append(f"\x1b[{y};{left + start + 1}H" if cursor is None else f"\x1b[{start - cursor}C")
            for character, wanted in zip(text[start:end], pens[start:end], strict=True):
                if wanted is not pen and (character != " " or on_blank(wanted) != on_blank(pen)):
                    parts.append(change_of_pen(pen, wanted))
                    pen = wanted
                parts.append(character)
            cursor = end
    return "".join(parts) + RESET if parts else ""


def _pens(row: Row, look: TerminalStyle) -> list[Pen]:
    pens = []
    for text, style in row:
        pens += [look.pen(style)] * len(text)
    return pens


def _differences(old_text: str, old_pens: list[Pen], text: str, pens: list[Pen]) -> list[list[int]]:
    changed = list(compress(count(), map(ne, old_text, text)))
    if old_pens != pens:
        restyled = compress(count(), map(is_not, old_pens, pens))
        changed += [x for x in restyled if text[x] != " " or on_blank(old_pens[x]) != on_blank(pens[x])]
        changed.sort()
    stretches: list[list[int]] = []
    for x in changed:
        if stretches and x - stretches[-1][1] < _JUMP:
            stretches[-1][1] = x + 1
        else:
            stretches.append([x, x + 1])
    return stretches
