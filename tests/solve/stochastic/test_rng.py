import numpy as np
import pytest
from scipy import stats

from sirtui.model.codegen import compile_factory
from sirtui.model.expression import variable
from sirtui.solve.stochastic.bounds import bounds
from sirtui.solve.stochastic.rng import MASK, STRIDE, exponential, poisson, scrambled
from sirtui.solve.stochastic.start import streams
from tests.solve.stochastic.running import assert_distribution, model, scenario


def drawn(draw, count, *arguments):
    values, stream = [], 2024
    for _ in range(count):
        value, stream = draw(*arguments, stream)
        values.append(value)
    return np.array(values)


def test_the_generator_is_splitmix64():
    first = [scrambled((1234567 + step * STRIDE) & MASK) for step in (1, 2, 3)]
    assert first == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def test_waits_are_exponential_out_into_the_tail():
    waits = drawn(exponential, 200_000)
    assert stats.kstest(waits, "expon").pvalue > 1e-3
    assert_distribution(waits, -np.diff(np.exp(-np.arange(40.0))))


@pytest.mark.parametrize("mean", [0.2, 7, 29.9, 30, 450])
def test_counts_are_poisson(mean):
    assert_distribution(drawn(poisson, 20_000, mean), stats.poisson(mean).pmf(np.arange(700)))


def test_counts_of_billions_keep_their_spread():
    assert stats.kstest((drawn(poisson, 20_000, 4e10) - 4e10) / 2e5, "norm").pvalue > 1e-3


def test_no_two_runs_seeds_or_purposes_share_a_stream():
    words = [streams(seed, range(500), purpose) for seed in (0, 1, 2**32 - 1) for purpose in ("", "beta")]
    assert len(np.unique(words)) == 3000
    assert (streams(1, range(200, 300)) == words[2][200:300]).all()


@pytest.mark.parametrize(
    "formula",
    [
        "1 + 0.8 * cos(t) * sin(3 * t)",
        "exp(-(t - 5)^2)",
        "(t - 5)^3 + abs(t - 2)",
        "(1 + t)^(-t / 9) + 2^t",
        "step(t - 3) * step(6 - t) * tanh(t - 4)",
        "log(1 + t * t - t) / sqrt(2 + t * t - 2 * t)",
        "min(t, 7 - t) * max(t - 4, -1) / (1 + (t - 5) * (t - 5))",
    ],
)
def test_bounds_hold_and_close_in(formula):
    own = model(("S", "I", "beta * S * I / N"), ("I", "R", "gamma * I"), ("S", "R", formula))
    rate = scenario(model=own).model.flows[-1].rate
    value = compile_factory([rate], 1, arrays=True)([], None)
    ends = compile_factory(bounds(rate, (variable("p0"), variable("p1")), {}), 1, arrays=False)
    for start, width in np.random.default_rng(1).random((200, 2)) * [9, 4]:
        low, high = ends([float(start), float(start + width)], None)(0.0, [0.0])
        values = value(np.linspace(start, start + width, 50), None)[0]
        assert low - 1e-9 <= values.min() <= values.max() <= high + 1e-9
        assert np.ptp(ends([float(start), float(start + 1e-9)], None)(0.0, [0.0])) < 1e-5
