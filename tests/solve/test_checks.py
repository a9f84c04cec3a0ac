import pytest

from sirtui.solve import solution as solving
from sirtui.solve.checks import cross_checks
from tests.solve.second_method import codes, solve

CASES = [{}, {"model": "covid"}, {"base": "two-ages"}, {"network": {"degrees": "poisson"}}, {"base": "four-phases"}]


def verdicts(solution, peak_factor=1.0):
    peak = solution.numbers["peak_infected"] * peak_factor
    return {check.name: check.agrees for check in cross_checks(solution.trajectory, peak)}


@pytest.mark.parametrize("changes", CASES)
def test_a_small_error_in_the_last_state_fails_its_check(changes):
    solution = solve(**changes)
    last = solution.trajectory.nodes[-1].y
    assert all(verdicts(solution).values())
    last[solution.problem.system.cumulative[0]] *= 1.00001
    assert [name for name, agrees in verdicts(solution).items() if not agrees] == ["final_size"]
    last[0] += 1e-5 * solution.scenario.population
    assert not verdicts(solution)["conservation"]


@pytest.mark.parametrize("model", ["sir", "sird"])
def test_a_small_error_in_the_peak_fails_its_check(model):
    assert verdicts(solve(model=model), 1.00001) == {"conservation": True, "final_size": True, "peak": False}


def test_a_failed_check_is_the_first_warning(monkeypatch):
    monkeypatch.setattr(solving, "cross_checks", lambda trajectory, peak: cross_checks(trajectory, 2 * peak))
    assert codes(solve(days=20))[0] == "check_failed"


def test_checks_are_left_out_where_they_do_not_apply():
    assert list(verdicts(solve(model="caution"))) == ["conservation"]
    assert list(verdicts(solve("start=30,reduce=0.5"))) == ["conservation", "final_size"]
    assert not verdicts(solve(model="sirs"))
