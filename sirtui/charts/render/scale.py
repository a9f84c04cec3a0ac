"""Axes: round limits that hold still, round ticks, and where a value falls."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sirtui.charts.chart import Axis, Values
from sirtui.numerals import compact

Floats = NDArray[np.float64]
Tick = tuple[float, str]  # A place from 0 to 1, and its label.

_HUGE, _TINY = 1e300, 1e-300
_FAR = 1e6  # Places further off the axis than this are all alike.
_MOST_DECADES = 8
_LEAST_FILL = 0.45  # An axis is kept for as long as the data fill this much of it.


@dataclass
class AxisMemory:
    """The limits last used. Keep one for each view, so that its axes hold still under small changes."""

    limits: dict[tuple[str, Axis], tuple[float, float]] = field(default_factory=dict)
    parts: "dict[int, AxisMemory]" = field(default_factory=dict)

    def part(self, index: int) -> "AxisMemory":
        return self.parts.setdefault(index, AxisMemory())

    def clear(self) -> None:
        self.limits.clear()
        self.parts.clear()


@dataclass(frozen=True)
class Scale:
    """An axis with its limits settled. On a log axis they are exponents."""

    axis: Axis
    low: float
    high: float

    def places(self, values: Values) -> Floats:
        """0 at the low end and 1 at the high end; NaN for what cannot be drawn."""
        numbers = np.asarray(values, float)
        with np.errstate(all="ignore"):
            numbers = np.log10(numbers) if self.axis.log else numbers
            places: Floats = np.minimum(np.maximum((numbers - self.low) / (self.high - self.low), -_FAR), _FAR)
            places += numbers * 0  # Makes NaN of infinities.
        return places

    def place(self, value: float) -> float | None:
        """The place of one value, if it is on the axis."""
        if self.axis.log:
            value = math.log10(value) if value > 0 else math.nan
        place = (float(value) - self.low) / (self.high - self.low)
        return min(max(place, 0.0), 1.0) if -1e-6 <= place <= 1 + 1e-6 else None

    def stretch(self, start: float, end: float) -> tuple[float, float] | None:
        """The places between which an interval lies on the axis, if it does."""
        ends = (math.log10(max(value, _TINY)) if self.axis.log else float(value) for value in (start, end))
        first, last = ((value - self.low) / (self.high - self.low) for value in ends)
        return (max(first, 0.0), min(last, 1.0)) if first <= last and first < 1 and last > 0 else None

    def ticks(self, most: int) -> tuple[Tick, ...]:
        return _ticks(self, max(most, 2))


def format_value(value: float, axis: Axis, digits: int = 3) -> str:
    if not abs(value) <= _HUGE * 10:
        return ""
    if axis.start_date and (day := _date_of(axis.start_date, value)):
        return f"{day.day} {day:%b}"
    return f"{compact(value * 100, digits)}%" if axis.percent else compact(value, digits)


def fit_scale(
    axis: Axis, series: Iterable[Values], memory: AxisMemory | None = None, name: str = "", *, tight: bool = False
) -> Scale:
    """Limits that hold the series: the axis's own, else round ones, or the very extremes if `tight`."""
    numbers = np.concatenate([np.empty(0), *(np.ravel(values) for values in series)])
    numbers = numbers[(numbers <= _HUGE) & (numbers >= (_TINY if axis.log else -_HUGE))]
    least, most = (float(numbers.min()), float(numbers.max())) if numbers.size else (float(axis.log), 1.0)
    if axis.log:
        least, most = math.log10(least), math.log10(most)
    elif axis.from_zero and not tight:
        least, most = min(least, 0.0), max(most, 0.0)
    given_low, given_high = _given(axis.low, axis), _given(axis.high, axis)
    most = most if given_high is None else given_high
    if given_low is not None:
        least = given_low
    elif axis.log and not tight:
        least = max(least, most - _MOST_DECADES)
    if most - least <= max(1e-9 * max(abs(least), abs(most), axis.log), _TINY):
        centre = least if given_high is None or given_low is not None else most
        pad = 1.0 if axis.log or abs(centre) < 1e-290 else abs(centre) / 10
        return Scale(axis, centre if given_low is not None or centre == 0 else centre - pad, centre + pad)
    if tight:
        return Scale(axis, least, most)
    step = 1.0 if axis.log else _round_steps((most - least) / 6)[0]
    slack = min(1e-4, (most - least) / step / 4)  # Rounding noise must not cost a whole step.
    low = math.floor(least / step + slack) * step if given_low is None else least
    high = math.ceil(most / step - slack) * step if given_high is None else most
    if memory is not None:
        old_low, old_high = memory.limits.get((name, axis), (low, high))
        holds = old_low <= least + slack * step and most - slack * step <= old_high
        if holds and most - least >= _LEAST_FILL * (old_high - old_low):
            low, high = old_low, old_high
        memory.limits = {key: limits for key, limits in memory.limits.items() if key[0] != name}
        memory.limits[name, axis] = low, high
    return Scale(axis, low, high)


def _given(limit: float | None, axis: Axis) -> float | None:
    if limit is None or not (_TINY if axis.log else -_HUGE) <= limit <= _HUGE:
        return None
    return math.log10(limit) if axis.log else float(limit)


def _round_steps(least: float) -> list[float]:
    power = 10.0 ** math.floor(math.log10(least))
    factors = (1, 2, 2.5, 4, 5, 10, 20, 25, 40, 50)
    # Steps of 2.5 would put the ticks of whole things, such as days, at halves.
    return [f * power for f in factors if f * power >= least * (1 - 1e-9) and f * power != 2.5]


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]


@lru_cache(maxsize=256)
def _ticks(scale: Scale, most: int) -> tuple[Tick, ...]:
    low, high, axis = scale.low, scale.high, scale.axis
    if axis.start_date and not axis.log and (dated := _date_ticks(scale, axis.start_date, most)):
        return dated
    if axis.log and high - low >= 1:
        decades = _multiples(low, high, math.ceil((high - low) / (most - 1) - 1e-9))
        values = [10.0**decade for decade in decades]
        if (high - low) * 3 + 1 <= most:
            values = [f * 10.0**decade for decade in range(math.floor(low), math.ceil(high) + 1) for f in (1, 2, 5)]
    else:
        low, high = (10.0**low, 10.0**high) if axis.log else (low, high)
        steps = _round_steps((high - low) / (most - 1))
        # A step that lands on the top of the axis is worth a few ticks less. Fours are used for nothing else.
        least, steps = steps[0], sorted(steps, key=lambda step: f"{step:e}".startswith("4"))
        landing = (s for s in steps if s < 2 * least and abs(high / s - round(high / s)) < 1e-6)
        values = _multiples(low, high, next(landing, steps[0]))
    for digits in range(3, 13):
        labels = [format_value(value, axis, digits) for value in values]
        if labels == [format_value(value, axis, digits + 1) for value in values] and len(set(labels)) == len(labels):
            break
    if any(label[-1:] in ("k", "M", "B", "T") for label in labels):  # 5k beside 10k, and not 5,000.
        pairs = zip(values, labels, strict=True)
        labels = [f"{value / 1000:g}k" if "," in label else label for value, label in pairs]
    places = map(scale.place, values)
    return tuple((place, label) for place, label in zip(places, labels, strict=True) if place is not None)


def _date_of(start: date, day: float) -> date | None:
    try:
        return start + timedelta(days=math.floor(day))
    except OverflowError:
        return None


def _date_ticks(scale: Scale, start: date, most: int) -> tuple[Tick, ...]:
    first, last = _date_of(start, math.ceil(scale.low)), _date_of(start, scale.high)
    if first is None or last is None:
        return ()
    days = (last - first).days
    if step := next((step for step in (1, 2, 7, 14) if days // step < most), None):
        dates = [(day := first + timedelta(offset), f"{day.day} {day:%b}") for offset in range(0, days + 1, step)]
    else:
        every = next((n for n in (1, 2, 3, 6, 12, 24, 60, 120, 240, 600) if days / 30.4 / n <= most), 12_000)
        months = range(-(-first.year * 12 // every) * every, last.year * 12 + last.month, every)
        firsts = [date(month // 12, month % 12 + 1, 1) for month in months]
        dates = [(day, str(day.year) if day.month == 1 else f"1 {day:%b}") for day in firsts]
    return tuple((place, label) for day, label in dates if (place := scale.place((day - start).days)) is not None)
