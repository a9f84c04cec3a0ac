"""A widget that shows ready rows."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, cast

from rich.color import Color
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from sirtui.charts.colours import Colour
from sirtui.charts.render.rows import blanks, fit
from sirtui.charts.render.terminal_style import Pen, Row, TerminalStyle
from sirtui.tui.screen_diff import repaint

if TYPE_CHECKING:
    from sirtui.tui.terminal_app import TerminalApp


class Canvas(Widget):
    """Shows rows from its top left corner, cut or padded to its size. CSS places it, but gives it no border or padding.

    While nothing lies over it, the cells that changed go straight to the terminal, past Textual's compositor and
    frame timer. Otherwise, and whenever Textual repaints for reasons of its own, it is an ordinary widget.
    """

    DEFAULT_CSS = "Canvas { width: 1fr; height: 1fr; }"
    ALLOW_SELECT = False

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.rows: Sequence[Row] = ()
        self._painted: Sequence[Row] = ()
        self._fitted: list[Row] = []
        self._fitted_width = 0

    @property
    def _owner(self) -> "TerminalApp":
        return cast("TerminalApp", self.app)

    def show(self, rows: Sequence[Row]) -> None:
        """All that is shown, on any canvas, before the event loop next runs is sent as one frame."""
        self.rows = tuple(rows)
        self._owner.paint_soon(self)

    def take_changes(self) -> str:
        """What to send to the terminal to bring it up to date. Empty if nothing, or if Textual has been asked to."""
        if self.rows == self._painted:
            return ""
        region = self._clear_region()
        if region is None:
            self._painted, self._fitted = self.rows, []
            self.refresh()
            return ""
        width, old = region.width, self._fitted_rows(region.width, region.height)
        kept = dict(enumerate(self._painted))
        new = [
            old[y] if row == kept.get(y) else fit(row, width, ellipsis="")
            for y, row in enumerate(self.rows[: len(old)])
        ]
        self._painted, self._fitted = self.rows, new + [blanks(width)] * (len(old) - len(new))
        return repaint(old, self._fitted, region.x, region.y, self._owner.look)

    def render_lines(self, crop: Region) -> list[Strip]:
        # Textual's own cache of lines would not know what has been sent past it.
        return [self.render_line(y).crop(crop.x, crop.right) for y in crop.line_range]

    def render_line(self, y: int) -> Strip:
        width, height = self.outer_size
        return _strip(self._fitted_rows(width, height)[y] if y < height else (), self._owner.look)

    def _fitted_rows(self, width: int, height: int) -> list[Row]:
        if (self._fitted_width, len(self._fitted)) != (width, height):
            rows = [*self._painted, *[()] * height][:height]
            self._fitted, self._fitted_width = [fit(row, width, ellipsis="") for row in rows], width
        return self._fitted

    def _clear_region(self) -> Region | None:
        """Where the canvas is on the terminal, if all of it is in plain sight."""
        if not self.is_attached or not self._owner.is_showing(self.screen):
            return None
        visible = self.screen._compositor.visible_widgets  # From front to back.
        region, clip = visible.get(self, (None, None))
        if region is None or clip is None or not clip.contains_region(region):
            return None
        for widget, (other, _) in visible.items():
            if widget is self:
                break
            if other.overlaps(region):
                return None
        return region


@lru_cache(maxsize=512)
def _strip(row: Row, look: TerminalStyle) -> Strip:
    return Strip([Segment(text, _rich_style(look.pen(style))) for text, style in row])


@lru_cache(maxsize=1024)
def _rich_style(pen: Pen) -> Style:
    bold, dim, underline, reverse = (name in pen.attributes for name in ("bold", "faint", "underline", "reverse"))
    ink, paper = _rich_colour(pen.ink), _rich_colour(pen.paper)
    return Style(color=ink, bgcolor=paper, bold=bold, dim=dim, underline=underline, reverse=reverse)


def _rich_colour(colour: Colour) -> Color:
    if colour is None:
        return Color.default()
    return Color.from_rgb(*colour) if isinstance(colour, tuple) else Color.from_ansi(colour)
