"""Heatmaps in the terminal."""

import numpy as np
from rich.cells import cell_len

from sirtui.charts.chart import Heatmap
from sirtui.charts.render.extents import cell_places, heat_levels, is_named
from sirtui.charts.render.plot_area import PlotArea
from sirtui.charts.render.rows import plain, row_width, styled, truncate
from sirtui.charts.render.scale import Floats, Scale, format_value
from sirtui.charts.render.surface import BLANK, Surface, codes
from sirtui.charts.render.terminal_style import Row, TerminalStyle
from sirtui.charts.theme import HEAT_LEVELS


def draw_heatmap(chart: Heatmap, width: int, height: int, look: TerminalStyle) -> list[Row]:
    values, levels, scale = heat_levels(chart)
    if not values.size:
        return []
    key = [_colour_key(scale, width, look)] if height >= 5 else []
    if is_named(chart):
        return [
            *_draw_named(chart, values, levels, width, height - len(key), look),
            *(((" ", ""), *row) for row in key),
        ]
    (x, across), (y, up) = cell_places(chart.x, chart.columns), cell_places(chart.y, chart.rows)
    field = PlotArea(width, height, x, y, look, key)
    halves = look.colour and look.glyphs != "ascii"
    picture = levels[_nearest(up, field.rows * (1 + halves))[::-1]][:, _nearest(across, field.columns)]
    _fill(field.surface, (field.top, field.left), picture, look, halves=halves)
    if chart.cursor and 0 <= chart.cursor[0] < len(up) and 0 <= chart.cursor[1] < len(across):
        column = field.column(min(max(float(across[chart.cursor[1]]), 0), 1))
        row = field.row(min(max(float(up[chart.cursor[0]]), 0), 1))
        field.write(column - 1, row, look.glyph("[●]", "[X]"), "contrast bold")
    return field.finished()


def _nearest(centres: Floats, count: int) -> np.ndarray:
    """For each of so many even steps along an axis, the cell that it falls in."""
    order = np.argsort(centres)
    return order[np.searchsorted((centres[order][1:] + centres[order][:-1]) / 2, (np.arange(count) + 0.5) / count)]


def _fill(surface: Surface, corner: tuple[int, int], picture: np.ndarray, look: TerminalStyle, *, halves: bool) -> None:
    """Paint levels from a row and a column. With `halves`, a cell holds two, one above the other."""
    (top, left), (rows, columns) = corner, picture.shape
    area = np.s_[top : top + rows // (1 + halves), left : left + columns]
    heat = np.array([*(surface.number(f"heat{level}") for level in range(HEAT_LEVELS)), 0])
    if halves:
        upper, lower = picture[::2], picture[1::2]
        surface.characters[area] = np.where(upper == lower, BLANK, np.where(upper < 0, ord("▄"), ord("▀")))
        surface.inks[area] = heat[np.where(upper < 0, lower, upper)]
        surface.papers[area] = heat[np.where(upper < 0, -1, lower)]
    elif look.colour:
        surface.papers[area] = heat[picture]
    else:
        surface.characters[area] = codes(_shades(look))[picture]


def _shades(look: TerminalStyle) -> str:
    """A glyph for each level, and last a blank for no value."""
    ramp = look.glyph("·░▒▓█", ".:-=+*#@")
    return "".join(ramp[level * len(ramp) // HEAT_LEVELS] for level in range(HEAT_LEVELS)) + " "


def _colour_key(scale: Scale, width: int, look: TerminalStyle) -> Row:
    low, high = (format_value(10**end if scale.axis.log else end, scale.axis) for end in (scale.low, scale.high))
    before = styled(f"{scale.axis.name}  {low} ".lstrip(), look, "muted")
    after = ((f" {high}", "muted"),)
    cells = max(min(width - 1 - row_width(before + after), HEAT_LEVELS * (1 + width // 80)), 4)
    levels = [round(cell * (HEAT_LEVELS - 1) / (cells - 1)) for cell in range(cells)]
    ramp = [(" ", f"on heat{level}") if look.colour else (_shades(look)[level], "") for level in levels]
    return (*before, *ramp, *after)


def _draw_named(
    chart: Heatmap, values: Floats, levels: np.ndarray, width: int, height: int, look: TerminalStyle
) -> list[Row]:
    def short(name: object, room: int) -> str:
        return plain(truncate(styled(str(name), look), room, look.glyph("…", "~") if room > 4 else ""))

    surface, (rows, columns) = Surface(width, height), values.shape
    names = [short(name, width // 4) for name in chart.rows]
    left = max(map(cell_len, names)) + 2
    across, down = max(width - left, 1), max(height - 1, 1)
    wide, tall = min(across // columns, 14), min(down // rows, 3)
    # With less than a line for each, two rows share one. Past that, the matrix is sampled.
    halves = not tall and look.colour and look.glyphs != "ascii"
    column_of = np.arange(columns).repeat(wide) if wide else np.arange(across) * columns // across
    kept = min(rows, down * (1 + halves))
    row_of = np.arange(rows).repeat(tall) if tall else np.arange(kept) * rows // kept
    picture = np.pad(levels[row_of][:, column_of], ((0, kept % 2 * halves), (0, 0)), constant_values=-1)
    _fill(surface, (1, left), picture[: (height - 1) * (1 + halves), : max(width - left, 0)], look, halves=halves)
    row_of = row_of[:: 1 + halves]
    starts = np.searchsorted(column_of, np.arange(columns)).tolist()
    middles = (np.searchsorted(row_of, np.arange(rows), "right") - (max(tall, 1) - 1) // 2).tolist()
    free_from = 0
    for start, name in zip(starts, chart.columns, strict=True):
        text = short(name, max(wide - 1, 6))
        column = left + start + max(wide - cell_len(text), 0) // 2
        if free_from <= column <= width - cell_len(text):
            surface.write(column, 0, text, "muted")
            free_from = column + cell_len(text) + 1
    for line, row in enumerate(row_of.tolist()):
        if line + 1 == middles[row]:
            surface.write(left - 1 - cell_len(names[row]), line + 1, names[row], "muted")
    for digits in (3, 2) if tall and wide > 2 else ():
        texts = [[format_value(value, chart.scale, digits) for value in row] for row in values.tolist()]
        if max(len(text) for row in texts for text in row) < wide:
            for (row, column), _ in np.ndenumerate(values):
                padded = wide if tall == 1 else min(len(texts[row][column]) + 2, wide)
                text = texts[row][column].center(padded)
                surface.write(left + starts[column] + (wide - len(text)) // 2, middles[row], text, "contrast")
            break
    if chart.cursor and 0 <= chart.cursor[0] < rows and 0 <= chart.cursor[1] < columns:
        start, line = left + starts[chart.cursor[1]], middles[chart.cursor[0]]
        surface.write(start + max(wide - 1, 0), line, "]", "contrast bold")
        surface.write(start, line, "[", "contrast bold")
    return surface.rows()[: len(row_of) + 2]
