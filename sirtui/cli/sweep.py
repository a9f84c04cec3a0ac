"""`sirtui sweep`: the summary's numbers for every combination of some values."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from sirtui.cli.formats import chosen_format
from sirtui.cli.messages import tell, warn
from sirtui.cli.options import CsvOutput, Request, takes_scenario
from sirtui.cli.parallel import Jobs, Scheduler, warn_of_idle_jobs
from sirtui.cli.progress import progress_bar
from sirtui.errors import SirtuiError

if TYPE_CHECKING:
    from sirtui.study.grid import Grid

_VARY = "Values to try, like r0=1.2,1.6,2 or gamma=0.1:0.5:41 (first:last:count). Repeat it for a grid."


@dataclass
class _Written:
    points: int = 0
    failed: int = 0
    errors: list[SirtuiError] = field(default_factory=list)  # The first few.


@takes_scenario
def sweep(
    request: Request,
    vary: Annotated[list[str], typer.Option(metavar="NAME=VALUES", help=_VARY, show_default=False)],
    output: CsvOutput = None,
    scheduler: Scheduler = None,
    jobs: Jobs = None,
) -> None:
    """Solve many variants, and write their headline numbers as CSV."""
    chosen_format(("csv",), output)
    scenario = request.scenario()

    from sirtui.cli.caveats import on_varying
    from sirtui.study.grid import Grid, parse_sweep_values
    from sirtui.tables.write import open_output

    grid = Grid(scenario, tuple(parse_sweep_values(scenario, text) for text in vary))
    warn(on_varying(request, scenario, grid.paths))
    warn_of_idle_jobs(scheduler, jobs)
    if advice := grid.route.advice:
        tell(advice)
    with open_output(output) as out:
        written = _write(out, grid, scheduler, jobs)
    warn(map(str, written.errors))
    if written.failed:
        warn([f"{written.failed:,} of {written.points:,} points have no answer, and their rows are left empty."])
    if written.points < grid.points:
        tell(f"Stopped. The results are partial: the first {written.points:,} of {grid.points:,} rows.")
        raise typer.Exit(130)
    warn(grid.warnings())


def _write(out: TextIO, grid: "Grid", scheduler: str | None, jobs: int | None) -> _Written:
    """Write rows until they end, or until ctrl+c."""
    from sirtui.study.grid import ERRORS_KEPT
    from sirtui.tables.write import write_csv

    written = _Written()
    try:
        with progress_bar("Sweeping", rows_to=out) as report, contextlib.closing(grid.rows(scheduler, jobs)) as chunks:
            for rows in chunks:
                written.errors = [*written.errors, *rows.errors][:ERRORS_KEPT]
                if written.failed + rows.failed == grid.points:
                    raise written.errors[0]
                with _uninterrupted():
                    if not written.points:
                        write_csv(out, grid.header, [])
                    out.write(rows.text)
                    out.flush()
                    written.points += rows.points
                    written.failed += rows.failed
                report(written.points / grid.points)
    except KeyboardInterrupt:
        if not written.points:
            raise  # With nothing to keep, an older file is left as it was.
    return written


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back a ctrl+c, so that it cannot cut a row in two."""
    if threading.current_thread() is not threading.main_thread():  # Signals reach only the main thread.
        yield
        return
    caught = []
    usual = signal.signal(signal.SIGINT, lambda *_: caught.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if caught:
        signal.raise_signal(signal.SIGINT)
