"""Finding a scenario's number by its path, whether it is stated, linked to one that is, or optional."""

import math

from sirtui.errors import InputError, quoted, suggestion
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.fields import ALIASES, Field, optional_fields, parameter_field, stated_fields
from sirtui.scenario.scenario import Scenario


def all_fields(scenario: Scenario) -> dict[str, Field]:
    """The stated numbers, the values linked to them, and the optional ones at the values that stand in."""
    found = {field.path: field for field in stated_fields(scenario)}
    model, problem = scenario.model, problem_of(scenario)
    for name, parameter in model.linked.items():
        for suffix in ("", *(f".{group}" for group in (scenario.groups.names if scenario.groups else ()))):
            rate = found.get(parameter.name + suffix)
            duration = found.get(parameter.duration + suffix) if parameter.duration else None
            if rate or duration:
                value = rate.value if rate else 1 / duration.value if duration else math.nan
            elif parameter.name == model.transmission and (scaled := found.get(f"mass_action_beta{suffix}")):
                value = scaled.value * scenario.population
            elif parameter.name == model.transmission and not suffix and parameter.name in problem.system.inputs:
                value = problem.input(parameter.name)
            else:
                value = math.nan
            if name == "r0" and not suffix:
                value = problem.r0
            elif name == "r0" or math.isnan(value):
                continue
            elif name == "mass_action_beta":
                value /= scenario.population
            elif name == parameter.duration:
                value = 1 / value if value else math.inf
            field = parameter_field(parameter, name)
            label = f"{field.label}, {suffix[1:]}" if suffix else field.label
            found.setdefault(name + suffix, field._replace(path=name + suffix, value=float(value), label=label))
    for field in optional_fields(scenario):
        found.setdefault(field.path, field)
    return found


def canonical_path(scenario: Scenario, path: str) -> str:
    """The path that a shorthand such as `infected`, `I` or `R0` stands for."""
    model, path = scenario.model, path.strip()
    if path in ALIASES and (names := model.named(ALIASES[path])):
        return f"initial.{names[0]}"
    if any(compartment.name == path for compartment in model.compartments):
        return f"initial.{path}"
    symbols = {parameter.symbol: parameter.name for parameter in model.parameters if parameter.symbol}
    spellings = symbols | {"R0": "r0", "R₀": "r0", "runs": "chance.runs", "seed": "chance.seed"}
    if path in model.linked:
        return path
    if path == "reporting" and scenario.data:
        return "data.reporting"
    return spellings.get(path, path if "." in path else path.replace("-", "_"))


def find_field(scenario: Scenario, path: str) -> Field:
    known = all_fields(scenario)
    if field := known.get(canonical_path(scenario, path)):
        return field
    parts = [name for name in known if name.startswith(f"{canonical_path(scenario, path)}.")]
    hint = suggestion(parts[0], parts) if parts else suggestion(path, [*known, *ALIASES])
    raise InputError(f"This {scenario.model.title} scenario has no number called {quoted(path)}. {hint}")
