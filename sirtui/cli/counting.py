"""What `rt` and `forecast` share: the file, and the flags that say what its values count."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from sirtui.cli.messages import tell
from sirtui.errors import InputError
from sirtui.numerals import parse_number
from sirtui.study.counts.meanings import Gaps

if TYPE_CHECKING:
    from sirtui.charts.chart import Chart
    from sirtui.charts.view import ViewOptions
    from sirtui.study.counts.counts import Counts
    from sirtui.tables.series import Series


class Observed(StrEnum):
    INCIDENCE = "incidence"
    CUMULATIVE = "cumulative"


File = Annotated[Path, typer.Argument(metavar="FILE", help="A case file; - is standard input.")]
ObservedFlag = Annotated[
    Observed | None,
    typer.Option("--observed", help="Whether the values are new cases or a running total. Left out, it is guessed."),
]
PlotFlag = Annotated[bool, typer.Option("--plot", help="Draw it in the terminal, in place of the CSV.")]
GapsFlag = Annotated[
    Gaps,
    typer.Option("--gaps", help="What a missing row had: an unknown count, none, or cases carried to the next row."),
]


def counts_with_notes(series: "Series", observed: Observed | None, gaps: Gaps) -> "Counts":
    from sirtui.study.counts.counts import counts_of

    if observed is not None:
        series = replace(series, cumulative=observed is Observed.CUMULATIVE)
    elif series.cumulative:
        tell("Note: New cases are taken as the rises of this running total. If it is none, give --observed incidence.")
    counts = counts_of(series, gaps)
    for note in counts.notes:
        tell(f"Note: {note}")
    return counts


def print_plot(out: TextIO, draw: "Callable[[ViewOptions], Chart]") -> None:
    from sirtui.charts.view import ViewOptions
    from sirtui.cli.drawing import print_chart

    columns, lines = shutil.get_terminal_size()
    width = min(max(columns, 40), 160)
    height = min(max(lines - 2, 12), 40)
    print_chart(out, draw(ViewOptions(width=width, height=height)), width, height)


def flag_number(text: str, flag: str) -> float:
    try:
        return parse_number(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def wants_json(flag: bool, output: Path | None) -> bool:
    return flag or (output is not None and output.suffix.lower() == ".json")
