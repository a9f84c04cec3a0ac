"""Interventions as switches, and vaccination campaigns as the moves that they turn on."""

from collections.abc import Callable, Mapping

from sirtui.model.expression import ONE, ZERO, Expr, add, number, ratio, rewrite, substitute
from sirtui.scenario.condition import Condition, counts_people, parse_side
from sirtui.scenario.equations.inputs import Inputs
from sirtui.scenario.equations.population import Population
from sirtui.scenario.equations.system import Switch, Transition, Trigger, state
from sirtui.scenario.scenario import Intervention

_WITHOUT_END = number(1e9)
# Shares of a pool that has run out are 0/0, so it counts as empty at this part of the population.
_EMPTY, _EMPTY_IF_SHARED = number(1e-12), number(1e-9)


def _flag_index(inputs: Inputs, name: str) -> int:
    return int(inputs.flag(name).name[1:])


def _untotalled(expr: Expr) -> Expr:
    """Names in a condition are already totals over the groups."""
    return rewrite(expr, lambda part: _untotalled(part.args[0]) if part.op == "total" else None)


def intervention_switch(
    item: Intervention, inputs: Inputs, meanings: Mapping[str, Expr], immunity: Callable[[], Expr]
) -> Switch:
    model = inputs.scenario.model

    def trigger(key: str, moment: float | Condition) -> Trigger:
        path = f"{item.name}.{key}"
        if not isinstance(moment, Condition):
            return Trigger("day", inputs[path])
        if not moment.sign:
            return Trigger("when", immunity())
        left = _untotalled(parse_side(moment.left, model))
        if moment.level is None:
            right = substitute(_untotalled(parse_side(moment.right, model)), meanings)
        else:
            right = inputs[f"{path}.level"] * (
                inputs.population if moment.percent and counts_people(left, model) else ONE
            )
        excess = substitute(left, meanings) - right
        return Trigger("when", excess if ">" in moment.sign else -excess, strict="=" not in moment.sign)

    if item.duration is not None:
        end: Trigger | None = Trigger("after", inputs[f"{item.name}.duration"])
    else:
        end = None if item.end is None else trigger("end", item.end)
    switch = Switch(item.name, _flag_index(inputs, item.name), trigger("start", item.start), end, ONE)
    if item.every is not None:
        return switch._replace(times=inputs[f"{item.name}.times"], every=inputs[f"{item.name}.every"])
    return switch._replace(times=_WITHOUT_END) if item.repeat else switch


def campaign(item: Intervention, population: Population) -> tuple[list[Transition], list[Switch], Expr]:
    """Its doses, a switch for each pool that can run out, and whether it is still giving any.

    Named groups are served in turn. With none named, everybody waiting has the same chance of a dose.
    """
    inputs, susceptible = population.inputs, population.model.susceptible
    by_name = {group.name: group for group in population.groups}
    pools = [[by_name[name]] for name in item.groups] or [population.groups]
    moves, switches, serving, unfinished = [], [], inputs.flag(item.name), ZERO
    for turn, pool in enumerate(pools):
        name = f"{item.name}/{turn}"
        waiting = add(state(group.states[susceptible]) for group in pool)
        active = serving * (ONE - inputs.flag(name))
        doses = active * inputs[f"{item.name}.vaccinate"]
        reached = [*pool, *filter(None, [population.edges])]
        for stratum in reached:
            source = stratum.states[susceptible]
            part = ONE if state(source) == waiting else ratio(state(source), waiting)
            moves += [Transition(doses * share * part, source, i, dose=True) for i, share, _ in stratum.vaccinated]
        empty = _EMPTY_IF_SHARED if len(reached) > 1 else _EMPTY
        run_out = Trigger("when", inputs.population * (empty - (ONE - serving)) - waiting, strict=False)
        emptied = tuple(stratum.states[susceptible] for stratum in reached)
        switches.append(Switch(item.name, _flag_index(inputs, name), run_out, None, ONE, empties=emptied))
        serving, unfinished = serving * inputs.flag(name), unfinished + active
    return moves, switches, unfinished
