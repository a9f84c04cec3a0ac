"""What a search aims at: a bound on one of the summary's numbers, or its least or greatest value."""

import math
import re
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from sirtui.errors import InputError, quoted
from sirtui.numerals import exact, exact_percent, parse_number, people, percent, significant
from sirtui.scenario.degrees import Floats
from sirtui.scenario.scenario import Scenario
from sirtui.solve.batch.validate_variants import Columns
from sirtui.solve.metric_labels import MEANINGS, form_of

_BOUND = re.compile(r"\s*([^<>=]+?)\s*(<=|>=|<|>)\s*([^<>=]+?)\s*")
_EXTREME = re.compile(r"\s*(min|max)(?:imi[sz]e)?\s+(\S+)\s*", re.IGNORECASE)
_SIGNS = {"<=": "at or below", "<": "below", ">=": "at or above", ">": "above"}


def key_name(key: str) -> str:
    """As it stands in a sentence about a goal, which stays close to what was typed."""
    return MEANINGS[key].label if form_of(key) == "ratio" else key.replace("_", " ")


def number_text(key: str, value: float) -> str:
    if math.isinf(value):
        return "never"
    if form_of(key) == "share":
        return percent(value)
    return people(value) if form_of(key) == "people" and value > 1e5 else significant(value, 4)


@dataclass(frozen=True)
class Goal:
    kind: Literal["until", "minimize", "maximize"]
    key: str
    sign: str = ""
    level: float = 0.0
    unit: Literal["", "%", "capacity"] = ""  # A percentage of people is of the population.

    @classmethod
    def parse(cls, text: str) -> Self:
        """From "peak_infected<=100", "peak_infected<=capacity", "attack_rate<10%" or "minimize final_size"."""
        if extreme := _EXTREME.fullmatch(text):
            return cls("minimize" if extreme[1].lower() == "min" else "maximize", extreme[2])
        bound = _BOUND.fullmatch(text[:200].replace("≤", "<=").replace("≥", ">="))
        if bound is None or len(text) > 200:
            raise InputError(f"{quoted(text)} is not a goal. Write one like peak_infected<=100, with <, <=, > or >=.")
        key, sign, level = bound.groups()
        if level.lower() == "capacity":
            return cls("until", key, sign, unit="capacity")
        whole = form_of(key) == "people" and "," in level
        return cls("until", key, sign, parse_number(level, whole=whole), "%" if level.endswith("%") else "")

    def __str__(self) -> str:
        """The text that `parse` reads."""
        return f"{self.key}{self.sign}{self._level}" if self.kind == "until" else f"{self.kind} {self.key}"

    @property
    def _level(self) -> str:
        return {"": exact(self.level), "%": exact_percent(self.level), "capacity": "capacity"}[self.unit]

    @property
    def wish(self) -> str:
        """Such as "peak infected at or below 100"."""
        if self.kind != "until":
            return f"the {'lowest' if self.kind == 'minimize' else 'highest'} {key_name(self.key)}"
        level = self._level if self.unit or not self.level.is_integer() else f"{self.level:,.0f}"
        return f"{key_name(self.key)} {_SIGNS[self.sign]} {level}"

    @property
    def label(self) -> str:
        return f"{'Keep' if self.kind == 'until' else 'Find'} {self.wish}"

    def check(self, scenario: Scenario, varied: str) -> None:
        needs_capacity = self.unit == "capacity" or self.key.endswith("over_capacity")
        if needs_capacity and scenario.capacity is None and varied != "capacity":
            raise InputError(f"{quoted(self)} needs a capacity, and the scenario has none. Give it with --capacity.")
        form = form_of(self.key)
        if self.unit and form != "people" and (self.unit == "capacity" or form != "share"):
            raise InputError(f"{self.key} does not count people, so compare it with a plain number, not {self._level}.")
        if form == "share" and self.key != "required_coverage" and not self.unit and self.level > 1:
            raise InputError(f"{self.key} is a share, from 0 to 1. For a percentage, write {self._level}%.")

    def answer(self, numbers: Floats, failed: np.ndarray) -> Floats:
        """A day that never comes, or a spell that never ends, is later or longer than any other."""
        return np.where(np.isnan(numbers) & ~failed, math.inf, numbers) if "over_capacity" in self.key else numbers

    def shortfall(self, answers: Floats, scenario: Scenario, columns: Columns) -> Floats:
        """Lower is better, and a bound is met from zero down. It is infinite where there is no answer."""
        level: Floats | float = self.level
        if self.unit == "capacity":
            level = columns.get("capacity", scenario.capacity or math.nan)
        elif self.unit and form_of(self.key) == "people":
            level = self.level * columns.get("population", scenario.population)
        scores = level - answers if self.kind == "maximize" or ">" in self.sign else answers - level
        return np.where(np.isnan(scores), math.inf, scores)

    def is_met(self, shortfall: Floats) -> np.ndarray:
        return shortfall <= 0 if "=" in self.sign else shortfall < 0
