"""A model's flow diagram, in box-drawing characters."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

from rich.cells import cell_len

from sirtui.charts.chart import Text

Route = tuple[str | None, str | None, str]  # From, to, and the label.
_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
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
        rows, last = [row for row, _ in cells], max(column for _, column in cells)
        found: list[Text] = []
        for row in range(min(rows), max(rows) + 1):
            line = (cells.get((row, column), (" ", "muted")) for column in range(last + 1))
            found.append(tuple(("".join(c for c, _ in run), role) for role, run in groupby(line, lambda c: c[1])))
        return found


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
    sheet = _Sheet()
    for name, role in colours.items():
        inner = rights[name] - lefts[name] - 1
        for row, text in enumerate((f"╭{'─' * inner}╮", f"│{' ' * inner}│", f"╰{'─' * inner}╯")):
            sheet.write(row - 1, lefts[name], text, role)
        sheet.write(0, lefts[name] + 1 + (inner - cell_len(name)) // 2, name, f"{role} bold")
    lanes: dict[int, list[tuple[int, int]]] = defaultdict(list)
    labelled, detours = set(), []
    for route in sorted(routes, key=lambda r: abs(lefts[r[0] or r[1] or ""] - lefts[r[1] or r[0] or ""])):
        source, target, label = route
        if source is None or target is None:
            row, name = (-2, target or "") if source is None else (2, source)
            sheet.write(row, (lefts[name] + rights[name]) // 2, "▼", "muted")
        elif names.index(target) == names.index(source) + 1:
            sheet.line((0, rights[source] + 1), (0, lefts[target] - 1))
            sheet.write(0, lefts[target] - 1, "▶", "muted")
            if cell_len(label) <= gap:
                sheet.write(-1, rights[source] + 1 + (gap - cell_len(label)) // 2, label, "text")
                labelled.add(route)
        else:
            side = -1 if lefts[target] > lefts[source] else 1
            start, end = rights[source] - 1, lefts[target] + 1
            low, high = sorted((start, end))
            lane = 3 * side
            while any(a <= high and low <= b for a, b in lanes[lane]):
                lane += side
            lanes[lane].append((low, high))
            for a, b in (
                ((2 * side, start), (lane, start)),
                ((lane, start), (lane, end)),
                ((lane, end), (2 * side, end)),
            ):
                sheet.line(a, b)
            sheet.write(2 * side, end, "▼" if side < 0 else "▲", "muted")
            detours.append((route, lane, low, high))
    for route, lane, low, high in detours:  # Last, so that no label hides a line that crosses its lane.
        size = cell_len(route[2]) + 2
        for start in sorted(range(low + 1, high - size + 1), key=lambda start: abs(2 * start + size - low - high)):
            if all(sheet.arms[lane, column] == _LEFT | _RIGHT for column in range(start, start + size)):
                sheet.write(lane, start, f" {route[2]} ", "text")
                labelled.add(route)
                break
    return sheet.lines(), [route for route in routes if route not in labelled]
