"""The chart in its box, with the views as tabs along the top."""

from dataclasses import replace
from functools import partial

from rich.cells import cell_len

from sirtui.charts.chart import Chart, Page, Stack, Table
from sirtui.charts.render.draw import render
from sirtui.charts.render.rows import block, clipped, framed, plain, styled
from sirtui.charts.render.scale import AxisMemory
from sirtui.charts.render.terminal_style import Row
from sirtui.charts.view import Scene
from sirtui.errors import SirtuiError
from sirtui.tui.paint.zone import Zone
from sirtui.tui.session import Session

_LONGEST_PAGE = 300


def chart_box(session: Session, scene: Scene, width: int, height: int) -> tuple[list[Row], list[Zone]]:
    look, view = session.host.look, session.view
    error = session.study.error or (session.uncertainty.error if view.job else "")
    if look.glyphs == "ascii":
        scene = replace(scene, view_options=replace(scene.view_options, ascii=True))
    try:
        chart = _refusal(error) if error else view.draw(scene)
    except SirtuiError as failure:
        chart = _refusal(str(failure))
    if _is_text(chart):
        rows = block(_scrolled(session, chart, width - 2, height - 2), width - 2, height - 2, look.glyph("…", "~"))
    else:
        rows = render(chart, width - 2, height - 2, look, session.axes.setdefault(view.key, AxisMemory()))
    if session.stale:
        rows = [tuple((text, "border") for text, _ in row) for row in rows]
    title, zones = _tabs(session, width - 4)
    zones.append(
        Zone(0, 1, width, height - 1, partial(setattr, session.focus, "on_chart", True), wheel=("right", "left"))
    )
    return framed(rows, width, look, title, focused=session.focus.on_chart), zones


def _refusal(reason: str) -> Chart:
    return Page((((reason, "error"),),), centred=True)


def _is_text(chart: Chart) -> bool:
    if isinstance(chart, Stack):
        return all(map(_is_text, chart.charts))
    return isinstance(chart, Table) or (isinstance(chart, Page) and not chart.centred)


def _scrolled(session: Session, chart: Chart, width: int, height: int) -> list[Row]:
    rows = render(chart, width, _LONGEST_PAGE, session.host.look)
    while rows and not plain(rows[-1]).strip():
        rows.pop()
    session.scroll = top = max(0, min(session.scroll, len(rows) - height))
    if top + height >= len(rows):
        return rows[top:]
    how = "more: down arrow" if session.focus.on_chart else "more: tab to here, then the down arrow"
    return [*rows[top : top + height - 1], clipped(styled(f" ▼ {how}", session.host.look, "muted"), width, "")]


def _tabs(session: Session, room: int) -> tuple[Row, list[Zone]]:
    """As many tabs as fit, with the current one among them."""
    look, current = session.host.look, session.view
    tabs = session.tabs if current in session.tabs else [*session.tabs, current]
    titles, dot = [look.text(view.title) for view in tabs], look.glyph(" · ", " | ")
    first, last = 0, len(tabs)
    while last - first > 1 and cell_len(dot.join(titles[first:last])) + 2 * (first > 0) + 2 * (last < len(tabs)) > room:
        if last > tabs.index(current) + 2 or first == tabs.index(current):
            last -= 1
        else:
            first += 1
    row: Row = ((look.glyph("‹ ", "< "), "muted"),) if first else ()
    zones, x = [], 2 + 2 * bool(first)
    for view, title in zip(tabs[first:last], titles[first:last], strict=True):
        emphasis = "accent bold" if look.colour else "bold underline"
        row += ((title, emphasis if view is current else "muted"), (dot, "border"))
        zones.append(Zone(x, 0, cell_len(title), 1, partial(session.show, view.key)))
        x += cell_len(title) + len(dot)
    return row[:-1] + (((look.glyph(" ›", " >"), "muted"),) if last < len(tabs) else ()), zones
