"""`sirtui sweep`: the summary's numbers for every combination of some values."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Annotated

import typer

from sirtui.cli.messages import tell, warn
from sirtui.cli.options import CsvOutput, Request, takes_scenario
from sirtui.cli.parallel import Jobs, Scheduler
from sirtui.cli.progress import progress_bar
from sirtui.errors import SirtuiError

_ERRORS_SHOWN = 5
_VARY = "Values to try, like r0=1.2,1.6,2 or gamma=0.1:0.5:41 (first:last:count). Repeat it for a grid."


@takes_scenario
def sweep(
    request: Request,
    vary: Annotated[list[str], typer.Option(metavar="NAME=VALUES", help=_VARY, show_default=False)],
    output: CsvOutput = None,
    scheduler: Scheduler = None,
    jobs: Jobs = None,
) -> None:
    """Solve many variants, and write their headline numbers as CSV."""
    scenario = request.scenario()

    from sirtui.scenario.fields import ranges
    from sirtui.study.grid import Grid, parse_sweep_values
    from sirtui.study.sweep_inputs import clash
    from sirtui.tables.write import open_output, write_csv

    grid = Grid(scenario, tuple(parse_sweep_values(scenario, text) for text in vary))
    held = [path for path in ranges(scenario) if not any(clash(scenario, path, each.path) for each in grid.series)]
    warn([f"A sweep holds each range at its midpoint: {', '.join(held)}."] if held else [])
    if advice := grid.route.advice:
        tell(advice)
    done = failed = 0
    errors: list[SirtuiError] = []
    with open_output(output) as out, progress_bar("Sweeping") as report:
        try:
            with contextlib.closing(grid.rows(scheduler, jobs)) as chunks:
                for rows in chunks:
                    errors = [*errors, *rows.errors][:_ERRORS_SHOWN]
                    if failed + rows.failed == grid.points:
                        raise errors[0]
                    with _uninterrupted():
                        if not done:
                            write_csv(out, grid.header, [])
                        out.write(rows.text)
                        out.flush()
                        done, failed = done + rows.points, failed + rows.failed
                    report(done / grid.points)
        except KeyboardInterrupt:
            if not done:
                raise  # With nothing to keep, an older file is left as it was.
    warn(map(str, errors))
    warn([f"{failed:,} of {done:,} points have no answer, and their rows are left empty."] if failed else [])
    if done < grid.points:
        tell(f"Stopped. The results are partial: the first {done:,} of {grid.points:,} rows.")
        raise typer.Exit(130)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back a ctrl+c, so that it cannot cut a row in two."""
    caught = []
    can_hold = threading.current_thread() is threading.main_thread()
    usual = signal.signal(signal.SIGINT, lambda *_: caught.append(True)) if can_hold else None
    try:
        yield
    finally:
        if can_hold:
            signal.signal(signal.SIGINT, usual)
    if caught:
        signal.raise_signal(signal.SIGINT)
