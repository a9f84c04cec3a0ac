"""A matrix in long form: a row for each pair of labels."""

from collections import Counter
from itertools import combinations, islice

from sirtui.errors import InputError, quoted
from sirtui.tables.delimited import NumberedRow, column_titles, filled_count, is_comment, padded
from sirtui.tables.grid import MAX_SIZE, Matrix, is_number, read_labels, read_numbers, too_many
from sirtui.tables.names import Skipped, as_label, folded, is_total, listed, words
from sirtui.tables.narrowing import ask_rows
from sirtui.tables.selection import ChoiceError, TableChoice
from sirtui.tables.source import RowStream

_WIDEST = 12
_SAYS_ROW = {"from", "participant", "part", "contactor", "respondent", "ego", "row", "i"}
_SAYS_COLUMN = {"to", "contact", "contactee", "cotactee", "cnt", "alter", "col", "column", "j"}


def label_pair(table: RowStream) -> tuple[int, int] | None:
    """The two columns that hold the labels, if the table is in long form. No square matrix has such a pair."""
    _, body = _header_and_body(table.head)
    width = max((len(cells) for _, cells in body), default=0)
    if not 3 <= width <= _WIDEST:
        return None
    columns = [[folded(as_label(padded(cells, width)[c])) for _, cells in body] for c in range(width)]
    numeric = [c for c in range(width) if all(map(is_number, columns[c]))]
    if len(body) <= len(numeric) or len(body) < 3:
        return None
    for first, second in combinations(range(width), 2):
        few, many = sorted((set(columns[first]), set(columns[second])), key=len)
        pairs = set(zip(columns[first], columns[second], strict=True))
        crossed = len(pairs) > len(many) > 1 and len(pairs) * 2 > len(few) * len(many)
        square_with_labels = first in numeric and len(body) <= width and len(pairs) < len(many) ** 2
        if few <= many and crossed and not square_with_labels:
            return first, second
    return None


def read_long_matrix(table: RowStream, pair: tuple[int, int], choice: TableChoice) -> Matrix:
    rows = [NumberedRow(*row) for row in islice(table.rows_from(1), 4 * MAX_SIZE**2)]
    header, body = _header_and_body(rows)
    width = max(len(cells) for _, cells in body)
    body = [NumberedRow(number, padded([as_label(cell) for cell in cells], width)) for number, cells in body]
    titles = column_titles(header, width)
    if not choice.columns:
        pair = _oriented(pair, titles)
    down, across = pair
    others = [c for c in range(width) if c not in pair]
    keys = [(folded(cells[down]), folded(cells[across])) for _, cells in body]
    (repeated, times), *_ = Counter(keys).most_common(1)
    if times > 1:
        problem = f"{table.name} has {times} rows from {quoted(repeated[0])} to {quoted(repeated[1])}."
        raise ask_rows(problem, titles, [c for c in others if not _holds_numbers(body, c)], body, choice)
    column = _value_column(table.name, titles, others, body, pair, choice)
    values = read_numbers(table.name, [(number, [cells[column]]) for number, cells in body], column, whole=False)
    entries = {key: value for key, (value,) in zip(keys, values, strict=True)}
    labels = {folded(cells[c]): cells[c] for c in (down, across) for _, cells in body}
    if len(labels) > MAX_SIZE or next(table.rest, None) is not None:
        raise too_many(table.name)
    if missing := [(one, other) for one in labels for other in labels if (one, other) not in entries]:
        one, other = (quoted(labels[key]) for key in missing[0])
        raise InputError(f"{table.name} has no row from {one} to {other}. Give every pair, with 0 for none.")
    skipped = Skipped()
    used = {number for number, _ in body}
    for number, cells in rows:
        if number not in used and cells is not header and filled_count(cells):
            skipped.add(number, cells)
    note = (
        f"Each row of the matrix is a value of {quoted(titles[down])}, and each column one of {quoted(titles[across])}."
    )
    return Matrix(
        tuple(tuple(entries[one, other] for other in labels) for one in labels),
        read_labels(table.name, list(labels.values())),
        (*table.notes, *skipped.notes("titles, comments or totals"), note),
    )


def _header_and_body(rows: list[NumberedRow]) -> tuple[list[str], list[NumberedRow]]:
    live = [
        row
        for row in rows
        if filled_count(row.cells) > 1 and not is_comment(row.cells[0]) and not is_total(row.cells[0])
    ]
    start = next((index for index, (_, cells) in enumerate(live) if any(map(is_number, cells))), len(live))
    labels = {cell for _, cells in live[start:] for cell in cells if cell.strip()}
    if start and labels.issuperset(live[start - 1].cells[:2]):
        start -= 1  # It is no header, but a row whose value is missing.
    if start == 0:
        return [], live
    return live[start - 1].cells, live[start:]


def _oriented(pair: tuple[int, int], titles: list[str]) -> tuple[int, int]:
    """The column of those who report their contacts, then that of whom they meet."""
    first, second = pair
    only_first = set(words(titles[first])) - set(words(titles[second]))
    only_second = set(words(titles[second])) - set(words(titles[first]))
    says_in_order = only_first & _SAYS_ROW or only_second & _SAYS_COLUMN
    says_reversed = only_first & _SAYS_COLUMN or only_second & _SAYS_ROW
    if says_reversed and not says_in_order:
        return second, first
    return pair


def _holds_numbers(body: list[NumberedRow], column: int) -> bool:
    return sum(is_number(cells[column]) for _, cells in body) * 2 >= len(body)


def _value_column(
    name: str, titles: list[str], others: list[int], body: list[NumberedRow], pair: tuple[int, int], choice: TableChoice
) -> int:
    numeric = [c for c in others if _holds_numbers(body, c)] or others
    named = [c for c in numeric if titles[c] != str(c + 1)] or numeric  # A data frame's index has no title.
    if len(named) == 1:
        return named[0]
    choices = [",".join(titles[c] for c in (*pair, column)) for column in named]
    problem = f"{name} has several columns of numbers: {listed([titles[c] for c in named])}."
    raise ChoiceError(problem, f"Pick one, as in {choice.naming.option('columns', choices[0])}.", "columns", choices)
