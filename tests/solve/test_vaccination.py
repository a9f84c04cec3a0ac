import numpy as np
import pytest

from tests.solve.second_method import Run, codes, sir_final_size, solve, spells

TWO_AGES = {"base": "two-ages", "interventions": None}


def test_all_or_nothing_moves_the_protected_out():
    numbers = solve(coverage=0.5, efficacy=0.8).numbers
    assert numbers["final_size"] == pytest.approx(sir_final_size(3, 999 * 0.6, 1, 1000), rel=1e-8)
    assert (numbers["r0"], numbers["required_coverage"]) == pytest.approx((3, 2 / 3 / 0.8))


def test_leaky_solves_its_own_final_size_equation():
    size = 1000
    for _ in range(200):
        size = 1 + 499.5 * (2 - np.exp(-3 * size / 1000) - np.exp(-0.2 * 3 * size / 1000))
    assert solve(coverage=0.5, efficacy=0.8, vaccine="leaky").numbers["final_size"] == pytest.approx(size, rel=1e-8)


@pytest.mark.parametrize("efficacy", [0, 0.6])
def test_coverage_out_of_reach(efficacy):
    assert "coverage_out_of_reach" in codes(solve(efficacy=efficacy))


@pytest.mark.parametrize(("vaccine", "protected", "risk"), [("all-or-nothing", 0.8, 0), ("leaky", 1, 0.2)])
def test_doses_are_a_count_and_stop_when_nobody_is_left(vaccine, protected, risk):
    def giving(doses):
        def rates(_, y):
            waiting, failed, safe, ill = y
            force = 0.3 * ill / 1000
            dosed = [doses * (1 - protected) - force * failed, doses * protected - risk * force * safe]
            return [-force * waiting - doses, *dosed, force * (waiting + failed + risk * safe) - 0.1 * ill]

        return rates

    run = Run([999, 0, 0, 1]).go(giving(0), 10).go(giving(20), 900, lambda y: -y[0], atol=1e-14)
    last_dose = run.t
    run.go(giving(0), 900, atol=1e-14)
    solution = solve("start=10,vaccinate=20", efficacy=0.8, vaccine=vaccine)
    assert spells(solution, "campaign").tolist() == [[10, pytest.approx(last_dose, abs=1e-6)]]
    assert solution.numbers["final_size"] == pytest.approx(1000 - run.y[:3].sum(), rel=1e-7)
    assert next(solution.table(0.01))["S"].min() >= 0
    assert [check.agrees for check in solution.checks] == [True] * 5


def test_a_campaign_that_ends_first_gives_its_doses_in_full():
    solution = solve("start=5,end=15,vaccinate=30")
    assert solution.exact(np.array([5.0, 10, 160])).columns["V"] == pytest.approx([0, 150, 300])


def test_a_slow_campaign_is_followed_to_its_end():
    assert spells(solve("vaccinate=0.01", beta=0), "campaign")[0, 1] == pytest.approx(99_900)


def test_two_campaigns_share_the_last_people():
    solution = solve("name=a,vaccinate=30", "name=b,vaccinate=70", beta=0)
    assert (spells(solution, "a")[0, 1], spells(solution, "b")[0, 1]) == pytest.approx((9.99, 9.99))


def test_named_groups_are_served_in_turn():
    solution = solve("vaccinate=10000,groups=adults+children", beta=0, infected=0, **TWO_AGES)
    table = next(solution.table(25))
    assert table["V.adults"][:6] == pytest.approx([0, 250e3, 500e3, 750e3, 750e3, 750e3])
    assert table["V.children"][:6] == pytest.approx([0, 0, 0, 0, 250e3, 250e3], abs=1e-3)


def test_with_no_group_named_everybody_has_the_same_chance():
    solution = solve("vaccinate=10000", beta=0, infected=0, **TWO_AGES)
    table = next(solution.table(40))
    assert (table["V.children"][1], table["V.adults"][1]) == pytest.approx((100e3, 300e3))
    assert spells(solution, "campaign")[0, 1] == pytest.approx(100)


@pytest.mark.parametrize("doses", [100, 2e4, 1e12])
def test_a_campaign_runs_out_in_the_middle_of_an_outbreak_in_groups(doses):
    solution = solve(f"start=30,vaccinate={doses}", efficacy=0.7, **TWO_AGES)
    assert [check.agrees for check in solution.checks] == [True] * 5
    assert solution.trajectory.y.min() > -1e-6


def test_the_vaccinated_die_of_other_causes_and_their_protection_does_not_wane():
    vaccinated = solve(model="sirs", mu=0.001, coverage=0.5).exact(np.array([100.0])).columns["V"]
    assert vaccinated == pytest.approx([499.5 * np.exp(-0.1)])
