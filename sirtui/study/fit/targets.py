"""A scenario's data as the counts that the model has to match, and the model's values for them."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from sirtui.errors import InputError, quoted
from sirtui.model.expression import Expr
from sirtui.scenario.degrees import Floats
from sirtui.scenario.paths import canonical_path
from sirtui.scenario.scenario import Data, Observed, Scenario
from sirtui.study.fit.observables import CASES, Observable, observables, split_observed
from sirtui.tables.names import counted
from sirtui.tables.review import looks_cumulative

_WORDING = {
    "level": "as they stand",
    "cumulative": "the rises of a running total",
    "new": "new since the row before",
    "regular": "new in each usual interval",
}


@dataclass(frozen=True, eq=False)
class Target:
    """One series. Its days count from the first row of the data."""

    series: Observed
    name: str  # The observable.
    form: str
    expr: Expr
    days: Floats
    values: Floats
    widths: Floats | None  # The days that each value covers, or None for a level.
    running: bool  # The model's value is a running total.
    reported: bool  # The reporting share applies to it.
    warnings: tuple[tuple[str, str], ...]  # A code and a message each.

    @property
    def kind(self) -> str:
        """The observable without its group."""
        return self.name.partition(".")[0]

    @property
    def description(self) -> str:
        return f"{self.name}, {_WORDING[self.form]}" if self.running else self.name

    @property
    def centres(self) -> Floats:
        return self.days if self.widths is None else self.days - self.widths / 2

    def daily(self, values: Floats) -> Floats:
        return values if self.widths is None else values / self.widths


@dataclass(frozen=True, eq=False)
class Targets:
    items: tuple[Target, ...]

    def __iter__(self) -> Iterator[Target]:
        return iter(self.items)

    @cached_property
    def exprs(self) -> tuple[Expr, ...]:
        return tuple(target.expr for target in self)

    @cached_property
    def days(self) -> Floats:
        """Every day on which the model's values are needed."""
        starts = (target.days - target.widths for target in self if target.widths is not None)
        return np.unique(np.concatenate([*(target.days for target in self), *starts]))

    @cached_property
    def parts(self) -> list[slice]:
        """Where each series lies among all the values."""
        ends = np.cumsum([len(target.days) for target in self]).tolist()
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    @property
    def count(self) -> int:
        return int(self.parts[-1].stop)

    @cached_property
    def _places(self) -> list[tuple[NDArray[np.intp], NDArray[np.intp] | None]]:
        find = self.days.searchsorted
        return [(find(t.days), None if t.widths is None else find(t.days - t.widths)) for t in self]

    def model_days(self, first_day: float) -> Floats:
        return np.maximum(self.days + first_day, 0.0)

    def expected(self, levels: Floats, reporting: float) -> Floats:
        """The model's values for all series in turn, from a row of `exprs` on `days` for each."""
        parts = []
        for target, row, (ends, starts) in zip(self, levels, self._places, strict=True):
            values = row[ends] if starts is None else row[ends] - row[starts]
            parts.append(values * reporting if target.reported else values)
        return np.concatenate(parts)


def data_of(scenario: Scenario) -> Data:
    if scenario.data is None:
        raise InputError("This scenario has no data. Give a file with --data, or try the preset boarding-school.")
    return scenario.data


def targets_of(scenario: Scenario) -> Targets:
    data, known = data_of(scenario), observables(scenario)
    split = (split_observed(scenario, series.observed) for series in data.series)
    meanings = tuple((name, form, known[name]) for name, form in split)
    on_day_0 = data.first_day == 0 and all(canonical_path(scenario, path) != "first_day" for path in data.free)
    return _targets(data.series, meanings, data.likelihood == "normal", on_day_0)


@lru_cache(maxsize=8)
def _targets(
    all_series: tuple[Observed, ...], meanings: tuple[tuple[str, str, Observable], ...], signed: bool, on_day_0: bool
) -> Targets:
    reported = [name.partition(".")[0] in CASES for name, _, _ in meanings]
    reported[0] = reported[0] or not any(reported)
    return Targets(
        tuple(
            _target(series, *meaning, reported=share, signed=signed, on_day_0=on_day_0)
            for series, meaning, share in zip(all_series, meanings, reported, strict=True)
        )
    )


def _target(
    series: Observed, name: str, form: str, observable: Observable, *, reported: bool, signed: bool, on_day_0: bool
) -> Target:
    days, values, title = np.array(series.days), np.array(series.values), quoted(series.name)
    rising, warnings = looks_cumulative(series.name, values), []
    if not form:
        form = _usual_form(name, observable, days, values, rising)
        if form in ("new", "regular") and (usual_widths(days) < _widths(days)).any():
            meaning, other = ("as missing rows", "new") if form == "regular" else ("as longer intervals", "regular")
            warnings.append(("gaps", f"The gaps in {title} are taken {meaning}. If not, observe {name}:{other}."))
    running = form != "level" or observable.only_rises
    stated_total = running and form in ("level", "cumulative")
    if rising and not stated_total:
        advice = "If it is a running total, observe it as cumulative."
        warnings.append(("looks_cumulative", f"{title} is fitted as {name}, but it hardly ever falls. {advice}"))
    elif stated_total and not rising and (np.diff(values) < 0).any():
        advice = "If it counts new cases or people ill, observe it as incidence or prevalence."
        warnings.append(("not_cumulative", f"{title} is fitted as a running total, but it falls. {advice}"))
    widths = None
    if form == "cumulative":
        kept = _longest_rise(values) if rising and not signed else np.arange(len(values))
        if passed := len(values) - len(kept):
            why = "that later totals contradict; their intervals are merged"
            warnings.append(("rows_left_out", f"Left out {counted(passed, 'total')} of {title} {why}."))
        days, values, widths = days[kept][1:], np.diff(values[kept]), np.diff(days[kept])
    elif form != "level":
        widths = usual_widths(days) if form == "regular" else _widths(days)
    elif running:
        why = "Running totals are not independent, so the intervals are far too narrow."
        warnings.append(("totals", f"{title} is fitted as totals. {why}"))
    usable = (values >= 0) | signed
    if negatives := int((~usable).sum()):
        warnings.append(("rows_left_out", f"Left out {counted(negatives, 'negative count')} of {title}."))
    if widths is not None and on_day_0 and len(days) and days[0] == 0:
        usable[0] = False
        if values[0]:
            why = "nothing is new on day 0. Give a later first day to use it"
            warnings.append(("rows_left_out", f"Left out the first row of {title}: {why}."))
    if not usable.any():
        raise InputError(f"{title} has too few rows to be fitted as {name}.")
    expr = observable.level if form == "level" or observable.total is None else observable.total
    widths = None if widths is None else widths[usable]
    return Target(series, name, form, expr, days[usable], values[usable], widths, running, reported, tuple(warnings))


def _usual_form(name: str, observable: Observable, days: Floats, values: Floats, rising: bool) -> str:
    kind = name.partition(".")[0]
    if not observable.only_rises:
        return "level"
    if kind == "cumulative" or (kind != "incidence" and rising):
        return "cumulative"

    def roughness(widths: Floats) -> float:
        return float(abs(np.diff(np.sqrt(abs(values) / widths))).sum())

    # A count after a gap is out of line with its neighbours if it is spread over the wrong number of days.
    return "regular" if roughness(usual_widths(days)) < roughness(_widths(days)) else "new"


def _widths(days: Floats) -> Floats:
    """The days since the row before. The first row is taken to be like the second."""
    steps = np.diff(days)
    return np.concatenate((steps[:1], steps)) if len(steps) else np.ones(1)


def usual_widths(days: Floats) -> Floats:
    widths = _widths(days)
    usual = np.sort(widths)[(len(widths) - 1) // 2]
    return np.where(widths >= 1.5 * usual, usual, widths)


def _longest_rise(values: Floats) -> NDArray[np.intp]:
    """The most rows that never fall."""
    lowest_ends: list[float] = []
    lengths = []
    for value in values.tolist():
        lengths.append(place := bisect_right(lowest_ends, value))
        lowest_ends[place : place + 1] = [value]
    kept: list[int] = []
    for index in reversed(range(len(values))):
        if lengths[index] == len(lowest_ends) - 1 - len(kept):
            kept.append(index)
    return np.array(kept[::-1])
