"""Every shipped model against its equations, written out again by hand."""

import math

import numpy as np
import pytest

from sirtui.model.reading import BUILTIN, EXAMPLES
from tests.solve.second_method import Run, sir, sir_final_size, solve


def seasonal(t):
    return 0.3 * (1 + 0.2 * math.cos(2 * math.pi * (t - 30) / 365))


def seir(_, s, e, i, r):
    return [-0.3 * s * i / 1000, 0.3 * s * i / 1000 - 0.2 * e, 0.2 * e - 0.1 * i, 0.1 * i]


def sird(_, s, i, r, d):
    return [-0.3 * s * i / 1000, 0.3 * s * i / 1000 - 0.1 * i, 0.099 * i, 0.001 * i]


def sirs(t, s, i, r):
    new = seasonal(t) * s * i / 1000
    return [1 - new + r / 180 - 0.001 * s, new - 0.101 * i, 0.1 * i - r / 180 - 0.001 * r]


def seirs(t, s, e, i, r):
    new = seasonal(t) * s * i / 1000
    return [1 - new + r / 180 - 0.001 * s, new - 0.201 * e, 0.2 * e - 0.101 * i, 0.1 * i - r / 180 - 0.001 * r]


def covid(_, s, e, ill, silent, r):
    new = 0.3 * s * (ill + 0.5 * silent) / 1000
    return [-new, new - 0.2 * e, 0.12 * e - 0.1 * ill, 0.08 * e - 0.1 * silent, 0.1 * (ill + silent)]


def hospital(t, s, e, i, h, c, r, d):
    dying = (0.4 * min(c, 0.5) + 0.9 * max(c - 0.5, 0)) / 10
    recovering = 0.096 * i + 0.75 * h / 8 + c / 10 - dying
    return [*seir(t, s, e, i, r)[:3], 0.004 * i - h / 8, 0.25 * h / 8 - c / 10, recovering, dying]


def sis(_, s, i):
    return [0.1 * i - 0.3 * s * i / 1000, 0.3 * s * i / 1000 - 0.1 * i]


def caution(t, s, i, r):
    return sir(0.3 / (1 + i / 50))(t, [s, i, r])


def two_strains(_, s, i1, i2, r1, r2, j1, j2, r):
    one, two = 0.3 * (i1 + j1) / 1000, 0.39 * (i2 + j2) / 1000
    firsts = [-(one + two) * s, one * s - 0.1 * i1, two * s - 0.1 * i2]
    between = [0.1 * i1 - 0.3 * two * r1, 0.1 * i2 - 0.3 * one * r2]
    return [*firsts, *between, 0.3 * one * r2 - 0.1 * j1, 0.3 * two * r1 - 0.1 * j2, 0.1 * (j1 + j2)]


def ebola(t, s, e, i, r, d):
    new = 0.3 * math.exp(-0.005 * t) * s * i / 1000
    return [-new, new - 0.2 * e, 0.2 * e - 0.1 * i, 0.099 * i, 0.001 * i]


SEASONS = {"seasonality": 0.2, "season_peak": 30, "mu": 0.001}
CASES = {
    "sir": (lambda t, *y: sir()(t, y), [999, 1, 0], [1], 3, {}),
    "seir": (seir, [999, 0, 1, 0], [2], 3, {}),
    "sird": (sird, [999, 1, 0, 0], [1], 3, {}),
    "sirs": (sirs, [999, 1, 0], [1], 0.3 / 0.101, SEASONS),
    "seirs": (seirs, [999, 0, 1, 0], [2], 0.3 / 0.101 * 0.2 / 0.201, SEASONS),
    "covid": (covid, [999, 0, 1, 0, 0], [2, 3], 2.4, {}),
    "hospital": (hospital, [999, 0, 1, 0, 0, 0, 0], [2], 3, {"capacity": 0.5}),
    "sis": (sis, [999, 1], [], 3, {}),
    "caution": (caution, [999, 1, 0], [1], 3, {}),
    "two-strains": (two_strains, [998, 1, 1, 0, 0, 0, 0, 0], [1, 2, 5, 6], 3.9, {}),
    "ebola": (ebola, [999, 0, 1, 0, 0], [2], 3, {}),
}


def mosquitoes(_, s, i, r, well, infected):
    bitten, biting = 0.14 * infected * s / 1000, 0.14 * well * i / 1000
    return [-bitten, bitten - i / 7, i / 7, infected / 12 - biting, biting - infected / 12]


def water(_, s, i, r, w):
    new = 0.6 * s * (0.25 * i + 0.75 * w) / 1000
    return [-new, new - 0.25 * i, 0.25 * i, (i - w) / 10]


def relapse(_, s, i, dormant):
    new = 0.09 * s * i / 1000
    return [2 - new - 0.002 * s, new + dormant / 30 - 0.102 * i, 0.1 * i - dormant / 30 - 0.002 * dormant]


CASES["mosquitoes"] = (mosquitoes, [999, 1, 0, 2000, 0], [1], math.sqrt(0.14**2 * 2 * 7 * 12), {})
CASES["water"] = (water, [999, 1, 0, 0], [1], 2.4, {})
CASES["relapse"] = (relapse, [990, 10, 0], [1], 0.09 * (1 / 30 + 0.002) / (0.002 * (0.102 + 1 / 30)), {})


@pytest.mark.parametrize("name", BUILTIN + EXAMPLES)
def test_model_follows_its_equations(name):
    rates, start, infectious, r0, changes = CASES[name]
    solution = solve(model=name, days=800, **changes)
    run, days = Run(start).go(lambda t, y: rates(t, *y), 800), np.arange(0, 801, 20.0)
    columns = solution.exact(days).columns
    found = np.array([columns[compartment.name] for compartment in solution.scenario.model.compartments])
    assert found == pytest.approx(run.at(days), rel=1e-6, abs=0)
    assert solution.numbers["r0"] == pytest.approx(r0)
    assert all(check.agrees for check in solution.checks)
    if infectious:
        height, day = run.peak(lambda y: y[infectious].sum(axis=0))
        assert solution.numbers["peak_infected"] == pytest.approx(height, rel=1e-7)
        assert solution.numbers["peak_day"] == pytest.approx(day, abs=1e-3)
    if "D" in columns:
        assert solution.numbers["deaths"] == pytest.approx(run.y[-1], rel=1e-8)


def test_reported_cases():
    numbers = solve(model="covid", reporting=0.25).numbers
    assert numbers["total_cumulative_reported"] == pytest.approx(
        0.25 * (1 + 0.6 * (numbers["final_size"] - 1)), rel=1e-7
    )


def test_with_beds_for_all_deaths_follow_the_shares():
    numbers = solve(model="hospital").numbers
    assert numbers["deaths"] == pytest.approx(sir_final_size(3, 999, 1, 1000) * 0.04 * 0.25 * 0.4, rel=1e-7)


def test_effective_r_shows_changed_behaviour():
    course = solve(model="caution").exact(np.array([0.0, 30, 60]))
    assert course.effective_r == pytest.approx(3 * course.columns["S"] / 1000 / (1 + course.columns["I"] / 50))


def own(infection, recovery="gamma * I", more=()):
    flows = [{"from": "S", "to": "I", "rate": infection}, {"from": "I", "to": "R", "rate": recovery}, *more]
    return {"compartments": ["S", "I", "R"], "parameters": {"beta": 0.3, "gamma": 0.1}, "flows": flows}


def test_a_rate_that_jumps_on_a_day_is_the_same_as_a_lockdown():
    by_rate = solve(model=own("beta * (1 - 0.9 * step(t - 30) * step(30.5 - t)) * S * I / N")).numbers
    by_measure = solve("start=30,end=30.5,reduce=0.9").numbers
    for key in ("final_size", "peak_infected", "peak_day"):
        assert by_rate[key] == pytest.approx(by_measure[key], rel=1e-7)


def test_a_head_count_in_place_of_n():
    numbers = solve(model=own("beta * S * I / (S + I + R)")).numbers
    assert (numbers["r0"], numbers["final_size"]) == pytest.approx((3, sir_final_size(3, 999, 1, 1000)))


def test_cases_that_never_recover():
    numbers = solve(model=own("beta * S * I / N", "0 * I")).numbers
    assert numbers["r0"] is None
    assert numbers["final_size"] == pytest.approx(1000)


def test_imported_cases_keep_the_outbreak_open():
    imports = {"to": "I", "rate": "2"}
    numbers = solve(model=own("beta * S * I / N", more=[imports]), beta=0, days=50).numbers
    assert (numbers["final_size"], numbers["infections_in_window"]) == (None, pytest.approx(101))


def test_infection_from_outside_reaches_everybody():
    numbers = solve(model=own("beta * S * I / N + 0.001 * S"), infected=0, days=30_000).numbers
    assert (numbers["final_size"], numbers["infections_in_window"]) == (None, pytest.approx(1000, rel=1e-7))
