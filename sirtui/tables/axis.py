"""Which columns of a table tell the time, and in what form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from sirtui.errors import InputError
from sirtui.tables import dates
from sirtui.tables.cells import number_readings
from sirtui.tables.layout import Layout
from sirtui.tables.names import folded, listed, position, time_unit, words
from sirtui.tables.selection import ChoiceError, Selection

Form = Literal["date", "week", "month", "day number", "week number"]


@dataclass(frozen=True)
class Axis:
    columns: tuple[int, ...]  # One; or year and week; or year, month and perhaps day. Empty in a wide table.
    form: Form

    def text(self, cells: Sequence[str]) -> str:
        """A row's time as one piece of text, without the time of day."""
        if len(self.columns) == 1:
            return dates.without_clock(cells[self.columns[0]])
        parts = [cells[c].strip().removesuffix(".0") for c in self.columns]
        return "-".join(part.zfill(2) for part in parts) if all(parts) else ""


def choose_axis(layout: Layout, selection: Selection) -> tuple[Axis, list[str]]:
    """The time axis, and a note if it was a guess."""
    if layout.periods:
        if selection.time is not None or selection.count:
            flag = "--count" if selection.count else "--time"
            raise InputError(f"{layout.name} has a column for each date, so {flag} does not apply. Leave it out.")
        return Axis((), _dated_form(layout.names(layout.periods), selection.weeks is not None) or "day number"), []
    if selection.time is not None:
        axis = _named_axis(layout, selection.time, selection)
        _refuse_yearless(layout, axis.columns)
        longer = axis.form == "day number" and time_unit(axis_name(layout, axis)) in ("month", "year")
        return axis, [f"The numbers in {listed(layout.names(axis.columns))} were read as days."] if longer else []
    axes = likely_axes(layout, selection)
    names = [axis_name(layout, axis) for axis in axes]
    _refuse_yearless(layout, axes[0].columns if axes else range(len(layout.header)))
    if len(axes) == 1:
        return axes[0], []
    plainest = [name for name in names if folded(name) in ("date", "datum", "data", "fecha", "day", "time", "t")]
    if len(plainest) == 1 and not selection.count:
        return axes[names.index(plainest[0])], [f"Time is from {listed(plainest)}; --time picks another column."]
    if axes:
        message = f"{layout.name} has several columns of times: {listed(names)}. Pick one with --time."
        raise ChoiceError(message, "", "time", names)
    names = list(layout.names(layout.of_kind("number")))
    message = f"{layout.name} has no column of dates, weeks or day numbers that is clearly one. Name it with --time."
    raise ChoiceError(f"{message} The columns are {listed(layout.header)}.", "", "time", names or layout.header)


def likely_axes(layout: Layout, selection: Selection) -> list[Axis]:
    """The best kind of axis that the table has: dates, else weeks, else months, else day numbers."""
    singles = [_column_axis(layout, c, selection) for c in layout.of_kind("time", "number", "text")]
    parts = _calendar_parts(layout)
    for form, units in (("date", "year month day"), ("week", "year week"), ("month", "year month")):
        if found := [axis for axis in singles if axis.form == form]:
            return found
        if all(unit in parts for unit in units.split()):
            return [_joined_axis([parts[unit] for unit in units.split()], layout)]
    numeric = [axis for axis in singles if layout.kinds[axis.columns[0]] == "number"]
    named = [axis for axis in numeric if time_unit(layout.header[axis.columns[0]]) in ("day", "week", "date")]
    if named or not numeric or time_unit(layout.header[numeric[0].columns[0]]):
        return named
    if len(numeric) == 1:
        return numeric if selection.count else []
    headerless = len(layout.unnamed) == len(layout.header)
    return [axis for axis in numeric if _is_evenly_spaced(layout.cells(axis.columns[0]))] or numeric[:headerless]


def axis_name(layout: Layout, axis: Axis) -> str:
    """The value of --time that gives this axis."""
    return ",".join(layout.names(axis.columns))


def _refuse_yearless(layout: Layout, columns: Sequence[int]) -> None:
    """Otherwise 01.03 under the heading "date" would pass for a day number."""
    for column in columns:
        cells = layout.cells(column)
        if time_unit(layout.header[column]) == "date" and _mostly(dates.lacks_year, cells):
            raise InputError(
                f"{layout.name}: dates such as {listed(cells[:1])} have no year. Write them like 2020-03-31."
            )


def _named_axis(layout: Layout, name: str, selection: Selection) -> Axis:
    if position(name, layout.header) is None and 2 <= len(pieces := name.split(",")) <= 3:
        return _joined_axis([layout.column(piece, "time") for piece in pieces], layout)
    column = layout.column(name, "time")
    parts = _calendar_parts(layout)
    for units in (("year", "week"), ("year", "month", "day")):
        if all(unit in parts for unit in units) and column in (columns := [parts[unit] for unit in units]):
            return _joined_axis(columns, layout)
    return _column_axis(layout, column, selection)


def _joined_axis(columns: list[int], layout: Layout) -> Axis:
    rank = {"year": 0, "month": 1, "week": 1, "day": 2}
    units = {c: time_unit(layout.header[c]) or "" for c in columns}
    if all(unit in rank for unit in units.values()):
        columns = sorted(columns, key=lambda c: rank[units[c]])
    return Axis(tuple(columns), "date" if len(columns) == 3 else "month" if "month" in units.values() else "week")


def _calendar_parts(layout: Layout) -> dict[str, int]:
    """The columns that by name and by range are a year, a month, a week and a day."""
    ranges = {"year": (1500, 2500), "month": (1, 12), "week": (0, 53), "day": (1, 31)}
    parts: dict[str, int] = {}
    for column in sorted(layout.of_kind("number"), key=lambda c: len(words(layout.header[c]))):
        if (unit := time_unit(layout.header[column])) in ranges:
            low, high = ranges[unit]
            values = [number_readings(cell).get("point", -1) for cell in layout.cells(column)]
            if sum(low <= value <= high for value in values) >= 0.9 * len(values):
                parts.setdefault(unit, column)
    return parts


def _column_axis(layout: Layout, column: int, selection: Selection) -> Axis:
    unit = time_unit(layout.header[column])
    cells = layout.cells(column)[:200]
    form = None
    if layout.kinds[column] == "time" or unit == "week":
        form = _dated_form(cells, unit == "week" or selection.weeks is not None)
    elif unit == "date" and _mostly(dates.serial_readings, cells):
        form = "date"
    elif layout.kinds[column] == "text" and _mostly(dates.week_readings, cells):
        form = "week"
    return Axis((column,), form or ("week number" if unit == "week" else "day number"))


def _dated_form(cells: Sequence[str], says_week: bool) -> Form | None:
    if _mostly(dates.date_readings, cells):
        return "date"
    only_weeks = any(dates.week_readings(cell) and not dates.month_readings(cell) for cell in cells)
    if _mostly(dates.week_readings, cells) and (says_week or only_weeks):
        return "week"
    return "month" if _mostly(dates.month_readings, cells) else None


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return sum(bool(test(cell)) for cell in cells) * 2 > len(cells)


def _is_evenly_spaced(cells: list[str]) -> bool:
    values = sorted({number_readings(cell).get("point", 0.0) for cell in cells})
    return len(values) > 2 and {later - earlier for earlier, later in pairwise(values)} in ({1}, {7})
