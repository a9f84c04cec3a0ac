"""The options of commands that share their work among cores or machines."""

from typing import Annotated

import typer

from sirtui.cli.messages import warn

Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, like tcp://host:8786.")
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", min=1, max=1024, help="Cores to use. Left out, it is all of them.")
]


def warn_of_idle_jobs(scheduler: str | None, jobs: int | None) -> None:
    if scheduler is not None and jobs is not None:
        warn(["--jobs has no effect with --scheduler, since the cluster's workers decide how many cores are used."])
