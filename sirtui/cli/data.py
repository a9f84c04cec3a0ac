"""`sirtui data`: a series as it was read from a case file."""

from pathlib import Path
from typing import Annotated

import typer

from sirtui.cli.options import CsvOutput
from sirtui.cli.selection import read_with_notes, takes_selection
from sirtui.tables.selection import Selection


@takes_selection
def data(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A case file; - is standard input.")],
    selection: Selection,
    output: CsvOutput = None,
) -> None:
    """Print a series from a case file as CSV, with notes on how it was read."""
    from sirtui.tables.write import open_output, write_csv

    series = read_with_notes(file, selection)
    with open_output(output) as out:
        write_csv(out, ("time", "value"), zip(series.times, series.values.tolist(), strict=True))
