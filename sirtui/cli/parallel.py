"""The options of commands that share their work among cores or machines."""

from typing import Annotated

import typer

Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, like tcp://host:8786.")
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", min=1, max=1024, help="Cores to use. Left out, it is all of them.")
]
