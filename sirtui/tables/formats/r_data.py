"""The data frames, matrices and vectors in R's .rds, .rda and .RData files, through the rdata library."""

import datetime
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sirtui.errors import InputError
from sirtui.tables.delimited import StreamedRow
from sirtui.tables.formats.book import Progress, as_rows, through_library

STARTS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0\2", b"X\n\0\0\0\3")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_DEEPEST = 4


@dataclass(frozen=True)
class _Frame:
    columns: dict[str, list[Any]]


class RBook:
    def __init__(self, content: bytes, name: str) -> None:
        with through_library(name, "R data", "write.csv(x, 'table.csv') in R"), warnings.catch_warnings():
            import rdata

            warnings.simplefilter("ignore")  # It warns of each class that it reads as a plain list, such as a tibble.
            classes = {"data.frame": _frame, "factor": _factor, "Date": _dates, "POSIXct": _times, "ts": _time_series}
            saved = rdata.conversion.convert(rdata.parser.parse_data(content), classes, default_encoding="utf-8")
            self._tables = dict(_tables(saved, ()))
        self.sheets = tuple(self._tables)
        if not self.sheets:
            raise InputError(f"{name} is R data, but holds no data frame, matrix or vector of numbers.")

    def rows(self, sheet: str, progress: Progress) -> Iterator[StreamedRow]:
        return as_rows(self._tables[sheet])


def _tables(value: Any, path: tuple[str, ...]) -> Iterator[tuple[str, list[Any]]]:
    """Each table, by the name that R would give it, such as flu$incidence."""
    name = "$".join(path) or "table"
    if isinstance(value, _Frame):
        yield name, [list(value.columns), *zip(*value.columns.values(), strict=True)]
    elif isinstance(value, Mapping) and len(path) < _DEEPEST:
        for key, inner in value.items():
            yield from _tables(inner, (*path, str(key)))
    elif getattr(value, "ndim", 0) in (1, 2) and value.dtype.kind in "if" and value.size > 1:
        yield name, _labelled_rows(value)


def _labelled_rows(array: Any) -> list[Any]:
    """An array that has names arrives as an xarray."""
    labels = {
        axis: array[dim].values.tolist() for axis, dim in enumerate(getattr(array, "dims", ())) if dim in array.coords
    }
    rows = np.ma.asarray(getattr(array, "values", array)).reshape(len(array), -1).tolist()
    if 0 in labels:
        rows = [[label, *row] for label, row in zip(labels[0], rows, strict=True)]
    if 1 in labels:
        corner = [""] if 0 in labels else []
        return [[*corner, *labels[1]], *rows]
    return list(rows)


def _values(vector: Any) -> list[Any]:
    if isinstance(vector, list):
        return vector
    return list(np.ma.asarray(getattr(vector, "values", vector)).tolist())


def _converted(numbers: Any, convert: Callable[[float], object]) -> list[Any]:
    """With None for each NA."""
    return [convert(number) if number is not None and math.isfinite(number) else None for number in _values(numbers)]


def _frame(columns: Any, attributes: Mapping[str, Any]) -> _Frame:
    found = {}
    row_names = _values(attributes["row.names"])
    if row_names and isinstance(row_names[0], str):
        found[""] = row_names
    for name, column in dict(columns).items():
        if isinstance(column, list) or getattr(column, "ndim", 0) == 1:
            found[str(name)] = _values(column)
    return _Frame(found)


def _factor(codes: Any, attributes: Mapping[str, Any]) -> list[Any]:
    levels = _values(attributes["levels"])
    return _converted(codes, lambda code: levels[int(code) - 1])


def _dates(days: Any, attributes: Mapping[str, Any]) -> list[Any]:
    return _converted(days, lambda day: (_EPOCH + datetime.timedelta(day)).date())


def _times(seconds: Any, attributes: Mapping[str, Any]) -> list[Any]:
    """In the zone that they were saved with, or else in this machine's, as R shows them."""
    from zoneinfo import ZoneInfo

    zone_name = next(iter(attributes.get("tzone", ())), "")
    zone = ZoneInfo(str(zone_name)) if zone_name else None
    return _converted(seconds, lambda second: (_EPOCH + datetime.timedelta(seconds=second)).astimezone(zone))


def _time_series(values: Any, attributes: Mapping[str, Any]) -> Any:
    if values.ndim > 1:
        return None
    start, _, frequency = _values(attributes["tsp"])
    times = [start + index / frequency for index in range(len(values))]
    return _Frame({"time": times, "value": _values(values)})
