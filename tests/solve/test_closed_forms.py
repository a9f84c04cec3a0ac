import math

import numpy as np
import pytest
from scipy.integrate import quad

from tests.solve.second_method import Run, codes, sir, sir_final_size, sir_peak, solve


@pytest.mark.parametrize("r0", [0.2, 0.99, 1, 1.01, 1.5, 3, 15, 200])
@pytest.mark.parametrize(("population", "infected", "immune"), [(1000, 1, 0), (1e9, 1000, 3e8), (1, 1e-3, 0)])
def test_sir_final_size_and_peak(r0, population, infected, immune):
    numbers = solve(r0=r0, population=population, infected=infected, recovered=immune).numbers
    start = (r0, population - infected - immune, infected, population)
    assert numbers["final_size"] == pytest.approx(sir_final_size(*start), rel=1e-7)
    assert numbers["peak_infected"] == pytest.approx(sir_peak(*start), rel=1e-7)
    assert numbers["herd_immunity_threshold"] == pytest.approx(max(0, 1 - 1 / r0))
    assert numbers["effective_r"] == pytest.approx(r0 * start[1] / population)
    assert numbers["growth_rate"] == pytest.approx(0.1 * (r0 * start[1] / population - 1))


@pytest.mark.parametrize("r0", [1.05, 3, 15])
def test_peak_day_by_quadrature(r0):
    def days_per_log_s(log_s):
        return 1 / (r0 * 0.1 * (1 - math.exp(log_s) + (log_s - math.log(0.999)) / r0))

    day = quad(days_per_log_s, -math.log(r0), math.log(0.999), epsrel=1e-12, limit=200)[0]
    assert solve(r0=r0).numbers["peak_day"] == pytest.approx(day, abs=1e-5)


def test_overshoot_doubling_and_generation_interval():
    numbers = solve().numbers
    assert numbers["overshoot"] == pytest.approx(1 / 3 - (1 - sir_final_size(3, 999, 1, 1000) / 1000), rel=1e-7)
    assert numbers["doubling_time"] == pytest.approx(math.log(2) / 0.1997)
    assert numbers["generation_interval"] == pytest.approx(10)


def test_an_outbreak_that_never_rises():
    numbers = solve(r0=0.8).numbers
    assert (numbers["peak_day"], numbers["peak_infected"], numbers["overshoot"]) == (0, 1, None)
    assert numbers["doubling_time"] < 0


def test_flat_growth_has_no_doubling_time():
    numbers = solve(r0=2, recovered=499).numbers
    assert (numbers["growth_rate"], numbers["doubling_time"]) == (0, None)


def test_seir_shares_the_final_size_and_has_its_own_growth():
    numbers = solve(model="seir", latent_days=4).numbers
    assert numbers["final_size"] == pytest.approx(sir_final_size(3, 999, 1, 1000), rel=1e-8)
    assert numbers["growth_rate"] == pytest.approx(max(np.roots([1, 0.35, 0.25 * (0.1 - 0.2997)])))
    assert numbers["generation_interval"] == pytest.approx(14)
    assert numbers["overshoot"] == pytest.approx(solve().numbers["overshoot"], rel=1e-7)


@pytest.mark.parametrize("days", [0.01, 20, 38.355, 36_500])
def test_the_window_does_not_change_the_answer(days):
    solution = solve(days=days)
    assert solution.numbers["peak_infected"] == pytest.approx(300.79607056, rel=1e-8)
    assert solution.numbers["peak_day"] == pytest.approx(38.3553077, abs=1e-5)
    assert solution.numbers["final_size"] == pytest.approx(940.5522317, rel=1e-8)
    assert ("beyond_window" in codes(solution)) == (days < 160)


@pytest.mark.parametrize("step", [0.1, 1, 7])
def test_exported_rows_keep_their_digits_far_into_the_tail(step):
    table = next(solve(days=900).table(step))
    expected = Run([999, 1, 0]).go(sir(), 900).at(table["day"])
    assert table["day"][-1] == 900
    assert np.array([table[name] for name in "SIR"]) == pytest.approx(expected, rel=1e-6, abs=0)
    assert table["new_infections"][0] == 0
    assert table["new_infections"].cumsum() + 1 == pytest.approx(table["cumulative_infections"])
    assert table["effective_r"] == pytest.approx(3 * expected[0] / 1000)


def test_the_sketch_is_finer_than_a_chart():
    solution, days = solve(base="on-off"), np.linspace(0, 700, 1401)
    exact = solution.exact(days).prevalence
    assert abs(solution.sketch(days).prevalence - exact).max() < 1e-3 * exact.max()


@pytest.mark.parametrize(("omega", "mu"), [(1 / 180, 0), (0, 4e-5), (0.01, 1e-3)])
@pytest.mark.parametrize("model", ["sirs", "seirs"])
def test_endemic_level(model, omega, mu):
    numbers = solve(model=model, omega=omega, mu=mu, population=1e6, days=400).numbers
    latent = (0.1 + mu) / 0.2 if model == "seirs" else 0
    r0 = 0.3 / (0.1 + mu) * (0.2 / (0.2 + mu) if model == "seirs" else 1)
    assert numbers["r0"] == pytest.approx(r0)
    assert numbers["endemic_level"] == pytest.approx(1e6 * (1 - 1 / r0) / (1 + latent + 0.1 / (omega + mu)), rel=1e-6)
    assert numbers["final_size"] is numbers["attack_rate"] is None


@pytest.mark.parametrize(("changes", "level"), [({}, 2000 / 3), ({"r0": 0.9}, 0), ({"infected": 0}, 0)])
def test_sis_endemic_level(changes, level):
    assert solve(model="sis", **changes).numbers["endemic_level"] == pytest.approx(level)


def test_sis_is_logistic():
    days = np.linspace(0, 160, 17)
    expected = (2000 / 3) / (1 + (2000 / 3 - 1) * np.exp(-0.2 * days))
    assert solve(model="sis").exact(days).prevalence == pytest.approx(expected, rel=1e-7)


def test_without_waning_sirs_is_closed():
    assert solve(model="sirs", omega=0).numbers["final_size"] == pytest.approx(
        sir_final_size(3, 999, 1, 1000), rel=1e-8
    )


def test_days_over_capacity():
    run = Run([999, 1, 0]).go(sir(), 200, lambda y: y[1] - 100)
    first = run.t
    numbers = solve(capacity=100, days=10).numbers
    assert numbers["first_day_over_capacity"] == pytest.approx(first, abs=1e-6)
    assert numbers["days_over_capacity"] == pytest.approx(run.go(sir(), 200, lambda y: 100 - y[1]).t - first, abs=1e-6)


def test_capacity_that_is_grazed_never_reached_or_passed_from_the_start():
    assert 0 < solve(capacity=300.796).numbers["days_over_capacity"] < 0.05
    assert [solve(capacity=301).numbers[key] for key in ("first_day_over_capacity", "days_over_capacity")] == [None, 0]
    tiny = solve(capacity=1e-9).numbers
    assert tiny["first_day_over_capacity"] == 0
    assert tiny["days_over_capacity"] == pytest.approx(
        Run([999, 1, 0]).go(sir(), 999, lambda y: 1e-9 - y[1]).t, abs=1e-3
    )
