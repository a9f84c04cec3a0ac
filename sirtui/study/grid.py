"""`sirtui sweep`: every combination of some values, as rows of CSV made a chunk at a time."""

import io
import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from sirtui.errors import InputError, SirtuiError, printable, quoted
from sirtui.model.document import errors_near
from sirtui.numerals import exact, parse_number
from sirtui.scenario.degrees import Floats
from sirtui.scenario.fields import Field
from sirtui.scenario.interventions import day_of_date, looks_like_date
from sirtui.scenario.paths import all_fields, canonical_path
from sirtui.scenario.scenario import Scenario
from sirtui.scenario.validation import check_field
from sirtui.solve.batch.engine import number_keys, solve_batch
from sirtui.study.sweep_inputs import clash, subject
from sirtui.study.variants import Route, route_for
from sirtui.tables.write import write_columns

MAX_POINTS, _ERRORS_KEPT = 10_000_000, 5


@dataclass(frozen=True)
class SweepValues:
    """The values that one input takes: those `listed`, or `count` evenly spaced from the first of two to the second."""

    name: str  # As it was typed.
    path: str
    listed: tuple[float, ...]
    count: int

    def at(self, indices: np.ndarray) -> Floats:
        if self.count == len(self.listed):
            return np.take(np.array(self.listed), indices)
        first, last = self.listed
        values = first + (last - first) * indices / (self.count - 1)
        # Rounding makes the third of 0.1:0.5:5 read 0.3.
        decimals = 14 - math.ceil(math.log10(max(abs(first), abs(last), 1e-200)))
        return np.where(indices == 0, first, np.where(indices == self.count - 1, last, values.round(decimals)))


def parse_values(scenario: Scenario, name: str, texts: Sequence[str]) -> tuple[Field, list[float]]:
    """The field called `name`, and some values for it that are within its limits."""
    known = all_fields(scenario).get(canonical_path(scenario, name))
    people = known is not None and known.unit == "people"
    whole = known is not None and known.unit in ("people", "whole") and not scenario.in_fractions

    def read(text: str) -> float:
        if looks_like_date(text) and name.endswith((".start", ".end")):
            return day_of_date(text, "the date", scenario.start_date)
        return parse_number(text, whole=whole, percent_of=scenario.population if people else 1.0)

    with errors_near("", f"--vary {printable(name[:60])}: "):
        values = list(map(read, texts))
    field = subject(scenario, name, max(values, default=None))
    for value in values:
        check_field(field._replace(value=value))
    return field, values


def parse_sweep_values(scenario: Scenario, text: str) -> SweepValues:
    name, _, values = (part.strip() for part in text.partition("="))
    parts = values.split(":")
    if not name or not values or len(parts) not in (1, 3) or ".." in values:
        raise InputError(f"--vary takes NAME=A,B,C or NAME=FIRST:LAST:COUNT, like r0=1:4:31, not {quoted(text)}.")
    field, listed = parse_values(scenario, name, parts[:2] if len(parts) == 3 else values.rstrip(",").split(","))
    if len(parts) == 1:
        return SweepValues(name, field.path, tuple(listed), len(listed))
    with errors_near("", f"--vary {printable(name)}: "):
        count = parse_number(parts[2], whole=True)
    if count < 1 or not count.is_integer():
        raise InputError(f"The count in {quoted(text)} is {exact(count)}, but it must be a whole number, 1 at least.")
    if field.unit == "whole" and count > 1 and (listed[1] - listed[0]) % (count - 1):
        raise InputError(f"{field.path} is a whole number, but {quoted(values)} has steps that are not.")
    return SweepValues(name, field.path, tuple(listed[: int(min(count, 2))]), int(count))


class Rows(NamedTuple):
    text: str
    points: int
    failed: int
    errors: list[SirtuiError]  # The first few, each naming its point.


@dataclass(frozen=True)
class Grid:
    """The last series changes fastest."""

    scenario: Scenario
    series: tuple[SweepValues, ...]

    def __post_init__(self) -> None:
        for one, other in combinations(self.series, 2):
            if clash(self.scenario, one.path, other.path):
                raise InputError(f"{quoted(one.name)} and {quoted(other.name)} set the same value. Vary one of them.")
        if self.points > MAX_POINTS:
            raise InputError(f"This sweep has more points than the limit of {MAX_POINTS:,}.")

    @property
    def points(self) -> int:
        return math.prod(series.count for series in self.series)

    @property
    def header(self) -> list[str]:
        names = [series.name for series in self.series]
        return [*names, *(key for key in number_keys(self.scenario) if key not in names)]

    @property
    def route(self) -> Route:
        return route_for(self.scenario, self.points)

    def rows(self, scheduler: str | None = None, jobs: int | None = None) -> Generator[Rows, None, None]:
        route = self.route
        chunks = (range(first, min(first + route.size, self.points)) for first in range(0, self.points, route.size))
        return route.map(
            partial(_rows, self, self.header[len(self.series) :], route.compiled),
            chunks,
            scheduler,
            jobs,
            processes=True,
        )


def _rows(grid: Grid, keys: list[str], compiled: bool, points: range) -> Rows:
    indices, columns = np.arange(points.start, points.stop), {}
    for position, series in enumerate(grid.series):
        stride = math.prod(later.count for later in grid.series[position + 1 :])
        columns[series.path] = series.at(indices // stride % series.count)
    results = solve_batch(grid.scenario, columns, compiled=compiled)
    write_columns(text := io.StringIO(), [*columns.values(), *(results.numbers[key] for key in keys)])
    errors = []
    for index in islice(sorted(results.errors), _ERRORS_KEPT):
        place = ", ".join(f"{series.name}={exact(columns[series.path][index])}" for series in grid.series)
        errors.append(type(results.errors[index])(f"At {place}: {results.errors[index]}"))
    return Rows(text.getvalue(), len(points), len(results.errors), errors)
