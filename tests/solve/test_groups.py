import numpy as np
import pytest

from sirtui.model.reading import BUILTIN, EXAMPLES
from tests.solve.second_method import Run, codes, solve


def random_groups(count, seed=1):
    random = np.random.default_rng(seed)
    sizes, meetings = random.integers(1000, 9000, count).astype(float), random.uniform(0, 2e4 / count, (count, count))
    return sizes, (meetings + meetings.T) / sizes[:, None], random.uniform(0.5, 1.5, count)


def table(sizes, contacts, susceptibility):
    return {"sizes": sizes.tolist(), "contacts": contacts.tolist(), "susceptibility": susceptibility.tolist()}


@pytest.mark.parametrize("count", [2, 16])
def test_seir_in_groups_follows_its_equations(count):
    sizes, contacts, risk = random_groups(count)
    held = np.ones((count, count))
    held[0, :] = held[:, 0] = 0.4

    def mixing(matrix):
        def rates(_, y):
            s, e, i = y.reshape(3, count)
            new = 0.04 * risk * s * (matrix @ (i / sizes))
            return np.concatenate([-new, new - 0.2 * e, 0.2 * e - 0.1 * i])

        return rates

    seeds = sizes / sizes.sum()
    run = Run([*(sizes - seeds), *0 * sizes, *seeds]).go(mixing(contacts), 30).go(mixing(contacts * held), 90)
    run.go(mixing(contacts), 1000)
    measure = "start=30,end=90,reduce=0.6,groups=group1"
    solution = solve(measure, model="seir", beta=0.04, groups=table(sizes, contacts, risk))
    assert solution.numbers["r0"] == pytest.approx(max(np.linalg.eigvals(0.4 * risk[:, None] * contacts).real))
    assert [group["final_size"] for group in solution.groups] == pytest.approx(sizes - run.y[:count], rel=1e-7)
    height, day = run.peak(lambda y: y[2 * count :].sum(axis=0))
    assert solution.peaks["infected"] == (pytest.approx(height, rel=1e-7), pytest.approx(day, abs=1e-3))
    susceptible = run.at([50.0])[:count, 0] / sizes
    effective = max(np.linalg.eigvals(0.4 * (risk * susceptible)[:, None] * contacts * held).real)
    assert solution.exact(np.array([50.0])).effective_r == pytest.approx([effective])
    assert solution.exact(np.array([50.0, 50.0])).effective_r == pytest.approx([effective] * 2)


def test_the_multi_group_final_size_equation():
    sizes, contacts, risk = random_groups(5)
    solution = solve(r0=1.8, groups=table(sizes, contacts, risk), coverage=[0, 0.5, 0, 0, 0.2])
    matrix = risk[:, None] * contacts
    matrix *= 1.8 / max(np.linalg.eigvals(matrix).real)
    seed, attack = 1 / sizes.sum(), np.ones(5)
    for _ in range(2000):
        attack = seed + (1 - seed) * np.array([1, 0.5, 1, 1, 0.8]) * -np.expm1(-matrix @ attack)
    assert [group["attack_rate"] for group in solution.groups] == pytest.approx(attack, rel=1e-7)


@pytest.mark.parametrize("count", [2, 12])
@pytest.mark.parametrize("model", BUILTIN + EXAMPLES)
def test_groups_that_mix_evenly_change_nothing(model, count):
    shares = np.arange(1, count + 1) / sum(range(count + 1))
    changes = {"model": model, "capacity": 2} | ({"seasonality": 0.3, "mu": 1e-3} if model.endswith("rs") else {})
    split = solve(groups={"sizes": shares.tolist(), "contacts": [shares.tolist()] * count}, **changes).numbers
    whole = solve(**changes).numbers
    if model == "sis":  # It levels off, so its peak has no sharp day.
        del split["peak_day"], whole["peak_day"]
    assert np.array(list(split.values()), float) == pytest.approx(
        np.array(list(whole.values()), float), 1e-6, nan_ok=True
    )


def test_a_row_holds_the_contacts_of_one_person():
    groups = {"names": ["a", "b"], "sizes": [500, 500], "contacts": [[1, 0], [1, 0]]}
    from_b = solve(groups=groups, infected=[0, 10]).groups
    assert [group["final_size"] for group in from_b] == [0, 10]
    assert solve(groups=groups, infected=[10, 0]).groups[1]["final_size"] > 400


def test_parameters_by_group():
    young, old = solve(base="two-ages", model="sird", fatality=[0.001, 0.1]).groups
    assert (young["deaths"], old["deaths"]) == pytest.approx((0.001 * young["final_size"], 0.1 * old["final_size"]))


def test_a_group_with_no_contacts_is_spared():
    solution = solve(groups={"sizes": [500, 500], "contacts": [[1, 0], [0, 0]]}, infected=[1, 0])
    assert solution.groups[1]["final_size"] == 0
    assert [check.agrees for check in solution.checks] == [True] * 5


def test_a_transposed_matrix_is_noticed():
    solution = solve(groups={"sizes": [250, 750], "contacts": [[12, 2], [6, 8]]}, r0=2)
    assert "transpose fits better" in next(hint.message for hint in solution.hints if hint.code == "not_reciprocal")
    assert "not_reciprocal" not in codes(solve(base="two-ages"))
