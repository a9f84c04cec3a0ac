import numpy as np
import pytest
from scipy.stats import poisson

from sirtui.errors import InputError
from tests.solve.second_method import Run, solve, spells

K = np.arange(101.0)
POWER_LAW = np.where(K >= 2, np.maximum(K, 1) ** -2.5, 0)
NETWORKS = {
    "poisson": ({"degrees": "poisson", "mean": 6}, poisson.pmf(K, 6)),
    "regular": ({"degrees": "regular", "mean": 5}, 1.0 * (K == 5)),
    "power-law": ({"degrees": "power-law", "exponent": 2.5, "min": 2, "max": 100}, POWER_LAW / POWER_LAW.sum()),
}


def edge_based(shares, unprotected=1.0, betas=((0.05, 1500),)):
    """Miller and Volz for θ and R, with a thousandth infected on day 0. Gives the run and I as a function of it."""
    at_risk = 0.999 * shares * unprotected
    along_edges = (K * at_risk / (K @ shares))[1:]

    def rates_at(beta):
        def rates(_, y):
            theta, spent, _ = y  # `spent` is the share of edges that lead to someone recovered or protected.
            infectious = theta - spent - along_edges @ theta ** K[:-1]
            return [-beta * infectious, 0.1 * infectious, 0.1 * prevalence(y)]

        return rates

    def prevalence(y):
        return 0.001 + at_risk.sum() - np.power.outer(y[0], K) @ at_risk - y[2]

    run = Run([1, 0.999 - along_edges.sum(), 0])
    for beta, until in betas:
        run.go(rates_at(beta), until, atol=1e-15)
    return run, prevalence


def agrees(solution, run, prevalence):
    height, day = run.peak(prevalence)
    assert solution.peaks["infected"] == (pytest.approx(1000 * height, rel=1e-7), pytest.approx(day, abs=1e-3))
    assert solution.numbers["attack_rate"] == pytest.approx(run.y[2], rel=1e-7)
    assert [check.agrees for check in solution.checks] == [True] * 5


@pytest.mark.parametrize("kind", NETWORKS)
def test_the_edge_based_equations(kind):
    network, shares = NETWORKS[kind]
    solution, onward = solve(network=network, beta=0.05), (K * (K - 1)) @ shares / (K @ shares)
    agrees(solution, *edge_based(shares))
    assert solution.numbers["r0"] == pytest.approx(onward / 3)
    assert solution.network == pytest.approx(
        {"mean_degree": K @ shares, "onward_degree": onward, "r0_for_small_beta": onward / 2}
    )


def test_a_lockdown_on_a_network():
    network, shares = NETWORKS["poisson"]
    solution = solve("start=20,end=50,reduce=0.6", network=network, beta=0.05)
    agrees(solution, *edge_based(shares, betas=[(0.05, 20), (0.02, 50), (0.05, 1500)]))


def test_vaccinating_at_random_and_the_best_connected():
    network, shares = NETWORKS["power-law"]
    changes = {"beta": 0.2, "efficacy": 0.9, "coverage": shares[20:].sum() + shares[19] / 2}
    agrees(solve(network=network, **changes), *edge_based(shares, 1 - 0.9 * changes["coverage"], [(0.2, 1500)]))
    unprotected = 1 - 0.9 * np.clip((K - 18) / 2, 0, 1)
    targeted = solve(network=network | {"vaccinate": "best-connected"}, **changes)
    agrees(targeted, *edge_based(shares, unprotected, [(0.2, 1500)]))
    assert targeted.numbers["r0"] == pytest.approx(solve(network=network, beta=0.2).numbers["r0"])


def test_a_swift_campaign_is_the_same_as_coverage():
    changes = {"network": NETWORKS["power-law"][0], "beta": 0.1, "efficacy": 0.4}
    campaign = solve("vaccinate=1e11", **changes)
    assert campaign.numbers["final_size"] == pytest.approx(solve(coverage=1, **changes).numbers["final_size"], rel=1e-6)


def test_a_campaign_runs_out_on_a_network():
    solution = solve("start=10,vaccinate=20", network=NETWORKS["poisson"][0], beta=0.05, efficacy=0.7)
    assert 10 < spells(solution, "campaign")[0, 1] < 60
    assert [check.agrees for check in solution.checks] == [True] * 5


@pytest.mark.parametrize("model", ["seir", "sird", "hospital"])
def test_other_stages_leave_the_final_size_alone(model):
    network, shares = NETWORKS["regular"]
    attack = solve(model=model, network=network, beta=0.05).numbers["attack_rate"]
    assert attack == pytest.approx(edge_based(shares)[0].y[2], rel=1e-7)


def test_among_couples_only_the_first_cases_partners_are_at_risk():
    solution = solve(network={"degrees": "regular", "mean": 1})
    assert solution.numbers["final_size"] == pytest.approx(1 + 0.999 * 0.75)
    assert [check.agrees for check in solution.checks] == [True] * 5


def test_stating_r0_finds_beta_per_edge():
    assert solve(network=NETWORKS["poisson"][0], r0=2).problem.input("beta") == pytest.approx(0.05)


def test_an_edge_list_gives_its_degrees(tmp_path):
    path = tmp_path / "ring.csv"
    path.write_text("a,b\n" + "".join(f"{i},{(i + step) % 1000}\n" for i in range(1000) for step in (1, 2)))
    assert solve(network={"edges": str(path)}).numbers == pytest.approx(
        solve(network={"degrees": "regular", "mean": 4}).numbers
    )


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"r0": 7}, "stays below K = 6"),
        ({"model": "sirs"}, "infected once at most"),
        ({"model": "caution"}, "steady rate"),
        ({"coverage": 0.5, "vaccine": "leaky"}, "leaky"),
        ({"base": "two-ages"}, "Use one of them"),
    ],
)
def test_what_has_no_meaning_on_a_network_says_why(changes, why):
    with pytest.raises(InputError, match=why):
        solve(network=NETWORKS["poisson"][0], **changes)
