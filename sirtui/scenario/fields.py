"""Every number in a scenario, by its path (`beta`, `lockdown.start`), with its label and its limits.

Validation, the app's rows, and `--set`, `--vary` and `--free` all work from this one list.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sirtui.model.declaration import MAX_DAYS, MAX_RATE, Parameter
from sirtui.numerals import Range
from sirtui.scenario.condition import Condition
from sirtui.scenario.scenario import Groups, Intervention, Network, Scenario, Value, once_per_scenario

MAX_PEOPLE, MAX_SWITCHES, MAX_DEGREE = 1e12, 10_000, 100_000
ALIASES = {"infected": "infectious", "recovered": "immune"}  # Each stands for the first compartment in that role.


class Field(NamedTuple):
    path: str
    value: float
    low: float
    high: float
    unit: str  # rate, share, days, people, whole or number
    section: str  # The panel that shows it: Disease, Population, ... or an intervention's name.
    label: str
    help: str = ""
    symbol: str = ""
    structural: bool = False  # Changing it takes a new `Problem`, not only another input to the same one.


@once_per_scenario
def stated_fields(scenario: Scenario) -> tuple[Field, ...]:
    """The numbers that define the scenario. Of linked values, only the one that is held."""
    return tuple(_stated_fields(scenario))


def optional_fields(scenario: Scenario) -> Iterator[Field]:
    """The numbers that may be left out, at the values that then stand in."""
    yield from _vaccination_fields(scenario)
    yield _capacity_field(math.nan)
    yield from _initial_fields(scenario, every=True)


def _stated_fields(scenario: Scenario) -> Iterator[Field]:
    stated, model = scenario.stated, scenario.model
    for parameter in model.parameters:
        form = next((name for name in stated if model.linked.get(name) is parameter), parameter.name)
        yield from _by_group(scenario, parameter_field(parameter, form), stated.get(form, parameter.default))
    yield from _population_fields(scenario)
    if scenario.vaccinates or "efficacy" in stated:
        yield from _vaccination_fields(scenario)
    for intervention in scenario.interventions:
        yield from _intervention_fields(scenario, intervention)
    if scenario.groups:
        yield from _listed_group_fields(scenario.groups)
    if scenario.network:
        yield from _network_fields(scenario.network)
    if chance := scenario.chance:
        yield Field("chance.runs", chance.runs, 1, 1e7, "whole", "Chance", "runs", "How many outbreaks to simulate.")
        about = "The same seed gives the same runs."
        yield Field("chance.seed", chance.seed, 0, 2**32 - 1, "whole", "Chance", "seed", about)
    if scenario.data:
        about = "The model day of the first row of the data."
        yield Field("first_day", scenario.data.first_day, 0, MAX_DAYS, "days", "Data", "first day", about)
        about = "The share of the model's cases that the data count."
        yield Field("data.reporting", scenario.data.reporting, 0, 1, "share", "Data", "reported", about)


def ranges(scenario: Scenario) -> dict[str, Range]:
    """The uncertain numbers, by path."""
    return {field.path: field.value for field in stated_fields(scenario) if isinstance(field.value, Range)}


def parameter_field(parameter: Parameter, form: str) -> Field:
    """A parameter, or one of the values linked to it, with no value yet."""
    if form == "r0":
        about = "The people that one case infects in all, while everyone is susceptible."
        return Field(form, math.nan, 0, 1e9, "number", "Disease", "R₀", about)
    if form == "mass_action_beta":
        about = "Transmission divided by the population."
        return Field(form, math.nan, 0, MAX_RATE, "rate", "Disease", "mass-action β", about)
    if form == parameter.duration:
        longest = min(MAX_DAYS, 1 / parameter.low) if parameter.low else MAX_DAYS
        about = f"The average length of this stage: 1 over {parameter.symbol or parameter.name}."
        return Field(form, math.nan, 1 / parameter.high, longest, "days", "Disease", form.replace("_", " "), about)
    limits = (parameter.low, parameter.high)
    return Field(form, math.nan, *limits, parameter.unit, "Disease", parameter.label, parameter.help, parameter.symbol)


def _by_group(scenario: Scenario, field: Field, value: Value) -> Iterator[Field]:
    if not isinstance(value, tuple):
        yield field._replace(value=value)
    elif scenario.groups:
        for group, part in zip(scenario.groups.names, value, strict=True):
            yield field._replace(path=f"{field.path}.{group}", value=part, label=f"{field.label}, {group}")


def _population_fields(scenario: Scenario) -> Iterator[Field]:
    about = "Everyone at the start. With 1, all values are fractions."
    yield Field("population", scenario.population, 1, MAX_PEOPLE, "people", "Population", "people", about)
    yield from _initial_fields(scenario, every=False)
    about = "The window that is shown and exported. The headline numbers cover the whole outbreak."
    yield Field("days", scenario.days, 0.01, MAX_DAYS, "days", "Population", "days shown", about)
    if scenario.capacity is not None:
        yield _capacity_field(scenario.capacity)


def _initial_fields(scenario: Scenario, *, every: bool) -> Iterator[Field]:
    initial = dict(scenario.initial)
    for item in scenario.model.compartments:
        if item.name in initial or (every and item.name != scenario.model.susceptible):
            label = item.label[:1].lower() + item.label[1:]
            about = f"{item.label} people on day 0."
            field = Field(f"initial.{item.name}", 0, 0, MAX_PEOPLE, "people", "Population", label, about)
            yield from _by_group(scenario, field, initial.get(item.name, 0.0))


def _capacity_field(value: float) -> Field:
    about = "How many patients can be cared for at once."
    return Field("capacity", value, 1e-12, MAX_PEOPLE, "people", "Population", "capacity", about)


def _vaccination_fields(scenario: Scenario) -> Iterator[Field]:
    targeted = bool(scenario.network and scenario.network.vaccinate != "random")
    about = "The share of the susceptible who are vaccinated before day 0."
    coverage = Field("coverage", 0, 0, 1, "share", "Vaccination", "coverage", about, structural=targeted)
    yield from _by_group(scenario, coverage, scenario.stated.get("coverage", 0.0))
    about = "The share of the vaccinated who are protected or, if it is leaky, how much each is protected."
    efficacy = Field("efficacy", 0, 0, 1, "share", "Vaccination", "efficacy", about, structural=targeted)
    yield from _by_group(scenario, efficacy, scenario.stated.get("efficacy", 1.0))


def _intervention_fields(scenario: Scenario, item: Intervention) -> Iterator[Field]:
    def field(key: str, value: float, low: float, high: float, unit: str, label: str, about: str) -> Field:
        return Field(f"{item.name}.{key}", value, low, high, unit, item.name, label, about)

    for key, moment in (("start", item.start), ("end", item.end)):
        if isinstance(moment, Condition) and moment.level is not None:
            unit, about = "share" if moment.percent else "people", f"It {key}s when {moment}."
            label = f"{key} {moment.left} {moment.sign}"
            yield field(f"{key}.level", moment.level, 0, 1 if moment.percent else MAX_PEOPLE, unit, label, about)
        elif isinstance(moment, float):
            yield field(key, moment, 0, MAX_DAYS, "days", key, f"The day it {key}s, or a condition such as I > 50.")
    if item.duration is not None:
        yield field("duration", item.duration, 0, MAX_DAYS, "days", "lasts days", "How long it holds once started.")
    if item.reduce is not None:
        yield field("reduce", item.reduce, 0, 1, "share", "reduce by", "How much of transmission it stops.")
    if item.vaccinate is not None:
        about = "Doses given each day, until nobody is left to take one."
        yield field("vaccinate", item.vaccinate, 0, MAX_PEOPLE, "people", "doses a day", about)
    for name, value in item.sets:
        base = parameter_field(scenario.model.linked[name], name)
        label, about = f"set {base.symbol or base.label}", f"The {base.label} while it holds."
        yield field(name, value, base.low, base.high, base.unit, label, about)
    if item.every is not None:
        yield field("every", item.every, 0.01, MAX_DAYS, "days", "every", "The days from one start to the next.")
        yield field("times", item.times, 1, MAX_SWITCHES // 2, "whole", "times", "How many times it starts in all.")


@lru_cache(maxsize=2)
def _listed_group_fields(groups: Groups) -> tuple[Field, ...]:
    """There can be ten thousand, and most edits leave them as they were."""
    return tuple(_group_fields(groups))


def _group_fields(groups: Groups) -> Iterator[Field]:
    for name, size, susceptibility in zip(groups.names, groups.sizes, groups.susceptibility, strict=True):
        about = "The people in this group. Sizes are scaled to add up to the population."
        yield Field(f"size.{name}", size, 1e-12, MAX_PEOPLE, "people", "Groups", name, about)
        about = "How easily this group is infected, relative to 1."
        yield Field(f"susceptibility.{name}", susceptibility, 0, 1e3, "number", "Groups", f"risk, {name}", about)
    about = "Daily contacts that one person in the first group has with people in the second."
    for name, row in zip(groups.names, groups.contacts, strict=True):
        for other, value in zip(groups.names, row, strict=True):
            yield Field(f"contacts.{name}.{other}", value, 0, MAX_RATE, "rate", "Groups", f"{name}→{other}", about)


def _network_fields(network: Network) -> Iterator[Field]:
    regular = network.degrees == "regular"
    described = {
        "mean": (1 if regular else 0.01, 1000, "whole" if regular else "number", "contacts", "Contacts per person."),
        "exponent": (0, 20, "number", "exponent", "The share of people with k contacts falls as k to this power."),
        "min": (1, MAX_DEGREE, "whole", "fewest contacts", "The smallest number of contacts that anyone has."),
        "max": (1, MAX_DEGREE, "whole", "most contacts", "The largest number of contacts that anyone has."),
    }
    for key in network.numbers:
        low, high, unit, label, about = described[key]
        yield Field(f"network.{key}", getattr(network, key), low, high, unit, "Network", label, about, structural=True)
