"""A grid of cells to draw on, which becomes rows of runs."""

import unicodedata
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from sirtui.charts.render.rows import is_narrow
from sirtui.charts.render.terminal_style import Row, Style

BLANK = ord(" ")
_SECOND_HALF = 0  # Stands in the cell that a wide character spills into.
_MOST_STYLES = 1 << 16


def codes(characters: Iterable[str]) -> NDArray[np.uint32]:
    return np.frombuffer("".join(characters).encode("utf-32-le"), np.uint32)


class Surface:
    """Each cell has a character, an ink and a paper. The last two are numbers given out by `number`."""

    def __init__(self, width: int, height: int) -> None:
        self.width = width
        self.height = height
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
        pens = self._pens()
        starts_run = np.empty(pens.size, bool)
        starts_run[1:] = pens[1:] != pens[:-1]
        starts_run[:: self.width] = True
        starts = np.flatnonzero(starts_run)
        run_pens = pens[starts].tolist()
        styles = {pen: self._style(pen) for pen in set(run_pens)}
        text = self.characters.tobytes().decode("utf-32-le")
        edges = pairwise([*starts.tolist(), pens.size])
        runs = [(text[start:end], styles[pen]) for (start, end), pen in zip(edges, run_pens, strict=True)]
        if self._has_wide:
            runs = [(part.replace(chr(_SECOND_HALF), ""), style) for part, style in runs]
        row_starts = np.searchsorted(starts, np.arange(self.height + 1) * self.width).tolist()
        return [tuple(runs[first:last]) for first, last in pairwise(row_starts)]

    def _pens(self) -> NDArray[np.uint32]:
        """Each cell's ink and paper as one number, in reading order.

        A blank takes the ink to its left, and half a character takes its paper too, so that runs are few.
        """
        characters = self.characters.ravel()
        cells = np.arange(characters.size)
        second_halves = characters == _SECOND_HALF
        inked = (characters != BLANK) & ~second_halves
        inked[:: self.width] = True
        last_inked = np.maximum.accumulate(np.where(inked, cells, 0))
        papers = self.papers.ravel()[np.where(second_halves, cells - 1, cells)]
        pens: NDArray[np.uint32] = self.inks.ravel()[last_inked] * _MOST_STYLES + papers
        return pens

    def _style(self, pen: int) -> Style:
        names = list(self._numbers)
        ink, paper = divmod(pen, _MOST_STYLES)
        return f"{names[ink]} on {names[paper]}" if paper else names[ink]

    def _blank_broken_halves(self) -> None:
        wide = np.isin(self.characters, [c for c in np.unique(self.characters).tolist() if cell_len(chr(c)) == 2])
        half = self.characters == _SECOND_HALF
        whole = wide[:, :-1] & half[:, 1:]
        wide[:, :-1] &= ~whole
        half[:, 1:] &= ~whole
        self.characters[wide | half] = BLANK
