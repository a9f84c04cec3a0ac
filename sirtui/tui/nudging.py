"""The round step by which an arrow key moves a value."""

import math

from sirtui.numerals import Range
from sirtui.scenario.fields import Field

_USUAL_STEP = {"rate": 0.01, "share": 0.01, "days": 1.0, "people": 1.0, "whole": 1.0, "number": 0.1}


def nudged(field: Field, steps: int, *, fractions: bool = False) -> float:
    """The value so many round steps away, within its limits. A range moves as a whole."""
    value = field.value
    if isinstance(value, Range):
        shift = nudged(field._replace(value=value.low), steps, fractions=fractions) - value.low
        shift = min(shift, field.high - value.high)
        return Range(float(f"{value.low + shift:.12g}"), float(f"{value.high + shift:.12g}"))
    usual = 0.001 if fractions and field.unit == "people" and field.path != "population" else _USUAL_STEP[field.unit]
    if not math.isfinite(value):
        return min(field.high, 1000 * usual) if value > 0 and steps < 0 else value
    direction = 1 if steps > 0 else -1
    for _ in range(abs(steps)):
        step = _step(field, value, direction, usual)
        grid = math.floor(value / step + 1e-9) + 1 if direction > 0 else math.ceil(value / step - 1e-9) - 1
        value = min(max(float(f"{grid * step:.12g}"), field.low), field.high)
    return value


def _step(field: Field, value: float, direction: int, usual: float) -> float:
    if value == 0 or field.path == "chance.seed":
        return usual
    # Going down from 1000 takes the step of the hundreds, so that up and down retrace each other.
    size = abs(value) * (1 - 1e-9 if direction * value < 0 else 1 + 1e-9)
    tenth = 10.0 ** (math.floor(math.log10(size)) - 1)
    off_grid = abs(value / usual - round(value / usual)) > 1e-9
    if field.unit != "whole" and size < 5 * usual and (off_grid or value + direction * usual < field.low):
        return max(tenth, 1e-12)
    return max(usual, tenth / 10 if field.unit == "days" and field.path != "days" else tenth)
