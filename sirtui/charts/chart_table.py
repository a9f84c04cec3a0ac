"""The numbers behind any chart, as a table for a spreadsheet."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from sirtui.charts.chart import Bars, Chart, Heatmap, Histogram, Plot, Stack, Table, Text
from sirtui.charts.render.rows import plain
from sirtui.errors import InputError


class _Series(NamedTuple):
    name: str
    axis: str
    x: list[Any]
    y: list[float]
    start_date: date | None = None


def chart_table(chart: Chart) -> tuple[Sequence[str], list[Sequence[object]]]:
    """A column for each series along one axis, blank where it has no point. Otherwise a row for each point."""
    if isinstance(chart, Table):
        return [_plain(cell) for cell in chart.header], [[_plain(cell) for cell in row] for row in chart.rows]
    series = list(_series(chart))
    if not series:
        raise InputError("This view has no numbers to export.")
    axis, start = series[0].axis, series[0].start_date
    columns = [dict(zip(each.x, each.y, strict=True)) for each in series]
    if any(each.axis != axis or len(column) < len(each.x) for each, column in zip(series, columns, strict=True)):
        points = ((each.name, each.axis, *point) for each in series for point in zip(each.x, each.y, strict=True))
        return ["series", "axis", "x", "value"], list(points)
    places = list(dict.fromkeys(x for column in columns for x in column))
    places = places if any(isinstance(x, str) for x in places) else sorted(places)
    rows: list[Sequence[object]] = [
        [x, *([start + timedelta(x // 1)] if start else []), *(column.get(x) for column in columns)] for x in places
    ]
    return [axis, *["date"] * bool(start), *(each.name for each in series)], rows


def _plain(text: Text) -> str:
    return text if isinstance(text, str) else plain(text)


def _series(chart: Chart) -> Iterator[_Series]:
    def one(name: str, axis: str, x: object, y: object, start_date: date | None = None) -> _Series:
        title = ": ".join(dict.fromkeys(filter(None, (chart.title, name)))) or "value"
        return _Series(title, axis, list(np.asarray(x).tolist()), list(np.asarray(y, float).tolist()), start_date)

    match chart:
        case Stack():
            for part in chart.charts:
                yield from _series(part)
        case Plot():
            axis, start = chart.x.label or "day", chart.x.start_date
            yield from (one(c.label or chart.y.label, axis, c.x, c.y, start) for c in chart.lines if not c.hidden)
            for band in chart.bands:
                yield one(f"{band.label} low", axis, band.x, band.low, start)
                yield one(f"{band.label} high", axis, band.x, band.high, start)
        case Heatmap():
            for row, values in zip(np.asarray(chart.rows).tolist(), chart.values, strict=True):
                yield one(f"{chart.y.label} {row}".strip(), chart.x.label or "column", chart.columns, values)
        case Histogram():
            yield one(chart.y.label, f"{chart.x.label} from".strip(), chart.edges[:-1], chart.counts)
        case Bars():
            for index, (name, _) in enumerate(chart.series):
                yield one(name, "name", [bar.label for bar in chart.bars], [bar.values[index] for bar in chart.bars])
