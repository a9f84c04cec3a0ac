"""Where the edges of an edge list start, and which two columns name their nodes."""

import math
import re
from itertools import pairwise

from sirtui.errors import InputError, quoted
from sirtui.tables.cells import is_missing_mark, number_readings
from sirtui.tables.dates import is_time
from sirtui.tables.delimited import NumberedRow, filled_count, is_remark, padded
from sirtui.tables.names import Skipped, is_total, time_unit, words
from sirtui.tables.selection import ChoiceError, TableChoice
from sirtui.tables.source import RowStream

_NODE = "(?:node|vertex|id|person|individual|ind|name|actor|v)"
_ENDS = (
    re.compile(rf"{_NODE}?(?:source|src|from|ego|infector){_NODE}*|{_NODE}+[1a]|i|u"),
    re.compile(rf"{_NODE}?(?:target|dst|dest|to|alter|infectee){_NODE}*|{_NODE}+[2b]|j|v"),
)
_WEIGHT_WORDS = {"weight", "weights", "count", "duration", "seconds", "minutes", "contacts"}
_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}(:[0-9.]+)?")


def find_start(table: RowStream, choice: TableChoice, skipped: Skipped) -> tuple[int, tuple[int, int]]:
    """The first row of edges, and the two columns that name the nodes."""
    rows = [row for row in table.head if not is_no_edge(row.cells) and filled_count(row.cells) > 1]
    if not rows:
        raise InputError(f"{table.name}, row {table.head[0].number}: each row must name two nodes, such as 1,2.")
    header_row, columns = _named_ends(rows)
    if choice.columns:
        header_row = table.header_row or header_row
        columns = (0, 1)
    named = header_row is not None
    later = [row for row in rows if header_row is None or row.number > header_row]
    numeric = [c for c in range(len(rows[-1].cells)) if sum(_is_number(row, c) for row in later) * 2 >= len(later)]
    # Labels and units give themselves away by having words where the rows below have numbers.
    telling = [c for c in numeric if c in columns]
    if not telling and not named:
        telling = numeric
    start = next((index for index, row in enumerate(later) if _could_be_edge(row, telling)), None)
    if start is None:
        raise InputError(f"{table.name} has no edges below its header.")
    titles: list[str] = []
    if not named and (start or _heads_times(later) or (table.header_row and len(later) > 1)):
        start = start or 1
        header_row, titles = later[start - 1]
    body = later[start:]
    first_row, first_cells = body[0]
    for number, cells in table.head:
        below_header = header_row is not None and header_row < number < first_row
        if below_header and not is_no_edge(cells) and filled_count(cells) < 2:
            raise one_node(table.name, number)
        if number < first_row and number != header_row:
            skipped.add(number, cells)
    width = max(c for c, cell in enumerate(first_cells) if cell.strip()) + 1
    if width > 3 and abs(len(later) - width) <= 1 and {*first_cells[1:width]} <= {"0", "1"}:
        raise InputError(f"{table.name}, row {first_row}: this looks like a matrix. Give one edge a row, such as 1,2.")
    if not named and width > 2:
        columns = _unnamed_ends(table.name, titles, [padded(cells, width)[:width] for _, cells in body], choice)
    if any(filled_count(cells) > 2 for _, cells in later):
        table.notes.append(
            f"Nodes were read from columns {columns[0] + 1} and {columns[1] + 1}; {choice.naming.option('columns')} "
            "picks others. Other columns, such as times and weights, are ignored: every edge counts the same."
        )
    met_again = {*first_cells[:2]} & {cell for _, cells in rows[1:] for cell in cells}
    if header_row is None and not numeric and not met_again:
        table.notes.append(
            f"Row {first_row} ({quoted(first_cells[0])}) was read as an edge. A header is source,target."
        )
    return first_row, columns


def _heads_times(rows: list[NumberedRow]) -> bool:
    """True if the first row has a word above a date, which makes it a header."""
    if len(rows) < 2:
        return False
    (_, top), (_, below) = rows[:2]
    return any(is_time(cell) and title.strip() and not is_time(title) for title, cell in zip(top, below, strict=False))


def _unnamed_ends(file: str, titles: list[str], body: list[list[str]], choice: TableChoice) -> tuple[int, int]:
    """The first two columns that are no index, time or weight. Sensors log the time first: t, i, j."""
    columns = [list(cells) for cells in zip(*body, strict=True)]
    if titles:
        titles = padded(titles, len(columns))

    def is_beside_the_point(c: int) -> bool:
        if titles and (time_unit(titles[c]) or _WEIGHT_WORDS.intersection(words(titles[c]))):
            return True
        if titles and c == 0 and not titles[c].strip():
            return True
        if c == 0 and _are_unix_times(columns[0]) and not _are_unix_times(columns[1]):
            return True
        return all(is_time(cell) or _CLOCK.fullmatch(cell.strip()) for cell in columns[c])

    candidates = [c for c in range(len(columns)) if not is_beside_the_point(c)]
    if len(candidates) < 2:
        return 0, 1
    if len(candidates) == 2:
        return candidates[0], candidates[1]
    first, second, third = candidates[:3]
    # Nodes stand at both ends of edges, so two columns of nodes have many values in common.
    later_overlap = _overlap(columns[second], columns[third])
    if later_overlap <= 3 * _overlap(columns[first], columns[second]):
        return first, second
    if _ticks_like_a_clock(columns[first]):
        return second, third
    if later_overlap < 0.4:  # Small weights may well equal the numbers of some nodes.
        return first, second
    choices = [f"{second + 1},{third + 1}", f"{first + 1},{second + 1}"]
    problem = f"{file}: the nodes could be in columns {second + 1} and {third + 1}, or in {first + 1} and {second + 1}."
    options = " or ".join(choice.naming.option("columns", each) for each in choices)
    raise ChoiceError(problem, f"Give {options}.", "columns", choices)


def _are_unix_times(cells: list[str]) -> bool:
    return all(re.fullmatch(r"1[0-9]{9}([0-9]{3})?(\.[0-9]*)?", cell.strip()) for cell in cells)


def _overlap(one: list[str], other: list[str]) -> float:
    return len({*one} & {*other}) / len({*one, *other})


def _ticks_like_a_clock(cells: list[str]) -> bool:
    """True for numbers that never fall, and are fractions or in steps such as 20 seconds."""
    numbers = [number_readings(cell).get("point", math.nan) for cell in cells]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    if not all(step >= 0 for step in steps) or not any(steps):
        return False
    whole = all(number.is_integer() for number in numbers)
    return not whole or (len(set(numbers)) > 2 and math.gcd(*map(int, steps)) > 1)


def _named_ends(rows: list[NumberedRow]) -> tuple[int | None, tuple[int, int]]:
    """The row that heads two columns with names such as source and target, and those columns."""
    for index, (number, cells) in enumerate(rows[:20]):
        keys = ["".join(words(cell)) for cell in cells]
        source, target = (next((c for c, key in enumerate(keys) if end.fullmatch(key)), None) for end in _ENDS)
        if source is not None and target is not None:
            # Nodes may themselves be called i and j, or node1 and node2.
            elsewhere = {cell for row in rows[:index] + rows[index + 1 :] if row.cells != cells for cell in row.cells}
            if not {cells[source], cells[target]} & elsewhere:
                return number, (source, target)
    return None, (0, 1)


def _could_be_edge(row: NumberedRow, numeric: list[int]) -> bool:
    if numeric:
        return any(_is_number(row, c) for c in numeric) or any(map(is_missing_mark, row.cells))
    return not all(re.fullmatch(r"|[(\[].*[)\]]|:?-+:?", cell.strip()) for cell in row.cells)


def is_no_edge(cells: list[str]) -> bool:
    return is_remark(cells[0]) or is_total(cells[0])


def _is_number(row: NumberedRow, column: int) -> bool:
    return column < len(row.cells) and bool(number_readings(row.cells[column]))


def one_node(file: str, row: int) -> InputError:
    return InputError(f"{file}, row {row}: an edge needs two nodes, and one is missing.")
