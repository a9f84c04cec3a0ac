"""From a table of plain values, as in a TOML file, to a validated `Scenario`. Every route comes through here."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sirtui.errors import InputError, printable
from sirtui.model.declaration import Model
from sirtui.model.document import (
    PlacedError,
    TomlTable,
    as_choice,
    as_date,
    as_number,
    as_table,
    as_text,
    check_format,
    errors_in,
    parse_toml,
)
from sirtui.model.reading import find_model, parse_model
from sirtui.numerals import exact, significant
from sirtui.scenario.degrees import load_edges
from sirtui.scenario.fields import ALIASES
from sirtui.scenario.interventions import read_interventions
from sirtui.scenario.paths import all_fields
from sirtui.scenario.scenario import VACCINES, Groups, Scenario, Value
from sirtui.scenario.sections import GROUP_KEYS, read_chance, read_data, read_groups, read_network
from sirtui.scenario.validation import validate
from sirtui.storage import located, read_document

_KEYS = ("format", "name", "about", "model", "population", "days", "start_date", "capacity", "initial", "parameters")
_SECTIONS = ("interventions", "groups", "network", "chance", "data", "compare")
VACCINATION_KEYS = ("coverage", "efficacy", "vaccine")


def load_scenario(path: Path) -> Scenario:
    return parse_scenario(read_document(path), printable(path), path.parent, path.stem[:80])


def parse_scenario(text: str, place: str, folder: Path = Path(), name: str = "") -> Scenario:
    table = parse_toml(text, place)
    if "compartments" in table and "flows" in table:  # A model file opens as the town, with that model.
        file = located(folder, f"{name}.toml")
        return read_scenario({"name": name, "model": parse_model(text, file if file.is_file() else None)})
    if not table:
        raise InputError(f"{place} is empty. `sirtui presets town` prints a scenario to start from.")
    with errors_in(text, place):
        compare = table.pop("compare", None)
        scenario = read_scenario({"name": name} | table, folder)
        if compare is None:
            return scenario
        from sirtui.scenario.comparisons import with_comparisons  # It edits, and editing reads.

        return with_comparisons(scenario, compare, folder)


def read_scenario(table: Mapping[str, Any], folder: Path = Path()) -> Scenario:
    check_format(table)
    table = as_table(dict(table), "the scenario", _KEYS + _SECTIONS)
    model = read_model(table.get("model", "sir"), folder)
    notes: list[str] = []
    stated = dict(as_table(table.get("parameters", {}), "parameters"))
    groups = None
    if "groups" in table:
        section = as_table(table["groups"], "groups", [*GROUP_KEYS, *model.linked, "coverage", "efficacy"])
        groups = read_groups(section, folder, notes)
        stated |= {key: value for key, value in section.items() if key not in GROUP_KEYS}
    network = read_network(table["network"], folder) if "network" in table else None
    population = sum(groups.sizes) if groups and sum(groups.sizes) > 1.001 else 1000.0
    if network and network.edges:
        edges = load_edges(network.edges)
        population = float(edges.nodes)
        notes += edges.notes
    population = as_number(table.get("population", population), "population", whole=True)
    start_date = as_date(table["start_date"], "start_date") if "start_date" in table else None
    as_table(stated, "parameters", [*model.linked, *VACCINATION_KEYS])
    vaccine = as_choice(stated.pop("vaccine", VACCINES[0]), "vaccine", VACCINES)
    held, restated = _held(model, {key: _value(value, key, groups) for key, value in stated.items()})
    initial = _initial(as_table(table.get("initial", {}), "initial"), model, population, groups)
    susceptible = initial.pop(model.susceptible, None)
    scenario = Scenario(
        model=model,
        name=as_text(table.get("name", ""), "name"),
        about=as_text(table.get("about", ""), "about", 2000),
        population=population,
        days=as_number(table.get("days", 160.0), "days", whole=True),
        start_date=start_date,
        capacity=_people(table["capacity"], "capacity", population) if "capacity" in table else None,
        initial=tuple(initial.items()),
        parameters=tuple(held.items()),
        vaccine=vaccine,
        interventions=read_interventions(table.get("interventions", []), model, groups, start_date, population),
        groups=groups,
        network=network,
        chance=read_chance(table["chance"]) if "chance" in table else None,
        data=read_data(table["data"]) if "data" in table else None,
        notes=tuple(notes),
    )
    validate(scenario)
    _check_restated(scenario, restated, susceptible)
    return scenario


def read_model(stated: object, folder: Path) -> Model:
    if isinstance(stated, Model):
        return stated
    if isinstance(stated, dict):
        import tomli_w

        try:
            text = tomli_w.dumps(stated)
        except (TypeError, ValueError, RecursionError) as error:
            raise PlacedError(f"The model's table is not plain data: {printable(error)[:100]}.", "model") from None
        return parse_model(text)
    return find_model(as_text(str(stated) if isinstance(stated, Path) else stated, "model", 4000), folder)


def _people(stated: object, what: str, population: float) -> float:
    """A count, or a percentage of the population. Among fractions, 1.500 cannot be thousands."""
    return as_number(stated, what, whole=population != 1, percent_of=float(population))


def _value(stated: Any, what: str, groups: Groups | None, population: float | None = None) -> Value:
    def one(item: object) -> float:
        return as_number(item, what) if population is None else _people(item, what, population)

    if not isinstance(stated, list | tuple | dict):
        return one(stated)
    if groups is None or what in ("r0", "efficacy"):
        why = "the scenario has no [groups]" if groups is None else "it cannot differ by group"
        raise PlacedError(f"{what} must be one number: {why}.", what)
    if isinstance(stated, dict):
        as_table(stated, what, groups.names)
        stated = [stated.get(name, 0) for name in groups.names if name in stated or population is not None]
    if len(stated) != len(groups.names):
        raise PlacedError(f"{what} has {len(stated)} values for {len(groups.names)} groups.", what)
    return tuple(map(one, stated))


def _held(model: Model, values: dict[str, Value]) -> tuple[dict[str, Value], dict[str, Value]]:
    """Split into one value for each parameter, in the model's order, and those that state one a second time."""
    held: dict[str, Value] = {}
    for parameter in model.parameters:
        if forms := [name for name in values if model.linked.get(name) is parameter]:
            held[forms[-1]] = values[forms[-1]]
    held |= {key: values[key] for key in ("coverage", "efficacy") if key in values}
    return held, {key: value for key, value in values.items() if key not in held}


def _initial(stated: TomlTable, model: Model, population: float, groups: Groups | None) -> dict[str, Value]:
    names = [compartment.name for compartment in model.compartments]
    aliases = {alias: found[0] for alias, role in ALIASES.items() if (found := model.named(role))}
    as_table(stated, "initial", [*names, *aliases])
    given = {aliases.get(key, key): _value(value, key, groups, population) for key, value in stated.items()}
    if len(given) < len(stated):
        raise PlacedError("[initial] states one compartment under two names.", "initial")
    if model.infected.isdisjoint(given):
        scale = 0.001 if population == 1 else 1.0
        given = {c.name: c.initial * scale for c in model.compartments if c.initial} | given
    return {name: given[name] for name in names if name in given}


def _check_restated(scenario: Scenario, restated: dict[str, Value], susceptible: Value | None) -> None:
    """A value that follows from the others may be stated too, if it agrees with them."""
    for name, value in restated.items():
        other = next(key for key in scenario.stated if scenario.model.linked.get(key) is scenario.model.linked[name])
        implied = all_fields(scenario).get(name)
        if isinstance(value, tuple) or implied is None:
            raise PlacedError(f"{name} and {other} set the same thing. State only one.", name)
        if not math.isclose(value, implied.value, rel_tol=1e-6):
            message = f"{name} = {exact(value)} conflicts with {other}, which makes it {significant(implied.value, 7)}."
            raise PlacedError(f"{message} State only one of them.", name)
    if susceptible is not None:
        name = scenario.model.susceptible
        rest = scenario.population - sum(_total(value) for _, value in scenario.initial)
        if not math.isclose(_total(susceptible), rest, rel_tol=1e-9):
            message = f"{name} is everyone not placed elsewhere, which is {significant(rest, 9)}. Leave it out."
            raise PlacedError(message, name)


def _total(value: Value) -> float:
    return sum(value) if isinstance(value, tuple) else value
