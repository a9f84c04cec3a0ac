"""`sirtui compare`: scenarios side by side."""

import functools
import shutil
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from sirtui.cli.messages import warn
from sirtui.cli.options import Json, Output, Request, complete_preset, takes_scenario

if TYPE_CHECKING:
    from sirtui.scenario.scenario import Scenario

_ABOUT = "Files or presets. One alone is set beside those it names, or beside itself with no measures."


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


@functools.partial(takes_scenario, argument=False)
def compare(
    request: Request,
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(metavar="SCENARIO", help=_ABOUT, show_default=False, autocompletion=complete_preset),
    ] = None,
    format: Annotated[Format | None, typer.Option(help="A table, unless the file's name says otherwise.")] = None,
    json: Json = False,
    output: Output = None,
) -> None:
    """Set scenarios side by side, with differences from the first. The options apply to each."""
    listed = _listed(request, scenarios or [])

    from sirtui.charts.views.compare import comparison_table
    from sirtui.cli.drawing import print_chart
    from sirtui.solve.solution import Solution
    from sirtui.study.compare import compared_keys, comparison
    from sirtui.tables.write import open_output, write_csv, write_json

    solutions = [Solution(scenario) for scenario in listed]
    chosen = "json" if json else format or (output.suffix[1:].lower() if output else "table")
    entries, keys = comparison(solutions), compared_keys(solutions)
    with open_output(output) as out:
        if chosen == "json":
            write_json(out, {"scenarios": entries})
        elif chosen == "csv":
            rows = ([e["name"], *map(e["summary"].get, keys), *e["differences"].values()] for e in entries)
            write_csv(out, ["name", *keys, *(f"{key}_difference" for key in keys)], rows)
        else:
            width = max(shutil.get_terminal_size()[0], 80) if out.isatty() else 120
            table = comparison_table(solutions, [scenario.title for scenario in listed], width)
            print_chart(out, table, width, len(table.rows) + 8)
    warn(f"{s.scenario.title}: {hint.message}" for s in solutions for hint in s.hints if hint.urgent)


def _listed(request: Request, names: list[str]) -> "list[Scenario]":
    from sirtui.errors import InputError
    from sirtui.scenario.library import companions

    listed = [replace(request, source=name).scenario() for name in names] or [request.scenario()]
    if len(listed) > 1:
        return listed
    others = companions(listed[0]) or ([listed[0].without_measures()] if listed[0].has_measures else [])
    if not others:
        raise InputError("There is nothing to compare. Name two scenarios, or one with measures.")
    return [*others, *listed]
