"""The inputs that a study can vary, the answers that it can follow, and how to name them."""

from collections.abc import Sequence

from sirtui.errors import InputError, quoted, suggestion
from sirtui.numerals import people, percent, significant
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.fields import Field
from sirtui.scenario.paths import all_fields, canonical_path, find_field
from sirtui.scenario.scenario import Scenario
from sirtui.solve.batch.validate_variants import variant


def is_setting(field: Field) -> bool:
    """It steers chance or a fit, and leaves the equations alone."""
    return field.section in ("Chance", "Data")


def subject(scenario: Scenario, path: str, example: float | None = None) -> Field:
    """The field to vary. With an `example` of its value it may be one that is not there yet, like a measure's end."""
    try:
        field = find_field(scenario, path)
    except InputError as unknown:
        if example is None:
            raise
        try:
            field = find_field(variant(scenario, {path: example}), path)
        except InputError as error:
            raise (unknown if "nothing called" in str(error) else error) from None
    if is_setting(field):
        raise InputError(f"{field.path} has no effect on the equations, so there is nothing to learn by varying it.")
    return field


def clash(scenario: Scenario, first: str, second: str) -> bool:
    """Whether two paths are one value, such as r0 and beta, so that only one of them can be given."""

    def identity(path: str) -> list[str]:
        linked = scenario.model.linked
        parts = [linked[part].name if part in linked else part for part in canonical_path(scenario, path).split(".")]
        return [*parts[:-1], "end"] if parts[1:] == ["duration"] else parts

    return all(one == other for one, other in zip(identity(first), identity(second), strict=False))


def is_timing(scenario: Scenario, path: str) -> bool:
    name, _, key = path.partition(".")
    return key in ("start", "end", "duration") and any(item.name == name for item in scenario.interventions)


def usual_subjects(scenario: Scenario) -> list[str]:
    """What is most worth varying, best first: a measure's start and strength, coverage, R₀, then the disease."""
    fields, model = all_fields(scenario), scenario.model
    paths = []
    for item in scenario.measures:
        keys = ("start", "start.level", "reduce", "vaccinate", *(name for name, _ in item.sets), "duration", "end")
        paths += [f"{item.name}.{key}" for key in keys]
    paths += [
        *(["coverage"] if "coverage" in scenario.stated else []),
        model.transmission if scenario.network else "r0",
    ]
    paths += [parameter.duration or parameter.name for parameter in model.parameters]
    return [path for path in (*paths, "coverage", "population") if path in fields]


def input_name(field: Field) -> str:
    """Such as "β transmission" or "lockdown start"."""
    owner, _, key = field.path.partition(".")
    if owner == field.section:
        return f"{owner} {'strength' if key == 'reduce' else 'duration' if key == 'duration' else field.label}"
    if owner in ("initial", "size", "contacts"):
        return f"{owner} {field.label}"
    return "population" if owner == "population" else f"{field.symbol} {field.label}".strip()


def input_text(field: Field, value: float) -> str:
    if field.unit == "share":
        return percent(value).replace(".0%", "%")
    return people(value) if field.unit == "people" and value >= 10_000 else significant(value, 4)


def metric_keys(scenario: Scenario) -> list[str]:
    """The summary's keys that mean something for this scenario, the most telling first."""
    problem, system = problem_of(scenario), problem_of(scenario).system
    closed = not problem.evaluate([system.replenishment_rate])[0] > 0
    measured = closed and bool(scenario.measures or scenario.vaccinates)
    totals = [f"total_{q.name}" for q in scenario.model.quantities if q.running_total and q.name != "deaths"]
    return [
        *("peak_infected", "peak_day"),
        *(("final_size", "attack_rate") if closed else ("infections_in_window", "endemic_level")),
        *["deaths"] * bool(system.deaths),
        *(f"peak_{name}" for name in system.peaks if name != "infected"),
        *totals,
        *["infections_averted"] * measured,
        *["deaths_averted"] * (measured and bool(system.deaths)),
        *["days_over_capacity", "first_day_over_capacity"] * (scenario.capacity is not None),
        *("r0", "effective_r", "herd_immunity_threshold", "required_coverage"),
        *["overshoot"] * closed,
        *("growth_rate", "doubling_time"),
    ]


def known_key(key: str, keys: Sequence[str]) -> str:
    if (plain := key.strip().replace("-", "_").lower()) not in keys and key.strip() not in keys:
        raise InputError(f"The summary has no number called {quoted(key.strip())}. {suggestion(key, keys)}")
    return key.strip() if key.strip() in keys else plain
