"""Laying data over a scenario, the choices that go with it, and a quick figure for how well they match."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sirtui.errors import InputError
from sirtui.model.declaration import MAX_DAYS
from sirtui.numerals import percent
from sirtui.scenario.editing import edit
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.fields import stated_fields
from sirtui.scenario.paths import all_fields, canonical_path
from sirtui.scenario.scenario import Data, Observed, Scenario
from sirtui.solve.solution import Solution
from sirtui.study.fit.observables import observables
from sirtui.study.fit.scoring import matches_of
from sirtui.study.fit.targets import Target, data_of, targets_of, usual_widths
from sirtui.study.fit.unknowns import can_be_free
from sirtui.tables.names import words

if TYPE_CHECKING:
    from sirtui.tables.series import Series

_SAYS_DEATHS = ("death", "dead", "died", "deced", "décè", "todes", "muert", "fallec")
_SAYS_COUNTED = ("new", "cum", "daily", "weekly", "incid", "nuov", "neu")
_SAYS_ILL = ("prevalen", "activ", "current", "bed", "ill", "sick", "infected", "infectious", "hospital", "occup")
_LONGEST_LEAD = 1000  # A first row numbered higher than this is on some other calendar than the model's.


class Goodness(NamedTuple):
    text: str  # Empty with no data. Where there is no figure, it says why.
    explained: float | None = None
    log_likelihood: float | None = None

    def __str__(self) -> str:
        return self.text


def goodness(solution: Solution) -> Goodness:
    if solution.scenario.data is None:
        return Goodness("")
    try:
        found = matches_of(solution)
    except InputError as error:
        return Goodness(str(error))
    explained = sum(match.explained for match in found) / len(found)
    score = sum(match.log_likelihood for match in found)
    shown = f"{score:,.1f}" if abs(score) < 1e5 else f"{score:.3g}"
    text = f"explains {percent(explained, 0)} · log-likelihood {shown.replace('-', '−')}"
    return Goodness(text, explained, score)


def observable(scenario: Scenario) -> dict[str, str]:
    """What a column can count, each with its label."""
    return {name: item.label for name, item in observables(scenario).items()}


def guess_observed(series: "Series") -> str:
    said = words(series.name)

    def says(beginnings: tuple[str, ...]) -> bool:
        return any(word.startswith(beginnings) for word in said)

    if says(_SAYS_DEATHS):
        return "deaths"
    if (
        (says(_SAYS_ILL) or series.name == "I")
        and not says(_SAYS_COUNTED)
        and not (series.cumulative and says(("tot",)))
    ):
        return "prevalence"
    return "cumulative" if series.cumulative else "incidence"


def free_choices(scenario: Scenario) -> dict[str, str]:
    """The paths that a fit can set, each with its label."""
    measures = {item.name for item in scenario.interventions}
    return {
        path: f"{field.section}: {field.label}"
        if field.section in measures
        else f"{field.symbol} {field.label}".strip()
        for path, field in all_fields(scenario).items()
        if can_be_free(scenario, field) and path != "mass_action_beta"
    }


def attach(
    scenario: Scenario, series: Sequence["Series"], observed: Sequence[str], source: str, first_day: float | None = None
) -> Scenario:
    """The scenario with these series as its data, a window that holds them, and the usual numbers left free."""
    if not series or len(series) != len(observed):
        raise InputError(f"There are {len(series)} series and {len(observed)} meanings. Each column needs one.")
    if len({item.first_date is None for item in series}) > 1:
        raise InputError("Some series have dates and others day numbers, so they cannot be lined up.")
    starts = [(item.first_date.toordinal() if item.first_date else 0) + float(item.days[0]) for item in series]
    origin = min(starts)
    first_date = date.fromordinal(int(origin)) if series[0].first_date else None
    placed = tuple(
        Observed(
            item.name, text, tuple((item.days - item.days[0] + start - origin).tolist()), tuple(item.values.tolist())
        )
        for item, text, start in zip(series, observed, starts, strict=True)
    )
    shares = scenario.in_fractions or all(0 < abs(item.values).max() < 1 for item in series)
    data = Data(placed, 1.0, first_date, likelihood="normal" if shares else Data.likelihood, source=source[-1000:])
    if first_day is None:
        first_day = _usual_first_day(replace(scenario, data=data), origin)
    table = {key: value for key, value in vars(replace(data, first_day=first_day)).items() if value is not None}
    attached = _keeping_dates(scenario, settled(edit(scenario, {"data": table})))
    return edit(attached, {"data.free": list(usual_free(attached))})


def restated(scenario: Scenario, observed: Sequence[str] = (), first_day: float | None = None) -> Scenario:
    """The data that it has, with other meanings or on other days."""
    data = data_of(scenario)
    if observed and len(observed) != len(data.series):
        raise InputError(f"There are {len(data.series)} series and {len(observed)} meanings. Each series needs one.")
    series = [replace(item, observed=text) for item, text in zip(data.series, observed, strict=False)] or data.series
    day = data.first_day if first_day is None else first_day
    return _keeping_dates(scenario, settled(edit(scenario, {"data.series": list(series), "first_day": day})))


def as_totals(scenario: Scenario) -> Scenario:
    """With its running totals to be fitted as they stand, as if each were an independent count."""
    targets = targets_of(scenario)
    if not any(target.running and target.form in ("cumulative", "level") for target in targets):
        raise InputError("No series is a running total, so there are no totals to fit as they stand.")
    return restated(scenario, [f"{t.name}:level" if t.form == "cumulative" else t.series.observed for t in targets])


def _usual_first_day(scenario: Scenario, origin: float) -> float:
    """Where the calendar or the day numbers put it; otherwise as early as it can be."""
    if data_of(scenario).first_date:
        origin = origin - scenario.start_date.toordinal() if scenario.start_date else -1.0
    if 0 <= origin <= _LONGEST_LEAD:
        return origin
    counted = (np.array(t.series.days) for t in targets_of(scenario) if t.form in ("new", "regular"))
    return max([0.0, *(float(usual_widths(days)[0] - days[0]) for days in counted)])


def settled(scenario: Scenario) -> Scenario:
    """With the start date that follows from the data, and a window that holds them."""
    data, changes = data_of(scenario), dict[str, object]()
    last = data.first_day + max(series.days[-1] for series in data.series)
    if last > MAX_DAYS:
        raise InputError(f"The data run to day {last:,.0f}, past the limit of {MAX_DAYS:,.0f} days. Choose fewer rows.")
    if last > scenario.days:
        changes["days"] = min(10.0 * math.ceil(last * 1.2 / 10), MAX_DAYS)
    if data.first_date and data.first_date.toordinal() > round(data.first_day):
        changes["start_date"] = data.first_date - timedelta(round(data.first_day))
    return edit(scenario, changes) if changes else scenario


def dated_moments(scenario: Scenario) -> dict[str, float]:
    """The days on which measures start or end, by path, where those stand for dates. Day 0 means from the outset."""
    moments = ((f"{i.name}.{key}", getattr(i, key)) for i in scenario.measures for key in ("start", "end"))
    return {path: day for path, day in moments if scenario.start_date and isinstance(day, float) and day}


def _keeping_dates(before: Scenario, after: Scenario) -> Scenario:
    """Where day 0 has moved to suit the data, the measures stay on their dates, unless it is another outbreak."""
    lead = (before.start_date - after.start_date).days if before.start_date and after.start_date else 0
    if not 0 < abs(lead) <= _LONGEST_LEAD:
        return after
    return edit(after, {path: max(day + lead, 0.0) for path, day in dated_moments(before).items()})


def usual_free(scenario: Scenario) -> Iterator[str]:
    """Transmission and the first cases, and whatever else these data are likely to determine."""
    model, targets, stated = scenario.model, targets_of(scenario), [field.path for field in stated_fields(scenario)]

    def in_rates(source: list[str], target: list[str], unit: str) -> list[str]:
        flows = [f for f in model.flows if f.source in source or f.target in target]
        return [p.name for p in model.parameters if p.unit == unit and any(p.name in f.rate.names for f in flows)]

    wanted = [model.transmission]
    if any(target.kind == "prevalence" or target.kind in model.named("infectious") for target in targets):
        wanted += in_rates(model.named("infectious"), [], "rate")[:1]
    if len(targets.items) > 1 and any(target.kind == "deaths" for target in targets):
        wanted += in_rates([], model.named("dead"), "share")[:1]
    for name in filter(None, wanted):
        forms = [path for path in stated if model.linked.get(path.partition(".")[0]) is model.linked[name]]
        yield from forms if len(forms) == 1 else ["r0"] * (name == model.transmission)
    seeds = [f"initial.{name}" for name, count in scenario.initial if name in model.infected and count]
    for path in [path for path in seeds if path in stated][:1]:
        yield "infected" if path == canonical_path(scenario, "infected") else path
    data = data_of(scenario)
    for item in scenario.measures:
        begun = not isinstance(item.start, float) or 0 < item.start < data.first_day + targets.days[-1]
        if item.reduce is not None and begun:
            yield f"{item.name}.reduce"
    # With nothing else to turn a wave, its size tells what share of it was counted.
    unchecked = not scenario.measures and not problem_of(scenario).system.varies_in_time
    if unchecked and any(target.reported and _is_a_whole_wave(target) for target in targets):
        yield "data.reporting" if "reporting" in model.linked else "reporting"


def _is_a_whole_wave(target: Target) -> bool:
    daily = target.daily(target.values)
    if target.widths is None or len(daily) < 10:
        return False
    first, *middle, last = (float(part.mean()) for part in np.array_split(daily, 8))
    return max(first, last) < max(middle) / 2
