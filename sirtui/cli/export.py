"""`sirtui export`: the time series."""

from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from sirtui.cli.formats import chosen_format
from sirtui.cli.messages import warn
from sirtui.cli.options import Json, Output, Request, takes_scenario
from sirtui.cli.progress import progress_bar

if TYPE_CHECKING:
    from sirtui.solve.solution import Solution


class Format(StrEnum):
    csv = "csv"
    json = "json"


@takes_scenario
def export(
    request: Request,
    step: Annotated[str, typer.Option(metavar="DAYS", help="The days between rows.")] = "1",
    fractions: Annotated[bool, typer.Option("--fractions", help="Give shares of the population, not people.")] = False,
    format: Annotated[Format | None, typer.Option(help="CSV, unless the file's name ends in .json.")] = None,
    json: Json = False,
    output: Output = None,
) -> None:
    """Write the curves as a table, in CSV or JSON."""
    from sirtui.model.document import errors_near
    from sirtui.numerals import parse_number

    as_json = chosen_format(("csv", "json"), output, json, format) == "json"
    scenario = request.scenario()
    with errors_near("", "--step: "):
        days = parse_number(step)

    from sirtui.solve.solution import Solution, row_count
    from sirtui.study.export import write_series
    from sirtui.tables.write import open_output

    row_count(scenario.days, days)
    solution = Solution(scenario)
    with open_output(output) as out, progress_bar("Writing", rows_to=out) as report:
        for done in write_series(out, solution, days, fractions=fractions, as_json=as_json):
            report(done)
    warn(_warnings(solution))


def _warnings(solution: "Solution") -> Iterator[str]:
    """The summary's numbers cover the whole outbreak, and its warning says so. The rows do not."""
    from sirtui.study.doubts import fit_doubts
    from sirtui.study.report import warnings_of

    for warning in warnings_of(solution):
        if warning["code"] == "beyond_window":
            yield _cut_short(solution)
        else:
            yield warning["message"]
    yield from (doubt.message for doubt in fit_doubts(solution.scenario))


def _cut_short(solution: "Solution") -> str:
    from sirtui.numerals import percent, significant

    numbers = solution.numbers
    days = solution.scenario.days
    message = f"The rows stop on day {significant(days)}"
    if (peak_day := numbers["peak_day"] or 0.0) > days:
        message += f", before the peak on day {peak_day:,.0f}"
    if final_size := numbers["final_size"]:
        later = 1 - (numbers["infections_in_window"] or 0.0) / final_size
        message += f": {percent(later, 0)} of infections come later"
    return f"{message}. Raise --days to export the rest."
