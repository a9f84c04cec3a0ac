"""Bands in the terminal: a tint with half-cell edges, or a stipple where there are too few colours for that."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sirtui.charts.chart import Band
from sirtui.charts.render.dots import Mask, glyph_table, stippled
from sirtui.charts.render.extents import band_places
from sirtui.charts.render.plot_area import PlotArea
from sirtui.charts.render.ruler import DOTS_ACROSS, DOTS_UP
from sirtui.charts.render.terminal_style import Run, Style, TerminalStyle

_TINTS = {"inner": "tinted", "outer": "washed"}


def _tint(band: Band) -> Style:
    return f"{band.role} {_TINTS[band.kind]}"


def band_key(band: Band, look: TerminalStyle) -> Run:
    """A sample of it, for the legend."""
    if look.tints:
        return "  ", f"text on {_tint(band)}"
    pattern = stippled(np.ones((DOTS_UP, DOTS_ACROSS), bool), band.kind).item()
    return chr(glyph_table(look.glyphs, band.kind)[pattern]) * 2, f"{band.role} faint"


def draw_bands(area: PlotArea, bands: Sequence[Band]) -> None:
    """It comes last, for bands take only the cells that nothing else has."""
    outer_first = sorted(bands, key=lambda band: band.inner)
    if area.look.tints:
        _tint_bands(area, outer_first)
        return
    free = area.free_cells()
    for band in outer_first:
        patterns = stippled(_inside(area, band, DOTS_ACROSS, DOTS_UP), band.kind)
        where = (patterns != 0) & free
        area.paint(where, glyph_table(area.look.glyphs, band.kind)[patterns[where]], f"{band.role} faint")


def _inside(area: PlotArea, band: Band, parts_across: int, parts_up: int) -> Mask:
    """Which parts of each cell have their middle within the band, from the top left."""
    inside = np.zeros((area.rows * parts_up, area.columns * parts_across), bool)
    x, low, high = band_places(band, area.x.scale, area.y.scale)
    if len(x):
        across = np.clip(area.x.centres(parts_across), 0, 1)
        up = area.y.centres(parts_up)[:, None]
        bottom = np.interp(across, x, low, np.nan, np.nan)
        top = np.interp(across, x, high, np.nan, np.nan)
        inside[: len(up), : len(across)] = (bottom <= up) & (up <= top)
    return inside[::-1]


def _depths(area: PlotArea, bands: Sequence[Band], parts_up: int) -> NDArray[np.intp]:
    """The last band that holds each part of each cell, counted from 1; or else 0."""
    depths = np.zeros((area.rows * parts_up, area.columns), np.intp)
    for depth, band in enumerate(bands, 1):
        depths[_inside(area, band, 1, parts_up)] = depth
    return depths


def _tint_bands(area: PlotArea, bands: Sequence[Band]) -> None:
    tints = np.array([0, *(area.surface.number(_tint(band)) for band in bands)], np.uint32)
    behind = _depths(area, bands, 1)  # All that a cell with a curve or a letter in it can show.
    if area.look.half_cells:
        halves = _depths(area, bands, 2)
        upper = halves[::2]
        lower = halves[1::2]
        free = area.free_cells()
        edges = free & (upper != lower)
        behind[free] = np.minimum(upper, lower)[free]
        area.inks[edges] = tints[np.maximum(upper, lower)[edges]]
        area.characters[edges] = np.where(upper > lower, ord("▀"), ord("▄"))[edges]
    np.copyto(area.papers, tints[behind], where=behind > 0)
