"""The part of a surface that lies between two axes: its frame, and labels that keep out of each other's way."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from sirtui.charts.chart import Rule
from sirtui.charts.render.rows import block, justify, row_width, styled
from sirtui.charts.render.scale import Scale
from sirtui.charts.render.surface import BLANK, Surface
from sirtui.charts.render.terminal_style import Row, Style, TerminalStyle

_MARGIN = 4  # The least room for the labels of the y axis.
_NAMED = 10  # Rows from which the name of the x axis may take a row.
_ROOMY = 18  # Rows from which the x axis gets a line of its own.
_RULE, _CURVE, _LABEL = 1, 2, 1000  # What it costs to write over a cell.


class PlotArea:
    """Draws both axes on a new surface. `above` rows are left free over the field, and the `footer` goes under it."""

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
        self._footer = [((" ", ""), *row) for row in footer]
        name = styled(x.axis.name, look, "muted")
        below = 2 if height >= _ROOMY else 1 if height >= 3 else 0
        in_margin = False
        if below == 1 and x.axis.name:  # With no axis line to stand on, the name shares a row if it can.
            if footer and row_width(self._footer[-1] + name) < width - 1:
                self._footer[-1] = justify(self._footer[-1], name, width)
            elif row_width(name) < _MARGIN:
                in_margin = True
            elif height >= _NAMED:
                self._footer.insert(0, justify((), name, width, ellipsis=""))
        height -= len(self._footer)
        self.surface, self.x, self.y, self.look = Surface(width, height), x, y, look
        self.top, self.rows = above, height - above - below
        ticks = y.ticks(min(2 + (self.rows + 2) // 4, 11))
        margin = max([_MARGIN, *(len(label) for _, label in ticks)])
        self.left = margin + 1 if width >= 2 * margin + 4 else 0
        self.columns = width - self.left
        area = np.s_[self.top : self.top + self.rows, self.left : self.left + self.columns]
        self.characters, self.inks = self.surface.characters[area], self.surface.inks[area]
        self.papers = self.surface.papers[area]
        self._costs = np.zeros((self.rows, self.columns), np.int32)
        if self.left:
            self._draw_y_axis({self.row(place): label for place, label in ticks})
        if below:
            self._draw_x_axis(with_line=below == 2)
        if in_margin and self.left:
            self.surface.write(self.left - 1 - row_width(name), height - 1, *name[0])

    def finished(self) -> list[Row]:
        return [*self.surface.rows(), *block(self._footer, self.surface.width, len(self._footer), "")]

    def column(self, place: float) -> int:
        return round(place * (2 * self.columns - 1)) // 2

    def row(self, place: float) -> int:
        return self.rows - 1 - round(place * (4 * self.rows - 1)) // 4

    def paint(
        self, where: NDArray[np.bool_], characters: NDArray[np.uint32] | int, style: Style, *, solid: bool
    ) -> None:
        """Set the cells of a mask. Labels keep off those that are `solid`."""
        self.characters[where] = characters
        self.inks[where] = self.surface.number(style)
        if solid:
            self._costs[where] = _CURVE

    def write(self, column: int, row: int, text: str, style: Style) -> None:
        self.surface.write(self.left + column, self.top + row, text, style)
        self._costs[row, max(column, 0) : column + cell_len(text)] = _LABEL

    def label(self, options: Iterable[tuple[int, int, str]], style: Style) -> None:
        """Write the first (column, row, text) that covers nothing, or else the least, but never another label."""
        best, least = None, _LABEL
        for column, row, text in options:
            end = column + cell_len(text)
            if 0 <= row < self.rows and column >= 0 and end <= self.columns:
                cost = sum(self._costs[row, max(column - 1, 0) : end + 1].tolist())
                if cost < least:
                    best, least = (column, row, text), cost
                if not cost:
                    break
        if best:
            self.write(*best, style)

    def draw_upright(self, column: int, glyph: str, style: Style) -> None:
        """A vertical line that passes behind curves."""
        free = (self._costs[:, column] < _CURVE) | (self.characters[:, column] == BLANK)
        self.characters[free, column], self.inks[free, column] = ord(glyph), self.surface.number(style)

    def draw_rule(self, rule: Rule) -> None:
        if (place := (self.x if rule.vertical else self.y).place(rule.value)) is None:
            return
        if rule.vertical:
            self.draw_upright(self.column(place), self.look.glyph("┊", ":"), rule.role)
        else:
            dashes = np.s_[self.row(place), :: 2 if self.look.glyphs == "ascii" else 1]
            self.characters[dashes], self.inks[dashes] = ord(self.look.glyph("╌", "-")), self.surface.number(rule.role)
            self._costs[self.row(place)] = _RULE

    def label_rule(self, rule: Rule) -> None:
        if not rule.label or (place := (self.x if rule.vertical else self.y).place(rule.value)) is None:
            return
        text = self.look.text(rule.label)
        if rule.vertical:
            sides = (self.column(place) + 2, self.column(place) - 1 - cell_len(text))
            self.label(((column, row, text) for row in range(self.rows) for column in sides), rule.role)
        else:
            row, columns = self.row(place), range(self.columns - cell_len(text) - 2, -1, -3)
            self._costs[row, self._costs[row] == _RULE] = 0  # Only its own name may stand on a rule.
            self.label(((column, row + up, f" {text} ") for up in (0, -1, 1) for column in columns), rule.role)

    def _draw_y_axis(self, labels: dict[int, str]) -> None:
        surface, edge = self.surface, np.s_[self.top : self.top + self.rows, self.left - 1]
        surface.characters[edge], surface.inks[edge] = ord(self.look.glyph("│", "|")), surface.number("border")
        for row, label in labels.items():
            surface.write(self.left - 1 - len(label), self.top + row, label, "muted")
            surface.characters[self.top + row, self.left - 1] = ord(self.look.glyph("┤", "+"))

    def _draw_x_axis(self, *, with_line: bool) -> None:
        surface, last = self.surface, self.surface.height - 1
        ticks = self.x.ticks(min(self.columns // 9 + 1, 11))
        if with_line:
            corner, line, notch = tuple(self.look.glyph("╰─┬", "+-+"))
            surface.write(self.left - 1, last - 1, corner + line * self.columns, "border")
            for place, _ in ticks:
                surface.characters[last - 1, self.left + self.column(place)] = ord(notch)
            if name := self.look.text(self.x.axis.name):
                surface.write(max(surface.width - cell_len(name) - 4, 0), last - 1, f" {name} ", "muted")
        free_from = 0
        for place, label in ticks:
            start = min(self.left + self.column(place) - (len(label) - 1) // 2, surface.width - len(label))
            if start >= free_from:
                surface.write(start, last, label, "muted")
                free_from = start + len(label) + 1
