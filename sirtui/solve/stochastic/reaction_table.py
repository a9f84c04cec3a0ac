"""A `System` as the kernel needs it: a table of moves, and the expressions to read after each one."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from sirtui.errors import InputError, quoted
from sirtui.model.declaration import INFECTED_ROLES, Model
from sirtui.model.expression import (
    ONE,
    TIME,
    ZERO,
    Expr,
    add,
    apply,
    choose,
    degree,
    number,
    rewrite,
    substitute,
    variable,
)
from sirtui.scenario.equations.system import System, Transition, Trigger, state
from sirtui.solve.stochastic.bounds import Interval, bounds
from sirtui.solve.stochastic.layout import (
    CEILING,
    FIRST_AWAITED,
    FIRST_COUNTER,
    FIRST_PEAK,
    SOURCE,
    STRETCH_END,
    STRETCH_START,
    TARGET,
)

LOAD = "(load)"  # Not a name that a model can use.
_FEW_MOVES = 12


class Contagion(NamedTuple):
    """On a graph: people in the state `carrier` infect along each edge at `rate`, by way of `move`."""

    carrier: int
    rate: Expr
    move: Transition


@dataclass(frozen=True, eq=False)
class ReactionTable:
    readings: tuple[Expr, ...]
    curves: dict[str, Expr]
    peaks: tuple[str, ...]
    totals: dict[str, Expr]  # By summary key: what is read once a run is over.
    moves: list[list[int]]
    affects_rates: list[int]  # Its length is that of a run's states.
    timed: bool
    spontaneous: bool
    between_people: tuple[Transition, ...]  # On a graph, the moves that are not infections.
    contagions: tuple[Contagion, ...]
    carriers: tuple[int, ...]  # On a graph, the people's states that match the system's carriers.
    pools: tuple[int, ...]  # Those of them that infect.


@lru_cache(maxsize=24)
def program_of(system: System, model: Model) -> ReactionTable:
    on_graph = any(item.role == "edge" for item in system.states)
    carriers = tuple(i for i, item in enumerate(system.states) if on_graph and item.compartment in model.carriers)
    contagions = _contagions(system, carriers) if on_graph else ()
    pools = tuple(dict.fromkeys(contagion.carrier for contagion in contagions))
    moves = [move for move in system.moves if not on_graph or (_among_people(system, move) and not move.infection)]
    rated = [(_while_anyone_is_left(move), move, -1) for move in moves]
    for carrier, rate, move in contagions:
        rated.append((rate * state(len(system.states) + pools.index(carrier)), move, pools.index(carrier)))
    rates = [_fixed_part_first(rate) for rate, _, _ in rated]

    triggers = [
        trigger if trigger and trigger.kind == "when" else None
        for switch in system.switches
        for trigger in (switch.start, switch.end)
    ]
    if on_graph:
        _refuse_edge_conditions(system, triggers)
    peaks = system.peaks | ({LOAD: system.load} if system.load else {})
    readings = [*_over_a_stretch(system, rates, triggers), _least(rates), system.total(*INFECTED_ROLES)]
    readings += [*peaks.values(), *rates]
    readings += [_holds(trigger, trigger.value) if trigger else ZERO for trigger in triggers]
    weights = list(dict.fromkeys([ONE, *(weight for _, move, _ in rated for _, weight in move.counters)]))
    sink, width = len(system.states) + len(pools), max((len(move.counters) for _, move, _ in rated), default=0)
    table = []
    for _, move, pool in rated:
        row = [sink if move.source is None else move.source, sink if move.target is None else move.target, pool]
        for counter, weight in (*move.counters, *[(sink, ONE)] * width)[:width]:
            row += [counter, len(readings) + weights.index(weight)]
        table.append(row)

    cumulative = add(map(state, system.cumulative))
    totals = {"final_size": cumulative} | ({"deaths": system.deaths} if system.deaths else {})
    running = (quantity.name for quantity in model.quantities if quantity.running_total and quantity.name != "deaths")
    nobody_infected = {f"y{i}": ZERO for i, item in enumerate(system.states) if item.role in INFECTED_ROLES}
    used = frozenset().union(*(rate.names for rate in rates))
    return ReactionTable(
        readings=(*readings, *weights),
        curves=system.columns | {"infected": system.peaks["infected"], "cumulative_infections": cumulative},
        peaks=tuple(peaks),
        totals=totals | {f"total_{name}": system.columns[name] for name in running},
        moves=table,
        affects_rates=[int(f"y{index}" in used) for index in range(sink + 1)],
        timed="t" in used or any("t" in trigger.value.names for trigger in triggers if trigger),
        spontaneous=any(move.infection and substitute(move.rate, nobody_infected) != ZERO for move in moves),
        between_people=tuple(moves),
        contagions=contagions,
        carriers=carriers,
        pools=pools,
    )


def first_rate(program: ReactionTable) -> int:
    return FIRST_PEAK + len(program.peaks)


@lru_cache(maxsize=24)
def next_event(program: ReactionTable) -> tuple[Expr, ...]:
    """The outputs of the routine for `sprint`, in which `t` is a uniform draw. Empty where it would not pay or work."""
    states, moves = len(program.affects_rates), program.moves
    if program.carriers or not 0 < len(moves) <= _FEW_MOVES or any("t" in part.names for part in program.readings):
        return ()

    def reading(index: int) -> Expr:
        return state(states + index)

    drawn, rates = TIME * reading(CEILING), (reading(first_rate(program) + index) for index in range(len(moves) - 1))
    # 1 from the chosen move onward. LLVM would turn any other choice than 1 or 0 into a branch.
    reached = [ZERO, *(choose(total - drawn, ONE, ZERO) for total in accumulate(rates)), ONE]
    after = {}
    for index in range(states - 1):
        # As differences between one move and the next, which the processor can add up soonest.
        steps = [(move[TARGET] == index) - (move[SOURCE] == index) for move in moves]
        terms = [state(index), number(steps[-1])]
        terms += [number(steps[at - 1] - steps[at]) * reached[at] for at in range(1, len(moves))]
        for at, move in enumerate(moves):
            counted = zip(move[FIRST_COUNTER::2], move[FIRST_COUNTER + 1 :: 2], strict=True)
            chosen = reached[at + 1] - reached[at]
            terms += [chosen * program.readings[weight] for counter, weight in counted if counter == index]
        after[f"y{index}"] = add(terms)
    done: dict[Expr, Expr] = {}
    return (*after.values(), ZERO, *(rewrite(part, lambda e: after.get(e.name), done) for part in program.readings))


def _over_a_stretch(system: System, rates: list[Expr], triggers: list[Trigger | None]) -> list[Expr]:
    """ALARM, CEILING, SWING and STEADY."""

    def own_input(index: int) -> Expr:
        return variable(f"p{len(system.inputs) + index}")

    days = own_input(STRETCH_START), own_input(STRETCH_END)
    done: dict[Expr, Interval] = {}
    alarm = add(
        own_input(FIRST_AWAITED + index) * _holds(trigger, bounds(trigger.value, days, done)[1])
        for index, trigger in enumerate(triggers)
        if trigger
    )
    varying = [bounds(rate, days, done) for rate in rates if "t" in rate.names]
    ceiling = add(bounds(rate, days, done)[1] for rate in rates)
    return [alarm, ceiling, add(high - low for low, high in varying), add(low for low, _ in varying)]


def _least(values: list[Expr]) -> Expr:
    half = len(values) // 2
    return apply("min", _least(values[:half]), _least(values[half:])) if half else add(values)


def _holds(trigger: Trigger, value: Expr) -> Expr:
    return choose(value, ONE, ZERO) if trigger.strict else choose(-value, ZERO, ONE)


def _while_anyone_is_left(move: Transition) -> Expr:
    """A fixed number a day, such as doses, must stop when its source is empty."""
    if move.source is None or degree(move.rate, {f"y{move.source}"}):
        return move.rate
    return choose(state(move.source), move.rate, ZERO)


def _fixed_part_first(rate: Expr) -> Expr:
    """β·S·I/N as (β/N)·S·I, since what is fixed between switches is worked out only once."""
    fixed, changing, waiting = ONE, [], [rate]
    while waiting:
        part = waiting.pop()
        if _is_fixed(part):
            fixed *= part
        elif part.op == "*":
            waiting += part.args
        elif part.op == "/" and _is_fixed(part.args[1]):
            fixed /= part.args[1]
            waiting.append(part.args[0])
        else:
            changing.append(part)
    return reduce(mul, changing, fixed)


def _is_fixed(expr: Expr) -> bool:
    return all(name[0] == "p" for name in expr.names)


def _among_people(system: System, move: Transition) -> bool:
    return move.source is not None and system.states[move.source].role != "edge"


def _contagions(system: System, carriers: tuple[int, ...]) -> tuple[Contagion, ...]:
    """The edge-based rate of infection, for one susceptible with one edge, which leads to a given carrier."""
    infections = [move for move in system.moves if move.infection and _among_people(system, move)]
    everyone = variable(f"p{system.inputs.index('population')}")
    found = []
    for move in (move for move in infections if move.source == infections[0].source):
        one_edge = rewrite(move.rate, lambda part: ONE if part.op == "edge_hazard" else None)
        alone = {f"y{index}": ZERO for index in system.carriers} | {f"y{move.source}": ONE}
        for carrier, far_end in zip(carriers, system.carriers, strict=True):
            if (rate := substitute(one_edge, alone | {f"y{far_end}": everyone})) != ZERO:
                found.append(Contagion(carrier, rate, move))
    return tuple(found)


def _refuse_edge_conditions(system: System, triggers: list[Trigger | None]) -> None:
    edges = {f"y{index}" for index, item in enumerate(system.states) if item.role == "edge"}
    for index, trigger in enumerate(triggers):
        if trigger and trigger.value.names & edges:
            raise InputError(
                f"{quoted(system.switches[index // 2].name)} waits for herd immunity, which is a moment of the average"
                " curve and not of one run on a graph. Give it a count to wait for, such as S < 40%."
            )
