"""The numbers behind any chart, as a table for a spreadsheet."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from sirtui.charts.chart import Bars, Chart, Heatmap, Histogram, Plot, Sheet, Stack, Table
from sirtui.errors import InputError


class _Column(NamedTuple):
    name: str
    axis: str
    x: list[Any]
    y: list[float]
    start_date: date | None = None


def chart_table(chart: Chart) -> Sheet:
    """A column for each series along one axis, blank where it has no point. Otherwise a row for each point."""
    if isinstance(chart, Table) and chart.numbers:
        return chart.numbers
    columns = list(_columns(chart))
    if not columns:
        raise InputError("This view has no numbers to export.")
    one_axis = all(column.axis == columns[0].axis for column in columns)
    if one_axis and all(len(set(column.x)) == len(column.x) for column in columns):
        return _side_by_side(columns)
    points = [(each.name, each.axis, x, y) for each in columns for x, y in zip(each.x, each.y, strict=True)]
    return Sheet(["series", "axis", "x", "value"], points)


def _side_by_side(columns: list[_Column]) -> Sheet:
    places = list(dict.fromkeys(x for column in columns for x in column.x))
    if not any(isinstance(x, str) for x in places):
        places.sort()
    header = [columns[0].axis]
    cells: list[list[object]] = [places]
    if start := columns[0].start_date:
        header.append("date")
        cells.append([start + timedelta(day // 1) for day in places])
    for column in columns:
        header.append(column.name)
        cells.append(list(map(dict(zip(column.x, column.y, strict=True)).get, places)))
    return Sheet(header, list(zip(*cells, strict=True)))


def _columns(chart: Chart) -> Iterator[_Column]:
    def column(name: str, axis: str, x: object, y: object, start_date: date | None = None) -> _Column:
        title = ": ".join(dict.fromkeys(filter(None, (chart.title, name)))) or "value"
        return _Column(title, axis, list(np.asarray(x).tolist()), list(np.asarray(y, float).tolist()), start_date)

    match chart:
        case Stack():
            for part in chart.charts:
                yield from _columns(part)
        case Plot():
            axis = chart.x.label or "day"
            start = chart.x.start_date
            for line in chart.lines:
                if not line.hidden:
                    yield column(line.label or chart.y.label, axis, line.x, line.y, start)
            for band in chart.bands:
                yield column(f"{band.label} low", axis, band.x, band.low, start)
                yield column(f"{band.label} high", axis, band.x, band.high, start)
        case Heatmap():
            for row, values in zip(np.asarray(chart.rows).tolist(), chart.values, strict=True):
                yield column(f"{chart.y.label} {row}".strip(), chart.x.label or "column", chart.columns, values)
        case Histogram():
            yield column(chart.y.label, f"{chart.x.label} from".strip(), chart.edges[:-1], chart.counts)
        case Bars():
            labels = [bar.label for bar in chart.bars]
            for index, (name, _) in enumerate(chart.series):
                yield column(name, "name", labels, [bar.values[index] for bar in chart.bars])
