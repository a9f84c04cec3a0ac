"""Tables and pages in the terminal."""

from sirtui.charts.chart import Page, Table, Text
from sirtui.charts.render.ascii import to_ascii_cells
from sirtui.charts.render.rows import blanks, fit, packed, row_width, styled, wrap
from sirtui.charts.render.terminal_style import Row, TerminalStyle

_NARROWEST = 8


def draw_table(table: Table, width: int, height: int, look: TerminalStyle) -> list[Row]:
    count = max(map(len, (table.header, *table.rows)))
    lines = [(table.header, "bold")] * bool(table.header) + [(row, "") for row in table.rows]
    cells = [[styled(cell, look, style) for cell in (*row, *[""] * (count - len(row)))] for row, style in lines]
    widths = [max(row_width(row[column]) for row in cells) for column in range(count)]
    if not widths:
        return []
    # Names give way and then whole columns do, for a number cut short would mislead.
    needs = [max([0, *(row_width(row[column]) for row in cells[1:])]) for column in range(count)]
    floors = [min(widths[0], 2 * _NARROWEST), *(max(needs[c], min(widths[c], _NARROWEST)) for c in range(1, count))]
    shown = count
    while shown > 1 and sum(floors[:shown]) + 2 * shown - 1 > width:
        shown -= 1
    widths = widths[:shown]
    while sum(widths) + 2 * shown - 1 > width and widths != floors[:shown]:
        widths[max(range(shown), key=lambda column: widths[column] - floors[column])] -= 1
    gap = min(max((width - 1 - sum(widths)) // max(shown - 1, 1), 2), 4)
    rows: list[Row] = []
    for row in cells:
        line = blanks(1) + fit(row[0], widths[0], ellipsis=look.glyph("…", "~"))
        for cell, size in zip(row[1:], widths[1:], strict=False):
            line += blanks(gap) + fit(cell, size, "right", ellipsis=look.glyph("…", "~"))
        rows.append(line)
    if table.header:
        rows.insert(1, ((" " + look.glyph("─", "-") * (min(row_width(rows[0]), width) - 1), "border"),))
    if shown < count:
        rows.append(((f" {count - shown} more column{'s' * (count - shown > 1)} in a wider window", "muted"),))
    return _cut(rows, height)


def draw_page(page: Page, width: int, height: int, look: TerminalStyle) -> list[Row]:
    rows = [styled(line if page.wrap or look.glyphs != "ascii" else _in_place(line), look) for line in page.lines]
    if page.wrap:
        rows = [part for row in rows for part in (_hung if page.hanging else wrap)(row, width - 2)]
    if not page.centred:
        return _cut([blanks(1) + row for row in rows], height)
    if not page.wrap:  # A diagram moves as a whole.
        widest = max(map(row_width, rows), default=0)
        rows = [fit(row, widest) for row in rows]
    rows = [blanks((width - row_width(row)) // 2) + row for row in rows]
    return _cut([*[()] * ((height - len(rows)) // 2), *rows], height)


def _in_place(line: Text) -> Text:
    """In ASCII, with nothing moved by a longer spelling."""
    return to_ascii_cells(line) if isinstance(line, str) else tuple((to_ascii_cells(text), role) for text, role in line)


def _hung(row: Row, width: int) -> list[Row]:
    head = row[:1]
    indent = row_width(head)
    if len(row) < 2 or indent > width // 2:
        return wrap(row, width)
    lines = packed(((phrase,) for phrase in row[1:]), width - indent, 0)
    parts = [part for line in lines for part in wrap(sum(line, ()), width - indent)]
    return [(blanks(indent) if number else head) + part for number, part in enumerate(parts)]


def _cut(rows: list[Row], height: int) -> list[Row]:
    if len(rows) <= height or height < 2:
        return rows
    return [*rows[: height - 1], ((f" and {len(rows) - height + 1} more lines", "muted"),)]
