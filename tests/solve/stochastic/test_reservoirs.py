"""What is not people: water, and another species."""

import numpy as np
import pytest
from scipy.optimize import brentq

from sirtui.solve.solution import Solution
from sirtui.solve.stochastic.branching import extinction_chance
from tests.solve.stochastic.running import assert_mean, model, needs_numba, scenario, simulate, simulator

pytestmark = needs_numba


def water(unit):
    """R₀ is 3, all through the water, which is measured in this unit."""
    flows = [("S", "I", f"beta * S * W * {unit} / N"), ("I", "R", "gamma * I")]
    return model(*flows, (None, "W", f"0.2 * I / {unit}"), ("W", None, "0.2 * W"), W="reservoir")


@pytest.mark.parametrize("unit", [1e-6, 1000])
def test_the_unit_of_a_reservoir_does_not_change_the_chance_of_an_outbreak(unit):
    """What a case sheds causes a Poisson number of infections, so one case fizzles with the chance 1/R₀."""
    question = scenario(model=water(unit), population=100, days=5)
    assert extinction_chance(simulator(question)) == pytest.approx(1 / 3, abs=0.005)
    assert_mean(simulate(question, 300)["final_size"] < 25, 1 / 3)


def test_a_reservoir_is_reported_in_its_own_unit():
    question = scenario(model=water(1000), population=1e6, infected=1000, days=40)
    expected = Solution(question).exact(np.array([40.0])).columns["W"][0]
    assert simulate(question, 8)["W"][:, -1].mean() == pytest.approx(expected, rel=0.05)


def test_mosquitoes_are_whole_and_are_not_counted_as_people():
    flows = [("S", "I", "beta * S * Iv / N"), ("I", "R", "gamma * I"), ("Sv", "Iv", "0.1 * Sv * I / N")]
    own = model(*flows, ("Iv", "Sv", "0.2 * Iv"))
    own["compartments"] |= {"Sv": {"species": "mosquito", "initial": 600.4}, "Iv": {"species": "mosquito"}}
    question = scenario(model=own, population=300, days=5)
    runs = simulate(question, 800)
    assert (runs["Sv"] + runs["Iv"] == 600).all()
    assert (runs["S"] + runs["I"] + runs["R"] == 300).all()
    # A case infects 2 mosquitoes on average, and a mosquito 1.5 people. Both numbers are geometric.
    fizzles = brentq(lambda q: 1 / (1 + 2.0013 * (1 - 1 / (1 + 1.5 * (1 - q)))) - q, 0, 0.99)
    assert extinction_chance(simulator(question)) == pytest.approx(fizzles, abs=1e-3)
    assert_mean(runs["final_size"] < 40, fizzles)
