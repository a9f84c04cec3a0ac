"""Reading a square matrix, and a list of sizes, with or without labels."""

from dataclasses import dataclass
from pathlib import Path

from sirtui.errors import InputError, quoted
from sirtui.tables.delimited import NumberedRow
from sirtui.tables.grid import (
    MAX_SIZE,
    header_and_body,
    is_index,
    is_number,
    read_labels,
    read_numbers,
    too_many,
    usual_width,
)
from sirtui.tables.names import counted, folded, words
from sirtui.tables.selection import WHOLE_TABLE, TableChoice
from sirtui.tables.source import RowStream, first_table

_SIZE_WORDS = {"population", "pop", "size", "sizes", "people", "count", "n", "value"}


@dataclass(frozen=True)
class Matrix:
    rows: tuple[tuple[float, ...], ...]
    labels: tuple[str, ...] | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Sizes:
    values: tuple[float, ...]
    labels: tuple[str, ...] | None
    notes: tuple[str, ...]


def read_matrix(path: Path, choice: TableChoice = WHOLE_TABLE) -> Matrix:
    """A square matrix of numbers that are not negative. Labelled columns are put in the order of the rows."""
    with first_table(path, choice) as table:
        header, body = header_and_body(table)
    header, body = _labels_first(table, header, body)
    if header is None and len(body) > 1 and _repeats_first_column(body):
        header, *body = body
        table.notes.append(f"Row {header[0]} was read as the columns' labels.")
    across = header[1] if header else []
    skip = int(_has_row_labels(across, body))
    size = _checked_size(table.name, body, skip)
    rows = read_numbers(table.name, [(number, cells[skip:]) for number, cells in body], skip, whole=False)
    if header and len(across) not in (size, size + skip):
        raise InputError(f"{table.name}, row {header[0]}: {counted(len(across), 'label')} for {size} columns.")
    down = read_labels(table.name, [cells[0] for _, cells in body]) if skip else None
    along = read_labels(table.name, across[-size:])
    if down and along and (keys := list(map(folded, along))) != list(map(folded, down)):
        unmatched = [(row[0], label) for row, label in zip(body, down, strict=True) if folded(label) not in keys]
        if not unmatched:
            rows = [[row[keys.index(folded(label))] for label in down] for row in rows]
            table.notes.append("The columns were put in the order of the rows, by their labels.")
        elif len(unmatched) == size:
            table.notes.append("The columns' labels differ from the rows'; both are taken to be in the same order.")
        else:
            raise InputError(f"{table.name}, row {unmatched[0][0]}: no column is labelled {quoted(unmatched[0][1])}.")
    return Matrix(tuple(map(tuple, rows)), down or along, tuple(table.notes))


def read_sizes(path: Path, choice: TableChoice = WHOLE_TABLE) -> Sizes:
    """Numbers that are not negative, down a column or along a row, each perhaps with a label."""
    with first_table(path, choice) as table:
        header, body = header_and_body(table)
    names = header[1] if header else []
    if len(body) == 1 and sum(map(is_number, body[0][1])) > 1:
        number, cells = body[0]
        skip = int(not is_number(cells[0]))
        values = read_numbers(table.name, [(number, cells[skip:])], skip, whole=True)[0]
        if header and len(names) not in (len(values), len(cells)):
            raise InputError(f"{table.name}, row {header[0]}: {counted(len(names), 'label')} for {len(values)} sizes.")
        labels = names[-len(values) :]
    else:
        width = usual_width(body)
        for number, cells in body:
            if len(cells) != width:
                raise InputError(
                    f"{table.name}, row {number}: {counted(len(cells), 'cell')}, where others have {width}."
                )
        numeric = [c for c in range(width) if sum(is_number(cells[c]) for _, cells in body) * 2 >= len(body)]
        column = _size_column(table.name, names, numeric, width)
        values = [row[0] for row in read_numbers(table.name, [(n, [c[column]]) for n, c in body], column, whole=True)]
        others = sorted((c for c in range(width) if c != column), key=numeric.__contains__)
        labels = [cells[others[0]] for _, cells in body] if others else []
    if len(values) > MAX_SIZE:
        raise too_many(table.name)
    return Sizes(tuple(values), read_labels(table.name, labels), tuple(table.notes))


def _size_column(name: str, header: list[str], numeric: list[int], width: int) -> int:
    named = [c for c in numeric if c < len(header) and _SIZE_WORDS.intersection(words(header[c]))]
    for candidates in (numeric, named):
        if len(candidates) == 1:
            return candidates[0]
    if width <= 2:
        return width - 1
    raise InputError(f"{name} has {counted(len(numeric), 'column')} of numbers. Head the one with the sizes 'size'.")


def _repeats_first_column(rows: list[NumberedRow]) -> bool:
    """True if the first row is labels that happen to be numbers, such as ages or a data frame's index."""
    top, down = rows[0][1], [cells[0] for _, cells in rows[1:]]
    if not is_number(top[0]):
        return sorted(top[1:]) == sorted(down) or (not top[0] and is_index(top[1:]))
    return len(top) == len(down) > 1 and (top == down or (top[0] == "0" and is_index(top)))


def _labels_first(
    table: RowStream, header: NumberedRow | None, body: list[NumberedRow]
) -> tuple[NumberedRow | None, list[NumberedRow]]:
    """Where columns of text make the matrix too wide, keep one as the rows' labels and drop the others."""
    width = len(body[0][1])
    if header is None or any(len(cells) != width for _, cells in body) or len(header[1]) > width:
        return header, body
    numeric = [c for c in range(width) if any(is_number(cells[c]) for _, cells in body)]
    texts = [c for c in range(width) if c not in numeric]
    if len(numeric) != len(body) or texts in ([], [0]):
        return header, body
    if len(texts) > 1:
        table.notes.append(f"Ignored the text in column {texts[1] + 1}.")
    names = header[1] + [""] * width
    order = [texts[0], *numeric]
    return (header[0], [names[c] for c in order]), [(number, [cells[c] for c in order]) for number, cells in body]


def _has_row_labels(header: list[str], body: list[NumberedRow]) -> bool:
    down = [cells[0] for _, cells in body]
    if sum(not is_number(cell) for cell in down) * 2 > len(down):
        return True
    # A first column of numbers is labels only on good evidence, for the matrix may just lack a row.
    if not header or usual_width(body) != len(body) + 1:
        return False
    return not header[0] or is_index(down) or sorted(header[-len(down) :]) == sorted(down)


def _checked_size(name: str, body: list[NumberedRow], skip: int) -> int:
    size = len(body)
    if size > MAX_SIZE:
        raise too_many(name)
    square = any(len(cells) - skip == size for _, cells in body)
    width = size if square else usual_width(body) - skip
    for number, cells in body:
        if len(cells) - skip != width:
            raise InputError(f"{name}, row {number}: {counted(len(cells) - skip, 'value')}, where others have {width}.")
    if not square:
        span = f"{name}, rows {body[0][0]} to {body[-1][0]}"
        raise InputError(f"{span}: {counted(size, 'row')} of {counted(width, 'value')}. The matrix must be square.")
    return size
