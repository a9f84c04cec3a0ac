"""The column of parameter panels. It scrolls to keep the focused one in sight."""

from functools import lru_cache, partial

from sirtui.charts.render.look import Look, Row
from sirtui.charts.render.rows import blanks, block, box, fit, row_width, spread, styled
from sirtui.charts.wording import report_rows
from sirtui.tui.paint.zone import Zone
from sirtui.tui.session import Session

_ROOM_FOR_MORE = 24  # In a column as high as this, spare rows show the numbers beyond the headline five.


@lru_cache(maxsize=256)
def _row(label: str, text: str, style: str, focused: bool, width: int, look: Look) -> Row:
    behind = " on selection" if focused else ""
    marker = ((look.glyph("▸", ">") if focused else " ", f"accent{behind}"),)
    name = styled(label, look, ("muted" if style == "faint" else "text") + behind)
    pad = " " * (row_width(name) + len(text) + 3 <= width)
    value = styled(text + pad, look, style.replace("faint", "muted") + behind)
    return spread(marker + name, value, width, fill=behind.strip(), ellipsis=look.glyph("…", "~"))


def panel_column(session: Session, width: int, height: int) -> tuple[list[Row], list[Zone]]:
    look, focus = session.host.look, session.focus
    current = focus.row
    rows: list[Row] = []
    places: list[tuple[int, str]] = []
    first = last = at = 0
    for panel in focus.panels:
        off = bool(panel.intervention and not panel.intervention.enabled)
        inner = []
        for row in panel.rows:
            focused, text = row is current and not focus.on_chart, row.text
            style = "faint" if off else "muted" if row.derived and not focused else "bold"
            if focused and focus.typed is not None:
                text, style = focus.typed[-(width - 8) :] + "_", "accent bold"
            if focused and session.stale:
                text, style = f"! {text}", "error bold"
            inner.append(_row(row.label, text, style, focused, width - 2, look))
            places.append((len(rows) + len(inner), row.path))
            if row is current:
                first, last, at = len(rows), len(rows) + len(panel.rows) + 2, places[-1][0]
        has_focus = first == len(rows) and last > 0 and not focus.on_chart
        rows += box(inner, width, len(inner) + 2, look, panel.title + " · off" * off, focused=has_focus)
    top = session.panels_top = _scrolled(session.panels_top, first, last, at, len(rows), height)
    shown = rows[top : top + height]
    if top:
        shown[0] = (
            _more(look.glyph("▲", "^"), sum(y <= top for y, _ in places), width, look) if top != first else shown[0]
        )
    if top + height < len(rows) and top + height != last:
        shown[-1] = _more(look.glyph("▼", "v"), sum(y >= top + height - 1 for y, _ in places), width, look)
    if height >= _ROOM_FOR_MORE and height - len(shown) >= 5:
        shown += _more_numbers(session, width, height - len(shown))
    wheel = ("left", "right")
    zones = [
        Zone(0, y - top, width, 1, partial(focus.go_to, path), wheel=wheel)
        for y, path in places
        if 0 < y - top < height - 1
    ]
    return block(shown, width, height), zones


def _scrolled(top: int, first: int, last: int, at: int, total: int, height: int) -> int:
    """The least movement that shows the whole focused panel or, if that is too tall, the focused row."""
    if last - first > height - 2:
        first, last = at - 1, at + 2
    top = min(max(top, last + (last < total) - height), first - (first > 0))
    return max(0, min(top, total - height))


def _more(arrow: str, count: int, width: int, look: Look) -> Row:
    return fit(styled(f"{arrow} {count} more", look, "muted"), width, "centre") if count else blanks(width)


def _more_numbers(session: Session, width: int, height: int) -> list[Row]:
    look, listed = session.host.look, report_rows(session.solution, {}, beyond_headlines=True)[: height - 2]
    inner = [
        _row(label.lower() if label[1].isascii() else label, value, "faint", False, width - 2, look)
        for label, value, *_ in listed
    ]
    return box(inner, width, len(inner) + 2, look, "More numbers")
