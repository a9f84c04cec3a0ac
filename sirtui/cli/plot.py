"""`sirtui plot`: any of the app's views, printed or as a picture."""

import re
import shutil
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from sirtui.cli import drawing
from sirtui.cli.messages import warn
from sirtui.cli.options import Output, Request, takes_scenario
from sirtui.errors import InputError, quoted

if TYPE_CHECKING:
    from sirtui.charts.view import Scene, View, ViewOptions
    from sirtui.solve.solution import Solution

_FORMS = ("", ".txt", ".svg", ".csv")


@takes_scenario
def plot(
    request: Request,
    view: drawing.ViewName = None,
    log: drawing.Log = False,
    percent: drawing.Percent = False,
    hide: drawing.Hide = None,
    pin: drawing.Pins = None,
    baseline: drawing.Baseline = False,
    family: drawing.Family = None,
    vary: drawing.Vary = None,
    metric: drawing.Metric = "peak_infected",
    day: Annotated[float | None, typer.Option("--day", min=0, max=36_500, help="Read off this day.")] = None,
    size: Annotated[str | None, typer.Option("--size", metavar="100x30", help="Columns and rows.")] = None,
    theme: drawing.Theme = None,
    glyphs: drawing.Glyphs = None,
    output: Output = None,
) -> None:
    """Draw a view in the terminal. With -o x.svg it is a picture, and with -o x.csv its numbers."""
    form = output.suffix.lower() if output else ""
    if form not in _FORMS:
        raise InputError(f"A chart cannot be written as {quoted(form)}. End the name in .svg, .csv or .txt.")
    width, height = _size(size, to_file=form in (".svg", ".csv"))
    scenario = request.scenario()

    from sirtui.charts.catalogue import VIEWS
    from sirtui.solve.solution import Solution
    from sirtui.tables.write import open_output, write_csv

    viewing = drawing.Viewing(view, log, percent, hide, pin, baseline, family, vary, metric)
    chosen, solution = VIEWS[viewing.view_key(scenario)], Solution(scenario)
    cursor = day if day == day else None  # NaN passes typer's limits.
    view_options = replace(
        viewing.view_options(solution), width=width, height=height, cursor=cursor, exact=form == ".csv"
    )
    scene = _scene(chosen, solution, view_options, viewing)
    with open_output(output) as out:
        look = drawing.look_for(out, theme, glyphs)
        chart = chosen.draw(
            replace(scene, view_options=replace(view_options, ascii=look.glyphs == "ascii" and form != ".svg"))
        )
        if form == ".svg":
            from sirtui.charts.render.svg import to_svg

            out.write(to_svg(chart, look.theme, scenario.title))
        elif form == ".csv":
            from sirtui.charts.chart_table import chart_table

            write_csv(out, *chart_table(chart))
        else:
            drawing.print_chart(out, chart, width, 300 if chosen.key == "model" else height, look)
    warn(hint.message for hint in solution.hints)


def _size(text: str | None, *, to_file: bool) -> tuple[int, int]:
    if text is None:
        columns, lines = (120, 42) if to_file else shutil.get_terminal_size()
        return min(max(columns, 20), 160), min(max(lines - 2, 6), 40)
    found = re.fullmatch(r"([0-9]{1,3})[x×]([0-9]{1,3})", text.strip().lower())
    if found is None or int(found[1]) < 20 or int(found[2]) < 6:
        raise InputError(f"--size is {quoted(text)}. Write columns and rows like 100x30, from 20x6 to 999x999.")
    return int(found[1]), int(found[2])


def _scene(view: "View", solution: "Solution", view_options: "ViewOptions", viewing: drawing.Viewing) -> "Scene":
    from sirtui.charts.catalogue import envelope_in, envelope_job
    from sirtui.charts.view import Scene
    from sirtui.scenario.library import companions
    from sirtui.solve.solution import Solution
    from sirtui.study.family import family_of

    scenario = solution.scenario
    if viewing.baseline and solution.baseline is None:
        raise InputError("--baseline leaves out the measures, but this scenario has none.")
    pins = [Solution(pin) for pin in (*companions(scenario), *viewing.pins())]
    pins += [solution.baseline] if viewing.baseline and solution.baseline else []
    family = tuple(map(Solution, family_of(scenario, *viewing.family(scenario))))
    job = (
        view.job(scenario, view_options)
        if view.job
        else envelope_job(scenario, view_options)
        if view.over_time
        else None
    )
    found = job.final_result() if job else None
    envelope = envelope_in(found)
    return Scene(solution, view_options, tuple(pins), family, envelope, found if view.job else None)
