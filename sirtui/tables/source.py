"""Opening a file or standard input as a stream of numbered rows, whatever its format."""

import contextlib
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from sirtui.errors import InputError, printable, quoted
from sirtui.storage import file_error, open_input
from sirtui.tables.decoding import text_blocks
from sirtui.tables.delimited import NumberedRow, split_rows
from sirtui.tables.names import find, listed
from sirtui.tables.selection import TableChoice
from sirtui.tables.workbook import SIGNATURES, Workbook

Progress = Callable[[float], None]

MAX_BYTES = 500_000_000
_CHUNK_BYTES = 1 << 18
_HEAD_ROWS = 1000
_HEAD_CELLS = 12_000


@dataclass
class RowStream:
    """Rows that can be gone through once. `head` holds the first that are not blank, to judge the layout by."""

    name: str
    sheet: str | None
    separator: str | None
    head: list[NumberedRow]
    rest: Iterator[NumberedRow]
    notes: list[str]

    def rows_from(self, first: int) -> Iterator[NumberedRow]:
        return chain((row for row in self.head if row[0] >= first), self.rest)


class Source:
    """An open file. A text file is one table and has no sheets."""

    def __init__(self, stream: BinaryIO, path: Path, encoding: str | None, progress: Progress | None) -> None:
        self.name = "Standard input" if str(path) == "-" else printable(path)
        self._encoding = encoding
        self._progress = progress or (lambda fraction: None)
        chunks = self._limited(_chunks(stream, path, self._progress))
        first = next(chunks, b"")
        self._chunks: Iterator[bytes] = chain([first], chunks)
        self._book = None
        if first.startswith(b"\x1f\x8b"):
            self._chunks = self._limited(self._unzipped(self._chunks))
        elif first.startswith(SIGNATURES):
            self._book = Workbook(b"".join(self._chunks), self.name)
        self.sheets = self._book.sheets if self._book else ()

    def table(self, sheet: str | None = None) -> RowStream:
        """The named sheet, or else the first."""
        notes: list[str] = []
        name, separator = self.name, None
        if self._book:
            sheet = self.sheets[0 if sheet is None else find(sheet, self.sheets, name, "sheet", "sheet")]
            name = f"{name}, sheet {quoted(sheet)}" if len(self.sheets) > 1 else name
            rows = self._book.rows(sheet, self._progress)
        elif sheet is not None:
            raise InputError(f"{name} is not a spreadsheet, so it has no sheet {quoted(sheet)}. Leave out --sheet.")
        else:
            separator, rows = split_rows(text_blocks(self._chunks, name, self._encoding, notes), name)
        head, cells = [], 0
        for row in rows:
            if any(map(str.strip, row[1])):
                head.append(row)
                cells += len(row[1])
                if len(head) >= _HEAD_ROWS or (cells > _HEAD_CELLS and len(head) >= 30):
                    break
        if not head:
            raise InputError(f"{name} is empty.")
        return RowStream(name, sheet, separator, head, rows, notes)

    def _limited(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        total = 0
        for chunk in chunks:
            if (total := total + len(chunk)) > MAX_BYTES:
                raise _too_large(self.name)
            yield chunk

    def _unzipped(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        unzip = zlib.decompressobj(wbits=31)
        with contextlib.suppress(zlib.error):
            for chunk in chunks:
                while chunk:
                    if unzip.eof:  # Joined gzip files are one file.
                        unzip = zlib.decompressobj(wbits=31)
                    yield unzip.decompress(chunk, _CHUNK_BYTES)
                    chunk = unzip.unused_data if unzip.eof else unzip.unconsumed_tail
            yield unzip.flush()
        if not unzip.eof:
            raise InputError(f"{self.name} is a damaged or incomplete gzip file.")


@contextlib.contextmanager
def open_source(path: Path, encoding: str | None = None, progress: Progress | None = None) -> Iterator[Source]:
    """Open a file, or standard input for "-"."""
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Pipe a file in, or give its name in place of '-'.")
        yield Source(sys.stdin.buffer, path, encoding, progress)
        return
    with open_input(path) as stream:
        yield Source(stream, path, encoding, progress)


@contextlib.contextmanager
def first_table(path: Path, choice: TableChoice) -> Iterator[RowStream]:
    """For files that should hold just one table."""
    with open_source(path, choice.encoding) as source:
        table = source.table(choice.sheet)
        if len(source.sheets) > 1 and choice.sheet is None:
            table.notes.append(f"Read the first sheet, {quoted(source.sheets[0])}, not {listed(source.sheets[1:])}.")
        yield table


def _chunks(stream: BinaryIO, path: Path, progress: Progress) -> Iterator[bytes]:
    try:
        size = os.fstat(stream.fileno()).st_size
    except OSError:
        size = 0
    if size > MAX_BYTES:
        raise _too_large(printable(path))
    done = 0
    while True:
        try:
            chunk = stream.read(_CHUNK_BYTES)
        except OSError as error:
            raise file_error("read", path, error) from None
        if not chunk:
            return
        done += len(chunk)
        if size:  # A pipe has no size.
            progress(min(1.0, done / size))
        yield chunk


def _too_large(name: str) -> InputError:
    return InputError(f"{name} is larger than the limit of {MAX_BYTES // 1_000_000} MB for a data file.")
