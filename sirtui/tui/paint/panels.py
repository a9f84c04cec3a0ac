"""The column of parameter panels. It scrolls to keep the focused one in sight."""

from functools import lru_cache, partial
from itertools import accumulate

from sirtui.charts.render.rows import blanks, fit, framed, justify, row_width, styled
from sirtui.charts.render.terminal_style import Row, TerminalStyle
from sirtui.charts.wording import report_rows
from sirtui.tui.form import FormRow as Entry
from sirtui.tui.form import Panel
from sirtui.tui.paint.zone import Zone
from sirtui.tui.session import Session

_UNITS = {"days": " d", "a day": "/d"}
_ROOM_FOR_MORE = 24  # In a column as high as this, spare rows show the numbers beyond the headline five.


@lru_cache(maxsize=256)
def _row(label: str, text: str, style: str, focused: bool, width: int, look: TerminalStyle) -> Row:
    behind = " on selection" if focused else ""
    marker = ((look.glyph("▸", ">") if focused else " ", f"accent{behind}"),)
    name = styled(label, look, ("muted" if style == "faint" else "text") + behind)
    pad = " " * (row_width(name) + len(text) + 3 <= width)
    value = styled(text + pad, look, style.replace("faint", "muted") + behind)
    return justify(marker + name, value, width, fill=behind.strip(), ellipsis=look.glyph("…", "~"))


def _panel(session: Session, panel: Panel, current: Entry, lines: range, width: int) -> list[Row]:
    """Those lines of a panel's box that are in sight. Line 0 is its top border."""
    look, focus = session.host.look, session.focus
    off = bool(panel.intervention and not panel.intervention.enabled)
    inner = []
    for row in panel.rows[max(lines.start - 1, 0) : lines.stop - 1]:
        focused, text = row is current and not focus.on_chart, row.text
        style = "faint" if off else "muted" if row.derived and not focused else "bold"
        if focused and focus.typed is not None:
            text, style = focus.typed[-(width - 8) :] + "_", "accent bold"
        if focused and session.stale:
            text, style = f"! {text}", "error bold"
        inner.append(_row(row.label, text, style, focused, width - 2, look))
    if not inner:
        return [blanks(width)] * len(lines)
    has_focus = not focus.on_chart and any(row is current for row in panel.rows)
    boxed = framed(inner, width, look, panel.title + " · off" * off, focused=has_focus)
    return boxed[lines.start > 0 :][: len(lines)]


def panel_column(session: Session, width: int, height: int) -> tuple[list[Row], list[Zone]]:
    look, focus = session.host.look, session.focus
    current, panels = focus.row, focus.panels
    edges = [0, *accumulate(len(panel.rows) + 2 for panel in panels)]
    placed = list(zip(panels, edges, edges[1:], strict=False))
    places = [(y, row) for panel, start, _ in placed for y, row in enumerate(panel.rows, start + 1)]
    at = next(y for y, row in places if row is current)
    first, last = next((start, end) for _, start, end in placed if at < end)
    top = session.panels_top = _scrolled(session.panels_top, first, last, at, edges[-1], height)
    above, below = top not in (0, first), top + height < edges[-1] and top + height != last
    low, high = top + above, top + height - below
    shown: list[Row] = []
    for panel, start, end in placed:
        if lines := range(max(low, start) - start, min(high, end) - start):
            shown += _panel(session, panel, current, lines, width)
    if above:
        shown.insert(0, _more("▲", [panel for panel, start, _ in placed[::-1] if start + 1 < low], width, look))
    if below:
        shown.append(_more("▼", [panel for panel, _, end in placed if end - 1 > high], width, look))
    if height >= _ROOM_FOR_MORE and height - len(shown) >= 5:
        shown += _more_numbers(session, width, height - len(shown))
    zones = [
        Zone(0, y - top, width, 1, partial(focus.go_to, row.path), wheel=("left", "right"))
        for y, row in places
        if low <= y < high
    ]
    return shown + [blanks(width)] * (height - len(shown)), zones


def _scrolled(top: int, first: int, last: int, at: int, total: int, height: int) -> int:
    """The least movement that shows the whole focused panel or, if that is too tall, the focused row."""
    if last - first > height - 2:
        first, last = at - 1, at + 2
    top = min(max(top, last + (last < total) - height), first - (first > 0))
    return max(0, min(top, total - height))


def _more(arrow: str, panels: list[Panel], width: int, look: TerminalStyle) -> Row:
    """Names the panels that have rows out of sight, the nearest first."""
    titles = [panel.title for panel in panels]
    for count in range(min(len(titles), 3), 0, -1):
        rest = f" +{len(titles) - count}" * (count < len(titles))
        row = styled(f" {arrow} {', '.join(titles[:count])}{rest}", look, "muted")
        if row_width(row) <= width or count == 1:
            return fit(row, width, ellipsis=look.glyph("…", "~"))
    return blanks(width)


def _more_numbers(session: Session, width: int, height: int) -> list[Row]:
    look, listed = session.host.look, report_rows(session.solution, {}, beyond_headlines=True)[: height - 2]
    inner = []
    for label, value, unit, _ in listed:
        name = label[0].lower() + label[1:] if label[1:2].islower() and label[1].isascii() else label
        inner.append(_row(name, value + _UNITS.get(unit, ""), "faint", False, width - 2, look))
    return framed(inner, width, look, "More numbers", focused=False)
