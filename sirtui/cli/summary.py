"""`sirtui summary`: the headline numbers, checks and warnings."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from sirtui.cli.messages import spelled, warn
from sirtui.cli.options import Json, Output, Request, takes_scenario

if TYPE_CHECKING:
    from sirtui.solve.solution import Solution


@takes_scenario
def summary(request: Request, json: Json = False, output: Output = None) -> None:
    """Print the headline numbers, checks and warnings."""
    scenario = request.scenario()

    from sirtui.solve.solution import Solution
    from sirtui.study.report import full_summary
    from sirtui.tables.write import open_output, write_json

    solution = Solution(scenario)
    report = full_summary(solution)
    with open_output(output) as out:
        if json:
            write_json(out, report)
        else:
            out.writelines(f"{line.rstrip()}\n" for line in _lines(solution, report))
    if not json:
        warn(warning["message"] for warning in report["warnings"])


def _lines(solution: "Solution", report: dict[str, Any]) -> Iterator[str]:
    from sirtui.charts.wording import answer, averted, count, report_rows
    from sirtui.numerals import percent

    scenario = solution.scenario
    size = "fractions" if scenario.in_fractions else f"{count(scenario.population, scenario)} people"
    yield spelled(f"{scenario.title} · {scenario.model.title} · {size}")
    yield ""
    ranged = {key: ends for key, ends in (report.get("intervals") or {}).items() if ends and None not in ends.values()}
    rows = report_rows(solution, {key: (ends["low"], ends["median"], ends["high"]) for key, ends in ranged.items()})
    if (chance := report.get("chance_over_capacity")) is not None:
        rows.append(("Chance over capacity", percent(chance, 0), "", ""))
    for label, value, unit, interval in rows:
        yield f"{spelled(label):<24}{spelled(value):>10}  {unit:<12}{spelled(interval)}"
    yield ""
    yield from map(spelled, [*answer(solution, chance), *filter(None, [averted(solution)])])
    yield ""
    yield from (spelled(f"{'✓' if check.agrees else '✗ Failed:'} {check.description}.") for check in solution.checks)
