"""Finding a case file's header among the titles, export details and units that may stand around it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sirtui.errors import InputError
from sirtui.tables.cells import means_no_value, number_readings
from sirtui.tables.dates import is_time, year_columns
from sirtui.tables.delimited import is_comment
from sirtui.tables.names import time_unit

Kind = Literal["time", "number", "text", "empty"]

IDENTIFIER = re.compile(r"#[0-9]+")  # Such as case #12, which is no comment.
_HEADER_ROWS = 200  # How far down a header is looked for.
_WIDE_HEADER_ROWS = 30


class SampledRow:
    """One of a table's first rows, with the kind of each cell."""

    def __init__(self, number: int, cells: list[str]) -> None:
        self.number = number
        self.cells = cells
        self.kinds = [_cell_kind(cell) for cell in cells]
        self.is_comment = is_comment(cells[0]) and not IDENTIFIER.fullmatch(cells[0])

    def columns_of(self, kind: Kind) -> list[int]:
        return [column for column, found in enumerate(self.kinds) if found == kind]

    def has_datum(self, column: int) -> bool:
        return self.kinds[column] in ("time", "number")


@dataclass(frozen=True)
class Outline:
    header: SampledRow | None
    body: list[SampledRow]
    periods: tuple[int, ...] = ()  # In a wide table, the columns that times head.


def find_outline(name: str, rows: list[SampledRow]) -> Outline:
    live = [row for row in rows if not row.is_comment]
    for index, row in enumerate(live[:_WIDE_HEADER_ROWS]):
        below = live[index + 1 :]
        if periods := _numbered_periods(live[:index], row, below) or _dated_periods(row, below):
            return Outline(row, below, periods)
    return _long_outline(name, rows, live)


def column_kind(rows: Sequence[SampledRow], column: int) -> Kind:
    counts = Counter(row.kinds[column] for row in rows)
    data = counts["time"] + counts["number"]
    texts = {row.cells[column] for row in rows if row.kinds[column] == "text"}
    only_marks_of_missing = len(texts) <= 2 and all(map(means_no_value, texts))
    if data and (data >= counts["text"] or only_marks_of_missing):
        return "time" if counts["time"] > counts["number"] else "number"
    return "text" if texts else "empty"


def filled_columns(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell.strip()]


def uncommented(cells: list[str], separator: str | None) -> list[str]:
    """A header without the # that some programs put before it."""
    if not is_comment(cells[0]):
        return cells
    first = cells[0].lstrip("#/ ")
    if separator == " " and not first:
        return cells[1:]
    return [first or cells[0], *cells[1:]]


def _cell_kind(cell: str) -> Kind:
    if not cell.strip():
        return "empty"
    if len(cell) < 7 and cell.isdigit():
        return "number"
    if is_time(cell):
        return "time"
    if number_readings(cell):
        return "number"
    return "text"


def _dated_periods(row: SampledRow, below: list[SampledRow]) -> tuple[int, ...]:
    """The columns of a row of dates that has numbers below it."""
    dated = row.columns_of("time")
    if len(dated) <= max(1, row.kinds.count("number")):
        return ()
    kinds_below = Counter(other.kinds[column] for other in below[:49] for column in dated)
    if kinds_below["number"] <= 10 * kinds_below["time"]:
        return ()
    # A date that is mistyped must be reported with the others, not taken for a column of labels.
    between = range(dated[0], dated[-1] + 1)
    return tuple(c for c in between if row.kinds[c] == "time" or row.cells[c].strip()[:1].isdigit())


def _numbered_periods(above: list[SampledRow], row: SampledRow, below: list[SampledRow]) -> tuple[int, ...]:
    """The columns in which a row counts years or 1, 2, 3, if it is the first row to have cells there."""
    if not below or "time" in row.kinds or "time" in below[0].kinds:
        return ()
    labelled = below[0].kinds[0] == "text"
    columns = year_columns(row.cells)
    if any(map(time_unit, row.cells)) or (len(columns) < 3 and not labelled):
        columns = ()  # Beside "month" or "week", each year is a series of its own.
    if not columns and labelled:
        columns = _counting_columns(row)
    if not columns or any(other.cells[columns[-1]].strip() for other in above):
        return ()
    return columns


def _counting_columns(row: SampledRow) -> tuple[int, ...]:
    columns = row.columns_of("number")
    titles = [row.cells[column].strip() for column in columns]
    counts_up = any(titles == [str(first + n) for n in range(len(titles))] for first in (0, 1))
    if counts_up and len(columns) >= 3 and columns[0] > 0:
        return tuple(columns)
    return ()


def _long_outline(name: str, rows: list[SampledRow], live: list[SampledRow]) -> Outline:
    anchor = _anchor_column(name, live)
    data = [row for row in live if row.has_datum(anchor)]
    columns = range(len(rows[0].cells))
    used = {c for c in columns if sum(row.kinds[c] != "empty" for row in data) * 2 >= len(data)}
    typed = [c for c in used if column_kind(data, c) != "text"]

    def is_typical(row: SampledRow) -> bool:
        wordy = any(row.kinds[c] == "text" and len(row.cells[c].strip()) > 3 for c in typed)
        return not wordy and len(filled_columns(row.cells)) >= min(2, len(used))

    def could_head(row: SampledRow) -> bool:
        named = filled_columns(uncommented(row.cells, " "))
        if row.is_comment:
            return set(named) == used and not row.cells[0].startswith("`")
        has_index = len(used) == 2 and row.kinds[0] == "empty"  # A data frame leaves its index unnamed.
        fewest_names = 1 if has_index else min(2, len(used))
        return not row.has_datum(anchor) and len(named) >= fewest_names

    def merit(row: SampledRow) -> tuple[bool, int, bool, int]:
        texts = {row.cells[c].strip() for c in used if row.kinds[c] == "text"}
        names = [text for text in texts if text[0] not in "([-:"]  # Not units or rules.
        return not is_comment(row.cells[0]), len(names), any(map(time_unit, row.cells)), row.number

    first_typical = next(filter(is_typical, data), data[0])
    candidates = [row for row in rows[:_HEADER_ROWS] if row.number < first_typical.number and could_head(row)]
    header = max(candidates, key=merit, default=None)
    return Outline(header, [row for row in data if header is None or row.number > header.number])


def _anchor_column(name: str, live: list[SampledRow]) -> int:
    """The column in which rows of data have a date or a number, and other rows do not."""
    counts = [Counter(kinds) for kinds in zip(*(row.kinds for row in live), strict=True)]
    most = max((count["time"] + count["number"] for count in counts), default=0)
    if not most:
        raise InputError(f"{name} has no rows of dates or numbers.")
    columns = range(len(counts))
    dated = max(columns, key=lambda column: counts[column]["time"])
    if counts[dated]["time"] * 2 >= most:
        return dated

    def numbers_in(column: int) -> int:
        # A column whose name is a number has one number more than the others, and must not win by that.
        count = counts[column]["number"]
        if count and time_unit(live[0].cells[column]):
            count += 2
        return count

    return max(columns, key=numbers_in)
