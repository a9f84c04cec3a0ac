"""`sirtui seek`: the value of one input that meets a goal."""

import math
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sirtui.cli.messages import spelled, warn
from sirtui.cli.options import Json, Output, Request, takes_scenario
from sirtui.errors import InputError, SolveError, printable, quoted

if TYPE_CHECKING:
    from sirtui.scenario.scenario import Scenario


class Prefer(StrEnum):
    lowest = "lowest"
    highest = "highest"


_VARY = "What to vary, like coverage=0:1. With only a name, a range that suits it is searched."
_PREFER = "Which value to give when many will do. Left out: the least effort, or the latest start."


@takes_scenario
def seek(
    request: Request,
    vary: Annotated[list[str], typer.Option(metavar="NAME[=LOW:HIGH]", help=_VARY, show_default=False)],
    until: Annotated[list[str] | None, typer.Option(metavar="GOAL", help='A bound, like "peak_infected<=100".')] = None,
    minimize: Annotated[str | None, typer.Option(metavar="KEY", help="A number of the summary to make least.")] = None,
    maximize: Annotated[str | None, typer.Option(metavar="KEY", help="A number to make greatest.")] = None,
    prefer: Annotated[Prefer | None, typer.Option(help=_PREFER)] = None,
    json: Json = False,
    output: Output = None,
) -> None:
    """Find what it would take: the value of one input that meets a goal."""
    if len(until or ()) + (minimize is not None) + (maximize is not None) != 1:
        raise InputError('Give one goal: --until "peak_infected<=100", --minimize KEY or --maximize KEY.')
    if len(vary) > 1:
        raise InputError("seek varies one input. For several, use `sirtui sweep`.")
    scenario = request.scenario()

    from sirtui.numerals import exact
    from sirtui.scenario.fields import ranges
    from sirtui.solve.batch.validate_variants import variant
    from sirtui.solve.solution import Solution
    from sirtui.study.job import Job
    from sirtui.study.report import full_summary
    from sirtui.study.seek import Goal
    from sirtui.study.sweep_inputs import clash
    from sirtui.tables.write import open_output, write_json

    path, low, high = _searched(scenario, vary[0])
    goal = (
        Goal.parse(until[0])
        if until
        else Goal("minimize" if maximize is None else "maximize", minimize or maximize or "")
    )
    held = [other for other in ranges(scenario) if not clash(scenario, path, other)]
    warn([f"The search holds each range at its midpoint: {', '.join(held)}."] if held else [])
    from sirtui.study.seek import seeking

    found = Job(seeking, (scenario, path, low, high, goal, prefer and prefer.value)).final_result()
    solution = Solution(variant(scenario, {path: found.value})) if found.met else None
    report: dict[str, Any] = {
        "input": path,
        "goal": str(found.goal),
        "met": found.met,
        "value": found.value if found.met else None,
        "nearest": math.nan if found.met else found.value,
        "message": found.sentence,
        "summary": solution and full_summary(solution),
    }
    if json or solution:
        with open_output(output) as out:
            if json:
                write_json(out, report)
            else:
                out.write(f"{spelled(printable(found.sentence))}\n{printable(path)}={exact(found.value)}\n")
    if solution is None:
        raise SolveError(found.sentence)
    warn([] if json else [warning["message"] for warning in report["summary"]["warnings"]])


def _searched(scenario: "Scenario", text: str) -> tuple[str, float, float]:
    from sirtui.study.grid import parse_values
    from sirtui.study.sweep import natural_extent

    name, equals, extent = (part.strip() for part in text.partition("="))
    ends = extent.replace("..", ":").split(":") if equals else []
    if len(ends) not in (0, 2):
        raise InputError(f"--vary takes NAME or NAME=LOW:HIGH, like coverage=0:1, not {quoted(text)}.")
    field, values = parse_values(scenario, name, ends)
    low, high = sorted(values) or natural_extent(scenario, field.path)
    return field.path, low, high
