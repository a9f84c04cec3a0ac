"""Where to vary an input: a range that suits it, and round values within that."""

import math
from bisect import bisect_left

import numpy as np

from sirtui.errors import InputError
from sirtui.numerals import ends
from sirtui.scenario.degrees import Floats
from sirtui.scenario.editing import edit
from sirtui.scenario.fields import Field
from sirtui.scenario.paths import find_field
from sirtui.scenario.scenario import Scenario
from sirtui.study.sweep_inputs import is_timing

# The top of a range is at least this many times the value. Round values then lie well away from where it changes.
_HEADROOM, _HEADROOM_FOR_R0 = 2.3, 1.15


def round_up(value: float, leading: tuple[float, ...] = (1, 2, 5)) -> float:
    """The least round number that is not below a positive value."""
    power = math.floor(math.log10(value))
    rounds = (float(f"{digits}e{power + shift}") for shift in (0, 1) for digits in leading)
    return next(number for number in rounds if number >= value * (1 - 1e-12))


def tidy(value: float, digits: int = 12) -> float:
    return float(f"{value:.{digits}g}")


def round_values(field: Field, low: float, high: float, most: int) -> Floats:
    """As many values from `low` on as fit, a round step apart."""
    if high <= low:
        return np.array([low])
    step = round_up((high - low) / (most - 1), (1, 2, 2.5, 4, 5))
    step = math.ceil(step) if field.unit == "whole" else step
    return np.array([min(tidy(low + index * step), high) for index in range(int((high - low) / step + 1e-9) + 1)])


def _allows(scenario: Scenario, path: str, value: float) -> bool:
    try:
        edit(scenario, {path: value})
    except InputError:
        return False
    return True


def natural_extent(scenario: Scenario, path: str) -> tuple[float, float]:
    """A round range of valid values that holds the present one, and stays put under small changes to it."""
    field = find_field(scenario, path)
    low, high = _usual_extent(scenario, field)
    low, high = max(low, field.low), min(high, field.high)
    if field.unit == "whole":
        low, high = float(math.ceil(low)), float(math.floor(high))
    least, most = ends(field.value) if math.isfinite(field.value) else (low, high)

    def furthest(end: float, value: float) -> float:
        """Other values may rule the end out, as a measure's end limits its start."""
        if _allows(scenario, field.path, end):
            return end
        between = [v for v in round_values(field, low, high, 201).tolist() if min(end, value) < v < max(end, value)]
        inward = [*sorted(between, reverse=end > value), value]
        return inward[bisect_left(inward, True, hi=len(between), key=lambda v: _allows(scenario, field.path, v))]

    return furthest(min(low, least), least), furthest(max(high, most), most)


def _usual_extent(scenario: Scenario, field: Field) -> tuple[float, float]:
    least, most = ends(field.value) if math.isfinite(field.value) else (0.0, 0.0)
    parts = field.path.split(".")
    if field.unit == "share" and (not most or {"coverage", "efficacy", "reduce"} & set(parts)):
        return 0.0, 1.0
    if is_timing(scenario, field.path):
        return 0.0, scenario.days if most <= scenario.days else round_up(most)
    if parts[-1] == "r0":
        return 0.5, round_up(max(5, _HEADROOM_FOR_R0 * most))
    if most <= 0:
        by_unit = {"people": scenario.population / (50 if parts[-1] == "vaccinate" else 2), "days": scenario.days}
        high = round_up(by_unit.get(field.unit, 0.02 if field.unit == "rate" else max(1.0, -_HEADROOM * least)))
    else:
        high = round_up(_HEADROOM * most)
    if field.low < 0:
        return -high if least < 0 else 0.0, high
    seeds = parts[0] == "initial" and parts[1] in scenario.model.infected and most > 0
    return tidy(high / 50) if field.low > 0 or seeds else 0.0, high


def family_values(scenario: Scenario, path: str) -> list[float]:
    """Four round values from about the present one upward or, where those will not do, five across its range."""
    field = find_field(scenario, path)
    if 0 < field.value < math.inf and field.unit != "share":
        step = round_up(field.value * 0.43)
        first = max(round(field.value / (step / 2)), 1) * step / 2
        values = [tidy(first + index * step) for index in range(4)]
        if all(_allows(scenario, field.path, value) for value in values):
            return values
    low, high = natural_extent(scenario, path)
    values = round_values(field, low, high, 5).tolist()
    if len(values) < 4:
        even = np.linspace(low, high, 4).tolist()
        values = [float(round(v)) if field.unit == "whole" else min(max(tidy(v, 2), low), high) for v in even]
    return sorted(set(values))
