"""The free numbers of a fit, each on a scale where a step of 1 is a large one."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sirtui.errors import InputError, quoted
from sirtui.numerals import Range
from sirtui.scenario.editing import edit
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.fields import Field
from sirtui.scenario.paths import find_field
from sirtui.scenario.scenario import Scenario
from sirtui.study.fit.targets import data_of, targets_of

MAX_FREE = 20
_HIGHEST_R0 = 1000.0
_DAYS_A_STEP, _DAYS_BEYOND = 10.0, 1000.0


@dataclass(frozen=True)
class Unknown:
    name: str  # As the user gave it.
    field: Field
    label: str
    step: float | None  # What a step of 1 adds, or None if it multiplies by e.
    limits: tuple[float, float]
    plausible: tuple[float, float]  # Where starting points are drawn from.
    start: float

    def position(self, value: float) -> float:
        return math.log(value) if self.step is None else value / self.step

    def value(self, position: Any) -> Any:
        return np.exp(position) if self.step is None else position * self.step


def can_be_free(scenario: Scenario, field: Field) -> bool:
    off = {item.name for item in scenario.interventions if not item.enabled}
    setting = field.unit == "whole" or field.path == "days" or field.section in off
    return not setting and not math.isnan(field.value) and field.low < field.high


def unknowns_of(scenario: Scenario, names: tuple[str, ...]) -> tuple[Scenario, list[Unknown]]:
    """The unknowns, and the scenario with each of them as the stated form of its linked values."""
    if not 0 < len(names) <= MAX_FREE:
        raise InputError(f"A fit needs from 1 to {MAX_FREE} free numbers. Name them with --free, like beta,gamma.")
    unknowns = [_unknown(scenario, name) for name in names]
    seen: dict[str, str] = {}
    for unknown in unknowns:
        parts = unknown.field.path.split(".")
        same = ".".join(scenario.model.linked[part].name if part in scenario.model.linked else part for part in parts)
        if same in seen:
            raise InputError(f"{quoted(seen[same])} and {quoted(unknown.name)} set the same thing. Free one of them.")
        seen[same] = unknown.name
    stated = problem_of(scenario).stated
    restated = {u.field.path: min(u.field.value, u.field.high) for u in unknowns if u.field.path not in stated}
    return edit(scenario, restated) if restated else scenario, unknowns


def _unknown(scenario: Scenario, name: str) -> Unknown:
    field = find_field(scenario, name)
    if field.path == "reporting" and not _bears_on_data(scenario, field.path):
        field = find_field(scenario, "data.reporting")
    if not can_be_free(scenario, field):
        why = "it is a whole number, a setting, or something that this scenario does not use"
        raise InputError(f"{quoted(name)} cannot be fitted: {why}.")
    data, key, value = data_of(scenario), field.path.rpartition(".")[2], float(field.value)
    low, high, step = field.low, field.high, None
    if field.unit == "days" and low <= 0:
        span = max(series.days[-1] for series in data.series)
        plausible = (0.0, max(2 * value, span, 30.0) if key == "first_day" else data.first_day + span)
        high, step = min(high, max(value, plausible[1]) + _DAYS_BEYOND), _DAYS_A_STEP
    elif key == "reporting":
        low, plausible = max(low, 1e-7), (0.003, 1.0)
    elif field.unit == "share":
        step, plausible = 1.0, (low, high)
    elif low < 0:
        step = max(abs(value), 1.0)
        plausible = (value - 2 * step, value + 2 * step)
    elif field.unit == "people":
        one = 1e-6 if scenario.in_fractions else 1.0
        value = value or one
        low, high = max(low, 1e-6 * min(value, one)), high if key == "population" else min(high, scenario.population)
        plausible = (value / 30, value * 30) if key == "population" else (value / 10, min(value * 1000, high / 10))
    else:
        value = min(value or 0.01, high)
        low, high = max(low, 1e-8 * min(value, 1.0)), min(high, _HIGHEST_R0) if key == "r0" else high
        plausible = (1.0, 12.0) if field.path == "r0" else (value / 10, value * 10)
    if isinstance(field.value, Range):
        low, high = plausible = (field.value.low or low, field.value.high)

    def within(number: float) -> float:
        return min(max(number, low), high)

    name = "r0" if field.path == "r0" else name
    label = "R₀" if name == "r0" else field.symbol if field.symbol and field.path in scenario.model.linked else name
    return Unknown(name, field, label, step, (low, high), (within(plausible[0]), within(plausible[1])), within(value))


def _bears_on_data(scenario: Scenario, path: str) -> bool:
    """Whether a parameter is in a series' own formula, in what that counts, or in any rate."""
    system = problem_of(scenario).system
    if path not in system.inputs:
        return False
    used = frozenset[str]().union(*(expr.names for expr in targets_of(scenario).exprs))
    counted = (rate for index, rate in enumerate(system.derivatives) if f"y{index}" in used)
    rates = (*counted, *(move.rate for move in system.moves))
    return f"p{system.inputs.index(path)}" in used.union(*(rate.names for rate in rates))
