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

Form = Literal["date", "week", "month", "number"]

DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "biweek": 14.0, "month": 365.25 / 12, "year": 365.25}
_CALENDAR_UNITS: dict[str, Form] = {"date": "date", "year-week": "week", "year-month": "month"}
_PARTS_OF: dict[Form, tuple[str, ...]] = {
    "date": ("year", "month", "day"),
    "week": ("year", "week"),
    "month": ("year", "month"),
}
_PART_RANGES = {"year": (1500, 2500), "month": (1, 12), "week": (0, 53), "day": (1, 31)}
_PLAINEST_NAMES = ("date", "datum", "data", "fecha", "day", "time", "t")
_USUAL_UNITS = ("day", "week", "biweek", "date", "time")


@dataclass(frozen=True)
class Axis:
    columns: tuple[int, ...]  # One; or year and week; or year, month and perhaps day. Empty in a wide table.
    form: Form
    unit: str | None = None  # What plain numbers count, if the user or the header says: a key of DAYS_IN.

    def text(self, cells: Sequence[str]) -> str:
        """A row's time as one piece of text, without the time of day."""
        if len(self.columns) == 1:
            return dates.without_clock(cells[self.columns[0]])
        parts = [cells[c].strip().removesuffix(".0") for c in self.columns]
        return "-".join(part.zfill(2) for part in parts) if all(parts) else ""


def choose_axis(layout: Layout, selection: Selection) -> tuple[Axis, list[str]]:
    """The time axis, and a note if it was a guess."""
    option = selection.naming.option("time")
    if layout.periods:
        return _wide_axis(layout, selection), []
    if selection.time is not None:
        axis = _named_axis(layout, selection.time, selection)
        _refuse_yearless(layout, axis.columns)
        return axis, []
    axes = likely_axes(layout, selection)
    names = [axis_name(layout, axis) for axis in axes]
    _refuse_yearless(layout, axes[0].columns if axes else range(len(layout.header)))
    if len(axes) == 1:
        return axes[0], []
    plainest = [name for name in names if folded(name) in _PLAINEST_NAMES]
    if len(plainest) == 1 and not selection.count:
        return axes[names.index(plainest[0])], [f"Time is from {listed(plainest)}; {option} picks another column."]
    if axes:
        problem = f"{layout.name} has several columns of times: {listed(names)}."
        raise ChoiceError(problem, f"Pick one with {option}.", "time", names)
    problem = f"{layout.name} has no column of dates, weeks or day numbers that is clearly one."
    advice = f"Name it with {option}. The columns are {listed(layout.header)}."
    raise ChoiceError(problem, advice, "time", layout.names(layout.of_kind("number")) or layout.header)


def likely_axes(layout: Layout, selection: Selection) -> list[Axis]:
    """The best kind of axis that the table has: dates, else weeks, else months, else numbers."""
    unprompted = Selection(weeks=selection.weeks)  # A unit that is given would make any column look like time.
    singles = [_column_axis(layout, c, unprompted) for c in layout.of_kind("time", "number", "text")]
    parts = _calendar_parts(layout)
    for form, units in _PARTS_OF.items():
        if found := [axis.columns[0] for axis in singles if axis.form == form]:
            return [_column_axis(layout, column, selection) for column in found]
        if all(unit in parts for unit in units):
            return [Axis(tuple(parts[unit] for unit in units), form)]
    return [_column_axis(layout, column, selection) for column in _likely_numbers(layout, selection)]


def axis_name(layout: Layout, axis: Axis) -> str:
    """The `Selection.time` that gives this axis."""
    return ",".join(layout.names(axis.columns))


def _likely_numbers(layout: Layout, selection: Selection) -> list[int]:
    numeric = layout.of_kind("number")
    units = {c: time_unit(layout.header[c]) for c in numeric}
    if named := [c for c in numeric if units[c] in _USUAL_UNITS]:
        return named
    for unit in ("month", "year", "hour"):  # These may also be measured, so they must look like a time as well.
        named = [c for c in numeric if units[c] == unit]
        if named := [c for c in named if selection.count or c == 0 or _is_evenly_spaced(layout.cells(c))]:
            return named
    if len(numeric) == 1 and not selection.count:
        return []
    if len(numeric) == 1:
        return numeric
    if even := [c for c in numeric if _is_evenly_spaced(layout.cells(c))]:
        return even
    if len(layout.unnamed) == len(layout.header):  # With no header at all, time usually comes first.
        return numeric[:1]
    return []


def _wide_axis(layout: Layout, selection: Selection) -> Axis:
    for field in ("count", "time"):
        if getattr(selection, field):
            option = selection.naming.option(field)
            raise InputError(f"{layout.name} has a column for each date, so {option} does not apply. Leave it out.")
    titles = layout.names(layout.periods)
    if form := _dated_form(titles, selection.weeks is not None):
        return Axis((), form)
    if all(map(dates.heading_year, titles)):
        return Axis((), "number", "year")
    corner_unit = time_unit(layout.header[layout.periods[0] - 1])
    return _numbered_axis((), titles, selection.time_unit or corner_unit)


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
    for form in ("week", "date", "month"):
        columns = [parts[unit] for unit in _PARTS_OF[form] if unit in parts]
        whole_years = form == "month" and column == parts.get("year")
        if len(columns) == len(_PARTS_OF[form]) and column in columns and not whole_years:
            return Axis(tuple(columns), form)
    return _column_axis(layout, column, selection)


def _joined_axis(columns: list[int], layout: Layout) -> Axis:
    units = {c: _part_named(layout.header[c]) for c in columns}
    if all(unit in _PART_RANGES for unit in units.values()):
        columns = sorted(columns, key=lambda c: list(_PART_RANGES).index(units[c]))
    if len(columns) == 3:
        return Axis(tuple(columns), "date")
    if other := [c for c in columns if units[c] in ("day", "biweek", "hour")]:
        title = listed(layout.names(other))
        raise InputError(
            f"{layout.name}: two columns of time must be a year and a week or month, which {title} is not."
        )
    return Axis(tuple(columns), "month" if "month" in units.values() else "week")


def _part_named(title: str) -> str:
    """Beside a year and a month, "date" is the day of the month."""
    unit = time_unit(title) or ""
    return "day" if unit == "date" else unit


def _calendar_parts(layout: Layout) -> dict[str, int]:
    """The columns that by name and by range are a year, a month, a week and a day."""
    parts: dict[str, int] = {}
    for column in sorted(layout.of_kind("number", "text"), key=lambda c: len(words(layout.header[c]))):
        unit = _part_named(layout.header[column])
        if unit not in _PART_RANGES:
            continue
        if layout.kinds[column] == "number":
            values = [number_readings(cell).get("point", -1) for cell in layout.cells(column)]
        elif unit == "month":
            values = [dates.month_number(cells[column]) for _, cells in layout.sample]
        else:
            continue
        low, high = _PART_RANGES[unit]
        strays = sum(not low <= value <= high for value in values)  # A slip or a total, which is reported later.
        if strays <= max(2, len(values) / 10) and strays < len(values) / 2:
            parts.setdefault(unit, column)
    return parts


def _column_axis(layout: Layout, column: int, selection: Selection) -> Axis:
    unit = selection.time_unit or time_unit(layout.header[column])
    cells = layout.cells(column)[:200]
    says_week = unit in ("week", "year-week") or selection.weeks is not None
    if layout.kinds[column] == "time" and (form := _dated_form(cells, says_week)):
        return Axis((column,), form)
    if selection.time_unit in _CALENDAR_UNITS:
        return Axis((column,), _CALENDAR_UNITS[selection.time_unit])
    if unit == "date" and _mostly(dates.serial_readings, cells):
        return Axis((column,), "date")
    may_be_weeks = layout.kinds[column] == "text" or (selection.weeks is not None and unit is None)
    if may_be_weeks and _mostly(dates.week_readings, cells):
        return Axis((column,), "week")
    return _numbered_axis((column,), cells, unit)


def _numbered_axis(columns: tuple[int, ...], cells: Sequence[str], unit: str | None) -> Axis:
    if unit == "week" and (form := _dated_form(cells, says_week=True)):
        return Axis(columns, form)
    if unit == "month" and _mostly(dates.compact_month_readings, cells):
        return Axis(columns, "month")
    if unit in DAYS_IN:
        return Axis(columns, "number", unit)
    return Axis(columns, "number")


def _dated_form(cells: Sequence[str], says_week: bool) -> Form | None:
    if _mostly(dates.date_readings, cells):
        return "date"
    only_weeks = any(dates.week_readings(cell) and not dates.month_readings(cell) for cell in cells)
    if _mostly(dates.week_readings, cells) and (says_week or only_weeks):
        return "week"
    if _mostly(dates.month_readings, cells):
        return "month"
    return None


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return sum(bool(test(cell)) for cell in cells) * 2 > len(cells)


def _is_evenly_spaced(cells: list[str]) -> bool:
    values = sorted({number_readings(cell).get("point", 0.0) for cell in cells})
    return len(values) > 2 and {later - earlier for earlier, later in pairwise(values)} in ({1}, {7})
