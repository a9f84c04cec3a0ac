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
from sirtui.tables.cells import is_missing_mark, plain
from sirtui.tables.delimited import NumberedRow
from sirtui.tables.edge_columns import find_start, is_no_edge, one_node
from sirtui.tables.names import Skipped, as_label, counted, listed, row_list
from sirtui.tables.narrowing import chosen_table
from sirtui.tables.selection import WHOLE_TABLE, TableChoice
from sirtui.tables.source import RowStream


@dataclass(frozen=True, eq=False)
class Edges:
    pairs: NDArray[np.int32]  # One row an edge. Nodes are numbered from 0, in the order they first appear.
    nodes: int
    notes: tuple[str, ...]


def read_edges(path: Path, choice: TableChoice = WHOLE_TABLE) -> Edges:
    """Each row names two nodes. Self-loops, repeats and further columns are left out, with a note."""
    if len(choice.columns) not in (0, 2):
        raise InputError(f"An edge has two nodes, so {choice.naming.option('columns')} must name two columns.")
    skipped = Skipped()
    with chosen_table(path, choice) as table:
        first_row, columns = find_start(table, choice, skipped)
        ends, rows, names = _gather(table, first_row, columns, skipped)
    if not len(rows):
        raise InputError(f"{table.name} has no edges. Each row must name two nodes, such as 1,2.")
    pairs, nodes = _merge_spellings(table.name, ends, rows, names)
    notes = table.notes + skipped.notes("titles, comments or totals") + _doubtful_names(names)
    del names
    low = np.minimum(pairs[:, 0], pairs[:, 1])
    high = np.maximum(pairs[:, 0], pairs[:, 1])
    loops = low == high
    repeats = _repeats(low.astype(np.int64) * nodes + high) & ~loops
    if loops.any():
        notes.append(_dropped("self-loop", rows[loops]))
    if repeats.any():
        notes.append(f"{_dropped('repeated edge', rows[repeats])} Edges have no direction.")
    if loops.all():
        raise InputError(f"{table.name} has no edges but self-loops, from row {rows[0]} on.")
    return Edges(pairs[~(loops | repeats)], nodes, tuple(notes))


def _dropped(noun: str, rows: NDArray[np.int32]) -> str:
    return f"Dropped {counted(len(rows), noun)}: {row_list(rows[:5].tolist(), len(rows))}."


def _gather(
    table: RowStream, first_row: int, columns: tuple[int, int], skipped: Skipped
) -> tuple[NDArray[np.int32], NDArray[np.int32], list[str]]:
    """The numbered ends of every edge, the row of each, and the names as they were written."""
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    ends = array("i")
    rows = array("i")
    source, target = columns
    width = max(columns) + 1
    header = next((cells for number, cells in reversed(table.head) if number < first_row), None)
    unfinished: list[NumberedRow] = []  # Allowed only as a footer.
    for number, cells in table.rows_from(first_row):
        if len(cells) < width or not cells[source] or not cells[target]:
            if any(map(str.strip, cells)):
                skipped.add(number, cells)
                if not unfinished and not is_no_edge(cells):
                    unfinished.append(NumberedRow(number, cells))
        elif not cells[0].isdigit() and cells[0] not in numbers and (is_no_edge(cells) or cells == header):
            skipped.add(number, cells)
        elif unfinished:
            raise one_node(table.name, unfinished[0].number)
        else:
            ends.append(numbers[cells[source]])
            ends.append(numbers[cells[target]])
            rows.append(number)
    if unfinished and any(cell in numbers or cell.isdigit() for cell in unfinished[0].cells):
        raise one_node(table.name, unfinished[0].number)
    return np.frombuffer(ends, np.int32).reshape(-1, 2), np.frombuffer(rows, np.int32), list(numbers)


def _merge_spellings(
    file: str, ends: NDArray[np.int32], rows: NDArray[np.int32], names: list[str]
) -> tuple[NDArray[np.int32], int]:
    """Make one node of names that differ only in spaces or Unicode form, or as 7 does from 7.0."""
    changed = False
    for index, name in enumerate(names):
        if name.isascii() and name.isdigit():
            continue
        usual = as_label(plain(name))
        if not usual or (is_missing_mark(usual) and not usual.istitle()):  # Nan and Na are people.
            raise one_node(file, int(rows[(ends == index).any(axis=1).argmax()]))
        if re.fullmatch(r"[0-9]{1,15}\.0+|[0-9](\.[0-9]{1,15})?[eE]\+[0-9]{1,2}", usual):
            usual = f"{float(usual):.15g}"
        names[index] = usual
        changed = changed or usual != name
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
