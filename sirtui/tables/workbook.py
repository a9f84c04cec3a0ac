"""The sheets of a spreadsheet file, as rows of text."""

import contextlib
import datetime
import io
import re
from collections.abc import Callable, Iterator

from sirtui.errors import InputError, printable
from sirtui.numerals import exact
from sirtui.tables.delimited import NumberedRow

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_MAX_CELLS = 50_000_000
_MAX_SHEET_BYTES = 500_000_000
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^>]*(?<!/)>')


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self._name = name
        with self._explained():
            too_large = content.startswith(SIGNATURES[0]) and _is_too_large(content)
        if too_large:
            raise InputError(f"{name} has a sheet past the limit of 50 million cells or 500 MB. Save it as CSV.")
        with self._explained():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.sheets = tuple(s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet)
        if not self.sheets:
            raise InputError(f"{name} has no sheet of cells.")

    def rows(self, sheet: str, progress: Callable[[float], None]) -> Iterator[NumberedRow]:
        with self._explained():
            cells = self._book.get_sheet_by_name(sheet)
            if cells.start is None or cells.end is None:
                return
            left, last = cells.start[1], cells.end[0]
            # A label that is merged down several rows belongs to each of them.
            merged = {(top, col - left): bottom for (top, col), (bottom, _) in cells.merged_cell_ranges or ()}
            spanning: dict[int, tuple[int, str]] = {}
            rows = cells.iter_rows()
        for index, values in enumerate(rows):
            row = list(map(_text, values))
            for column, value in enumerate(values if merged else ()):
                if (index, column) in merged and not isinstance(value, int | float):
                    spanning[column] = merged[index, column], row[column]
                elif column in spanning and index <= spanning[column][0]:
                    row[column] = spanning[column][1]
            if index % 2000 == 0:
                progress(index / (last + 1))
            yield index + 1, row

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in the Rust library is not an Exception.
            cause = printable(error)[:80]
            raise InputError(f"{self._name} is not a spreadsheet that can be read ({cause}). Save it as CSV.") from None


def _is_too_large(content: bytes) -> bool:
    """The library holds a sheet as a full rectangle, and ends the process if one stray cell makes that too big."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in archive.infolist():
            if part.file_size > _MAX_SHEET_BYTES:
                return True
            rows = columns = 0
            with archive.open(part) as xml:
                while "worksheets/" in part.filename and (chunk := xml.read(1 << 22)):
                    if cells := _FILLED_CELL.findall(chunk):
                        rows = max(rows, int(cells[-1][1]))
                        columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
            if rows * columns > _MAX_CELLS:
                return True
    return False


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _text(value: object) -> str:
    if isinstance(value, float):
        return exact(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
