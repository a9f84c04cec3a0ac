"""The charts in their boxes."""

from dataclasses import replace
from functools import partial

from textual.app import ComposeResult
from textual.containers import Container

from sirtui.charts.chart import Chart, Page, Stack, Table
from sirtui.charts.render.draw import render
from sirtui.charts.render.rows import block, clipped, plain, styled
from sirtui.charts.render.scale import AxisMemory
from sirtui.charts.render.terminal_style import Row
from sirtui.charts.view import Scene, View
from sirtui.errors import SirtuiError
from sirtui.tui.actions import navigation
from sirtui.tui.messages import Act, Redraw
from sirtui.tui.session import Session
from sirtui.tui.widgets.canvas import Canvas
from sirtui.tui.widgets.tabs import ViewTabs

_LONGEST_PAGE = 300


class ChartView(Canvas, can_focus=True):
    FOCUS_ON_CLICK = False

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

    def on_resize(self) -> None:
        self.post_message(Redraw())

    def on_click(self) -> None:
        self.post_message(Act(partial(navigation.point_at_chart, self._session)))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(Act(partial(navigation.turn_wheel_on_chart, self._session, -1)))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(Act(partial(navigation.turn_wheel_on_chart, self._session, 1)))

    def draw(self, view: View, scene: Scene) -> None:
        session = self._session
        look = session.host.look
        width, height = self.size
        options = replace(scene.view_options, width=width, height=height, ascii=look.glyphs == "ascii")
        chart = _chart_of(session, view, replace(scene, view_options=options))
        if _is_text(chart):
            rows = block(self._scrolled(chart), width, height, look.glyph("…", "~"))
        else:
            rows = render(chart, width, height, look, session.axes.setdefault(view.key, AxisMemory()))
        if session.stale:
            rows = [((plain(row), "border"),) for row in rows]
        self.show(rows)

    def _scrolled(self, chart: Chart) -> list[Row]:
        session = self._session
        look = session.host.look
        width, height = self.size
        rows = render(chart, width, _LONGEST_PAGE, look)
        while rows and not plain(rows[-1]).strip():
            rows.pop()
        session.scroll = max(0, min(session.scroll, len(rows) - height))
        rows = rows[session.scroll :]
        if len(rows) <= height:
            return rows
        how = "more: down arrow" if session.focus.on_chart else "more: tab to here, then the down arrow"
        return [*rows[: height - 1], clipped(styled(f" ▼ {how}", look, "muted"), width, "")]


def _chart_of(session: Session, view: View, scene: Scene) -> Chart:
    if view.job and (error := session.study.error or session.uncertainty.error):
        return _refusal(error)
    try:
        return view.draw(scene)
    except SirtuiError as failure:
        return _refusal(str(failure))


def _refusal(reason: str) -> Chart:
    return Page((((reason, "error"),),), centred=True)


def _is_text(chart: Chart) -> bool:
    if isinstance(chart, Stack):
        return all(map(_is_text, chart.charts))
    return isinstance(chart, Table) or (isinstance(chart, Page) and not chart.centred)


class ChartGrid(Container):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.main = ChartView(session)
        self._main_box = Container(self.main, id="main-chart", classes="box")
        self._tabs = ViewTabs(session)

    def compose(self) -> ComposeResult:
        yield self._main_box
        yield self._tabs

    def follow(self) -> Scene:
        """Draw the charts. Gives the scene that they show."""
        session = self._session
        if not self.main.size:  # It has not been laid out yet.
            return session.last_scene
        scene = session.scene(*self.main.size)
        self.main.draw(session.view, scene)
        self._main_box.set_class(session.focus.on_chart, "-current")
        self._tabs.follow(self.main.size.width - 2)
        return scene
