"""The sheets of a spreadsheet file, as rows of text."""

import contextlib
import datetime
import io
from collections.abc import Callable, Iterator

from sirtui.errors import InputError, printable
from sirtui.numerals import exact
from sirtui.tables.delimited import Row

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self._name = name
        with self._explained():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.sheets = tuple(s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet)
        if not self.sheets:
            raise InputError(f"{name} has no sheet of cells.")

    def rows(self, sheet: str, progress: Callable[[float], None]) -> Iterator[Row]:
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


def _text(value: object) -> str:
    if isinstance(value, float):
        return exact(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
