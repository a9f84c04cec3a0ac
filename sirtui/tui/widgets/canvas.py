"""The cells of a chart: the one widget that may send its changes past Textual's compositor."""

from collections.abc import Sequence
from functools import lru_cache
from typing import cast

from rich.segment import Segment
from rich.style import Style
from textual.errors import NoWidget
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from sirtui.charts.render.rows import fit
from sirtui.charts.render.terminal_style import Pen, Row, TerminalStyle
from sirtui.tui.screen_diff import repaint
from sirtui.tui.terminal_app import TerminalApp, look_of
from sirtui.tui.theming import rich_colour, rich_ink


class Canvas(Widget):
    """Shows rows that fill it exactly. CSS places it, but gives it no border or padding, and lays nothing over it.

    The compositor writes whole lines, which for a chart is five times the bytes of the cells that changed. So while the
    canvas is in plain sight, it sends those cells to the terminal itself. Otherwise it is an ordinary widget.
    """

    _rows: Sequence[Row] = ()
    _rows_region = Region()  # Where the rows were meant to be.

    def show(self, rows: Sequence[Row]) -> None:
        old = self._rows
        self._rows = rows
        region = self._region_in_sight()
        if rows == old and region == self._rows_region:
            return
        if not (region and region == self._rows_region and self._send_changes(old, region)):
            self.refresh()
        self._rows_region = region

    def render_lines(self, crop: Region) -> list[Strip]:
        # Textual's own cache of lines would not know what has been sent past it.
        look = look_of(self)
        width = self.outer_size.width
        rows = [self._rows[y] if y < len(self._rows) else () for y in crop.line_range]
        return [_strip(row, width, look).crop(crop.x, crop.right) for row in rows]

    def _send_changes(self, old: Sequence[Row], region: Region) -> bool:
        app = cast(TerminalApp, self.app)
        return app.write_to_terminal(repaint(old, self._rows, region.x, region.y, app.look))

    def _region_in_sight(self) -> Region:
        """Where the canvas is on the terminal. Empty unless all of it can be seen, and its rows fill it."""
        if self.app.screen is not self.screen:
            return Region()
        try:
            geometry = self.screen.find_widget(self)
        except NoWidget:
            return Region()
        region = geometry.region
        whole = geometry.visible_region == region and self.app.size.region.contains_region(region)
        return region if whole and region.height == len(self._rows) else Region()


@lru_cache(maxsize=512)
def _strip(row: Row, width: int, look: TerminalStyle) -> Strip:
    return Strip([Segment(text, _rich_style(look.pen(style))) for text, style in fit(row, width, ellipsis="")])


@lru_cache(maxsize=1024)
def _rich_style(pen: Pen) -> Style:
    return rich_ink(pen) + Style(bgcolor=rich_colour(pen.paper))
