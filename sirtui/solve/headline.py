"""The summary's numbers, from what an engine found. One solve and a batch share this, so they cannot differ."""

import math

import numpy as np

from sirtui.model.expression import ZERO
from sirtui.scenario.degrees import Floats
from sirtui.scenario.equations.problem import Problem
from sirtui.scenario.scenario import Scenario
from sirtui.solve.endemic import endemic_level
from sirtui.solve.equilibrium import r0_at_equilibrium
from sirtui.solve.outcome import Outcome

_LEVEL = 1e-7
Numbers = dict[str, Floats]  # NaN where a number does not apply.


def headline(scenario: Scenario, problem: Problem, outcome: Outcome) -> Numbers:
    """All but what is averted, which `averted_by` fills in."""
    system, p, closed = problem.system, outcome.first_inputs, outcome.closed > 0
    missing = np.full(len(closed), np.nan)
    population, r0 = p[system.inputs.index("population")], p[system.inputs.index("r0")]
    totals = [q.name for q in scenario.model.quantities if q.running_total and q.name != "deaths"]
    at_end = [system.peaks["infected"], system.deaths or ZERO, *(system.columns[name] for name in totals)]
    ill_at_end, deaths, *sums = problem.evaluate(at_end, outcome.ending_day, outcome.ending_state, outcome.last_inputs)
    final = np.where(closed, outcome.last_state[list(system.cumulative)].sum(axis=0), np.nan)
    day_zero = problem.generations(0.0, outcome.first_state, p)
    effective, growth = day_zero.reproduction_number(), day_zero.growth_rate()
    unmitigated = effective
    if system.switches:
        unmitigated = problem.generations(0.0, outcome.first_state, problem.p).reproduction_number()
    endemic = missing.copy()
    if not closed.all():
        endemic[~closed] = endemic_level(problem, outcome.last_state[:, ~closed], outcome.last_inputs[:, ~closed])
    # Cases that level off are highest on the last day. Where rounding puts their peak would be a matter of luck.
    height, day = outcome.peaks["infected"]
    day = np.where(~closed & (day > 0) & (ill_at_end >= height * (1 - _LEVEL)), outcome.last_day, day)
    with np.errstate(all="ignore"):
        between_people = problem.naive.between_people()
        from_person_to_person = r0 if between_people is problem.naive else between_people.reproduction_number()
        threshold = np.where(r0 <= 1, 0.0, 1 - 1 / from_person_to_person)
        after_turn = np.where(np.isnan(outcome.turning_infections), 0 * final, final - outcome.turning_infections)
        numbers = {
            "r0": r0,
            "effective_r": effective,
            "herd_immunity_threshold": threshold,
            "peak_infected": height,
            "peak_day": day,
            "final_size": final,
            "attack_rate": final / population,
            "overshoot": np.where((unmitigated > 1) & (final > 0), after_turn / population, np.nan),
            "growth_rate": growth,
            "doubling_time": math.log(2) / growth,
            "generation_interval": problem.naive.generation_interval,
            "required_coverage": np.where(threshold == 0, 0.0, threshold / _efficacy(scenario, problem)),
            "deaths": deaths if system.deaths else missing,
            "infections_averted": missing,
            "first_day_over_capacity": outcome.first_day_over,
            "days_over_capacity": outcome.days_over,
            "deaths_averted": missing,
            "infections_in_window": outcome.window_infections,
            "endemic_level": endemic,
        }
    numbers |= {f"peak_{name}": height for name, (height, _) in outcome.peaks.items() if name != "infected"}
    numbers |= {f"total_{name}": value for name, value in zip(totals, sums, strict=True)}
    numbers["r0_at_equilibrium"] = r0_at_equilibrium(problem)
    has_vector = bool(scenario.model.named("species"))
    numbers["serial_interval"] = (between_people if has_vector else problem.naive).generation_interval
    values = np.array(list(numbers.values()), dtype=float)
    values[np.isinf(values)] = np.nan
    return dict(zip(numbers, values, strict=True))


def _efficacy(scenario: Scenario, problem: Problem) -> Floats | float:
    """NaN where it differs by group, since no one coverage is then the threshold over it."""
    if "efficacy" in problem.system.inputs:
        return np.asarray(problem.input("efficacy"))
    stated = scenario.added("efficacy")
    if isinstance(stated, tuple):
        return math.nan
    return 1.0 if stated is None else stated


def averted_by(numbers: Numbers, baseline: Numbers) -> Numbers:
    """`baseline` holds the final size and the deaths of the same variants without their measures."""
    # A measure that makes immunity wane ends the count of deaths at the window, where the baseline's goes on.
    same_span = np.isfinite(numbers["final_size"]) == np.isfinite(baseline["final_size"])
    return {
        "infections_averted": baseline["final_size"] - numbers["final_size"],
        "deaths_averted": baseline["deaths"] - np.where(same_span, numbers["deaths"], np.nan),
    }
