"""Splitting lines of text into cells, by whichever separator the file uses."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from sirtui.errors import InputError
from sirtui.tables.cells import number_readings
from sirtui.tables.dates import is_time

if TYPE_CHECKING:
    from _csv import Reader

NumberedRow = tuple[int, list[str]]  # The number that a spreadsheet would give the row, and its cells.

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1a]")
_MARKUP = re.compile(
    r'\s*(?:(?P<JSON>\[?\s*\{\s*")|(?P<HTML>(?i:<!doctype|<html|<table))|(?P<XML><\?xml)|(?P<PDF>%PDF))'
)
_SPACED_DATE = re.compile(
    r"(?<!\S)(?:\d\d?\.? [^\W\d]{3,9}\.? \d{4}|[^\W\d]{3,9}\.? \d\d?,? \d{4}|[\d/.-]{6,10} \d\d?:[\d:]+)(?!\S)"
)
_BATCH_ROWS = 200


def split_rows(blocks: Iterator[str], name: str) -> tuple[str, Iterator[NumberedRow]]:
    """The separator, a space standing for any run of blanks, and the rows."""
    first = next(blocks, "")
    if markup := _MARKUP.match(first[:1000]):
        raise InputError(f"{name} is {markup.lastgroup}, not a table. Give a CSV file or a spreadsheet.")
    if len(_BINARY.findall(first[:2000])) > 2 + len(first[:2000]) / 20:
        raise InputError(f"{name} is not text. Give a CSV file or a spreadsheet.")
    sample = [line[:2000] for line in first.split("\n", 200)[:200] if line.strip() and not is_comment(line)][:80]
    if (declared := _DECLARED.match(first)) and declared[1] != '"':
        separator, first = declared[1], first[declared.end() - 1 :]
    else:
        separator = _guess_separator(sample)
    if separator == " " and any(is_time(match[0]) for line in sample for match in _SPACED_DATE.finditer(line)):
        first, blocks = _quote_dates(first), map(_quote_dates, blocks)
    usual = Counter(line.count(separator) for line in sample).most_common(1)
    lines = chain.from_iterable(map(io.StringIO, chain([first], blocks)))
    return separator, enumerate(chain.from_iterable(_batches(lines, separator, usual[0][0] if usual else 0, name)), 1)


def is_comment(first_cell: str) -> bool:
    text = first_cell.lstrip()
    return text.startswith(("#", "//", "```")) and not re.match(r"#(N/A|[A-Z/0]+[!?])", text)


def _quote_dates(block: str) -> str:
    """Where spaces separate cells, keep a date such as 22 Mar 2014 in one."""
    return _SPACED_DATE.sub(lambda match: f'"{match[0]}"' if is_time(match[0]) else match[0], block)


def _guess_separator(lines: list[str]) -> str:
    """Of the marks that split most lines, the one that leaves the most text as whole numbers and dates."""
    if sum(is_time(line) for line in lines) * 2 > len(lines):
        return "\t"  # One column of dates, whose spaces and commas separate nothing.
    scores = {}
    for separator in _SEPARATORS:
        rows = [row for line in lines if len(row := next(_reader([line], separator))) > 1]
        if rows:
            understood = sum(len(cell) + 1 for row in rows for cell in row[:12] if _is_datum(cell))
            scores[separator] = (len(rows) * 2 >= len(lines), understood, Counter(map(len, rows)).most_common(1)[0][1])
    best = max(scores, key=scores.__getitem__, default=",")
    spaced = [cells for line in lines if len(cells := line.split()) > 1]
    if best == "," and sum(all(map(_is_datum, cells[:2])) for cells in spaced) * 2 > len(lines):
        return " "  # The commas are decimal marks, or belong to a remark.
    if best in scores and scores[best][0]:
        return best
    if len(spaced) * 2 > len(lines) and not (best in scores and scores[best][1] > 2 * len(spaced)):
        return " "
    return best


def _is_datum(cell: str) -> bool:
    return not cell.endswith(",") and (bool(number_readings(cell)) or is_time(cell))


def _reader(lines: Iterable[str], separator: str) -> "Reader":
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _batches(lines: Iterable[str], separator: str, usual_marks: int, name: str) -> Iterator[list[list[str]]]:
    reader = _reader(chain(lines, ["\n"]), separator)
    rows_read = 0
    while True:
        lines_before = reader.line_num
        batch: list[list[str]] = []
        try:
            batch.extend(islice(reader, _BATCH_ROWS))
        except csv.Error:
            raise _open_quote(name, rows_read + len(batch) + 1) from None
        if not batch:
            return
        if reader.line_num - lines_before > len(batch):
            for number, row in enumerate(batch, rows_read + 1):
                if any(_swallowed_rows(cell, separator, usual_marks) for cell in row if "\n" in cell):
                    raise _open_quote(name, number)
        rows_read += len(batch)
        yield batch


def _swallowed_rows(cell: str, separator: str, usual_marks: int) -> bool:
    """A cell may hold line breaks, but not the end of the file, nor what look like rows of the table."""
    rows = [line.split(separator) for line in cell.split("\n")[1:] if line.count(separator) == usual_marks > 0]
    return cell.endswith("\n\n") or any(_is_datum(part) for row in rows for part in row)


def _open_quote(name: str, row: int) -> InputError:
    return InputError(f"{name}, row {row}: a quotation mark is not closed, or a cell is far too long.")
