"""From the shape of a scenario to its `System`."""

from collections.abc import Collection, Hashable
from dataclasses import replace

from sirtui.model.expression import (
    ONE,
    TIME,
    ZERO,
    Expr,
    add,
    apply,
    choose,
    number,
    ratio,
    substitute,
    tangent,
    variable,
)
from sirtui.scenario.condition import Condition
from sirtui.scenario.equations.immunity import immunity_margin
from sirtui.scenario.equations.inputs import Inputs
from sirtui.scenario.equations.population import Population
from sirtui.scenario.equations.switches import campaign, intervention_switch
from sirtui.scenario.equations.system import System, Transition, state
from sirtui.scenario.scenario import Scenario

_KEPT = 24
_systems: dict[Hashable, System] = {}


def system_of(scenario: Scenario, stated: tuple[str, ...]) -> System:
    """The equations, shared with every other scenario that states the same paths in the same structure."""

    def wording(moment: object) -> object:
        return replace(moment, level=None) if isinstance(moment, Condition) else None

    measures = tuple((i.name, wording(i.start), wording(i.end), i.repeat, i.groups) for i in scenario.measures)
    network = scenario.network and scenario.network.vaccinate
    shape = (scenario.model, stated, measures, network, scenario.vaccine, scenario.vaccinates)
    system = _systems.pop(shape, None) or _lower(scenario, frozenset(stated))
    _systems[shape] = system
    for oldest in list(_systems)[:-_KEPT]:
        _systems.pop(oldest, None)
    return system


def _lower(scenario: Scenario, stated: Collection[str]) -> System:
    model, inputs = scenario.model, Inputs(scenario, stated)
    population = Population(inputs)
    strata = [population.edges] if population.edges else population.groups
    carriers = tuple(index for s in strata for name, index in s.states.items() if name in model.carriers)
    columns = _columns(population)
    infectious = add(columns[name] for name in model.named("infectious"))
    cumulative = tuple(group.counters[""] for group in population.groups)
    unmitigated = {inputs.flag(item.name).name: ZERO for item in scenario.measures}
    responses = _responses(population.moves, carriers)
    linearised = tuple((move, _as_it_stands(move, response, carriers, model.linear)) for move, response in responses)

    def immunity() -> Expr:
        return substitute(immunity_margin(linearised, carriers), unmitigated)

    in_conditions = {"I": infectious, "V": ZERO, "infected": infectious} | population.groups[0].meanings | columns
    in_conditions |= {"N": inputs.population, "r0": inputs.r0, "cumulative_infections": add(map(state, cumulative))}
    moves, switches, in_force = list(population.moves), [], {}
    for item in scenario.measures:
        switches.append(intervention_switch(item, inputs, in_conditions, immunity))
        in_force[item.name] = inputs.flag(item.name)
        if item.vaccinate is not None:
            doses, run_outs, giving = campaign(item, population)
            moves += doses
            switches += run_outs
            in_force[item.name] = in_force[item.name] if item.reduce is not None or item.sets else giving

    steady = {
        symbol: number(parameter.for_r0)
        for parameter in model.parameters
        if parameter.for_r0 is not None
        for group in population.groups
        for symbol in group.meanings[parameter.name].names - unmitigated.keys()
    }
    everyone_susceptible = _everyone_susceptible(population) | steady
    levels = {q.name: columns[q.name] for q in model.quantities if not q.running_total}
    return System(
        states=tuple(population.states),
        moves=tuple(moves),
        switches=tuple(switches),
        in_force=in_force,
        columns=columns,
        comparisons={q.name: population.reported(q.compare_with.formula) for q in model.quantities if q.compare_with},
        peaks={"infected": infectious} | levels,
        load=(columns[model.load] if model.load else infectious) if "capacity" in stated else None,
        deaths=add(columns[name] for name in model.named("dead")) if model.named("dead") else None,
        cumulative=cumulative,
        group_sizes=tuple(group.size for group in population.groups),
        carriers=carriers,
        growth=_growth(population.moves, carriers, unmitigated),
        linearised=linearised,
        naive=tuple(substitute(response, everyone_susceptible) for _, response in responses),
        replenishment_rate=_replenishment_rate(population, unmitigated),
        steady=steady,
        linear=model.linear,
        inputs=tuple(inputs.symbols),
    )


def _columns(population: Population) -> dict[str, Expr]:
    names = [compartment.name for compartment in population.model.compartments]
    if population.scenario.vaccinates:
        names.append(population.vaccinated_name)
    columns = {name: population.column(name) for name in names}
    for quantity in population.model.quantities:
        if quantity.counts:
            columns[quantity.name] = add(state(group.counters[quantity.name]) for group in population.groups)
        else:
            columns[quantity.name] = population.reported(quantity.formula)
    return columns


def _growth(moves: list[Transition], carriers: tuple[int, ...], unmitigated: dict[str, Expr]) -> Expr:
    gains = [move.rate for move in moves if move.target in carriers and move.source not in carriers]
    losses = [move.rate for move in moves if move.source in carriers and move.target not in carriers]
    return ratio(substitute(add(gains) - add(losses), unmitigated), add(map(state, carriers)))


def _responses(moves: list[Transition], carriers: tuple[int, ...]) -> list[tuple[Transition, Expr]]:
    """How each move into or out of the carriers responds to the first few of them."""
    direction = {f"y{index}": variable(f"d{position}") for position, index in enumerate(carriers)}
    nobody = dict.fromkeys(direction, ZERO)
    touching = (move for move in moves if move.source in carriers or move.target in carriers)
    return [(move, substitute(tangent(move.rate, direction), nobody)) for move in touching]


def _as_it_stands(move: Transition, response: Expr, carriers: tuple[int, ...], linear: bool) -> Expr:
    """Scale a response to the rate that holds now, so that Rₑ shows it when cases change behaviour."""
    if linear:
        return response
    predicted = substitute(response, {f"d{position}": state(index) for position, index in enumerate(carriers)})
    actual = move.rate - substitute(move.rate, {f"y{index}": ZERO for index in carriers})
    return response * choose(predicted, ratio(actual, predicted), ONE)


def _everyone_susceptible(population: Population) -> dict[str, Expr]:
    values = {f"y{index}": ZERO for index in range(len(population.states))} | {TIME.name: ZERO}
    values |= {f"y{s.states[population.model.susceptible]}": s.size for s in population.strata}
    if population.theta is not None:
        values[f"y{population.theta}"] = ONE
    if everyone := population.inputs.symbols.get("unprotected_degrees"):
        values[everyone.name] = ZERO
    return values


def _replenishment_rate(population: Population, unmitigated: dict[str, Expr]) -> Expr:
    inputs = population.inputs
    rates = add(
        apply("abs", population.local(flow.rate, group))
        for flow in population.model.replenishing
        for group in population.groups
    )
    occupied = {f"y{index}": inputs.population for index in range(len(population.states))} | unmitigated
    settings = [{}, *({flag: ONE} for flag in unmitigated if flag in rates.names)]
    return add(substitute(rates, occupied | on | {"t": day}) for on in settings for day in (ONE, inputs.days))
