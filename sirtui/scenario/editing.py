"""Changes to a scenario. Each returns a new, validated one, or raises and leaves the old one as it was."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sirtui.errors import InputError, quoted, suggestion
from sirtui.model.declaration import Model
from sirtui.model.document import TomlTable, as_list, as_number, as_table
from sirtui.model.reading import BUILTIN, shipped_model
from sirtui.numerals import Range
from sirtui.scenario.condition import Condition
from sirtui.scenario.degrees import load_edges
from sirtui.scenario.fields import ALIASES
from sirtui.scenario.interventions import KEYS as INTERVENTION_KEYS
from sirtui.scenario.paths import all_fields, canonical_path
from sirtui.scenario.reading import VACCINATION_KEYS, read_model, read_scenario
from sirtui.scenario.scenario import Intervention, Network, Scenario
from sirtui.scenario.sections import read_groups, read_network
from sirtui.scenario.writing import as_document

_TOP_LEVEL = ("name", "about", "population", "days", "start_date", "capacity")
_SECTIONS = ("groups", "network", "chance", "data", "interventions")
CHILDREN_AND_ADULTS = {"names": ["children", "adults"], "sizes": [0.25, 0.75], "contacts": [[12, 6], [2, 8]]}


def edit(scenario: Scenario, changes: Mapping[str, Any], add: Sequence[TomlTable] = ()) -> Scenario:
    """Apply `changes` by path, all as if stated in one place, after adding the interventions in `add`.

    A value may be a number, text as a user types it, or a table for a whole section. None removes what is optional.
    """
    changes = dict(changes)
    notes, comparisons = scenario.notes, scenario.comparisons
    if "model" in changes:
        scenario = carry_over(scenario, read_model(changes.pop("model"), Path()))
    document = as_document(scenario)
    sections = {key: changes.pop(key) for key in _SECTIONS if key in changes}
    for key, table in sections.items():
        _replace_section(scenario, document, key, table)
    if add:
        document["interventions"] = [*as_list(document.get("interventions", []), "interventions"), *add]
    if (add or sections) and any("." in path for path in changes):
        # The other changes may reach into what was just added, which needs its names first.
        general = {path: changes.pop(path) for path in list(changes) if path in _TOP_LEVEL}
        scenario = _apply(scenario, document, general)
        document, notes = as_document(scenario), scenario.notes
    result = _apply(scenario, document, changes)
    notes = result.notes or (notes if result.groups and "groups" not in sections else ())
    if comparisons or notes != result.notes:
        # Nobody else has seen it yet, and a copy would have to pose its equations again.
        vars(result).update(notes=notes, comparisons=comparisons)
    return result


def _apply(scenario: Scenario, document: TomlTable, changes: Mapping[str, Any]) -> Scenario:
    by_path = {canonical_path(scenario, path): value for path, value in changes.items()}
    if len(by_path) < len(changes):
        raise InputError(f"One value is given under two names among {', '.join(map(quoted, changes))}.")
    for path, value in by_path.items():
        _put(scenario, document, path, value, by_path)
    groups = document.get("groups")
    if "population" in by_path and groups and scenario.groups and sum(scenario.groups.sizes) > 1.001:
        sizes, population = groups["sizes"], as_number(document.get("population"), "population", whole=True)
        if sizes is scenario.groups.sizes and population >= 1 and not any(isinstance(s, Range) for s in sizes):
            groups["sizes"] = [size * population / sum(sizes) for size in sizes]
    return read_scenario(document)


def _store(table: TomlTable, key: str, value: object) -> None:
    table.pop(key, None)  # Of linked values, the one that comes last is held.
    if value is not None:
        table[key] = value


def _put(scenario: Scenario, document: TomlTable, path: str, value: Any, stated: Mapping[str, Any]) -> None:
    model, names = scenario.model, scenario.groups.names if scenario.groups else ()
    head, _, rest = path.partition(".")
    tail, _, last = rest.partition(".")
    item = next((item for item in scenario.interventions if item.name == head), None)
    if path in _TOP_LEVEL:
        _store(document, path, value)
    elif item and rest:
        _put_intervention(
            model, item, document["interventions"][scenario.interventions.index(item)], rest, value, stated
        )
    elif (head in model.linked or head in VACCINATION_KEYS) and (not rest or rest in names):
        parameters = document.setdefault("parameters", {})
        if rest:
            value = _with_group(parameters.get(head), scenario, head, rest, value)
        for form in [
            name for name in parameters if head in model.linked and model.linked.get(name) is model.linked[head]
        ]:
            if form not in stated:
                del parameters[form]
        _store(parameters, head, value)
    elif head == "initial" and (not last or last in names):
        initial = document.setdefault("initial", {})
        if last and scenario.groups:
            share = [size / sum(scenario.groups.sizes) for size in scenario.groups.sizes]
            now = initial.get(tail, 0.0)
            parts = list(now) if isinstance(now, list | tuple) else [now * part for part in share]
            value = [value if name == last else part for name, part in zip(names, parts, strict=True)]
        _store(initial, tail, value)
    elif head in ("size", "susceptibility", "contacts") and tail in names and (last in names) == (head == "contacts"):
        key = "sizes" if head == "size" else head
        values = document["groups"][key] = list(document["groups"][key])
        if last in names:
            value = [value if name == last else old for name, old in zip(names, values[names.index(tail)], strict=True)]
        values[names.index(tail)] = value
    elif head == "network" and rest:
        _put_network(document, rest, value, stated)
    elif head == "chance" and rest:
        _store(document.setdefault("chance", {}), rest, value)
    elif scenario.data and (path == "first_day" or head == "data"):
        _store(document["data"], rest or path, value)
    else:
        known = [*all_fields(scenario), *_TOP_LEVEL, *ALIASES, "vaccine"]
        other = next((name for name in BUILTIN if path in shipped_model(name).linked), None)
        advice = f"The model {other} has it." if other else suggestion(path, known)
        raise InputError(f"This {model.title} scenario has nothing called {quoted(path)}. {advice}")


def _with_group(now: Any, scenario: Scenario, name: str, group: str, value: object) -> list[Any]:
    names = scenario.groups.names if scenario.groups else ()
    if not isinstance(now, list | tuple):
        known = all_fields(scenario)
        fields = [known.get(f"{name}.{each}") or known.get(name) for each in names]
        now = [field and field.value for field in fields]
    return [value if each == group else old for each, old in zip(names, now, strict=True)]


def _put_intervention(
    model: Model, item: Intervention, table: TomlTable, key: str, value: Any, stated: Mapping[str, Any]
) -> None:
    moment = getattr(item, key.partition(".")[0], None)
    if key in ("start.level", "end.level") and isinstance(moment, Condition):
        percent = "%" in value if isinstance(value, str) else moment.percent
        level = as_number(value, f"{item.name}.{key}", whole=not percent and "," in str(value))
        table[key.partition(".")[0]] = str(replace(moment, level=level, percent=percent, right=""))
    elif (name := key.removeprefix("set.")) in model.linked:
        sets = as_table(table.get("set", {}), "set", model.linked)
        kept = {k: v for k, v in sets.items() if k == name or model.linked[k] is not model.linked[name]}
        table["set"] = {k: v for k, v in (kept | {name: value}).items() if v is not None}
    elif key in INTERVENTION_KEYS:
        rivals = {"end": ["duration"], "duration": ["end"]}.get(key, []) if value is not None else []
        for rival in rivals + (["times"] if key == "every" and value is None else []):
            if f"{item.name}.{rival}" not in stated:
                table.pop(rival, None)
        _store(table, key, value)
    else:
        raise InputError(f"{item.name} has no {quoted(key)}. {suggestion(key, [*INTERVENTION_KEYS, *model.linked])}")


def _put_network(document: TomlTable, key: str, value: Any, stated: Mapping[str, Any]) -> None:
    table = document.setdefault("network", {"degrees": "poisson"})
    if key in ("degrees", "edges"):
        used = (*Network(str(value)).numbers, "vaccinate") if key == "degrees" else ("vaccinate",)
        for other in [name for name in table if name not in used and f"network.{name}" not in stated]:
            del table[other]
    _store(table, key, value)
    if key == "edges" and "population" not in stated:
        document.pop("population", None)


def _replace_section(scenario: Scenario, document: TomlTable, key: str, table: Any) -> None:
    if table is not None and key != "interventions":
        table = dict(as_table(table, key))  # A copy, since later changes are made in place.
    _store(document, key, table)
    if key == "network" and table and (edges := read_network(table, Path()).edges):
        document["population"] = float(load_edges(edges).nodes)
    if key != "groups":
        return
    groups = read_groups(table, Path(), []) if table else None
    if groups and sum(groups.sizes) > 1.001:
        document["population"] = sum(groups.sizes)
    if scenario.groups is None or (groups and groups.names == scenario.groups.names):
        return
    # Values for groups that no longer exist become one for everybody.
    weights = [size / sum(scenario.groups.sizes) for size in scenario.groups.sizes]
    for section in ("initial", "parameters"):
        for name, value in document.get(section, {}).items():
            if isinstance(value, tuple):
                mean = sum(part * weight for part, weight in zip(value, weights, strict=True))
                document[section][name] = sum(value) if section == "initial" else mean
    for entry in document.get("interventions", []):
        entry.pop("groups", None)


def carry_over(scenario: Scenario, model: Model) -> Scenario:
    """The same question for another model, not yet validated: values keep their names, and people their roles."""
    old_roles = {compartment.name: compartment.role for compartment in scenario.model.compartments}
    names = {compartment.name for compartment in model.compartments} - {model.susceptible}
    initial: dict[str, Any] = {}
    for name, count in scenario.initial:
        alike = [other for other in model.named(old_roles[name]) if other in names]
        fallback = model.named("infectious") if name in scenario.model.infected else []
        for target in ([name] if name in names else alike or fallback)[:1]:
            initial[target] = _added(initial[target], count, scenario) if target in initial else count
    for seed in (c for c in model.compartments if c.initial and c.name not in old_roles and c.name not in initial):
        if sum(bool(c.initial) for c in model.compartments) > 1:  # Such as the first cases of a second strain.
            initial[seed.name] = seed.initial * (0.001 if scenario.in_fractions else 1)
    parameters = tuple(item for item in scenario.parameters if item[0] in model.linked or item[0] in VACCINATION_KEYS)
    measures = (
        replace(item, sets=tuple(entry for entry in item.sets if entry[0] in model.linked))
        for item in scenario.interventions
    )
    kept = tuple(item for item in measures if item.sets or item.reduce is not None or item.vaccinate is not None)
    return replace(scenario, model=model, initial=tuple(initial.items()), parameters=parameters, interventions=kept)


def _added(first: Any, second: Any, scenario: Scenario) -> Any:
    if not scenario.groups or not (isinstance(first, tuple) or isinstance(second, tuple)):
        return first + second
    sizes = scenario.groups.sizes
    both = [v if isinstance(v, tuple) else [v * size / sum(sizes) for size in sizes] for v in (first, second)]
    return tuple(map(sum, zip(*both, strict=True)))
