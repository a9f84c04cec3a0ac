"""Parquet files, through pyarrow, a batch of rows at a time."""

import contextlib
from collections.abc import Iterator
from typing import Any

from sirtui.errors import InputError
from sirtui.tables.delimited import StreamedRow
from sirtui.tables.formats.book import MAX_CELLS, Progress, as_rows, through_library

START = b"PAR1"
_BATCH_ROWS = 10_000


class ParquetBook:
    sheets: tuple[str, ...] = ("table",)

    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        with self._explained():
            import pyarrow
            import pyarrow.parquet

            self._file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
        if self._file.metadata.num_rows * self._file.metadata.num_columns > 10 * MAX_CELLS:
            raise InputError(f"{name} has more cells than the limit of 500 million.")

    def rows(self, sheet: str, progress: Progress) -> Iterator[StreamedRow]:
        return as_rows(self._values(progress))

    def _values(self, progress: Progress) -> Iterator[Any]:
        with self._explained():
            yield self._file.schema_arrow.names
            for index, batch in enumerate(self._file.iter_batches(_BATCH_ROWS, use_threads=False)):
                progress(index * _BATCH_ROWS / self._file.metadata.num_rows)
                yield from zip(*map(_column_values, batch.columns), strict=True)

    def _explained(self) -> contextlib.AbstractContextManager[None]:
        return through_library(self._name, "a Parquet file", "pandas.read_parquet(FILE).to_csv('table.csv')")


def _column_values(column: Any) -> Any:
    import pyarrow

    # By way of text, a single-precision 0.1 stays 0.1, and an exact 1.234 cannot be taken for thousands.
    if pyarrow.types.is_float32(column.type) or pyarrow.types.is_decimal(column.type):
        column = column.cast(pyarrow.string()).cast(pyarrow.float64())
    return column.to_pylist()
