"""Judging from a table's first rows where its header is and what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from sirtui.errors import InputError, quoted
from sirtui.tables.cells import means_no_value, number_readings
from sirtui.tables.dates import heading_year, is_time
from sirtui.tables.delimited import NumberedRow, is_comment, padded
from sirtui.tables.names import Skipped, find, tidy, time_unit
from sirtui.tables.source import RowStream

Kind = Literal["time", "number", "text", "empty"]

IDENTIFIER = re.compile(r"#[0-9]+")  # Such as case #12, which is no comment.
_HEADER_ROWS = 200  # How far down a header is looked for.


@dataclass(frozen=True)
class Layout:
    name: str  # The file, for messages.
    header: tuple[str, ...]
    unnamed: frozenset[int]
    kinds: tuple[Kind, ...]
    first_row: int
    sample: list[NumberedRow]  # The first rows of data, each as wide as the header.
    periods: tuple[int, ...]  # In a wide table, the columns that dates head.
    notes: tuple[str, ...]

    def column(self, name: str, field: str) -> int:
        return find(name, self.header, self.name, "column", field)

    def of_kind(self, *kinds: Kind) -> list[int]:
        periods = set(self.periods)
        return [c for c, kind in enumerate(self.kinds) if kind in kinds and c not in periods]

    def cells(self, column: int) -> list[str]:
        """The sample's cells in one column, without those that hold no value."""
        return [cells[column] for _, cells in self.sample if not means_no_value(cells[column])]

    def names(self, columns: Sequence[int]) -> tuple[str, ...]:
        return tuple(self.header[c] for c in columns)


def find_layout(table: RowStream) -> Layout:
    width = max(len(cells) for _, cells in table.head)
    if width * len(table.head) > 5_000_000:
        raise InputError(f"{table.name} has a row of {width:,} cells among far shorter ones, so it is not a table.")
    rows = [(number, padded(cells, width)) for number, cells in table.head]
    kinds = {number: [_cell_kind(cell) for cell in cells] for number, cells in rows}
    live = [row for row in rows if not is_comment(row[1][0]) or IDENTIFIER.fullmatch(row[1][0])]
    header, periods = _wide_header(live, kinds)
    if header:
        body = [row for row in live if row[0] > header[0]]
    else:
        header, body = _long_header(table.name, rows, live, kinds)
    if header:
        top_row, titles = header
        first_row = top_row + 1
        names = _uncommented(titles, table.separator)
        width = max(_filled(names)) + 1
    else:
        top_row = first_row = body[0][0]
        names = []
        width = max(column for _, cells in body for column in _filled(cells)) + 1
    names = [tidy(name) for name in padded(names, width)[:width]]
    for name, uses in Counter(names[c] for c in periods).items():
        if uses > 1:
            raise InputError(f"{table.name} has {uses} columns for {quoted(name)}. Keep one.")
    above = Skipped()
    for number, cells in rows:
        if number < top_row:
            above.add(number, cells)
    return Layout(
        name=table.name,
        header=_distinct(names),
        unnamed=frozenset(c for c, name in enumerate(names) if not name),
        kinds=tuple(_column_kind(body, kinds, c) for c in range(width)),
        first_row=first_row,
        sample=[(number, cells[:width]) for number, cells in body],
        periods=periods,
        notes=tuple(above.notes("above the table")),
    )


def _cell_kind(cell: str) -> Kind:
    if not cell.strip():
        return "empty"
    if len(cell) < 7 and cell.isdigit():
        return "number"
    if is_time(cell):
        return "time"
    return "number" if number_readings(cell) else "text"


def _column_kind(rows: list[NumberedRow], kinds: dict[int, list[Kind]], column: int) -> Kind:
    counts = Counter(kinds[number][column] for number, _ in rows)
    data = counts["time"] + counts["number"]
    marks = {cells[column] for number, cells in rows if kinds[number][column] == "text"}
    if data and (data >= counts["text"] or (len(marks) <= 2 and all(map(means_no_value, marks)))):
        return "time" if counts["time"] > counts["number"] else "number"
    return "text" if marks else "empty"


def _wide_header(rows: list[NumberedRow], kinds: dict[int, list[Kind]]) -> tuple[NumberedRow | None, tuple[int, ...]]:
    """A row of dates that has numbers below it, and the columns of those dates."""
    for index, row in enumerate(rows[:30]):
        if index + 1 < len(rows) and (numbered := _numbered_periods(rows[: index + 2], kinds)):
            return row, numbered
        dated = [c for c, kind in enumerate(kinds[row[0]]) if kind == "time"]
        if len(dated) > max(1, kinds[row[0]].count("number")):
            below = Counter(kinds[number][c] for number, _ in rows[index + 1 : index + 50] for c in dated)
            if below["number"] > 10 * below["time"]:
                # A date that is mistyped must be reported with the others, not taken for a column of labels.
                between = range(dated[0], dated[-1] + 1)
                return row, tuple(c for c in between if kinds[row[0]][c] == "time" or row[1][c].strip()[:1].isdigit())
    return None, ()


def _numbered_periods(rows: list[NumberedRow], kinds: dict[int, list[Kind]]) -> tuple[int, ...]:
    """The columns in which the last row but one counts years or 1, 2, 3, if it is the first to have cells there."""
    *above, (number, cells), (next_number, _) = rows
    if kinds[next_number][0] != "text" or "time" in kinds[number] + kinds[next_number]:
        return ()
    columns = _year_columns(cells) or _counting_columns(cells, kinds[number])
    if not columns or columns[0] == 0 or any(row[1][columns[-1]].strip() for row in above):
        return ()
    return columns


def _year_columns(cells: list[str]) -> tuple[int, ...]:
    years = {c: year for c, cell in enumerate(cells) if (year := heading_year(cell))}
    steps = [later - earlier for earlier, later in pairwise(years.values())]
    in_order = all(0 < step <= 10 for step in steps) or all(-10 <= step < 0 for step in steps)
    # Under "month" or "week", each year is a series of its own.
    if steps and in_order and not any(map(time_unit, cells)):
        return tuple(years)
    return ()


def _counting_columns(cells: list[str], kinds: list[Kind]) -> tuple[int, ...]:
    columns = tuple(c for c, kind in enumerate(kinds) if kind == "number")
    titles = [cells[c].strip() for c in columns]
    counts_up = any(titles == [str(first + n) for n in range(len(titles))] for first in (0, 1))
    return columns if counts_up and len(columns) >= 3 else ()


def _long_header(
    name: str, rows: list[NumberedRow], live: list[NumberedRow], kinds: dict[int, list[Kind]]
) -> tuple[NumberedRow | None, list[NumberedRow]]:
    """The header if there is one, and the rows of data. Titles, export details and units may stand around it."""
    columns = range(len(rows[0][1]))
    totals = [Counter(kinds[number][c] for number, _ in live) for c in columns]
    most = max(total["time"] + total["number"] for total in totals)
    if not most:
        raise InputError(f"{name} has no rows of dates or numbers.")
    dated = max(columns, key=lambda c: totals[c]["time"])

    def numbers_in(column: int) -> int:
        # A column whose name is a number has one number more than the others, and must not win by that.
        count = totals[column]["number"]
        return count + 2 if count and time_unit(live[0][1][column]) else count

    numbered = max(columns, key=numbers_in)
    anchor = dated if totals[dated]["time"] * 2 >= most else numbered
    data = [row for row in live if kinds[row[0]][anchor] in ("time", "number")]
    used = {c for c in columns if sum(kinds[number][c] != "empty" for number, _ in data) * 2 >= len(data)}
    typed = [c for c in used if _column_kind(data, kinds, c) != "text"]

    def is_typical(row: NumberedRow) -> bool:
        wordy = any(kinds[row[0]][c] == "text" and len(row[1][c].strip()) > 3 for c in typed)
        return not wordy and len(_filled(row[1])) >= min(2, len(used))

    first_typical = next(filter(is_typical, data), data[0])[0]

    def could_head(row: NumberedRow) -> bool:
        named = _filled(_uncommented(row[1], " "))
        if is_comment(row[1][0]) and not IDENTIFIER.fullmatch(row[1][0]):
            return set(named) == used and not row[1][0].startswith("`")
        has_index = len(used) == 2 and not row[1][0].strip()  # A data frame leaves its index unnamed.
        fewest_names = 1 if has_index else min(2, len(used))
        return kinds[row[0]][anchor] not in ("time", "number") and len(named) >= fewest_names

    def merit(row: NumberedRow) -> tuple[bool, int, bool, int]:
        cells = [cell.strip() for cell in row[1]]
        names = {cells[c] for c in used if cells[c] and cells[c][0] not in "([-:" and kinds[row[0]][c] == "text"}
        return not is_comment(cells[0]), len(names), any(map(time_unit, cells)), row[0]

    candidates = [row for row in rows[:_HEADER_ROWS] if row[0] < first_typical and could_head(row)]
    header = max(candidates, key=merit, default=None)
    return header, [row for row in data if header is None or row[0] > header[0]]


def _filled(cells: list[str]) -> list[int]:
    return [c for c, cell in enumerate(cells) if cell.strip()]


def _uncommented(cells: list[str], separator: str | None) -> list[str]:
    if not is_comment(cells[0]):
        return cells
    first = cells[0].lstrip("#/ ")
    if separator == " " and not first:
        return cells[1:]
    return [first or cells[0], *cells[1:]]


def _distinct(names: list[str]) -> tuple[str, ...]:
    uses = Counter(names)
    distinct = []
    for number, name in enumerate(names, 1):
        if not name:
            distinct.append(f"column {number}")
        elif uses[name] > 1:
            distinct.append(f"{name} (column {number})")
        else:
            distinct.append(name)
    return tuple(distinct)
