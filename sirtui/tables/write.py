"""Writing CSV and JSON that pandas, R and spreadsheets read as they are."""

from __future__ import annotations

import contextlib
import datetime
import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from sirtui.errors import printable
from sirtui.storage import whole_file

if TYPE_CHECKING:
    from numpy.typing import NDArray

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_BLOCK_ROWS = 5000  # Not a power of two, at which transposing thrashes the cache.


@contextlib.contextmanager
def open_output(path: Path | None) -> Iterator[TextIO]:
    """Standard output for None or "-", else a file that is written whole or not at all."""
    if path is None or str(path) == "-":
        yield sys.stdout
        sys.stdout.flush()  # A closed pipe is then noticed here and not at exit.
    else:
        with whole_file(path) as file:
            yield file


def write_csv(out: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a header and stream the rows after it."""
    write_rows(out, chain([header], rows))


def write_rows(out: TextIO, rows: Iterable[Sequence[object]]) -> None:
    for row in rows:
        out.write((",".join(map(_cell, row)) or '""') + "\n")


def write_columns(out: TextIO, columns: Sequence[NDArray[Any]]) -> None:
    """Append rows of numbers, given by column, in the same text as `write_csv`."""
    import numpy as np

    from sirtui.tables.digits import characters

    table = np.array(columns, dtype=float)
    for first in range(0, table.shape[-1], _BLOCK_ROWS):
        block = table[:, first : first + _BLOCK_ROWS]
        parts = []
        for column in block:
            constant = (column == column[0]).all() or np.isnan(column).all()
            parts += [characters(column[:1] if constant else column), np.full((1, 1), ord(","), np.uint8)]
        if len(block) == 1:  # Readers skip a blank line, but not an empty cell.
            parts[1:1] = [np.isnan(block) * np.uint8(ord('"'))] * 2
        text = np.concatenate([np.broadcast_to(part, (len(part), block.shape[1])) for part in parts])
        text[-1] = ord("\n")
        out.write(text.T.tobytes().translate(None, b"\0").decode("ascii"))


def write_json(out: TextIO, value: object) -> None:
    """Write one JSON value, with null for each number that is not finite."""
    out.write(json.dumps(_plain(value), indent=2, allow_nan=False) + "\n")


def _number(value: float) -> str:
    return "" if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return _number(value)
    if isinstance(value, str):
        text = value if value.isprintable() else printable(value)
        if _FORMULA.match(text):
            text = "'" + text
        # Some spreadsheets split on semicolons, which would let a formula start in the middle of a cell.
        return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',";') else text
    if value is None:
        return ""
    if isinstance(value, int):
        return str(value).lower()
    plain = _plain(value)
    return _cell(str(value) if isinstance(plain, list | dict) or plain is value else plain)


def _plain(value: object) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    if hasattr(value, "tolist"):  # A numpy array or scalar.
        return _plain(value.tolist())
    return value
