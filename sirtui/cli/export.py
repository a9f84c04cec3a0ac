"""`sirtui export`: the time series."""

from enum import StrEnum
from typing import Annotated

import typer

from sirtui.cli.messages import warn
from sirtui.cli.options import Json, Output, Request, takes_scenario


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
    """Write the time series as CSV or JSON."""
    from sirtui.model.document import errors_near
    from sirtui.numerals import parse_number

    scenario = request.scenario()
    with errors_near("", "--step: "):
        days = parse_number(step)

    from sirtui.cli.progress import progress_bar
    from sirtui.solve.solution import Solution, row_count
    from sirtui.study.export import write_series
    from sirtui.study.report import warnings_of
    from sirtui.tables.write import open_output

    row_count(scenario.days, days)
    solution = Solution(scenario)
    as_json = json or format == Format.json
    with open_output(output) as out, progress_bar("Writing") as report:
        for done in write_series(out, solution, days, fractions=fractions, as_json=as_json):
            report(done)
    warn(warning["message"] for warning in warnings_of(solution))
