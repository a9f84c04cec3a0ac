"""A grid of cells to draw on, which becomes rows of runs."""

import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from sirtui.charts.render.rows import is_narrow
from sirtui.charts.render.terminal_style import Row, Style

BLANK = ord(" ")
_SECOND_HALF = 0  # Stands in the cell that a wide character spills into.


def codes(characters: Iterable[str]) -> NDArray[np.uint32]:
    return np.frombuffer("".join(characters).encode("utf-32-le"), np.uint32)


class Surface:
    """Each cell has a character, an ink and a paper. The last two are numbers given out by `number`."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.characters = np.full((height, width), BLANK, np.uint32)
        self.inks = np.zeros((height, width), np.uint32)
        self.papers = np.zeros((height, width), np.uint32)
        self._numbers: dict[Style, int] = {"": 0}
        self._has_wide = False

    def number(self, style: Style) -> int:
        return self._numbers.setdefault(style, len(self._numbers))

    def write(self, column: int, row: int, text: str, style: Style) -> None:
        """Put printable text on the grid. What falls outside is lost."""
        if not is_narrow(text):
            self._has_wide = True
            text = "".join((c + chr(_SECOND_HALF))[: cell_len(c)] for c in unicodedata.normalize("NFC", text))
        text = text[max(0, -column) : max(0, self.width - column)]
        if text and 0 <= row < self.height:
            cells = slice(max(0, column), max(0, column) + len(text))
            self.characters[row, cells] = codes((text,))
            self.inks[row, cells] = self.number(style)

    def rows(self) -> list[Row]:
        if self._has_wide:
            self._blank_broken_halves()
        characters, width = self.characters.ravel(), self.width
        # A blank takes the ink to its left, and half a character takes its paper too, so that runs are few.
        places = np.arange(characters.size)
        inked = (characters != BLANK) & (characters != _SECOND_HALF)
        inked[::width] = True
        pens = self.inks.ravel()[np.maximum.accumulate(places * inked)] << 16
        pens |= self.papers.ravel()[places - (characters == _SECOND_HALF)]
        starts_run = np.empty(characters.size, bool)
        starts_run[1:] = pens[1:] != pens[:-1]
        starts_run[::width] = True
        starts = np.flatnonzero(starts_run)
        run_pens, edges, names = pens[starts].tolist(), [*starts.tolist(), characters.size], list(self._numbers)
        styles = {
            p: f"{names[p >> 16]} on {names[p & 0xFFFF]}" if p & 0xFFFF else names[p >> 16] for p in set(run_pens)
        }
        text = characters.tobytes().decode("utf-32-le")
        runs = [(text[start:end], styles[pen]) for start, end, pen in zip(edges, edges[1:], run_pens, strict=False)]
        if self._has_wide:
            runs = [(part.replace(chr(_SECOND_HALF), ""), style) for part, style in runs]
        firsts = np.searchsorted(starts, np.arange(self.height + 1) * width).tolist()
        return [tuple(runs[firsts[row] : firsts[row + 1]]) for row in range(self.height)]

    def _blank_broken_halves(self) -> None:
        wide = np.isin(self.characters, [c for c in np.unique(self.characters).tolist() if cell_len(chr(c)) == 2])
        half = self.characters == _SECOND_HALF
        whole = wide[:, :-1] & half[:, 1:]
        wide[:, :-1] &= ~whole
        half[:, 1:] &= ~whole
        self.characters[wide | half] = BLANK
