"""The same question for another model."""

from dataclasses import replace

from sirtui.model.declaration import Model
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
        f"{item.name} no longer sets {name}, which {model.title} does not have."
        for item in scenario.interventions
        for name, _ in item.sets
        if name not in settable(model)
    ]
    compartments = {compartment.name for compartment in model.compartments}
    return replace(
        scenario,
        model=model,
        initial=tuple(_initial(scenario, model).items()),
        parameters=parameters,
        stages=tuple((name, count) for name, count in scenario.stages if name in compartments),
        interventions=tuple(item for item in measures if item.effects),
        notes=tuple(notes),
        unstated=scenario.unstated & {"population", "days"},
    )


def _with_sets_for(model: Model, item: Intervention) -> Intervention:
    return replace(item, sets=tuple((name, value) for name, value in item.sets if name in settable(model)))


def _initial(scenario: Scenario, model: Model) -> dict[str, Value]:
    old_roles = {compartment.name: compartment.role for compartment in scenario.model.compartments}
    names = {compartment.name for compartment in model.compartments} - {model.susceptible}
    initial: dict[str, Value] = {}
    for name, count in scenario.initial:
        targets = [other for other in (name, *model.named(old_roles[name])) if other in names]
        if name in scenario.model.infected:
            targets += model.named("infectious")
        if targets and f"initial.{name}" not in scenario.unstated:
            initial[targets[0]] = _added(initial[targets[0]], count, scenario) if targets[0] in initial else count
    seeds = [each for each in model.compartments if each.initial and each.name in model.infected]
    if len(seeds) > 1 and not model.infected.isdisjoint(initial):  # Such as the first cases of a second strain.
        scale = 0.001 if scenario.in_fractions else 1
        for seed in seeds:
            if seed.name not in old_roles:
                initial.setdefault(seed.name, seed.initial * scale)
    return initial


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
