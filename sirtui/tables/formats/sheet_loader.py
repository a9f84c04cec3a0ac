"""The process that holds a spreadsheet for `Workbook`. It imports nothing of sirtui's, so that it starts quickly.

It is sent the file and answers with the names of the sheets. For each name it is sent, it answers with the rows.
"""

import contextlib
import io
import json
import pickle
import sys
from collections.abc import Iterator
from typing import Any


def main() -> None:
    content, memory, max_cells = pickle.load(sys.stdin.buffer)
    with _reporting_failure():
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        _limit_memory(memory)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        _answer(tuple(sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet))
    while True:
        name = pickle.load(sys.stdin.buffer)
        with _reporting_failure():
            sheet = book.get_sheet_by_name(name)
            if sheet.height * sheet.width > max_cells:
                raise MemoryError
            _answer([json.dumps(row, default=str) for row in _filled_rows(sheet)])


def _limit_memory(most: int) -> None:
    # Where the system has no such limit, a process of its own still keeps an abort from ending sirtui.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _filled_rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    if sheet.start is None:
        return
    left = sheet.start[1]
    # A label that is merged down several rows belongs to each of them.
    merged = {(top, column - left): bottom for (top, column), (bottom, _) in sheet.merged_cell_ranges or ()}
    merged_columns = sorted({column for _, column in merged if 0 <= column < sheet.width})
    spanning: dict[int, tuple[int, Any]] = {}
    for index, values in enumerate(sheet.iter_rows()):
        for column in merged_columns:
            if (index, column) in merged and not isinstance(values[column], int | float):
                spanning[column] = (merged[index, column], values[column])
            elif column in spanning and index <= spanning[column][0]:
                values[column] = spanning[column][1]
        if values.count("") < len(values):
            while values[-1] == "":
                values.pop()
            yield index + 1, values


@contextlib.contextmanager
def _reporting_failure() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        _answer(MemoryError())
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        _answer(ValueError(str(error)))


def _answer(value: object) -> None:
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
