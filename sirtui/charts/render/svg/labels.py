"""Where labels go in a picture: clear of every curve and label, and further from other curves than from their own."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from sirtui.charts.render.paths import Path
from sirtui.charts.render.svg.drawing import CELL, LINE, Area, Drawing

Points = NDArray[np.complex128]  # As x + iy on the picture.
_HEIGHT = 14
_CLEARANCE = 3  # From any curve,
_FROM_OTHERS = 9  # and from those that the label does not name.
_REACH = 16
_FAR = 36
_STEP = 4  # Between the points by which a curve is known.


class Labeller:
    def __init__(self, drawing: Drawing, area: Area) -> None:
        self._drawing = drawing
        self._area = area
        self._curves: list[tuple[str, Points]] = []
        self._taken: list[Area] = []

    def keep_clear(self, path: Path, role: str) -> Points:
        """Keep labels off a path, which is measured from the area's bottom left. Answers with points along it."""
        if not len(path.points):
            return path.points
        lengths = np.where(path.joined, np.abs(np.diff(path.points, prepend=path.points[0])), 0).cumsum()
        along = np.interp(np.arange(0, lengths[-1], _STEP), lengths, path.points)
        points: Points = complex(self._area.left, self._area.bottom) + np.append(along, path.points).conj()
        self._curves.append((role, points))
        return points

    def write_near(
        self, points: Iterable[complex], text: str, role: str, emphasis: str = "", reach: int = _REACH
    ) -> bool:
        """Write within `reach` of the first of the points that has room, and say whether one had."""
        if not text:
            return False
        for point in points:
            for box in _boxes_around(point, cell_len(text) * CELL, reach):
                if self._is_free(box, role):
                    self.reserve(_padded(box, _CLEARANCE))
                    self._drawing.text(box.x(0.5), box.y(0.5), text, f"{role} {emphasis}", "middle")
                    self._lead_if_far(point, box, role)
                    return True
        return False

    def reserve(self, area: Area) -> None:
        self._taken.append(area)

    def _lead_if_far(self, point: complex, box: Area, role: str) -> None:
        """A line to the label, which would otherwise seem to name whatever is nearest."""
        x = min(max(point.real, box.left), box.right)
        y = min(max(point.imag, box.top), box.bottom)
        if abs(complex(x, y) - point) > _FAR:
            self._drawing.line(point.real, point.imag, x, y, role, stroke_width=0.8, opacity=0.7)

    def _is_free(self, box: Area, role: str) -> bool:
        if not self._area.inset(top=-LINE).holds(box) or any(map(box.overlaps, self._taken)):
            return False
        for owner, points in self._curves:
            room = _padded(box, _CLEARANCE if owner == role else _FROM_OTHERS)
            across = (room.left < points.real) & (points.real < room.right)
            if (across & (room.top < points.imag) & (points.imag < room.bottom)).any():
                return False
        return True


def _padded(box: Area, by: float) -> Area:
    return box.inset(-by, -by, -by, -by)


def _boxes_around(point: complex, width: float, reach: int) -> Iterator[Area]:
    for gap in range(7, reach + 1, 9):
        lefts = (point.real - width / 2, point.real + gap, point.real - gap - width)
        for top in (point.imag - gap - _HEIGHT, point.imag - _HEIGHT / 2, point.imag + gap):
            yield from (Area(left, top, width, _HEIGHT) for left in lefts)
