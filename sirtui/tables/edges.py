"""Reading an edge list as a simple undirected graph."""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sirtui.errors import InputError, quoted
from sirtui.tables.cells import is_missing_mark, number_readings, plain
from sirtui.tables.delimited import NumberedRow, is_comment
from sirtui.tables.names import Skipped, counted, is_total, listed, row_list, tidy, words
from sirtui.tables.selection import WHOLE_TABLE, TableChoice
from sirtui.tables.source import RowStream, first_table

_NODE = "(?:node|vertex|id|person|individual|ind|name|actor|v)"
_ENDS = (
    re.compile(rf"{_NODE}?(?:source|src|from|ego|infector){_NODE}*|{_NODE}+[1a]|i|u"),
    re.compile(rf"{_NODE}?(?:target|dst|dest|to|alter|infectee){_NODE}*|{_NODE}+[2b]|j|v"),
)


@dataclass(frozen=True, eq=False)
class Edges:
    pairs: NDArray[np.int32]  # One row an edge. Nodes are numbered from 0, in the order they first appear.
    nodes: int
    notes: tuple[str, ...]


def read_edges(path: Path, choice: TableChoice = WHOLE_TABLE) -> Edges:
    """Each row names two nodes. Self-loops, repeats and further columns are left out, with a note."""
    skipped = Skipped()
    with first_table(path, choice) as table:
        first_row, columns = _find_start(table, skipped)
        ends, rows, names = _gather(table, first_row, columns, skipped)
    if not len(rows):
        raise InputError(f"{table.name} has no edges. Each row must name two nodes, such as 1,2.")
    pairs, nodes = _merge_spellings(table.name, ends, rows, names)
    notes = table.notes + skipped.notes("titles, comments or totals") + _doubtful_names(names)
    del names
    low, high = np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1])
    loops = low == high
    repeats = _repeats(low.astype(np.int64) * nodes + high) & ~loops
    for dropped, kind, why in ((loops, "self-loop", ""), (repeats, "repeated edge", " Edges have no direction.")):
        if total := int(dropped.sum()):
            notes.append(f"Dropped {counted(total, kind)}: {row_list(rows[dropped][:5].tolist(), total)}.{why}")
    if loops.all():
        raise InputError(f"{table.name} has no edges but self-loops, from row {rows[0]} on.")
    return Edges(pairs[~(loops | repeats)], nodes, tuple(notes))


def _find_start(table: RowStream, skipped: Skipped) -> tuple[int, tuple[int, int]]:
    """The first row of edges, and the two columns that name the nodes."""
    rows = [row for row in table.head if not _is_remark(row[1]) and _filled(row[1]) > 1]
    if not rows:
        raise InputError(f"{table.name}, row {table.head[0][0]}: each row must name two nodes, such as 1,2.")
    header, columns = _named_ends(rows)
    later = [row for row in rows if header is None or row[0] > header]
    numeric = [c for c in range(len(rows[-1][1])) if sum(_is_number(row, c) for row in later) * 2 >= len(later)]
    # Labels and units give themselves away by having words where the rows below have numbers.
    telling = [c for c in numeric if c in columns] or ([] if header else numeric)
    start = next((row for row in later if _could_be_edge(row, telling)), None)
    if start is None:
        raise InputError(f"{table.name} has no edges below its header.")
    if header is None and start is not rows[0]:
        header = later[later.index(start) - 1][0]
        if not next(cells for number, cells in rows if number == header)[0].strip() and len(start[1]) > 2:
            columns = (1, 2)  # The first column is a data frame's index.
    for number, cells in table.head:
        if header is not None and header < number < start[0] and not _is_remark(cells) and _filled(cells) < 2:
            raise _one_node(table.name, number)
        if number < start[0] and number != header:
            skipped.add(number, cells)
    width = max(c for c, cell in enumerate(start[1]) if cell.strip()) + 1
    if width > 3 and len(later) in (width - 1, width, width + 1) and {*start[1][1:width]} <= {"0", "1"}:
        raise InputError(f"{table.name}, row {start[0]}: this looks like a matrix. Give one edge a row, such as 1,2.")
    if any(_filled(cells) > 2 for _, cells in later):
        table.notes.append(
            f"Nodes were read from columns {columns[0] + 1} and {columns[1] + 1}. "
            "Other columns, such as weights, are ignored: every edge counts the same."
        )
    if header is None and not numeric and not {*start[1][:2]} & {cell for row in rows[1:] for cell in row[1]}:
        table.notes.append(f"Row {start[0]} ({quoted(start[1][0])}) was read as an edge. A header is source,target.")
    return start[0], columns


def _named_ends(rows: list[NumberedRow]) -> tuple[int | None, tuple[int, int]]:
    """The row that heads two columns with names such as source and target, and those columns."""
    for index, (number, cells) in enumerate(rows[:20]):
        keys = ["".join(words(cell)) for cell in cells]
        source, target = (next((c for c, key in enumerate(keys) if end.fullmatch(key)), None) for end in _ENDS)
        if source is not None and target is not None:
            # Nodes may themselves be called i and j, or node1 and node2.
            elsewhere = {cell for row in rows[:index] + rows[index + 1 :] if row[1] != cells for cell in row[1]}
            if not {cells[source], cells[target]} & elsewhere:
                return number, (source, target)
    return None, (0, 1)


def _could_be_edge(row: NumberedRow, numeric: list[int]) -> bool:
    if numeric:
        return any(_is_number(row, c) for c in numeric) or any(map(is_missing_mark, row[1]))
    return not all(re.fullmatch(r"|[(\[].*[)\]]|:?-+:?", cell.strip()) for cell in row[1])


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _is_remark(cells: list[str]) -> bool:
    return is_comment(cells[0]) or cells[0].startswith("%") or is_total(cells[0])


def _is_number(row: NumberedRow, column: int) -> bool:
    return column < len(row[1]) and bool(number_readings(row[1][column]))


def _gather(
    table: RowStream, first_row: int, columns: tuple[int, int], skipped: Skipped
) -> tuple[NDArray[np.int32], NDArray[np.int32], list[str]]:
    """The numbered ends of every edge, the row of each, and the names as they were written."""
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    ends, rows = array("i"), array("i")
    source, target = columns
    width = max(columns) + 1
    header = next((cells for number, cells in reversed(table.head) if number < first_row), None)
    unfinished: list[NumberedRow] = []  # Allowed only as a footer.
    for row in table.rows_from(first_row):
        number, cells = row
        if len(cells) < width or not cells[source] or not cells[target]:
            if any(map(str.strip, cells)):
                skipped.add(number, cells)
                if not unfinished and not _is_remark(cells):
                    unfinished.append(row)
        elif not cells[0].isdigit() and cells[0] not in numbers and (_is_remark(cells) or cells == header):
            skipped.add(number, cells)
        elif unfinished:
            raise _one_node(table.name, unfinished[0][0])
        else:
            ends.append(numbers[cells[source]])
            ends.append(numbers[cells[target]])
            rows.append(number)
    if unfinished and any(cell in numbers or cell.isdigit() for cell in unfinished[0][1]):
        raise _one_node(table.name, unfinished[0][0])
    return np.frombuffer(ends, np.int32).reshape(-1, 2), np.frombuffer(rows, np.int32), list(numbers)


def _merge_spellings(
    file: str, ends: NDArray[np.int32], rows: NDArray[np.int32], names: list[str]
) -> tuple[NDArray[np.int32], int]:
    """Make one node of names that differ only in spaces or Unicode form, or as 7 does from 7.0."""
    changed = False
    for index, name in enumerate(names):
        if name.isascii() and name.isdigit():
            continue
        usual = tidy(plain(name))
        if not usual or (is_missing_mark(usual) and not usual.istitle()):  # Nan and Na are people.
            raise _one_node(file, int(rows[(ends == index).any(axis=1).argmax()]))
        if re.fullmatch(r"[0-9]{1,15}\.0+|[0-9](\.[0-9]{1,15})?[eE]\+[0-9]{1,2}", usual):
            usual = f"{float(usual):.15g}"
        names[index], changed = usual, changed or usual != name
    if not changed:
        return ends, len(names)
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    return np.fromiter(map(numbers.__getitem__, names), np.int32)[ends], len(numbers)


def _doubtful_names(names: list[str]) -> list[str]:
    """Notes on names that may be slips. They are not merged, because identifiers can differ by case alone."""
    worded = dict.fromkeys(name for name in names if not name.isdigit())
    if 0 < len(worded) < len(names) / 10:
        return [f"Most nodes are numbers, but not {listed(list(worded), 3)}."]
    seen: dict[str, str] = {}
    for name in worded:
        if (other := seen.setdefault(name.casefold().rstrip("."), name)) != name:
            return [f"Names such as {quoted(other)} and {quoted(name)} were read as different nodes."]
    return []


def _repeats(keys: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which keys have come before."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    repeats = np.zeros(len(keys), bool)
    repeats[order[1:][keys[1:] == keys[:-1]]] = True
    return repeats


def _one_node(file: str, row: int) -> InputError:
    return InputError(f"{file}, row {row}: an edge needs two nodes, and one is missing.")
