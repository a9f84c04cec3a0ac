"""The part of a surface that lies between two axes, with the axes, the rules, and what is written where."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from sirtui.charts.chart import Rule
from sirtui.charts.render.dots import Mask
from sirtui.charts.render.extents import rule_place
from sirtui.charts.render.regions import ColumnScale
from sirtui.charts.render.rows import block, indented, justify, row_width, styled
from sirtui.charts.render.ruler import ruler_across, ruler_up
from sirtui.charts.render.scale import Scale
from sirtui.charts.render.surface import BLANK, Surface, codes
from sirtui.charts.render.terminal_style import Row, Style, TerminalStyle

_MARGIN = 4  # The least room for the labels of the y axis.
_NAMED = 10  # Rows from which the name of the x axis may take a row.
_ROOMY = 18  # Rows from which the x axis gets a line of its own.


class PlotArea:
    """Draws both axes on a new surface. `above` rows are left free over the area, and the `footer` goes under it.

    Its own columns and rows count from its top left, which is at `left` and `top` on the surface.
    """

    def __init__(
        self,
        width: int,
        height: int,
        x: Scale,
        y: Scale,
        look: TerminalStyle,
        footer: Sequence[Row] = (),
        above: int = 0,
    ) -> None:
        self.look = look
        self._footer = indented(footer)
        axis_rows = _x_axis_rows(height)
        name = styled(x.axis.name, look, "muted")
        corner_name: Row = ()
        if axis_rows == 1 and x.axis.name:  # With no axis line to stand on, the name shares a row if it can.
            if footer and row_width(self._footer[-1] + name) < width - 1:
                self._footer[-1] = justify(self._footer[-1], name, width)
            elif row_width(name) < _MARGIN:
                corner_name = name
            elif height >= _NAMED:
                self._footer.insert(0, justify((), name, width, ellipsis=""))
        self.surface = Surface(width, height - len(self._footer))
        self.top = above
        self.rows = self.surface.height - above - axis_rows
        self.y = ruler_up(y, self.rows)
        margin = max([_MARGIN, *(len(label) for _, label in self.y.labels)])
        self.left = margin + 1 if width >= 2 * margin + 4 else 0
        self.columns = width - self.left
        self.x = ruler_across(x, self.columns)

        cells = np.s_[self.top : self.top + self.rows, self.left :]
        self.characters = self.surface.characters[cells]
        self.inks = self.surface.inks[cells]
        self.papers = self.surface.papers[cells]
        self.curves: dict[str, Mask] = {}  # The cells of the curves of each role.
        self.written = np.zeros((self.rows, self.columns), bool)

        if self.left:
            self._draw_y_axis()
        if axis_rows == 2:
            self._draw_x_line()
        if axis_rows:
            self._draw_x_labels()
        if corner_name and self.left:
            self.surface.write(self.left - 1 - row_width(name), self.surface.height - 1, *corner_name[0])

    def finished(self) -> list[Row]:
        return [*self.surface.rows(), *block(self._footer, self.surface.width, len(self._footer), "")]

    @property
    def column_scale(self) -> ColumnScale:
        return ColumnScale(self.left, self.x)

    def column(self, place: float) -> int:
        return self.x.cell(place)

    def row(self, place: float) -> int:
        return self.rows - 1 - self.y.cell(place)

    def free_cells(self) -> Mask:
        free: Mask = (self.characters == BLANK) & ~self.written
        return free

    def all_curves(self, but: str | None = None) -> Mask:
        cells = np.zeros((self.rows, self.columns), bool)
        for role, curve in self.curves.items():
            if role != but:
                cells |= curve
        return cells

    def paint(self, where: Mask, characters: NDArray[np.uint32] | int, style: Style) -> None:
        self.characters[where] = characters
        self.inks[where] = self.surface.number(style)

    def reserve(self, where: Mask, role: str) -> None:
        """Keep labels off a curve."""
        self.curves[role] = where | self.curves.get(role, False)

    def write(self, column: int, row: int, text: str, style: Style) -> None:
        self.surface.write(self.left + column, self.top + row, text, style)
        self.written[row, max(column, 0) : column + cell_len(text)] = True

    def draw_upright(self, column: int, glyph: str, style: Style) -> None:
        """A vertical line that passes behind curves."""
        free = ~self.all_curves()[:, column]
        self.characters[free, column] = ord(glyph)
        self.inks[free, column] = self.surface.number(style)

    def rule_place(self, rule: Rule) -> float | None:
        return rule_place(rule, self.x.scale, self.y.scale)

    def draw_rule(self, rule: Rule) -> None:
        place = self.rule_place(rule)
        if place is None:
            return
        if rule.vertical:
            self.draw_upright(self.column(place), self.look.glyph("┊", ":"), rule.role)
            return
        dashes = np.s_[self.row(place), : self.x.cells]
        self.characters[dashes] = np.resize(codes(self.look.glyph("╌", "- ")), self.x.cells)
        self.inks[dashes] = self.surface.number(rule.role)

    def _draw_y_axis(self) -> None:
        surface = self.surface
        edge = np.s_[self.top : self.top + self.rows, self.left - 1]
        surface.characters[edge] = ord(self.look.glyph("│", "|"))
        surface.inks[edge] = surface.number("border")
        for cell, label in dict(self.y.labels).items():
            row = self.top + self.rows - 1 - cell
            surface.write(self.left - 1 - len(label), row, label, "muted")
            surface.characters[row, self.left - 1] = ord(self.look.glyph("┤", "+"))

    def _draw_x_line(self) -> None:
        surface = self.surface
        row = surface.height - 2
        surface.write(
            self.left - 1, row, self.look.glyph("╰", "+") + self.look.glyph("─", "-") * self.columns, "border"
        )
        for cell, _ in self.x.labels:
            surface.characters[row, self.left + cell] = ord(self.look.glyph("┬", "+"))
        if name := self.look.text(self.x.scale.axis.name):
            text = f" {name} "
            # It stands between the last two ticks if it can, and so hides neither.
            last_tick = self.left + max((cell for cell, _ in self.x.labels), default=self.columns)
            surface.write(max(last_tick - cell_len(text) - 1, 0), row, text, "muted")

    def _draw_x_labels(self) -> None:
        free_from = 0
        for cell, label in self.x.labels:
            start = min(self.left + cell - (len(label) - 1) // 2, self.surface.width - len(label))
            if start >= free_from:
                self.surface.write(start, self.surface.height - 1, label, "muted")
                free_from = start + len(label) + 1


def _x_axis_rows(height: int) -> int:
    """One for its labels, and one for its line."""
    if height >= _ROOMY:
        return 2
    if height >= 3:
        return 1
    return 0
