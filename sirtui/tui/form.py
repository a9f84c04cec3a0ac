"""The scenario as panels of rows. A panel appears only when the scenario uses it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum

from sirtui.charts.wording import date_of
from sirtui.numerals import Range, compact, significant
from sirtui.scenario.condition import Condition
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.fields import Field
from sirtui.scenario.paths import all_fields
from sirtui.scenario.scenario import DEGREES, METHODS, PRIORITIES, VACCINES, Intervention, Scenario

_MATRIX_IN_ROWS = 4  # A larger contact matrix is edited in the Contacts view.


@dataclass(frozen=True)
class FormRow:
    path: str
    label: str
    text: str
    help: str
    field: Field | None = None  # For a number.
    choices: tuple[str, ...] = ()
    derived: bool = False  # It follows from the values that are held.


class PanelKind(Enum):
    """The values are the sections that `Field`s name."""

    DISEASE = "Disease"
    POPULATION = "Population"
    VACCINATION = "Vaccination"
    MEASURE = "measure"
    GROUPS = "Groups"
    NETWORK = "Network"
    CHANCE = "Chance"
    DATA = "Data"


@dataclass(frozen=True)
class Panel:
    kind: PanelKind
    rows: tuple[FormRow, ...]
    intervention: Intervention | None = None

    @property
    def title(self) -> str:
        return self.intervention.name if self.intervention else self.kind.value


def value_text(value: float, unit: str) -> str:
    if isinstance(value, Range):
        ends = (value_text(end, "number" if unit == "rate" else unit) for end in (value.low, value.high))
        return "..".join(end.removesuffix(".00") for end in ends)
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    if unit == "share":
        return f"{significant(100 * value)}%"
    if unit in ("people", "whole", "days"):
        return compact(value) if value >= 1e6 and unit != "whole" else significant(value, 4 if value >= 10 else 3)
    return f"{value:.2f}" if abs(value) < 100 and math.isclose(value, round(value, 2)) else significant(value)


def panels(scenario: Scenario) -> list[Panel]:
    fields, stated = all_fields(scenario), problem_of(scenario).stated

    def row(field: Field) -> FormRow:
        label, text = f"{field.symbol} {field.label}".strip(), value_text(field.value, field.unit)
        return FormRow(field.path, label, text, field.help, field, derived=field.path not in stated)

    def section(kind: PanelKind) -> list[FormRow]:
        return [row(field) for field in fields.values() if field.section == kind.value and field.path in stated]

    own = [fields[path] for path in _disease_paths(scenario, stated) if path in fields]
    by_group = [each for each in section(PanelKind.DISEASE) if "." in each.path]
    found = [Panel(PanelKind.DISEASE, tuple(map(row, own)))] if own else []
    found.append(Panel(PanelKind.POPULATION, (*section(PanelKind.POPULATION), *_start_date(scenario))))
    if vaccination := section(PanelKind.VACCINATION):
        found.append(Panel(PanelKind.VACCINATION, (*vaccination, *_vaccine_choices(scenario))))
    for item in scenario.interventions:
        numbers = {path: row(field) for path, field in fields.items() if path.startswith(f"{item.name}.")}
        found.append(Panel(PanelKind.MEASURE, tuple(_intervention_rows(scenario, item, numbers)), item))
    if groups := scenario.groups:
        kinds = ("size.", *(["contacts."] if len(groups.names) <= _MATRIX_IN_ROWS else []), "susceptibility.")
        listed = (fields[path] for kind in kinds for path in fields if path.startswith(kind))
        found.append(Panel(PanelKind.GROUPS, (*map(row, listed), *by_group)))
    if network := scenario.network:
        about = "How the number of contacts varies from person to person."
        kind = FormRow("network.degrees", "degrees", network.degrees or "from file", about, choices=DEGREES)
        found.append(Panel(PanelKind.NETWORK, (kind, *section(PanelKind.NETWORK))))
    if chance := scenario.chance:
        about = "exact simulates every event; tau leaps over many, for large populations; auto picks."
        found.append(
            Panel(
                PanelKind.CHANCE,
                (*section(PanelKind.CHANCE), FormRow("chance.method", "method", chance.method, about, choices=METHODS)),
            )
        )
    if scenario.data:
        found.append(Panel(PanelKind.DATA, tuple(section(PanelKind.DATA))))
    return found


def _disease_paths(scenario: Scenario, stated: frozenset[str]) -> Iterable[str]:
    """Transmission and the first rate, then R₀ and the durations, which are how people think of the other rates."""
    parameters, transmission = scenario.model.parameters, scenario.model.transmission
    timed = [parameter for parameter in parameters if parameter.duration]
    yield from [transmission, *(parameter.name for parameter in timed[:1]), "r0"]
    yield from stated & {"mass_action_beta"}
    yield from (parameter.duration for parameter in timed)
    yield from (p.name for p in timed[1:] if p.name in scenario.stated and p.name != transmission)
    yield from (p.name for p in parameters if not p.duration and p.name != transmission)


def _start_date(scenario: Scenario) -> Iterator[FormRow]:
    if scenario.start_date:
        yield FormRow("start_date", "day 0", scenario.start_date.isoformat(), "The date of day 0.")


def _vaccine_choices(scenario: Scenario) -> Iterator[FormRow]:
    if network := scenario.network:
        yield FormRow("network.vaccinate", "first", network.vaccinate, "Who is vaccinated first.", choices=PRIORITIES)
    else:
        about = "All-or-nothing protects some people wholly; leaky protects everyone in part."
        yield FormRow("vaccine", "kind", scenario.vaccine, about, choices=VACCINES)


def _intervention_rows(scenario: Scenario, item: Intervention, numbers: dict[str, FormRow]) -> Iterator[FormRow]:
    for key, moment in (("start", item.start), ("end", item.end)):
        path = f"{item.name}.{key}"
        if number := numbers.pop(path, None) or numbers.pop(f"{path}.level", None):
            date = date_of(moment, scenario).rpartition(" ")[0] if isinstance(moment, float) else ""
            label = f"{number.label} {date or 'day'}" if isinstance(moment, float) else number.label
            yield FormRow(number.path, label, number.text, number.help, number.field)
        elif key == "start" or item.duration is None:
            about = f"It {key}s when {moment}." if isinstance(moment, Condition) else "It stays in force."
            yield FormRow(path, key, str(moment or "never"), about)
        elif lasts := numbers.pop(f"{item.name}.duration", None):
            yield lasts
    yield from numbers.values()
    if isinstance(item.start, Condition):
        about = "Whether it starts again each time that its condition comes true."
        yield FormRow(f"{item.name}.repeat", "repeats", "yes" if item.repeat else "no", about, choices=("yes", "no"))
    if item.groups:
        about = "The groups that it is aimed at. A campaign serves them in this order."
        yield FormRow(f"{item.name}.groups", "for", ", ".join(item.groups), about)
