"""Patterns of 2 by 4 dots in a cell, and the glyphs that stand for them in each mode."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from sirtui.charts.render.paths import Path
from sirtui.charts.render.scale import Floats
from sirtui.charts.render.surface import codes
from sirtui.charts.theme import Glyphs

Patterns = NDArray[np.uint8]
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], np.uint8)  # Braille's, from the top left.
_DOT_SPACING = 2.0
_MOST_DOTS = 20_000


@cache
def glyph_table(glyphs: Glyphs, kind: str) -> NDArray[np.uint32]:
    """The character for each of the 256 patterns, for a stroke or for an "inner" or "outer" band."""
    if glyphs == "braille":
        return np.arange(0x2800, 0x2900, dtype=np.uint32)
    if marks := {"ghost": "·.", "outer": "░.", "inner": "▒:"}.get(kind):
        return codes(marks[glyphs == "ascii"] * 256)
    return codes(map(_stroke if glyphs == "ascii" else _quadrants, range(256)))


def _quadrants(pattern: int) -> str:
    return " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"[sum(1 << n for n, bits in enumerate((0x03, 0x18, 0x44, 0xA0)) if pattern & bits)]


def _stroke(pattern: int) -> str:
    dots = [(row, column) for row in range(4) for column in range(2) if pattern & int(_BITS[row, column])] or [(0, 0)]
    (top, top_side), (bottom, bottom_side) = dots[0], dots[-1]
    if bottom - top >= 2:
        return "*" if len(dots) > 5 else "|" if top_side == bottom_side else "/" if top_side else "\\"
    return "''---._"[top + bottom]


def thickened(patterns: Patterns) -> Patterns:
    """Each dot with its neighbours in the same half of the cell, so that a curve stands out from a stipple."""
    upper, lower = np.uint8(_BITS[:2].sum()), np.uint8(_BITS[2:].sum())
    halves: Patterns = (patterns & upper != 0) * upper | (patterns & lower != 0) * lower
    return halves


def dotted(paths: list[Path], columns: int, rows: int) -> Patterns:
    """Dots at even distances along the paths."""
    patterns = np.zeros((rows, columns), np.uint8)
    for points, joined in paths:
        if len(points):
            along = (np.abs(np.diff(points, prepend=points[0])) * joined).cumsum()
            dots = np.interp(np.arange(0, along[-1] + 1e-9, max(_DOT_SPACING, along[-1] / _MOST_DOTS)), along, points)
            across, down = np.rint(dots.real).astype(int), 4 * rows - 1 - np.rint(dots.imag).astype(int)
            np.bitwise_or.at(patterns, (down // 4, across // 2), _BITS[down % 4, across % 2])
    return patterns


def shaded(x: Floats, low: Floats, high: Floats, columns: int, rows: int, *, inner: bool) -> Patterns:
    """A stipple between two curves, given as places. The outer one is half as dense."""
    across, down = np.linspace(0, 1, 2 * columns), np.arange(4 * rows - 1, -1, -1)[:, None]
    bottom, top = (np.interp(across, x, edge, np.nan, np.nan) * (4 * rows - 1) for edge in (low, high))
    inside = (down >= bottom - 0.5) & (down <= top + 0.5)
    patterns = np.zeros((rows, columns), np.uint8)
    for row, column in ((0, 0), (2, 1), (2, 0), (0, 1))[: 4 if inner else 2]:
        patterns |= inside[row::4, column::2] * _BITS[row, column]
    return patterns
