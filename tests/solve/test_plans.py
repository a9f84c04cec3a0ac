"""Each part of a real plan, against equations written out by hand or a closed form."""

import math

import numpy as np
import pytest

from tests.solve.second_method import Run, codes, sir, sir_final_size, solve

HOME = np.array([[2, 3], [1, 2]])
SCHOOL = np.array([[9, 1.5], [0.5, 0]])
SIZES = np.array([250.0, 750.0])
AGES = {
    "names": ["young", "old"],
    "sizes": SIZES.tolist(),
    "settings": {"home": HOME.tolist(), "school": SCHOOL.tolist()},
}


def column(solution, name, day):
    return solution.exact(np.array([float(day)])).columns[name].item()


def through(start, corners, rates):
    run = Run(start)
    for day in corners:
        run.go(rates, day)
    return run.y


def by_ages(contacts):
    def rates(t, y):
        s, i = y.reshape(2, 2)
        new = 0.03 * s * (contacts(t) @ (i / SIZES))
        return np.concatenate([-new, new - 0.1 * i])

    return rates


@pytest.mark.parametrize(
    ("measure", "days", "factors"),
    [
        ("start=20,duration=30,reduce=0.6,ramp=10,ramp_out=5", [20, 30, 50, 55], [1, 0.4, 0.4, 1]),
        ("start=20,duration=5,reduce=0.6,ramp=10,ramp_out=6", [20, 25, 31], [1, 0.7, 1]),
        (
            "start=10,duration=4,every=10,times=2,increase=1,ramp=2,ramp_out=2",
            [10, 12, 14, 16, 20, 22, 24, 26],
            [1, 2, 2, 1] * 2,
        ),
        ("start=20,beta=0.15,ramp=10", [20, 30], [1, 0.5]),
    ],
)
def test_ramps_are_straight_lines(measure, days, factors):
    expected = through([999, 1, 0], [*days, 2000], lambda t, y: sir(0.3 * np.interp(t, days, factors))(t, y))
    assert solve(measure).numbers["final_size"] == pytest.approx(expected[2], rel=1e-7)


def test_a_timetable_scales_transmission_but_not_r0():
    days, factors = [10, 25, 60], [0.9, 0.3, 1.2]
    numbers = solve(timetable={"days": days, "factors": factors}).numbers
    expected = through([999, 1, 0], [*days, 2000], lambda t, y: sir(0.3 * np.interp(t, days, factors))(t, y))
    assert (numbers["r0"], numbers["final_size"]) == pytest.approx((3, expected[2]), rel=1e-7)


def test_closing_schools_leaves_homes():
    def contacts(t):
        return HOME + SCHOOL * np.interp(t, [10, 20], [1, 0.2])

    solution = solve("start=10,reduce=0.8,ramp=10,settings=school", groups=AGES, beta=0.03)
    expected = through([249.75, 749.25, 0.25, 0.75], [10, 20, 3000], by_ages(contacts))
    assert solution.numbers["final_size"] == pytest.approx(1000 - expected[:2].sum(), rel=1e-7)


def test_infectiousness_weighs_the_columns():
    r0 = solve(groups=AGES | {"infectiousness": [0.5, 2]}, beta=0.03).numbers["r0"]
    assert r0 == pytest.approx(0.3 * max(np.linalg.eigvals((HOME + SCHOOL) * [0.5, 2])))


def test_stages_follow_the_erlang_growth_rate():
    numbers = solve(
        model="seir", stages={"E": 2, "I": 4}, latent_days=5, infectious_days=7, r0=3, infected=1e-9
    ).numbers
    r = numbers["growth_rate"]
    assert r * 7 * (1 + r * 5 / 2) ** 2 / (1 - (1 + r * 7 / 4) ** -4) == pytest.approx(3)
    assert numbers["generation_interval"] == numbers["serial_interval"] == pytest.approx(5 + 7 * 5 / 8)


def test_departures_leave_every_stage_and_shares_stay():
    r0 = solve(model="sirs", mu=0.01, stages={"I": 3}).numbers["r0"]
    assert r0 == pytest.approx(0.3 / 0.01 * (1 - (0.3 / 0.31) ** 3))
    staged = solve(model="hospital", stages={"I": 2, "H": 3, "C": 2}).numbers
    assert staged["deaths"] == pytest.approx(sir_final_size(3, 999, 1, 1000) * 0.004, rel=1e-6)
    assert staged["total_admissions"] == pytest.approx(0.04 * staged["final_size"], rel=1e-6)


def test_stages_on_a_network_have_their_transmissibility():
    solution = solve(network={"degrees": "regular", "mean": 5}, beta=0.05, stages={"I": 3})
    assert solution.numbers["r0"] == pytest.approx(4 * (1 - (0.3 / 0.35) ** 3))
    assert not solution.in_doubt


@pytest.mark.parametrize("changes", [{}, {"model": "hospital"}, {"base": "two-ages"}, {"model": "mosquitoes"}])
def test_a_doubling_time_sets_transmission(changes):
    assert solve(doubling_time=4, **changes).numbers["doubling_time"] == pytest.approx(4)


def test_a_doubling_time_is_that_before_any_measure():
    vaccinated = solve("reduce=0.5", doubling_time=4, coverage=0.3)
    assert vaccinated.numbers["r0"] == pytest.approx(solve(doubling_time=4).numbers["r0"])


def test_imports_can_be_stopped_and_cases_seeded():
    closed = solve("start=50,imports=0", imports=5, beta=0, infected=0)
    assert closed.numbers["infections_in_window"] == pytest.approx(1000 * -math.expm1(-0.25))
    seeded = solve("start=30,infect=10", infected=0).numbers
    assert seeded["final_size"] == pytest.approx(sir_final_size(3, 990, 10, 1000))
    assert seeded["peak_day"] == pytest.approx(30 + solve(infected=10).numbers["peak_day"])


def test_a_measure_changes_capacity():
    low, high = solve(capacity=100).numbers, solve("start=38,capacity=400", capacity=100).numbers
    assert high["days_over_capacity"] == pytest.approx(38 - low["first_day_over_capacity"])


def test_conditions_on_new_infections_and_joined_ones():
    def start(condition):
        return solve(f"start={condition},reduce=0.1").trajectory.spells_in_force()["lockdown"][0][0]

    day = Run([999, 1, 0]).go(sir(), 100, lambda y: 0.3 * y[0] * y[1] / 1000 - 20).t
    assert [start("new_infections > 20"), start("new_infections > 20 or t > 50")] == pytest.approx([day, day])
    assert start("new_infections > 20 and t > 30") == pytest.approx(30)


def test_protection_wanes():
    def rates(t, y):
        return np.append(sir()(t, y[:3]), 0) + np.array([1, 0, 0, -1]) * y[3] / 90

    solution = solve(coverage=0.8, vaccine_days=90, days=400)
    expected = through([199.8, 1, 0, 799.2], [400], rates)
    assert [column(solution, name, 400) for name in "SIRV"] == pytest.approx(expected, rel=1e-6)
    assert solution.numbers["final_size"] is None


def test_named_groups_go_first_and_uptake_stops_each():
    campaign = "vaccinate=10,groups=old,then_everybody=true"
    solution = solve(campaign, groups=AGES, uptake=[0.4, 0.8], infected=0)
    assert solution.trajectory.spells_in_force()["campaign"] == [pytest.approx((0, 70))]
    rows = next(solution.table(5))
    assert (rows["V.old"][13], rows["V.young"][13]) == pytest.approx((600, 50))


def test_those_who_refuse_are_infected_like_the_rest():
    def rates(_, y):
        willing, unwilling, i = y
        return [
            -0.3 * willing * i / 1000 - 5,
            -0.3 * unwilling * i / 1000,
            0.3 * (willing + unwilling) * i / 1000 - 0.1 * i,
        ]

    run = Run([599.4, 399.6, 1]).go(rates, 500, lambda y: -y[0])
    assert column(solve("vaccinate=5", uptake=0.6), "V", 160) == pytest.approx(5 * run.t, rel=1e-6)


def test_doses_for_anyone_are_partly_wasted():
    def rates(t, y):
        s, i = y
        return [-0.3 * s * i / 1000 - 5 * s / (1000 - 5 * t), 0.3 * s * i / 1000 - 0.1 * i]

    solution = solve("vaccinate=5", dosing="anyone")
    assert [column(solution, name, 100) for name in "SI"] == pytest.approx(through([999, 1], [100], rates), rel=1e-6)
    assert solution.trajectory.spells_in_force()["campaign"] == [pytest.approx((0, 200))]


def test_vaccinating_newborns_lowers_the_endemic_level():
    level = solve(model="sirs", omega=0, mu=0.001, newborn_coverage=0.5, efficacy=0.8).numbers["endemic_level"]
    assert level == pytest.approx(1000 * 0.001 / 0.3 * (0.3 / 0.101 * 0.6 - 1))


def test_a_campaign_that_repeats_finds_those_whose_protection_has_gone():
    solution = solve("vaccinate=500,duration=10,every=100,times=2", vaccine_days=50, infected=0)
    assert column(solution, "V", 102) > 950 > column(solution, "V", 99)


def test_deaths_by_group_with_one_severity_are_flagged():
    assert "same_severity" in codes(solve(model="sird", groups=AGES))
    assert "same_severity" not in codes(solve(model="sird", groups=AGES, fatality=[0.001, 0.02]))
