"""Reading a square matrix, and a list of sizes, with or without labels."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from sirtui.errors import InputError, quoted
from sirtui.numerals import parse_number
from sirtui.tables.cells import Evidence, number_readings
from sirtui.tables.delimited import Row, is_comment
from sirtui.tables.names import Skipped, counted, folded, is_total, tidy, words
from sirtui.tables.source import Table, first_table

MAX_SIZE = 100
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


def read_matrix(path: Path) -> Matrix:
    """A square matrix of numbers that are not negative. Labelled columns are put in the order of the rows."""
    with first_table(path) as table:
        header, body = _header_and_body(table)
    if header is None and len(body) > 1 and _repeats_first_column(body):
        header, *body = body
    across = header[1] if header else []
    skip = int(_has_row_labels(across, body))
    size = _checked_size(table.name, body, skip)
    rows = _numbers(table.name, [(number, cells[skip:]) for number, cells in body], skip, whole=False)
    if header and len(across) not in (size, size + skip):
        raise InputError(f"{table.name}, row {header[0]}: {counted(len(across), 'label')} for {size} columns.")
    down = _labels(table.name, [cells[0] for _, cells in body]) if skip else None
    along = _labels(table.name, across[-size:])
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


def read_sizes(path: Path) -> Sizes:
    """Numbers that are not negative, down a column or along a row, each perhaps with a label."""
    with first_table(path) as table:
        header, body = _header_and_body(table)
    names = header[1] if header else []
    if len(body) == 1 and sum(map(_is_number, body[0][1])) > 1:
        number, cells = body[0]
        skip = int(not _is_number(cells[0]))
        values = _numbers(table.name, [(number, cells[skip:])], skip, whole=True)[0]
        if header and len(names) not in (len(values), len(cells)):
            raise InputError(f"{table.name}, row {header[0]}: {counted(len(names), 'label')} for {len(values)} sizes.")
        labels = names[-len(values) :]
    else:
        width = _usual_width(body)
        for number, cells in body:
            if len(cells) != width:
                raise InputError(
                    f"{table.name}, row {number}: {counted(len(cells), 'cell')}, where others have {width}."
                )
        numeric = [c for c in range(width) if sum(_is_number(cells[c]) for _, cells in body) * 2 >= len(body)]
        column = _size_column(table.name, names, numeric, width)
        values = [row[0] for row in _numbers(table.name, [(n, [c[column]]) for n, c in body], column, whole=True)]
        others = sorted((c for c in range(width) if c != column), key=numeric.__contains__)
        labels = [cells[others[0]] for _, cells in body] if others else []
    if len(values) > MAX_SIZE:
        raise _too_many(table.name)
    return Sizes(tuple(values), _labels(table.name, labels), tuple(table.notes))


def _size_column(name: str, header: list[str], numeric: list[int], width: int) -> int:
    named = [c for c in numeric if c < len(header) and _SIZE_WORDS.intersection(words(header[c]))]
    for candidates in (numeric, named):
        if len(candidates) == 1:
            return candidates[0]
    if width <= 2:
        return width - 1
    raise InputError(f"{name} has {counted(len(numeric), 'column')} of numbers. Head the one with the sizes 'size'.")


def _header_and_body(table: Table) -> tuple[Row | None, list[Row]]:
    """The row of labels if there is one, and the rows of numbers, without titles, comments, totals and footers."""
    filled = ((number, cells) for number, cells in table.rows_from(1) if any(map(str.strip, cells)))
    rows = [(number, _trimmed(cells)) for number, cells in islice(filled, 3 * MAX_SIZE)]
    if len(rows) == 3 * MAX_SIZE or any(len(cells) > 3 * MAX_SIZE for _, cells in rows):
        raise _too_many(table.name)
    margin = min(next(c for c, cell in enumerate(cells) if cell) for _, cells in rows)
    rows = [(number, cells[margin:]) for number, cells in rows]
    live = [row for row in rows if not is_comment(row[1][0])]
    numeric = [row for row in live if _has_numbers(row[1])]
    if not numeric:
        raise InputError(f"{table.name} has no rows of numbers.")
    width = _usual_width(numeric)
    # Details of an export, such as "Rows, 16", may stand above the labels.
    early = [row for row in live if row[0] < numeric[len(numeric) // 2][0] and not _has_numbers(row[1])]
    headers = [row for row in early if len(row[1]) >= min(width, max(2, width - 1)) or (width == 2 == len(live))]
    headers = [h for h in headers if all(not _is_number(c[0]) for n, c in numeric if n < h[0])]
    header = max(headers, key=lambda row: (len({c for c in row[1] if c and c[0] not in "(["}), row[0]), default=None)
    first = next(row[0] for row in numeric if header is None or row[0] > header[0])
    body = [row for row in live if first <= row[0] <= numeric[-1][0]]
    if len(body) > 1 and is_total(body[-1][1][0]) and not (header and is_total(header[1][-1]) and width > 2):
        body.pop()
    elif len(body) > 1 and is_total(body[-1][1][0]) and header:
        header, body = (header[0], header[1][:-1]), [(number, cells[:-1] or [""]) for number, cells in body[:-1]]
    skipped, used = Skipped(), {row[0] for row in (*body, header) if row}
    for number, cells in rows:
        if number not in used:
            skipped.add(number, cells)
    table.notes += skipped.notes("titles, comments or totals")
    return header, body


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    try:
        return bool(number_readings(cell)) or math.isfinite(parse_number(cell))
    except InputError:
        return False


def _has_numbers(cells: list[str]) -> bool:
    count = sum(map(_is_number, cells))
    return count > 0 and (count * 2 >= len(cells) - 1 or len(cells) <= 4)


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(cells) for _, cells in rows)
    return max(widths, key=lambda width: (widths[width], width))


def _repeats_first_column(rows: list[Row]) -> bool:
    """True if the first row is labels that happen to be numbers, such as ages or a data frame's index."""
    top, down = rows[0][1], [cells[0] for _, cells in rows[1:]]
    if not _is_number(top[0]):
        return sorted(top[1:]) == sorted(down) or (not top[0] and _is_index(top[1:]))
    return len(top) == len(down) > 1 and (top == down or _is_index(top))


def _has_row_labels(header: list[str], body: list[Row]) -> bool:
    down = [cells[0] for _, cells in body]
    if sum(not _is_number(cell) for cell in down) * 2 > len(down):
        return True
    # A first column of numbers is labels only on good evidence, for the matrix may just lack a row.
    if not header or _usual_width(body) != len(body) + 1:
        return False
    return not header[0] or _is_index(down) or sorted(header[-len(down) :]) == sorted(down)


def _is_index(labels: Sequence[str]) -> bool:
    numbers = [re.sub(r"^[VX]", "", label) for label in labels]
    return any(numbers == [str(first + offset) for offset in range(len(labels))] for first in (0, 1))


def _checked_size(name: str, body: list[Row], skip: int) -> int:
    size = len(body)
    if size > MAX_SIZE:
        raise _too_many(name)
    square = any(len(cells) - skip == size for _, cells in body)
    width = size if square else _usual_width(body) - skip
    for number, cells in body:
        if len(cells) - skip != width:
            raise InputError(f"{name}, row {number}: {counted(len(cells) - skip, 'value')}, where others have {width}.")
    if not square:
        span = f"{name}, rows {body[0][0]} to {body[-1][0]}"
        raise InputError(f"{span}: {counted(size, 'row')} of {counted(width, 'value')}. The matrix must be square.")
    return size


def _numbers(name: str, rows: list[Row], offset: int, *, whole: bool) -> list[list[float]]:
    """If no cell settles the decimal mark, 1,500 is fifteen hundred where things are counted, and else 1.5."""
    marks = Evidence(("point", "comma"))
    for number, cells in rows:
        for cell in cells:
            marks.see(number, cell, number_readings(cell))
    if not marks.possible:
        raise InputError(f"{name} mixes decimal points and decimal commas: {marks.conflict}.")

    def value(number: int, column: int, cell: str) -> float:
        readings = number_readings(cell)
        try:
            if not cell:
                raise InputError("the cell is empty. Write 0 for none.")
            if not readings or (whole and marks.undecided):
                result = parse_number(cell, whole=whole)
            else:
                result = min((readings[mark] for mark in marks.possible), key=abs)
            if result < 0:
                raise InputError(f"{quoted(cell)} is negative. Values must be 0 or more.")
        except InputError as error:
            raise InputError(f"{name}, row {number}, column {column}: {error}") from None
        return result

    return [[value(number, c, cell) for c, cell in enumerate(cells, offset + 1)] for number, cells in rows]


def _labels(name: str, cells: Sequence[str]) -> tuple[str, ...] | None:
    labels = tuple(map(tidy, cells))
    if not labels or _is_index(labels):
        return None
    for label, count in Counter(map(folded, labels)).items():
        if count > 1 or not label:
            raise InputError(
                f"{name} has the label {quoted(label)} {count} times." if label else f"{name} has a blank label."
            )
    return labels


def _too_many(name: str) -> InputError:
    return InputError(f"{name} has more rows or columns than the limit of {MAX_SIZE}.")
