"""`sirtui summary`: the headline numbers, checks and warnings."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from sirtui.cli.formats import chosen_format
from sirtui.cli.messages import spelled, warn
from sirtui.cli.options import Json, Output, Request, takes_scenario

if TYPE_CHECKING:
    from sirtui.solve.solution import Solution


@takes_scenario
def summary(request: Request, json: Json = False, output: Output = None) -> None:
    """Print the headline numbers, checks and warnings."""
    chosen = chosen_format(("table", "json", "csv"), output, json)
    scenario = request.scenario()

    from sirtui.solve.hints import coded
    from sirtui.solve.solution import Solution
    from sirtui.study.doubts import fit_doubts
    from sirtui.study.key_order import added_last
    from sirtui.study.report import full_summary
    from sirtui.tables.write import open_output, write_csv, write_json

    with open_output(output) as out:
        solution = Solution(scenario)
        report = added_last(full_summary(solution))
        doubts = fit_doubts(scenario)
        report["warnings"] += coded(doubts)
        if chosen == "json":
            write_json(out, report)
        elif chosen == "csv":
            write_csv(out, list(solution.numbers), [list(solution.numbers.values())])
        else:
            lines = _lines(solution, report, in_doubt=solution.in_doubt or bool(doubts))
            out.writelines(f"{line.rstrip()}\n" for line in lines)
    if chosen != "json":
        warn(warning["message"] for warning in report["warnings"])


def _lines(solution: "Solution", report: dict[str, Any], *, in_doubt: bool) -> Iterator[str]:
    from sirtui.charts.wording import answer, averted, count

    scenario = solution.scenario
    chance = report["chance_over_capacity"]
    intervals = {key: (ends["low"], ends["median"], ends["high"]) for key, ends in (report["intervals"] or {}).items()}
    size = "fractions" if scenario.in_fractions else f"{count(scenario.population, scenario)} people"
    yield spelled(f"{scenario.title} · {scenario.model.title} · {size}")
    yield ""
    yield from _number_lines(solution, intervals, chance)
    yield ""
    yield from map(spelled, answer(solution, chance, intervals))
    if sentence := averted(solution):
        yield spelled(sentence)
    if intervals:
        yield "The numbers and the checks are those at the middle of each range. The intervals cover the ranges."
    yield ""
    yield from map(spelled, _check_lines(solution, in_doubt))


def _number_lines(
    solution: "Solution", intervals: dict[str, tuple[float, float, float]], chance: float | None
) -> Iterator[str]:
    from sirtui.charts.wording import report_rows
    from sirtui.charts.wording.figures import ReportRow
    from sirtui.numerals import percent

    rows = report_rows(solution, intervals)
    if chance is not None:
        rows.append(ReportRow("Chance over capacity", percent(chance, 0), "", ""))
    width = max(23, *(len(spelled(row.label)) for row in rows))
    for label, value, unit, interval in rows:
        yield f"{spelled(label):<{width}} {spelled(value):>10}  {unit:<10}  {spelled(interval)}"


def _check_lines(solution: "Solution", in_doubt: bool) -> Iterator[str]:
    """A tick says that the result can be trusted, so there is none beside a warning that it cannot."""
    passed = "✓"
    if in_doubt:
        passed = "-"
        yield "This result is in doubt, as the warning says. What was checked:"
    for check in solution.checks:
        mark = passed if check.agrees else "✗ Failed:"
        yield f"{mark} {check.description}."
