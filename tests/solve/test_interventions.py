import math

import numpy as np
import pytest

from sirtui.errors import InputError
from tests.solve.second_method import Run, codes, sir, sir_final_size, solve, spells


def agrees(solution, run, population=1000):
    height, day = run.peak(lambda y: y[1])
    assert solution.numbers["final_size"] == pytest.approx(population - run.y[0], rel=1e-7)
    assert solution.numbers["peak_infected"] == pytest.approx(height, rel=1e-6)
    assert solution.numbers["peak_day"] == pytest.approx(day, abs=1e-3)
    assert all(check.agrees for check in solution.checks)


@pytest.mark.parametrize("length", [1e-9, 0.01, 1, 30])
def test_no_lockdown_is_stepped_over(length):
    run = Run([999, 1, 0]).go(sir(), 30).go(sir(0), 30 + length, first_step=length / 2).go(sir(), 900)
    agrees(solve(f"start=30,duration={length},reduce=1"), run)


def test_the_later_set_wins_and_every_reduce_multiplies():
    measures = ("start=10,end=40,beta=0.5", "start=20,end=30,r0=2", "start=15,end=25,reduce=0.5", "start=22,reduce=0.2")
    run = Run([999, 1, 0])
    for beta, until in [(0.3, 10), (0.5, 15), (0.25, 20), (0.1, 22), (0.08, 25), (0.16, 30), (0.4, 40), (0.24, 900)]:
        run.go(sir(beta), until)
    agrees(solve(*measures), run)


def test_setting_a_duration_keeps_beta_although_r0_was_stated():
    agrees(solve("start=25,infectious_days=4", r0=3), Run([999, 1, 0]).go(sir(), 25).go(sir(gamma=0.25), 900))


def test_a_rebound_from_deep_suppression_comes_on_the_right_day():
    solution = solve("start=20,end=1500,reduce=0.95", population=1e6, infected=10)
    free, held = sir(population=1e6), sir(0.015, population=1e6)
    run = Run([1e6 - 10, 10, 0]).go(free, 20).go(held, 1500, atol=1e-90).go(free, 3000, atol=1e-90)
    agrees(solution, run, 1e6)
    assert {"regrowth", "beyond_window"} <= set(codes(solution))


def test_a_measure_long_after_the_outbreak_has_faded_brings_it_back():
    run = Run([999, 1, 0]).go(sir(), 700).go(sir(5), 1500)
    agrees(solve("start=700,beta=5"), run)


def test_triggers_switch_on_and_off():
    run, expected = Run([999, 1, 0]), []
    while run.go(sir(), 2000, lambda y: y[1] - 50).t < 2000:
        expected.append([run.t, run.go(sir(0.06), 2000, lambda y: 10 - y[1]).t])
    solution = solve("start=I > 5%,end=I < 10,repeat=true,reduce=0.8")
    assert spells(solution) == pytest.approx(np.array(expected), abs=1e-5)
    assert solution.numbers["final_size"] == pytest.approx(1000 - run.y[0], rel=1e-7)
    assert solution.numbers["peak_day"] == pytest.approx(expected[0][0], abs=1e-5)  # The earliest of equal peaks.
    assert len(spells(solve("start=I > 50,end=I < 10,reduce=0.8"))) == 1


def test_a_trigger_that_the_peak_barely_reaches():
    assert spells(solve("start=I > 300.796,reduce=0.5"))[0, 0] == pytest.approx(38.355, abs=0.01)
    assert "never_in_force" in codes(solve("start=I > 300.7961,reduce=0.5"))


def test_a_condition_that_already_holds_fires_at_once():
    assert spells(solve("start=I >= 1,end=20,reduce=0.5")).tolist() == [[0, 20]]
    assert "never_in_force" in codes(solve("start=30,end=S < 99%,reduce=0.5"))


def test_a_trigger_after_its_last_day_never_fires():
    assert "never_in_force" in codes(solve("start=I > 200,end=10,reduce=0.5"))


@pytest.mark.parametrize("model", ["sir", "seir", "hospital"])
def test_herd_immunity_is_when_the_susceptible_fall_to_one_over_r0(model):
    solution = solve("start=20,end=herd immunity,reduce=0.3", model=model, days=400)
    assert solution.exact(spells(solution)[0, 1:]).columns["S"] == pytest.approx([1000 / 3], rel=1e-7)


def test_a_few_cases_left_exactly_at_the_threshold_are_followed_to_their_end():
    solution = solve("start=5,end=herd immunity,reduce=1", "start=200,end=herd immunity,vaccinate=100")
    day = spells(solution)[:, 1]
    course = solution.exact(np.minimum(day, 160))
    left = course.prevalence[0] * math.exp(-0.1 * (day[0] - 160))
    still_to_come = math.sqrt(2 * left * 1000 / 3)
    assert solution.numbers["final_size"] == pytest.approx(course.cumulative[0] + still_to_come, rel=1e-6)


def test_a_duration_counts_from_the_trigger():
    start = Run([999, 1, 0]).go(sir(), 99, lambda y: y[1] - 100).t
    assert spells(solve("start=I > 100,duration=14,reduce=0.9")) == pytest.approx(np.array([[start, start + 14]]))


@pytest.mark.parametrize("ending", ["end=15", "duration=5"])
def test_every_and_times(ending):
    solution = solve(f"start=10,{ending},every=14,times=3,reduce=0.5")
    assert spells(solution).tolist() == [[10, 15], [24, 29], [38, 43]]


@pytest.mark.parametrize("condition", ["t > 400", "cumulative_infections > 500", "I / S > 10%", "R > I"])
def test_other_conditions(condition):
    stops = {"c": lambda y: 500 - y[0], "I": lambda y: y[1] / y[0] - 0.1, "R": lambda y: y[2] - y[1], "t": None}
    day = Run([999, 1, 0]).go(sir(), 400, stops[condition[0]]).t
    assert spells(solve(f"start={condition},reduce=0.5")).tolist() == [[pytest.approx(day, abs=1e-6), math.inf]]


def test_a_condition_on_the_day_is_not_stepped_over():
    solution = solve("start=sin(t / 2) > 0.5,end=sin(t / 2) < 0,repeat=true,reduce=0.1", model="sis", days=2000)
    assert np.diff(spells(solution)[:, 0]) == pytest.approx(np.full(159, 4 * math.pi))


@pytest.mark.parametrize(
    "measure",
    ["start=I > 50,end=I < 50", "start=I > 50,end=I > 10", "start=I > 50,duration=0", "start=S > 0,end=S > 0"],
)
def test_endless_switching_is_refused_by_name(measure):
    with pytest.raises(InputError, match=r"'flicker' would switch without end.*10,000"):
        solve(f"name=flicker,{measure},repeat=true,reduce=0.9")


def test_switching_that_only_grows_faster_is_refused_too():
    with pytest.raises(InputError, match="without end"):
        solve("start=I > 20,end=I < 20,repeat=true,reduce=0.9", model="seir", population=1e6)


def test_a_measure_that_is_switched_off_does_nothing():
    assert solve("start=0,reduce=0.9,enabled=false").numbers == solve().numbers


def test_infections_and_deaths_averted():
    solution = solve("reduce=0.5", model="sird")
    averted = sir_final_size(3, 999, 1, 1000) - sir_final_size(1.5, 999, 1, 1000)
    assert solution.numbers["infections_averted"] == pytest.approx(averted, rel=1e-7)
    assert solution.numbers["deaths_averted"] == pytest.approx(0.01 * averted, rel=1e-7)
    assert (solution.numbers["r0"], solution.numbers["effective_r"]) == pytest.approx((3, 1.4985))
    assert solution.baseline.numbers == solve(model="sird").numbers


def test_a_measure_that_makes_immunity_wane_opens_the_outbreak():
    assert solve("start=100,omega=0.01", model="sirs", omega=0).numbers["final_size"] is None


def test_the_endemic_level_keeps_only_lasting_measures():
    assert solve("start=10,reduce=0.5", model="sis").numbers["endemic_level"] == pytest.approx(1000 / 3)
    assert solve("start=10,end=900,reduce=0.5", model="sis").numbers["endemic_level"] == pytest.approx(2000 / 3)
