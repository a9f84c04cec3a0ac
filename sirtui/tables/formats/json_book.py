"""The tables in a JSON file: lists of records, of rows or of columns, wherever they stand in it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from sirtui.errors import InputError, printable
from sirtui.tables.delimited import StreamedRow
from sirtui.tables.formats.book import MAX_CELLS, Progress, as_rows
from sirtui.tables.names import time_unit

START = re.compile(r'\s*(?:(?:\[\s*)?\{\s*"|\[\s*\[)')
MAX_BYTES = 100_000_000  # It is held whole, in several times that much memory.
_DEEPEST = 4
_BLANKS = re.compile(r"\s*")


class JsonBook:
    def __init__(self, text: str, name: str) -> None:
        self._name = name
        self._tables = dict(_tables(_parse(text, name), ()))
        self.sheets = tuple(self._tables)
        if not self.sheets:
            example = '[{"date": "2020-03-01", "cases": 3}]'
            raise InputError(f"{name} is JSON, but holds no table. Give a list of records, such as {example}.")

    def rows(self, sheet: str, progress: Progress) -> Iterator[StreamedRow]:
        table = self._tables[sheet]
        if isinstance(table, list) and isinstance(table[0], dict):
            return as_rows(self._from_records(table))
        if isinstance(table, list):
            return as_rows(table)
        if "columns" in table and "data" in table:  # As pandas writes with orient="split".
            return as_rows([table["columns"], *table["data"]])
        if _all_are(list, table.values()):
            return as_rows([table, *zip(*table.values(), strict=True)])
        return as_rows(table.items())

    def _from_records(self, records: list[dict[str, Any]]) -> Iterator[list[Any]]:
        flat = [dict(_flattened(record, ())) for record in records]
        header = list(dict.fromkeys(key for record in flat for key in record))
        if len(header) * len(flat) > MAX_CELLS:
            raise InputError(f"{self._name} has more cells than the limit of 50 million.")
        yield header
        for record in flat:
            yield [record.get(key) for key in header]


def _parse(text: str, name: str) -> Any:
    """One value, or a list of the values that follow each other, as in JSON Lines."""
    decoder = json.JSONDecoder()
    values = []
    position = 0
    try:
        while (blanks := _BLANKS.match(text, position)) and blanks.end() < len(text):
            value, position = decoder.raw_decode(text, blanks.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not valid JSON ({printable(error.msg)}).") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is JSON that is nested too deeply, or has too long a number.") from None
    return values[0] if len(values) == 1 else values


def _tables(value: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if _is_data_frame(value):
        value = {title: list(cells.values()) for title, cells in value.items()}
    if _is_table(value):
        yield ".".join(path) or "table", value
    elif isinstance(value, dict) and len(path) < _DEEPEST:
        for key, inner in value.items():
            yield from _tables(inner, (*path, key))


def _is_data_frame(value: Any) -> bool:
    """As pandas writes by default: each column holds its cells under the numbers of their rows."""
    if not isinstance(value, dict) or not _all_are(dict, value.values()):
        return False
    rows = {tuple(cells) for cells in value.values()}
    if len(rows) != 1 or not all(row.isdecimal() for row in rows.pop()):
        return False
    # With numbers alone and no column for the time, the keys are the days, and each column is a series.
    return any(time_unit(title) or not _all_are(int | float | None, cells.values()) for title, cells in value.items())


def _is_table(value: Any) -> bool:
    if not value or not isinstance(value, list | dict):
        return False
    if isinstance(value, list):
        return _all_are(dict, value) or _all_are(list, value)
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return _all_are(list, value["data"])
    if _all_are(list, value.values()):
        nested = any(isinstance(cell, list | dict) for column in value.values() for cell in column)
        return not nested and len({len(column) for column in value.values()}) == 1
    return len(value) > 1 and _all_are(int | float, value.values())  # A number for each date or group.


def _all_are(kind: Any, values: Any) -> bool:
    return all(isinstance(value, kind) for value in values)


def _flattened(record: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and len(path) < _DEEPEST:
            yield from _flattened(value, (*path, key))
        elif not isinstance(value, list | dict):
            yield ".".join((*path, key)), value
