"""The numbers behind any chart, as a table for a spreadsheet."""

from collections.abc import Iterator, Sequence

import numpy as np

from sirtui.charts.chart import Bars, Chart, Heatmap, Histogram, Plot, Stack, Table, Text
from sirtui.errors import InputError

Rows = list[Sequence[object]]


def chart_table(chart: Chart) -> tuple[Sequence[str], Rows]:
    """A column for each series if they share their x values, or else a row for each point."""
    if isinstance(chart, Table):
        return [_plain(cell) for cell in chart.header], [[_plain(cell) for cell in row] for row in chart.rows]
    series = [(name, axis, list(x), np.asarray(y, float).tolist()) for name, axis, x, y in _series(chart)]
    if not series:
        raise InputError("This view has no numbers to export.")
    _, axis, shared, _ = series[0]
    if all(x == shared for _, _, x, _ in series):
        columns = [y for _, _, _, y in series]
        return [axis, *(name for name, _, _, _ in series)], list(zip(shared, *columns, strict=True))
    rows: Rows = [(name, *point) for name, _, x, y in series for point in zip(x, y, strict=True)]
    return ["series", axis if all(label == axis for _, label, _, _ in series) else "x", "value"], rows


def _plain(text: Text) -> str:
    return text if isinstance(text, str) else "".join(part for part, _ in text)


def _series(chart: Chart) -> Iterator[tuple[str, str, Sequence[object], object]]:
    def named(*parts: str) -> str:
        return ": ".join(dict.fromkeys(filter(None, (chart.title, *parts)))) or "value"

    def listed(values: object) -> list[object]:
        return list(np.asarray(values).tolist())

    match chart:
        case Stack():
            for part in chart.charts:
                yield from _series(part)
        case Plot():
            axis = chart.x.label or "day"
            for line in chart.lines:
                if not line.hidden:
                    yield named(line.label or chart.y.label), axis, listed(line.x), line.y
            for band in chart.bands:
                yield named(f"{band.label} low"), axis, listed(band.x), band.low
                yield named(f"{band.label} high"), axis, listed(band.x), band.high
        case Heatmap():
            for row, values in zip(listed(chart.rows), chart.values, strict=True):
                yield f"{chart.y.label} {row}".strip(), chart.x.label or "column", listed(chart.columns), values
        case Histogram():
            yield named(chart.y.label), f"{chart.x.label} from".strip(), listed(chart.edges)[:-1], chart.counts
        case Bars():
            for index, (name, _) in enumerate(chart.series):
                yield named(name), "name", [bar.label for bar in chart.bars], [bar.values[index] for bar in chart.bars]
