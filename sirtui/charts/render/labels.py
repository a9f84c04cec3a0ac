"""Where the names of markers, curves and rules go on a plot in the terminal.

A label never covers a curve or touches another label, and it keeps away from curves that are not its own, as it would
seem to name them. One that finds no such place is left out.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product, takewhile
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from rich.cells import cell_len

from sirtui.charts.chart import Line, Marker, Rule
from sirtui.charts.render.dots import Mask
from sirtui.charts.render.paths import Path
from sirtui.charts.render.plot_area import PlotArea
from sirtui.charts.render.ruler import DOTS_ACROSS, DOTS_UP
from sirtui.charts.render.terminal_style import Style

_LEAST_ROWS = 5  # With fewer, the label of a marker would crowd out the curves.
_LONGEST_REACH = 7  # Columns from a marker to the arrow that points at it.
_TAG_SPOTS = np.linspace(1, 0.02, 40)  # Along a curve, from its end.


class Spot(NamedTuple):
    column: int
    row: int
    text: str


class _Leader(NamedTuple):
    """A line from a marker to its label. Each bend is also given in ASCII."""

    step: int  # In rows.
    bend_right: tuple[str, str]
    bend_left: tuple[str, str]


_UP = _Leader(-1, ("╭ ", ".-"), (" ╮", "-."))
_DOWN = _Leader(1, ("╰ ", "`-"), (" ╯", "-'"))


def _grown(cells: Mask, *, columns: int, rows: int) -> Mask:
    """The cells, and those within so many columns and rows of them."""
    wide = cells.copy()
    for shift in range(1, columns + 1):
        wide[:, shift:] |= cells[:, :-shift]
        wide[:, :-shift] |= cells[:, shift:]
    grown = wide.copy()
    for shift in range(1, rows + 1):
        grown[shift:] |= wide[:-shift]
        grown[:-shift] |= wide[shift:]
    return grown


class Labeller:
    """Made once the curves are on the area. Labels that come first get the best places."""

    def __init__(self, area: PlotArea, rules: Sequence[Rule] = ()) -> None:
        self._area = area
        self._curves = area.all_curves()
        self._taken = _grown(self._curves, columns=1, rows=0)
        self._rule_rows = {
            area.row(place) for rule in rules if not rule.vertical and (place := area.rule_place(rule)) is not None
        }

    def draw_markers(self, markers: Sequence[Marker]) -> None:
        area = self._area
        if area.rows < _LEAST_ROWS:  # A dot would stand a long way off its curve, with nothing to say what it is.
            markers = [marker for marker in markers if not marker.label_stands_alone]
        placed = []
        for marker in markers:
            x = area.x.scale.place(marker.x)
            y = area.y.scale.place(marker.y)
            if x is not None and y is not None:
                dot = Spot(area.column(x), area.row(y), area.look.glyph("●", "@"))
                area.write(*dot, f"{marker.role} bold")
                self._taken[dot.row, dot.column] = True
                placed.append((marker, dot))
        if area.rows >= _LEAST_ROWS:
            for marker, dot in placed:
                self._label(marker, dot, [other for _, other in placed if other != dot])

    def _label(self, marker: Marker, dot: Spot, other_dots: list[Spot]) -> None:
        others = self._curves & ~self._area.curves.get(marker.role, np.False_)  # A pin may lie right under its curve.
        for other in other_dots:
            others[other.row, other.column] = True
        if marker.label_hangs and self._label_on_line(marker, dot, _DOWN):
            return
        if self._label_beside(marker, dot, others) or not marker.label_stands_alone:
            return
        if not self._label_on_line(marker, dot, _UP, _grown(others, columns=1, rows=1)):
            self._label_from_afar(marker, dot)

    def _label_beside(self, marker: Marker, dot: Spot, others: Mask) -> bool:
        near_others = _grown(others, columns=1, rows=1)
        for label in filter(None, (marker.label, marker.short_label)):
            text = self._area.look.text(label)
            pointing = list(self._pointing_at(dot, text, others))
            if self._write_first([*pointing[:4], *self._around(dot, text), *pointing[4:]], marker.role, near_others):
                return True
        return False

    def _label_on_line(self, marker: Marker, dot: Spot, line: _Leader, avoided: Mask | np.bool_ = np.False_) -> bool:
        """On the nearest row with room. The line tells whose it is, so it may stand right under another label."""
        area = self._area
        rows = count(dot.row + line.step, line.step)
        reached = list(takewhile(lambda row: 0 <= row < area.rows and not area.written[row, dot.column], rows))
        spot = self._write_first(self._line_ends(marker, dot, reached, line), marker.role, avoided, spacing=0)
        if spot is None:
            return False
        for row in reached[: reached.index(spot.row)]:
            if not self._curves[row, dot.column]:
                area.write(dot.column, row, area.look.glyph("│", "|"), marker.role)
                self._taken[row, dot.column] = True
        return True

    def _line_ends(self, marker: Marker, dot: Spot, rows: list[int], line: _Leader) -> Iterator[Spot]:
        """Places to the right of the line, and then to its left."""
        look = self._area.look
        labels = [look.text(label) for label in (marker.label, marker.short_label) if label]
        for row, label in product(rows, labels):
            yield Spot(dot.column, row, look.glyph(*line.bend_right) + label)
        for row, label in product(rows, labels):
            yield Spot(dot.column - cell_len(label) - 1, row, label + look.glyph(*line.bend_left))

    def _label_from_afar(self, marker: Marker, dot: Spot) -> None:
        """As a key to the dot, at the nearest place that is well clear of every curve."""
        text = f"{dot.text} = {self._area.look.text(marker.label)}"
        size = cell_len(text)
        if size > self._area.columns:
            return
        blocked = self._taken | _grown(self._curves, columns=2, rows=1)
        rows, columns = np.nonzero(~sliding_window_view(blocked, size, axis=1).any(axis=2))
        nearest_first = np.argsort(np.hypot(columns + size / 2 - dot.column, 2 * (rows - dot.row)), kind="stable")
        self._write_first((Spot(int(columns[index]), int(rows[index]), text) for index in nearest_first), marker.role)

    def _pointing_at(self, dot: Spot, text: str, others: Mask) -> Iterator[Spot]:
        """Places level with a marker, with no other curve or marker between."""
        look = self._area.look
        in_the_way = others[dot.row] | self._area.written[dot.row]
        for gap in range(2, _LONGEST_REACH + 1):
            if not in_the_way[dot.column + 2 : dot.column + gap].any():
                yield Spot(dot.column + gap, dot.row, look.glyph("← ", "< ") + text)
            if not in_the_way[max(dot.column - gap, 0) : max(dot.column - 1, 0)].any():
                yield Spot(dot.column - gap - cell_len(text) - 1, dot.row, text + look.glyph(" →", " >"))

    def _around(self, dot: Spot, text: str) -> Iterator[Spot]:
        size = cell_len(text)
        for row in (dot.row - 1, dot.row + 1):
            for shift in (1 - size // 2, 1, -size, 0, 1 - size, 2, 3):
                yield Spot(min(max(dot.column + shift, 0), self._area.columns - size), row, text)

    def tag_curves(self, traced: Sequence[tuple[Line, Path]]) -> None:
        """Each tag goes beside a part of its curve that is high and stands clear of the others."""
        traced = [(line, path) for line, path in traced if len(path.points)]
        if not any(line.tag for line, _ in traced):
            return
        spots = np.array([_along(path) for _, path in traced])
        for index, (line, _) in enumerate(traced):
            if not line.tag:
                continue
            distances = np.abs(np.delete(spots, index, axis=0) - spots[index])
            clearance = distances.min(0, initial=float(self._area.rows))
            merit = clearance + spots[index].imag.round() / 2
            best_first = spots[index, np.argsort(-merit, kind="stable")].tolist()
            text = self._area.look.text(line.tag)
            others = self._area.all_curves(but=line.role)
            style = f"{line.role} bold"
            avoided = _grown(others, columns=2, rows=1) | ~self._area.free_cells()  # Faint curves too.
            if self._write_first(self._beside(best_first, text), style, avoided):
                continue
            if not self._area.look.colour:  # Nothing else tells the curves apart, so a crowded place beats none.
                self._write_first(self._beside(best_first, text), style)

    def _beside(self, points: list[complex], text: str) -> Iterator[Spot]:
        size = cell_len(text)
        for point in points:
            column = round(point.real) // DOTS_ACROSS
            row = self._area.rows - 1 - round(point.imag) // DOTS_UP
            centred = min(max(column - size // 2, 0), self._area.columns - size)
            yield Spot(centred, row - 1, text)
            yield Spot(column + 2, row, text)
            yield Spot(column - size - 1, row, text)
            yield Spot(centred, row + 1, text)

    def label_rule(self, rule: Rule) -> None:
        area = self._area
        place = area.rule_place(rule)
        if not rule.label or place is None:
            return
        text = area.look.text(rule.label)
        if rule.vertical:
            sides = (area.column(place) + 2, area.column(place) - 1 - cell_len(text))
            spots = [Spot(column, row, text) for row in range(area.rows) for column in sides]
            own_row = None
        else:
            own_row = area.row(place)
            columns = range(area.x.cells - cell_len(text) - 2, -1, -2)
            spots = [Spot(column, own_row + up, f" {text} ") for up in (0, -1, 1) for column in columns]
        on_rule = [spot for spot in spots if rule.vertical or spot.row == own_row]
        if not self._write_first(on_rule, rule.role, _grown(self._curves, columns=1, rows=1), own_row):
            self._write_first(spots, rule.role, own_rule_row=own_row)

    def _write_first(
        self,
        spots: Iterable[Spot],
        style: Style,
        avoided: Mask | np.bool_ = np.False_,
        own_rule_row: int | None = None,
        spacing: int = 1,
    ) -> Spot | None:
        """Write at the first spot that is free, if there is one. Only its own name stands on a rule.

        Later labels keep `spacing` rows away from it.
        """
        area = self._area
        blocked = self._taken | avoided
        rule_rows = self._rule_rows - {own_rule_row}
        for column, row, text in spots:
            end = column + cell_len(text)
            inside = 0 <= row < area.rows and column >= 0 and end <= area.columns
            if inside and row not in rule_rows and not blocked[row, column:end].any():
                area.write(column, row, text, style)
                self._taken[row, max(column - 1 - spacing, 0) : end + 1 + spacing] = True
                self._taken[max(row - spacing, 0) : row + 1 + spacing, column:end] = True
                return Spot(column, row, text)
        return None


def _along(path: Path) -> NDArray[np.complex128]:
    """Points of a path, evenly spaced across the plot."""
    travelled = np.zeros(len(path.points))
    np.abs(np.diff(path.points.real)).cumsum(out=travelled[1:])
    return np.asarray(np.interp(_TAG_SPOTS * travelled[-1], travelled, path.points))
