"""`sirtui sensitivity`: which inputs move which answer."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from sirtui.cli.messages import spelled, tell, warn
from sirtui.cli.options import Json, Output, Request, takes_scenario
from sirtui.cli.parallel import Jobs, Scheduler
from sirtui.cli.progress import progress_bar
from sirtui.errors import printable

if TYPE_CHECKING:
    from sirtui.scenario.scenario import Scenario
    from sirtui.solve.batch.engine import Results
    from sirtui.solve.batch.validate_variants import Columns
    from sirtui.study.sensitivity import Sensitivity

_METRIC = "A number of the summary to show, in place of the headline ones. Repeats."


@takes_scenario
def sensitivity(
    request: Request,
    metric: Annotated[list[str] | None, typer.Option(metavar="KEY", help=_METRIC)] = None,
    json: Json = False,
    output: Output = None,
    scheduler: Scheduler = None,
    jobs: Jobs = None,
) -> None:
    """Show what 10% more or less of each input does, and Sobol indices if there are ranges."""
    scenario = request.scenario()

    from sirtui.study.sensitivity import sobol_design, tornado, tornado_design, with_sobol
    from sirtui.study.sweep_inputs import known_key, metric_keys
    from sirtui.tables.write import open_output, write_json

    keys = [known_key(key, metric_keys(scenario)) for key in metric or ()]
    found = tornado(scenario, _solved(scenario, tornado_design(scenario), scheduler, jobs), keys)
    if design := sobol_design(scenario):
        found = with_sobol(found, scenario, _solved(scenario, design, scheduler, jobs))
    with open_output(output) as out:
        if json:
            write_json(out, found.as_json())
        else:
            out.writelines(f"{spelled(printable(line)).rstrip()}\n" for line in _lines(scenario, found, keys))
    warn([] if json else found.notes)


def _solved(scenario: "Scenario", columns: "Columns", scheduler: str | None, jobs: int | None) -> "Results":
    from sirtui.solve.batch.engine import joined
    from sirtui.solve.batch.validate_variants import count_of
    from sirtui.study.variants import in_chunks, route_for

    if advice := route_for(scenario, count_of(columns)).advice:
        tell(advice)
    parts = []
    with progress_bar("Solving") as report:
        for part in in_chunks(scenario, columns, scheduler, jobs, processes=True):
            parts.append(part)
            report(sum(map(len, parts)) / count_of(columns))
    return joined(parts)


def _lines(scenario: "Scenario", found: "Sensitivity", keys: list[str]) -> Iterator[str]:
    from sirtui.charts.views.sensitivity import HEADLINE
    from sirtui.charts.views.varying import metric_text
    from sirtui.solve.metric_labels import meaning

    def row(name: str, first: str, second: str) -> str:
        return f"{spelled(name):<35} {first:>10} {second:>10}"

    for index, key in enumerate(keys or [key for key in HEADLINE if key in found.values]):
        yield from [""] * (index > 0)
        if key not in found.values:
            yield f"{meaning(key, scenario).label} does not apply."
            continue
        yield row(
            f"{meaning(key, scenario).label}: {metric_text(key, found.values[key], scenario, False)}", "-10%", "+10%"
        )
        for swing in found.swings[key]:
            yield row(f"  {swing.field.path}", *(metric_text(key, v, scenario, False) for v in swing[-2:]))
        yield from ["  No input moves it by a small change."] * (not found.swings[key])
        if shares := (found.shares or {}).get(key):
            yield row("  Share of its variance (Sobol)", "alone", "in all")
            yield from (row(f"    {field.path}", f"{alone:.0%}", f"{total:.0%}") for field, alone, total in shares)
