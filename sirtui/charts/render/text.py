"""Tables and pages in the terminal."""

from sirtui.charts.chart import Page, Table, Text
from sirtui.charts.render.ascii import to_ascii_cells
from sirtui.charts.render.rows import blanks, fit, indented, packed, row_width, styled, wrap
from sirtui.charts.render.terminal_style import Row, Style, TerminalStyle
from sirtui.tables.names import counted

_NARROWEST = 8


def draw_table(table: Table, width: int, height: int, look: TerminalStyle) -> list[Row]:
    count = max(map(len, (table.header, *table.rows)))
    if not count:
        return []
    cells = [_padded(row, count, look, "") for row in table.rows]
    if table.header:
        cells.insert(0, _padded(table.header, count, look, "bold"))
    widths = _column_widths(cells, width)
    gap = min(max((width - 1 - sum(widths)) // max(len(widths) - 1, 1), 2), 4)
    rows: list[Row] = []
    for row in cells:
        line = blanks(1) + fit(row[0], widths[0], ellipsis=look.ellipsis)
        for cell, size in zip(row[1:], widths[1:], strict=False):
            line += blanks(gap) + fit(cell, size, "right", ellipsis=look.ellipsis)
        rows.append(line)
    if table.header:
        rows.insert(1, ((" " + look.glyph("─", "-") * (min(row_width(rows[0]), width) - 1), "border"),))
    if left_out := count - len(widths):
        rows.append(((f" {counted(left_out, 'more column')} in a wider window", "muted"),))
    return _cut(rows, height)


def _padded(row: tuple[Text, ...], count: int, look: TerminalStyle, style: Style) -> list[Row]:
    return [styled(cell, look, style) for cell in row] + [()] * (count - len(row))


def _column_widths(cells: list[list[Row]], width: int) -> list[int]:
    """Those of the columns that fit. Names give way and then whole columns do, for a number cut short would mislead."""

    def too_wide(sizes: list[int]) -> bool:
        return sum(sizes) + 2 * len(sizes) - 1 > width

    columns = [[row_width(cell) for cell in column] for column in zip(*cells, strict=True)]
    floors = [min(max(columns[0]), 2 * _NARROWEST)]
    floors += [max([min(heading, _NARROWEST), *values]) for heading, *values in columns[1:]]
    while len(floors) > 1 and too_wide(floors):
        floors.pop()
    widths = [max(column) for column in columns[: len(floors)]]
    while too_wide(widths) and widths != floors:
        widths[max(range(len(widths)), key=lambda column: widths[column] - floors[column])] -= 1
    return widths


def draw_page(page: Page, width: int, height: int, look: TerminalStyle) -> list[Row]:
    lines = page.lines
    if not page.wrap and look.glyphs == "ascii":
        lines = tuple(map(_in_place, lines))
    rows = [styled(line, look) for line in lines]
    if page.wrap:
        broken = _hung if page.hanging else wrap
        rows = [part for row in rows for part in broken(row, width - 2)]
    if not page.centred:
        return _cut(indented(rows), height)
    if not page.wrap:  # A diagram moves as a whole.
        widest = max(map(row_width, rows), default=0)
        rows = [fit(row, widest) for row in rows]
    above: list[Row] = [()] * ((height - len(rows)) // 2)
    return _cut(above + [blanks((width - row_width(row)) // 2) + row for row in rows], height)


def _in_place(line: Text) -> Text:
    """In ASCII, with nothing moved by a longer spelling."""
    if isinstance(line, str):
        return to_ascii_cells(line)
    return tuple((to_ascii_cells(text), role) for text, role in line)


def _hung(row: Row, width: int) -> list[Row]:
    head = row[:1]
    indent = row_width(head)
    if len(row) < 2 or indent > width // 2:
        return wrap(row, width)
    lines = packed(((phrase,) for phrase in row[1:]), width - indent, 0)
    parts = [part for line in lines for part in wrap(sum(line, ()), width - indent)] or [()]
    return [head + parts[0], *(blanks(indent) + part for part in parts[1:])]


def _cut(rows: list[Row], height: int) -> list[Row]:
    if len(rows) <= height or height < 2:
        return rows
    return [*rows[: height - 1], ((f" and {len(rows) - height + 1} more lines", "muted"),)]
