"""The one table that a matrix, sizes or an edge list is read from, cut down to the chosen rows and columns."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sirtui.errors import InputError, quoted, suggestion
from sirtui.tables.cells import number_readings
from sirtui.tables.delimited import NumberedRow, StreamedRow, column_titles, filled_count, is_datum, is_remark, padded
from sirtui.tables.filters import Filter, check_all_found, make_filters, passes
from sirtui.tables.grid import heads_years
from sirtui.tables.names import as_label, position
from sirtui.tables.selection import ChoiceError, TableChoice
from sirtui.tables.source import EmptyTableError, RowStream, Source, open_source, read_head

_HEADER_ROWS = 30


@contextlib.contextmanager
def chosen_table(path: Path, choice: TableChoice) -> Iterator[RowStream]:
    with open_source(path, choice) as source:
        table = _chosen_sheet(source, choice)
        if choice.conditions or choice.columns:
            table = _narrowed(table, choice)
        yield table


def titles_and_body(table: RowStream) -> tuple[tuple[str, ...], list[NumberedRow]]:
    """What a choice may call each column, and the first rows below that."""
    rows = _full_rows(table.head)
    width = max(len(row.cells) for row in rows)
    top: list[str] = []
    if _is_header(rows[0].cells, rows):
        _, top = rows.pop(0)
    return tuple(column_titles(top, width)), rows


def ask_rows(
    problem: str, titles: Sequence[str], columns: Sequence[int], body: list[NumberedRow], choice: TableChoice
) -> InputError:
    """Offer the values of the first of these columns that tells the rows apart."""
    for column in columns:
        values = sorted({as_label(cells[column]) for _, cells in body})
        if len(values) > 1:
            choices = [f"{titles[column]}={value}" for value in values]
            advice = f"Pick some of them, such as {choice.naming.option('where', choices[0])}."
            return ChoiceError(problem, advice, "where", choices)
    if choice.columns:  # What tells the rows apart may be in a column that was left out.
        return InputError(f"{problem} Keep one, or pick some with {choice.naming.option('where')}.")
    return InputError(f"{problem} Keep one.")


def _chosen_sheet(source: Source, choice: TableChoice) -> RowStream:
    if choice.sheet is not None or len(source.sheets) < 2:
        return source.table(choice.sheet)
    filled = []
    for sheet in source.sheets:
        try:
            table = source.table(sheet)
        except EmptyTableError:
            continue
        if _may_hold_table(table.head):
            filled.append(table)
        if len(filled) > 1:
            break
    if len(filled) != 1:
        raise source.ask_sheet()
    filled[0].notes.append(f"Read the sheet {quoted(filled[0].sheet)}, the only one with a table.")
    return filled[0]


def _may_hold_table(head: list[NumberedRow]) -> bool:
    """False for a sheet that has only lines of text, such as notes on the data."""
    return any(filled_count(cells) > 1 or any(map(number_readings, cells)) for _, cells in head)


def _narrowed(table: RowStream, choice: TableChoice) -> RowStream:
    rows = _full_rows(table.head)
    width = max(len(cells) for _, cells in rows)
    names = [*choice.columns, *(title for title, _ in (*choice.where, *choice.where_not))]
    top_row, top = _naming_row(rows, names)
    has_header = _is_header(top, rows) or not all(name.strip().isdecimal() for name in names)
    header_row = None
    first_row = top_row
    titles = []
    if has_header:
        header_row = top_row
        first_row = top_row + 1
        titles = [as_label(title) for title in top]
    header = padded(titles, width)
    offered = [title for title in header if title]
    filters = make_filters(table.name, header, choice, offered)
    if choice.columns:
        columns = [_column(table.name, name, header, offered) for name in choice.columns]
    else:  # A column that is down to one value says nothing more.
        settled = {test.column for test in filters if test.keep and len(test.values) == 1}
        columns = [column for column in range(width) if column not in settled]
    if not columns:
        raise InputError(f"{table.name} has no columns but those that its rows are chosen by.")

    def cut() -> Iterator[StreamedRow]:
        if has_header:
            yield top_row, [header[column] for column in columns]
        yield from _kept(table.rows_from(first_row), width, filters, columns)
        check_all_found(table.name, filters)

    kept = cut()
    return replace(table, head=read_head(kept, table.name), rest=kept, header_row=header_row)


def _kept(
    rows: Iterator[StreamedRow], width: int, filters: Sequence[Filter], columns: list[int]
) -> Iterator[StreamedRow]:
    for number, cells in rows:
        if not any(cells):
            continue
        if is_remark(cells[0]) or (filled_count(cells) == 1 < width and not number_readings("".join(cells))):
            if not filters:  # The reader skips it, with a note.
                yield number, cells
            continue
        cells = padded(cells, width)
        if passes(cells, filters):
            yield number, [cells[column] for column in columns]


def _column(file: str, name: str, header: list[str], offered: list[str]) -> int:
    column = position(name, header)
    if column is None:
        advice = suggestion(name, offered) if offered else f"They go by number, from 1 to {len(header)}."
        raise InputError(f"{file} has no column {quoted(name)}. {advice}")
    return column


def _naming_row(rows: list[NumberedRow], names: list[str]) -> NumberedRow:
    """The first of the rows that have the most of these names."""
    worded = [name for name in names if not name.strip().isdecimal()]
    return max(rows[:_HEADER_ROWS], key=lambda row: sum(position(name, row.cells) is not None for name in worded))


def _full_rows(head: list[NumberedRow]) -> list[NumberedRow]:
    """The rows that are no titles or comments, as far as their width tells."""
    rows = [row for row in head if not is_remark(row.cells[0])] or head
    most = max(filled_count(cells) for _, cells in rows)
    return [row for row in rows if filled_count(row.cells) >= min(most, max(2, most / 2))]


def _is_header(cells: list[str], rows: list[NumberedRow]) -> bool:
    """True if a row has words above a column of numbers or dates."""
    if heads_years(cells):
        return True
    others = [padded(other, len(cells)) for _, other in rows if other is not cells]
    typed = [c for c in range(len(cells)) if sum(is_datum(other[c]) for other in others) * 2 > len(others)]
    return any(cells[c].strip() and not is_datum(cells[c]) for c in typed)
