"""The same question for another model."""

from dataclasses import replace

from sirtui.model.declaration import Model
from sirtui.scenario.building import default_counts
from sirtui.scenario.parameters import added_to, forms_of, settable
from sirtui.scenario.scenario import Groups, Intervention, Scenario, Value


def carry_over(scenario: Scenario, model: Model) -> Scenario:
    """Not yet validated. Stated values keep their names, and people their roles. The rest become the model's own."""
    names = {*forms_of(model), *added_to(model)}
    parameters = tuple(
        (name, value) for name, value in scenario.parameters if name in names and name not in scenario.unstated
    )
    measures = [_with_sets_for(model, item) for item in scenario.interventions]
    notes = [
        f"{item.name} cannot set {name}, which {model.title} does not have. That was removed."
        for item in scenario.interventions
        for name, _ in item.sets
        if name not in settable(model)
    ]
    compartments = {compartment.name for compartment in model.compartments}
    carried = _initial(scenario, model)
    own = _own_counts(scenario, model, carried)
    return replace(
        scenario,
        model=model,
        initial=tuple((carried | own).items()),
        parameters=parameters,
        stages=tuple((name, count) for name, count in scenario.stages if name in compartments),
        interventions=tuple(item for item in measures if item.effects),
        notes=tuple(notes),
        unstated=scenario.unstated & {"name", "population", "days"} | {f"initial.{name}" for name in own},
    )


def _with_sets_for(model: Model, item: Intervention) -> Intervention:
    return replace(item, sets=tuple((name, value) for name, value in item.sets if name in settable(model)))


def _initial(scenario: Scenario, model: Model) -> dict[str, Value]:
    old_roles = {compartment.name: compartment.role for compartment in scenario.model.compartments}
    names = {compartment.name for compartment in model.compartments} - {model.susceptible}
    initial: dict[str, Value] = {}
    for name, count in scenario.initial:
        targets = [other for other in (name, *model.named(old_roles[name])) if other in names]
        if name in scenario.model.infected and name in scenario.model.people:
            targets += model.named("infectious")
        if targets and f"initial.{name}" not in scenario.unstated:
            initial[targets[0]] = _added(initial[targets[0]], count, scenario) if targets[0] in initial else count
    return initial


def _own_counts(scenario: Scenario, model: Model, carried: dict[str, Value]) -> dict[str, Value]:
    """The model's own people on day 0. First cases that were stated replace its own, but not a second strain's."""
    defaults = default_counts(model, scenario.population)
    seeds = model.infected.intersection(defaults)
    known = {each.name for each in scenario.model.compartments if f"initial.{each.name}" not in scenario.unstated}
    replaced = seeds & known if len(seeds) > 1 else seeds
    if model.infected.isdisjoint(carried):
        replaced = frozenset()
    return {name: count for name, count in defaults.items() if name not in replaced and name not in carried}


def _added(first: Value, second: Value, scenario: Scenario) -> Value:
    if not isinstance(first, tuple) and not isinstance(second, tuple):
        return first + second
    return tuple(map(sum, zip(by_size(first, scenario.groups), by_size(second, scenario.groups), strict=True)))


def by_size(count: Value, groups: Groups | None) -> tuple[float, ...]:
    """People for each group. One number for everybody is spread by the groups' sizes."""
    if isinstance(count, tuple):
        return count
    sizes = groups.sizes if groups else (1.0,)
    return tuple(count * (size / sum(sizes)) for size in sizes)
