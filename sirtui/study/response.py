"""The summary's numbers against one input, as curves, and against two, as a map."""

import contextlib
import math
import time
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sirtui.errors import InputError, SirtuiError, quoted
from sirtui.numerals import ends
from sirtui.scenario.degrees import Floats
from sirtui.scenario.fields import Field
from sirtui.scenario.paths import all_fields, canonical_path
from sirtui.scenario.scenario import Scenario
from sirtui.solve.batch.validate_variants import variant
from sirtui.solve.headline import Numbers
from sirtui.solve.solution import Solution
from sirtui.study.sweep import natural_extent, round_up, round_values
from sirtui.study.sweep_inputs import clash, subject, usual_subjects
from sirtui.study.variants import coarse_first, failures, in_slices, so_far

Extents = tuple[tuple[str, float, float], ...]
_POINTS, _POINTS_PER_CHECK = 129, 16
_CHECKED = {"peak": "peak_infected", "final_size": "final_size"}


@dataclass(frozen=True, eq=False)
class Response:
    scenario: Scenario
    field: Field
    extent: tuple[float, float]
    values: Floats  # Rising.
    numbers: Numbers
    closed_forms: dict[str, list[tuple[float, float]]]  # By key, where one holds: some values, and what it gives.
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Map:
    scenario: Scenario
    across: Field
    up: Field
    columns: Floats
    rows: Floats
    metric: str
    values: Floats  # A cell that is not solved yet holds the value of a neighbour that is.
    solved: np.ndarray
    notes: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns, which stay the same while it is refined. Row 0 is at the bottom."""
        return len(self.rows), len(self.columns)

    def within(self, cell: tuple[int, int]) -> tuple[int, int]:
        return min(max(cell[0], 0), len(self.rows) - 1), min(max(cell[1], 0), len(self.columns) - 1)

    def values_at(self, cell: tuple[int, int]) -> dict[str, float]:
        row, column = self.within(cell)
        return {self.across.path: self.columns[column].item(), self.up.path: self.rows[row].item()}

    @property
    def current_cell(self) -> tuple[int, int]:
        """The cell nearest to the scenario."""
        return int(abs(self.rows - self.up.value).argmin()), int(abs(self.columns - self.across.value).argmin())


def _chosen(scenario: Scenario, wanted: tuple[str, ...], extents: Extents) -> tuple[list[Field], list[str]]:
    """A field for each path that is wanted, or the most useful one left where a path is empty or cannot be varied."""
    found: dict[int, Field] = {}
    examples, notes = {canonical_path(scenario, path): high for path, _, high in extents}, []

    def is_free(path: str) -> bool:
        return not any(clash(scenario, path, other.path) for other in found.values())

    for place, path in enumerate(wanted):
        try:
            if path and is_free(path):
                found[place] = subject(scenario, path, examples.get(canonical_path(scenario, path)))
        except InputError:
            notes.append(f"{quoted(path)} is not a number that can be varied here.")
    usual = [all_fields(scenario)[path] for path in usual_subjects(scenario)] if len(found) < len(wanted) else []
    for place in sorted(set(range(len(wanted))) - found.keys()):
        measures = {field.section for field in found.values() if field.path.startswith(f"{field.section}.")}
        ranked = sorted(usual, key=lambda field: field.section not in measures)
        found[place] = next(field for field in ranked if is_free(field.path))
    return [found[place] for place in range(len(wanted))], notes


def _extent(scenario: Scenario, field: Field, extents: Extents) -> tuple[float, float]:
    given = [(min(both), max(both)) for path, *both in extents if canonical_path(scenario, path) == field.path]
    if given:
        return given[-1]
    low, high = natural_extent(scenario, field.path)
    if [field.path] == [f"{item.name}.start" for item in scenario.measures]:
        # A lone measure that starts long after the peak changes nothing, which would fill most of the picture.
        without = Solution(replace(scenario, interventions=())).numbers
        if without["final_size"] and without["peak_day"]:
            high = min(high, round_up(max(2 * without["peak_day"], ends(field.value)[1]), (1, 1.5, 2, 3, 4, 6, 8)))
    return low, high


def responding(scenario: Scenario, path: str, extents: Extents = ()) -> Iterator[Response]:
    """A job: the curves from a few values at first, and then from all."""
    (field,), notes = _chosen(scenario, (path,), extents)
    low, high = _extent(scenario, field, extents)
    values = np.linspace(low, high, _POINTS)
    values = np.unique(values.round() if field.unit == "whole" else values)
    unchecked, closed_forms = (
        values[::_POINTS_PER_CHECK].tolist(),
        {key: list[tuple[float, float]]() for key in _CHECKED.values()},
    )
    values = values[np.argsort(-coarse_first(len(values)), kind="stable")]

    def check_some() -> dict[str, list[tuple[float, float]]]:
        deadline = time.perf_counter() + 0.04
        while unchecked and time.perf_counter() < deadline:
            value = unchecked.pop()
            with contextlib.suppress(SirtuiError):
                # After a switch a closed form starts from the solver's own state, so it is no second route.
                for check in () if scenario.measures else Solution(variant(scenario, {field.path: value})).checks:
                    if check.name in _CHECKED:
                        closed_forms[_CHECKED[check.name]].append((value, check.expected))
        return {key: points.copy() for key, points in closed_forms.items() if points}

    for results in so_far(scenario, {field.path: values}):
        order = np.argsort(values[: len(results)])
        numbers, said = results.taken(order).numbers, (*notes, *failures(results, "values"))
        response = Response(scenario, field, (low, high), values[order], numbers, check_some(), said)
        yield response
    while unchecked:
        yield replace(response, closed_forms=check_some())


_last_map: dict[Hashable, Map] = {}


def mapping(
    scenario: Scenario, paths: tuple[str, str], extents: Extents, metric: str, most: tuple[int, int]
) -> Iterator[Map]:
    """A job: at `most` so many rows and columns of round values, solved on ever finer grids."""
    (across, up), notes = _chosen(scenario, paths, extents)
    rows, columns = (
        round_values(f, *_extent(scenario, f, extents), n) for f, n in zip((up, across), most, strict=True)
    )
    values, solved = np.full((len(rows), len(columns)), math.nan), np.zeros((len(rows), len(columns)), bool)
    found, rest = Map(scenario, across, up, columns, rows, metric, values, solved, tuple(notes)), scenario
    with contextlib.suppress(InputError):
        rest = variant(scenario, found.values_at((len(rows), 0)))
    # Adopting a cell, or nudging one of the two inputs, leaves the picture as it was.
    question = (rest, across.path, up.path, rows.tobytes(), columns.tobytes(), metric, *notes)
    if question in _last_map:
        yield replace(_last_map[question], scenario=scenario, across=across, up=up)
        return
    order, done, left_out = np.argsort(-coarse_first(*found.shape).ravel(), kind="stable"), 0, list[str]()
    cells = {across.path: columns[order % len(columns)], up.path: rows[order // len(columns)]}
    for results in in_slices(scenario, cells, averted="averted" in metric):
        new, done = order[done : done + len(results)], done + len(results)
        values.flat[new], solved.flat[new] = results.numbers[metric], True
        left_out = left_out or [f"Blank: {error}" for error in results.errors.values()][:1]
        found = replace(found, values=_filled(values, solved), solved=solved.copy(), notes=(*notes, *left_out))
        yield found
    _last_map.clear()
    _last_map[question] = found


def _filled(values: Floats, solved: np.ndarray) -> Floats:
    picture = np.full_like(values, math.nan)
    for power in reversed(range(max(values.shape).bit_length() + 1)):
        nearest = np.ix_(*(np.minimum(np.arange(n) + (1 << power >> 1), n - 1) >> power << power for n in values.shape))
        picture = np.where(solved[nearest], values[nearest], picture)
    return picture
