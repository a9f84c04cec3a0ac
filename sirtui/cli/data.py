"""`sirtui data`: a series as it was read from a case file."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from sirtui.cli import selection as flags
from sirtui.cli.messages import tell
from sirtui.cli.options import CsvOutput
from sirtui.cli.progress import progress_bar
from sirtui.errors import InputError, printable


def data(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV file or a spreadsheet; - is standard input.")],
    column: flags.Column = None,
    time: flags.Time = None,
    where: flags.Where = None,
    sheet: flags.Sheet = None,
    start: flags.Start = None,
    end: flags.End = None,
    count: flags.Count = False,
    sum: flags.Sum = False,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    weeks: flags.Weeks = None,
    encoding: flags.Encoding = None,
    output: CsvOutput = None,
) -> None:
    """Print a series from a case file as CSV, with notes on how it was read."""
    from sirtui.tables.series import read_series
    from sirtui.tables.write import open_output, write_csv

    selection = flags.build_selection(
        column=column,
        time=time,
        where=where,
        sheet=sheet,
        start=start,
        end=end,
        count=count,
        sum=sum,
        date_order=date_order,
        decimal=decimal,
        weeks=weeks,
        encoding=encoding,
    )
    with contextlib.suppress(OSError):
        if output is not None and output.is_file() and output.samefile(file):
            raise InputError(f"-o would replace {printable(file)}, the file being read. Give another name.")
    with progress_bar("Reading") as report:
        series = read_series(file, selection, report)
    for note in series.notes:
        tell(f"Note: {note}")
    with open_output(output) as out:
        write_csv(out, ("time", "value"), zip(series.times, series.values.tolist(), strict=True))
