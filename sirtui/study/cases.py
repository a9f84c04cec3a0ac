"""Case files for the app: read as jobs, so that a large one shows progress, and laid over a scenario."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sirtui.scenario.scenario import Scenario
from sirtui.study.fit.observations import attach
from sirtui.study.fit.stepwise import stepwise
from sirtui.tables.preview import place_values
from sirtui.tables.selection import Selection, TableChoice
from sirtui.tables.series import Series, read_series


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
