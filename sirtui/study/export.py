"""Streams a solution's time series to a file."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from sirtui.scenario.scenario import Scenario
from sirtui.solve.solution import Solution
from sirtui.storage import whole_file
from sirtui.study.report import export_blocks
from sirtui.tables.write import write_columns, write_csv, write_rows


def write_series(
    out: TextIO, solution: Solution, step: float = 1.0, *, fractions: bool = False, as_json: bool = False
) -> Iterator[float]:
    """Write CSV, or a JSON list with an object for each row, yielding the part done after each block."""
    for index, block in enumerate(export_blocks(solution, step, fractions)):
        if as_json or "date" in block:
            rows = zip(
                *(values if isinstance(values, list) else values.tolist() for values in block.values()), strict=True
            )
        if as_json:
            finite = ([None if isinstance(v, float) and not math.isfinite(v) else v for v in row] for row in rows)
            objects = (json.dumps(dict(zip(block, row, strict=True))) for row in finite)
            out.write((",\n" if index else "[\n") + ",\n".join(objects))
        else:
            if not index:
                write_csv(out, list(block), [])
            write_rows(out, rows) if "date" in block else write_columns(out, list(block.values()))
        yield float(block["day"][-1]) / solution.scenario.days
    out.write("\n]\n" if as_json else "")


def exporting(scenario: Scenario, path: Path, fractions: bool) -> Iterator[float]:
    """The app's export, as a job. The file appears only when the last block is in it."""
    with whole_file(path) as file:
        yield from write_series(file, Solution(scenario), fractions=fractions, as_json=path.suffix.lower() == ".json")
