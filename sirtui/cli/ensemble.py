"""`sirtui ensemble`: many outbreaks of whole people, each left to chance."""

from typing import Annotated

import typer

from sirtui.cli.messages import tell
from sirtui.cli.options import Json, Output, Request, takes_scenario
from sirtui.cli.parallel import Jobs, Scheduler
from sirtui.cli.progress import progress_bar
from sirtui.errors import InputError

_METHOD = "auto, exact or tau. auto takes tau-leaping where exact runs would be slow."


@takes_scenario
def ensemble(
    request: Request,
    runs: Annotated[str | None, typer.Option("--runs", metavar="N", help="How many runs. Left out, it is 500.")] = None,
    seed: Annotated[str | None, typer.Option("--seed", metavar="N", help="The same seed gives the same runs.")] = None,
    method: Annotated[str | None, typer.Option("--method", metavar="NAME", help=_METHOD)] = None,
    per_run: Annotated[bool, typer.Option("--per-run", help="A row for each run, in place of each day.")] = False,
    json: Json = False,
    output: Output = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Simulate outbreaks by chance, and print each day's mean and quantiles as CSV."""
    from sirtui.scenario.editing import edit
    from sirtui.solve.jit_policy import speed_hint
    from sirtui.study.ensemble import Study, daily_table
    from sirtui.tables.write import open_output, write_columns, write_csv, write_json

    if json and per_run:
        raise InputError("--json gives the overall figures and --per-run a CSV row for each run. Choose one.")
    scenario = request.scenario()
    given = {"chance.runs": runs, "chance.seed": seed, "chance.method": method}
    if changes := {path: value for path, value in given.items() if value is not None}:
        scenario = edit(scenario, changes)
    study = Study(scenario, daily=not (json or per_run), jobs=jobs, scheduler=scheduler)
    about = study.result()
    tell(f"{about.settings}.")
    for note in (*scenario.notes, *about.notes, *filter(None, [speed_hint(study.plain_seconds)])):
        tell(f"Note: {note}")
    with open_output(output) as out:
        if per_run:
            with progress_bar("Running") as report:
                # Rows on a terminal show the progress themselves.
                for index, block in enumerate(study.per_run((lambda _: None) if out.isatty() else report)):
                    if not index:
                        write_csv(out, list(block), ())
                    write_columns(out, list(block.values()))
            result = study.result()
        else:
            with progress_bar("Running") as report:
                result = study.finish(report)
            if json:
                write_json(out, result.summary())
            else:
                table = daily_table(result)
                write_csv(out, list(table), ())
                write_columns(out, list(table.values()))
    tell(result.sentence)
    if result.fizzled and not per_run:
        tell("Note: The figures include runs that fizzled. `sirtui summary` follows the equations, where none do.")
