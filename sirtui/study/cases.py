"""Case files for the app: read as jobs, so that a large one shows progress, and laid over a scenario."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from sirtui.errors import InputError, quoted
from sirtui.numerals import exact
from sirtui.scenario.scenario import Data, Scenario
from sirtui.study.fit.observations import attach, restated
from sirtui.study.fit.stepwise import stepwise
from sirtui.tables.preview import place_values
from sirtui.tables.selection import Selection, TableChoice
from sirtui.tables.series import Series, read_series
from sirtui.tables.timeline import Timeline


def series(path: Path, selection: Selection) -> Iterator[object]:
    return stepwise(lambda report: read_series(path, selection, report))


def places(path: Path, column: str, choice: TableChoice) -> Iterator[object]:
    return stepwise(lambda report: place_values(path, column, choice, report))


def with_series(scenario: Scenario, new: Series, observed: str, source: str, *, beside_others: bool) -> Scenario:
    """The scenario with `new` as its data, or added to the data that it has."""
    data = scenario.data
    if data is None or not beside_others:
        return attach(scenario, [new], [observed], source)
    offset = 0.0 if data.first_date else data.first_day
    old = [
        Series(item.name, np.array(item.days) + offset, np.array(item.values), data.first_date) for item in data.series
    ]
    sources = ", ".join(dict.fromkeys([data.source, source]))
    return attach(scenario, [*old, new], [*(item.observed for item in data.series), observed], sources)


def span_of(data: Data) -> tuple[str, str]:
    """The first and the last time, as they may be typed."""
    days = (0.0, max(item.days[-1] for item in data.series))
    if data.first_date:
        first, last = (str(data.first_date + timedelta(day)) for day in days)
    else:
        first, last = (exact(data.first_day + day) for day in days)
    return first, last


def is_part_of(data: Data, whole: Data) -> bool:
    """True if `data` could have been narrowed from `whole`."""
    if data.source != whole.source or len(data.series) != len(whole.series):
        return False
    pairs = zip(data.series, whole.series, strict=True)
    return all(part.name == full.name and set(part.values) <= set(full.values) for part, full in pairs)


def narrowed(scenario: Scenario, whole: Data, window: Selection) -> Scenario:
    """The scenario with the rows of `whole` from `window.start` to `window.end`, and its other settings as they are.

    Dated rows start on the same model day as before, so day 0 moves with them. Numbered rows keep their numbers.
    """
    data = scenario.data or whole
    timeline = Timeline(dated=whole.first_date is not None, period="day", convention="", days={}, notes=[])
    start, end = timeline.window(window)
    origin = whole.first_date.toordinal() if whole.first_date else whole.first_day
    kept = [
        [(day, value) for day, value in zip(item.days, item.values, strict=True) if start <= origin + day <= end]
        for item in whole.series
    ]
    for item, rows in zip(whole.series, kept, strict=True):
        if not rows:
            span = f"{timeline.show(origin + item.days[0])} to {timeline.show(origin + item.days[-1])}"
            raise InputError(f"That leaves nothing of {quoted(item.name)}, which runs from {span}.")
    shift = min(rows[0][0] for rows in kept)
    series = tuple(
        replace(item, days=tuple(day - shift for day, _ in rows), values=tuple(value for _, value in rows))
        for item, rows in zip(whole.series, kept, strict=True)
    )
    if whole.first_date:
        data = replace(data, series=series, first_date=whole.first_date + timedelta(shift))
    else:
        data = replace(data, series=series, first_day=whole.first_day + shift)
    return restated(replace(scenario, data=data))
