"""A model's flow diagram, in box-drawing characters."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from rich.cells import cell_len

from sirtui.charts.chart import Text

Route = tuple[str | None, str | None, str]  # From, to, and the label.
_UP = 1
_DOWN = 2
_LEFT = 4
_RIGHT = 8
_JOINS = " │││─╯╮┤─╰╭├─┴┬┼"


class _Sheet:
    """Cells by row and column. Lines that meet in one are joined."""

    def __init__(self) -> None:
        self.arms: dict[tuple[int, int], int] = defaultdict(int)
        self.marks: dict[tuple[int, int], tuple[str, str]] = {}

    def line(self, start: tuple[int, int], end: tuple[int, int]) -> None:
        (top, left), (bottom, right) = sorted((start, end))
        for row in range(top, bottom):
            self.arms[row, left] |= _DOWN
            self.arms[row + 1, left] |= _UP
        for column in range(left, right):
            self.arms[top, column] |= _RIGHT
            self.arms[top, column + 1] |= _LEFT

    def write(self, row: int, column: int, text: str, role: str) -> None:
        for character in text:
            for offset in range(cell_len(character)):
                self.marks[row, column + offset] = ("" if offset else character, role)
            column += cell_len(character)

    def lines(self) -> list[Text]:
        cells = {place: (_JOINS[arms], "muted") for place, arms in self.arms.items()} | self.marks
        rows = [row for row, _ in cells]
        last = max(column for _, column in cells)
        found: list[Text] = []
        for row in range(min(rows), max(rows) + 1):
            line = (cells.get((row, column), (" ", "muted")) for column in range(last + 1))
            found.append(tuple(("".join(c for c, _ in run), role) for role, run in groupby(line, lambda c: c[1])))
        return found


class _Detour(NamedTuple):
    row: int
    left: int
    right: int


class _Diagram(_Sheet):
    """The boxes fill the rows -1 to 1, between the given columns."""

    def __init__(self, lefts: Mapping[str, int], rights: Mapping[str, int]) -> None:
        super().__init__()
        self.lefts = lefts
        self.rights = rights
        self.detours: list[_Detour] = []

    def length(self, route: Route) -> int:
        columns = [self.lefts[name] for name in route[:2] if name]
        return max(columns) - min(columns)

    def box(self, name: str, role: str) -> None:
        left = self.lefts[name]
        inner = self.rights[name] - left - 1
        self.write(-1, left, f"╭{'─' * inner}╮", role)
        self.write(0, left, f"│{' ' * inner}│", role)
        self.write(1, left, f"╰{'─' * inner}╯", role)
        self.write(0, left + 1 + (inner - cell_len(name)) // 2, name, f"{role} bold")

    def arrow_outside(self, source: str | None, target: str | None) -> None:
        name = source or target or ""
        row = 2 if source else -2
        self.write(row, (self.lefts[name] + self.rights[name]) // 2, "▼", "muted")

    def arrow_to_neighbour(self, source: str, target: str, label: str) -> bool:
        """True if the label found room."""
        start = self.rights[source] + 1
        room = self.lefts[target] - start
        self.line((0, start), (0, start + room - 1))
        self.write(0, start + room - 1, "▶", "muted")
        if cell_len(label) > room:
            return False
        self.write(-1, start + (room - cell_len(label)) // 2, label, "text")
        return True

    def detour(self, source: str, target: str) -> _Detour:
        """Along the nearest row that is free: above the boxes if it leads onward, and below if it leads back."""
        side, head = (-1, "▼") if self.lefts[target] > self.lefts[source] else (1, "▲")
        start = self.rights[source] - 1
        end = self.lefts[target] + 1
        left, right = sorted((start, end))
        row = 3 * side
        while any(other.row == row and other.left <= right and left <= other.right for other in self.detours):
            row += side
        self.line((2 * side, start), (row, start))
        self.line((row, start), (row, end))
        self.line((row, end), (2 * side, end))
        self.write(2 * side, end, head, "muted")
        self.detours.append(_Detour(row, left, right))
        return self.detours[-1]

    def label(self, detour: _Detour, label: str) -> bool:
        """As near its middle as no other line crosses. True if it found room."""
        size = cell_len(label) + 2
        starts = range(detour.left + 1, detour.right - size + 1)
        for start in sorted(starts, key=lambda start: abs(2 * start + size - detour.left - detour.right)):
            if all(self.arms[detour.row, column] == _LEFT | _RIGHT for column in range(start, start + size)):
                self.write(detour.row, start, f" {label} ", "text")
                return True
        return False


def flow_diagram(colours: Mapping[str, str], routes: Sequence[Route], width: int) -> tuple[list[Text], list[Route]]:
    """Boxes in a row. Neighbours are joined directly, longer flows pass above, and returning ones below.

    With it come the routes whose labels found no room. It is empty if the boxes do not fit.
    """
    names = list(colours)
    sizes = [max(cell_len(name) + 2, 4) + 1 for name in names]
    gap = min(20, (width - sum(sizes) - 2) // max(len(names) - 1, 1))
    if gap < 2:
        return [], list(routes)
    lefts = {name: 1 + sum(sizes[:index]) + gap * index for index, name in enumerate(names)}
    rights = {name: lefts[name] + size - 1 for name, size in zip(names, sizes, strict=True)}
    diagram = _Diagram(lefts, rights)
    for name, role in colours.items():
        diagram.box(name, role)
    labelled = set()
    detours = []
    for route in sorted(routes, key=diagram.length):
        source, target, label = route
        if source is None or target is None:
            diagram.arrow_outside(source, target)
        elif names.index(target) != names.index(source) + 1:
            detours.append((route, diagram.detour(source, target)))
        elif diagram.arrow_to_neighbour(source, target, label):
            labelled.add(route)
    for route, detour in detours:  # Last, so that no label hides a line that crosses its lane.
        if diagram.label(detour, route[2]):
            labelled.add(route)
    return diagram.lines(), [route for route in routes if route not in labelled]
