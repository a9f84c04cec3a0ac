"""Patterns of 2 by 4 dots in a cell, and the glyphs that stand for them in each mode."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from sirtui.charts.render.plotext_adapter import BRAILLE
from sirtui.charts.render.ruler import DOTS_ACROSS, DOTS_UP
from sirtui.charts.render.surface import codes
from sirtui.charts.theme import Glyphs

Patterns = NDArray[np.uint8]
Mask = NDArray[np.bool_]
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], np.uint8)  # Braille's, from the top left.
_QUADRANTS = (0x03, 0x18, 0x44, 0xA0)
_FLAT_MARKS: dict[tuple[str, Glyphs], str] = {
    ("ghost", "ascii"): "+",
    ("outer", "ascii"): ".",
    ("inner", "ascii"): ":",
    ("outer", "blocks"): "░",
    ("inner", "blocks"): "▒",
}
_STIPPLES = {"outer": ((0, 0), (2, 1)), "inner": ((0, 0), (2, 1), (2, 0), (0, 1))}  # Rows and columns of dots.


@cache
def glyph_table(glyphs: Glyphs, kind: str) -> NDArray[np.uint32]:
    """The character for each of the 256 patterns, for a stroke or for an "inner" or "outer" band."""
    if glyphs == "braille":
        return np.arange(BRAILLE, BRAILLE + 256, dtype=np.uint32)
    if mark := _FLAT_MARKS.get((kind, glyphs)):
        return codes(mark * 256)
    return codes(map(_ascii_stroke if glyphs == "ascii" else _quadrants, range(256)))


def _quadrants(pattern: int) -> str:
    return " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"[sum(1 << index for index, bits in enumerate(_QUADRANTS) if pattern & bits)]


def _ascii_stroke(pattern: int) -> str:
    dots = [place for place, bit in np.ndenumerate(_BITS) if pattern & int(bit)] or [(0, 0)]
    top, top_side = dots[0]
    bottom, bottom_side = dots[-1]
    if bottom - top < 2:
        return "''---._"[top + bottom]
    if len(dots) > 5:
        return "*"
    if top_side == bottom_side:
        return "|"
    return "/" if top_side else "\\"


def thickened(patterns: Patterns) -> Patterns:
    """Each dot with its neighbours in the same half of the cell, so that a curve stands out from a stipple."""
    thick = np.zeros_like(patterns)
    for half in (_BITS[:2].sum(dtype=np.uint8), _BITS[2:].sum(dtype=np.uint8)):
        thick[patterns & half != 0] |= half
    return thick


def dashed(patterns: Patterns) -> Patterns:
    """A curve with every third of its cells left out."""
    columns, rows = np.nonzero(patterns.T)
    dashes = patterns.copy()
    dashes[rows[2::3], columns[2::3]] = 0
    return dashes


def stippled(inside: Mask, kind: str) -> Patterns:
    """The stipple of an "inner" or "outer" band, which holds these dots."""
    patterns = np.zeros((len(inside) // DOTS_UP, inside.shape[1] // DOTS_ACROSS), np.uint8)
    for row, column in _STIPPLES[kind]:
        patterns[inside[row::DOTS_UP, column::DOTS_ACROSS]] |= _BITS[row, column]
    return patterns
