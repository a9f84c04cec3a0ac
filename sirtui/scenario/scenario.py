"""A scenario is a value: one complete question. Build it with `reading` and change it with `editing`."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, Self, TypeVar

from sirtui.model.declaration import Model
from sirtui.scenario.condition import Condition

Value = float | tuple[float, ...]  # One for everybody, or one for each group.
Matrix = tuple[tuple[float, ...], ...]
DOSING = ("susceptible", "anyone")
VACCINES = ("all-or-nothing", "leaky")
DEGREES = ("poisson", "regular", "power-law")
PRIORITIES = ("random", "best-connected")
METHODS = ("auto", "exact", "tau")
LIKELIHOODS = ("negbin", "poisson", "normal")


@dataclass(frozen=True)
class Intervention:
    name: str
    start: float | Condition = 0.0
    end: float | Condition | None = None
    duration: float | None = None  # In place of `end`.
    reduce: float | None = None
    vaccinate: float | None = None
    sets: tuple[tuple[str, float], ...] = ()
    groups: tuple[str, ...] = ()
    repeat: bool = False  # With a condition as its start: arm again after it ends.
    every: float | None = None  # With a day as its start: come back at this interval, `times` times in all.
    times: float = 10.0
    enabled: bool = True
    increase: float | None = None  # Multiplies transmission by 1 + increase.
    infect: float | None = None  # People infected at once, each time it starts.
    settings: tuple[str, ...] = ()  # The places whose contacts `reduce` and `increase` change; all, if empty.
    ramp: float | None = None  # The days over which its effect grows from the start.
    ramp_out: float | None = None  # The days over which its effect fades from the end.
    then_everybody: bool = False  # A campaign goes on to everybody else once its `groups` are served.


@dataclass(frozen=True)
class Groups:
    names: tuple[str, ...]
    sizes: tuple[float, ...]
    contacts: Matrix  # Row i, column j: one person in i meets so many in j each day.
    susceptibility: tuple[float, ...]
    infectiousness: tuple[float, ...] = ()  # 1 for every group, if empty.
    settings: tuple[tuple[str, Matrix], ...] = ()  # Contacts by place, such as school. They add up to `contacts`.


@dataclass(frozen=True)
class Timetable:
    """Factors on transmission, joined by straight lines. The first holds before its day, and the last after."""

    days: tuple[float, ...]
    factors: tuple[float, ...]


@dataclass(frozen=True)
class Network:
    degrees: str = ""  # Empty for a real graph.
    mean: float = 6.0
    exponent: float = 2.5
    min: float = 2.0
    max: float = 100.0
    edges: Path | None = None
    vaccinate: str = "random"

    @property
    def numbers(self) -> tuple[str, ...]:
        """The settings that this kind of network uses."""
        return () if self.edges else ("exponent", "min", "max") if self.degrees == "power-law" else ("mean",)


@dataclass(frozen=True)
class Chance:
    runs: float = 500.0
    seed: float = 1.0
    method: str = "auto"


@dataclass(frozen=True)
class Observed:
    """One series of counts, on days counted from the first row of the data."""

    name: str
    observed: str
    days: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class Data:
    series: tuple[Observed, ...]
    first_day: float = 0.0  # The model day of the first row.
    first_date: date | None = None
    free: tuple[str, ...] = ()
    likelihood: str = "negbin"
    source: str = ""
    reporting: float = 1.0  # The share of the model's cases that the data count.


@dataclass(frozen=True)
class Comparison:
    """Another scenario to show beside this one, as changes by path."""

    name: str
    changes: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Scenario:
    model: Model
    name: str = ""
    about: str = ""
    population: float = 1000.0
    days: float = 160.0
    start_date: date | None = None
    capacity: float | None = None
    initial: tuple[tuple[str, Value], ...] = ()
    parameters: tuple[tuple[str, Value], ...] = ()  # As stated: r0 or beta, never both. The rest are defaults.
    vaccine: str = "all-or-nothing"
    dosing: str = DOSING[0]  # Who takes a campaign's doses: the susceptible alone, or anyone not yet dosed.
    stages: tuple[tuple[str, int], ...] = ()  # Compartments that are split into so many stages in a row.
    timetable: Timetable | None = None
    interventions: tuple[Intervention, ...] = ()
    groups: Groups | None = None
    network: Network | None = None
    chance: Chance | None = None
    data: Data | None = None
    comparisons: tuple[Comparison, ...] = field(default=(), compare=False)  # No part of the question itself.
    notes: tuple[str, ...] = field(default=(), compare=False)  # What was done to the files that it names.

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def stated(self) -> dict[str, Value]:
        return dict(self.parameters)

    @property
    def title(self) -> str:
        return self.name or "scenario"

    @property
    def in_fractions(self) -> bool:
        return self.population == 1

    @property
    def measures(self) -> tuple[Intervention, ...]:
        """The interventions that are switched on."""
        return tuple(item for item in self.interventions if item.enabled)

    @property
    def has_campaign(self) -> bool:
        return any(item.vaccinate is not None for item in self.measures)

    @property
    def vaccinates(self) -> bool:
        return "coverage" in self.stated or self.has_campaign

    @property
    def has_measures(self) -> bool:
        coverage = self.stated.get("coverage", 0.0)
        return bool(self.measures) or any(coverage if isinstance(coverage, tuple) else [coverage])

    def without_measures(self) -> Self:
        """The same outbreak with no intervention and no vaccination."""
        kept = tuple(item for item in self.parameters if item[0] not in ("coverage", "efficacy"))
        return replace(self, parameters=kept, interventions=(), vaccine=VACCINES[0], name="no measures", about="")


Derived = TypeVar("Derived")


def once_per_scenario(derive: Callable[[Scenario], Derived]) -> Callable[[Scenario], Derived]:
    """Keeps the result on the scenario, as `cached_property` would, so that it lives exactly as long."""

    @wraps(derive)
    def kept(scenario: Scenario) -> Derived:
        results = vars(scenario)
        if derive.__name__ not in results:
            results[derive.__name__] = derive(scenario)
        result: Derived = results[derive.__name__]
        return result

    return kept
