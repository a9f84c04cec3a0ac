"""What a scenario must satisfy before anything solves it."""

import math

import numpy as np

from sirtui.errors import InputError
from sirtui.model.document import PlacedError
from sirtui.numerals import Range, ends, exact, significant
from sirtui.scenario.degrees import degrees_of, load_edges
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.fields import Field, stated_fields
from sirtui.scenario.interventions import fault_in_timing
from sirtui.scenario.scenario import Network, Scenario

MAX_STRATIFIED = 1000
_UNITS = {"rate": " a day", "days": " days"}


def validate(scenario: Scenario) -> None:
    for field in stated_fields(scenario):
        check_field(field)
    for item in scenario.interventions:
        if fault := fault_in_timing(item):
            raise PlacedError(f"{item.name} {fault}", item.name)
    _check_size(scenario)
    _check_initial(scenario)
    if scenario.network:
        _check_network(scenario, scenario.network)
    _check_transmission(scenario)


def check_field(field: Field) -> None:
    value = field.value
    if type(value) is float and field.low <= value <= field.high and field.unit != "whole":
        return
    key = field.path.rpartition(".")[2]
    lowest, highest = ends(value)
    if lowest < field.low * (1 - 1e-12 * (field.low > 0)) or highest > field.high:
        allowed = f"{significant(field.low)} to {significant(field.high)}{_UNITS.get(field.unit, '')}"
        hint = f" For a percentage, write {exact(value)}%." if field.unit == "share" and 1 < lowest <= 100 else ""
        raise PlacedError(f"{field.path} is {exact(value)}, outside the limit of {allowed}.{hint}", key)
    if field.unit == "whole" and not (lowest.is_integer() and highest.is_integer()):
        raise PlacedError(f"{field.path} is {exact(value)}, but it must be a whole number.", key)
    if isinstance(value, Range) and field.certain:
        raise PlacedError(f"{field.path} cannot be a range: it is a setting, not something unknown.", key)


def _check_size(scenario: Scenario) -> None:
    groups, compartments = len(scenario.groups.names) if scenario.groups else 1, len(scenario.model.compartments)
    if groups * compartments > MAX_STRATIFIED:
        message = f"{groups} groups of {compartments} compartments pass the limit of {MAX_STRATIFIED:,} in all."
        raise PlacedError(f"{message} Use fewer groups.", "groups")


def _check_initial(scenario: Scenario) -> None:
    sizes = scenario.groups.sizes if scenario.groups else (1.0,)
    names = scenario.groups.names if scenario.groups else ("",)
    for index, (name, size) in enumerate(zip(names, sizes, strict=True)):
        share = size / sum(sizes)
        room = share * ends(scenario.population)[0]
        placed = sum(ends(v[index])[1] if isinstance(v, tuple) else ends(v)[1] * share for _, v in scenario.initial)
        if placed > room * (1 + 1e-12):
            where = f"the group {name}" if name else "the population"
            listed = " + ".join(key for key, _ in scenario.initial)
            message = f"The people placed on day 0 ({listed}) are {significant(placed, 9)}, but {where} is only"
            raise PlacedError(f"{message} {significant(room, 9)}.", "initial")
    for name, value in scenario.initial:
        if any(0 < part < 1e-100 for part in (value if isinstance(value, tuple) else (value,))):
            raise PlacedError(f"initial.{name} is below the limit of 1e-100. Use 0 for nobody.", name)


def _check_network(scenario: Scenario, network: Network) -> None:
    model, why = scenario.model, ""
    if scenario.groups:
        why = "Groups and a network are two answers to who meets whom. Use one of them."
    elif model.replenishing:
        why = f"{model.title} cannot run on a network: the edge-based model needs each person infected once at most."
    elif not model.linear or any(flow.source != model.susceptible for flow in model.flows if flow.infection):
        why = f"{model.title} cannot run on a network, where cases must infect the susceptible at a steady rate."
    elif any(model.susceptible in (flow.source, flow.target) for flow in model.flows if not flow.infection):
        why = f"{model.title} cannot run on a network: only infection may move people out of {model.susceptible}."
    elif scenario.vaccinates and scenario.vaccine == "leaky":
        why = "A leaky vaccine cannot be used on a network: the edge-based model has all edges transmit alike."
    elif scenario.has_campaign and network.vaccinate != "random":
        why = "On a network a campaign picks people at random. Best-connected first is for coverage before day 0."
    elif network.degrees == "power-law" and ends(network.min)[1] > ends(network.max)[0]:
        why = f"network.min is {exact(network.min)}, above network.max, {exact(network.max)}."
    elif network.edges and scenario.population != (nodes := load_edges(network.edges, network.choice).nodes):
        why = f"The population is {exact(scenario.population)}, but {network.edges.name} has {nodes:,} people in it."
    if why:
        raise PlacedError(why, "network")


def _check_transmission(scenario: Scenario) -> None:
    """A stated R₀ must be within reach, and what it implies must be within the limits."""
    problem, name = problem_of(scenario), scenario.model.transmission
    if not np.isfinite(problem.initial_state()).all():
        raise InputError("The model gives no finite value on day 0. Look for a division by zero in its quantities.")
    for prefix in ("", *(f"{item.name}." for item in scenario.measures)):
        parameter = scenario.model.linked.get(name)
        if parameter and f"{prefix}mass_action_beta" in problem.stated:
            path, value = "mass_action_beta", problem.input(f"{prefix}mass_action_beta") * scenario.population
        elif parameter and f"{prefix}r0" in problem.stated:
            path, value = "r0", problem.input(prefix + name) if prefix + name in problem.system.inputs else math.nan
        else:
            continue
        if math.isnan(value):
            why = f"no value of {name} gives it"
            if scenario.network:
                why = f"on this network R₀ stays below K = {significant(degrees_of(scenario.network).onward, 4)}"
            raise PlacedError(f"{prefix}r0 is out of reach: {why}.", "r0")
        if not parameter.low <= value <= parameter.high * (1 + 1e-12):
            limit = f"{significant(parameter.low)} to {significant(parameter.high)}"
            raise PlacedError(f"{prefix}{path} makes {name} {significant(value)}, outside the limit of {limit}.", path)
