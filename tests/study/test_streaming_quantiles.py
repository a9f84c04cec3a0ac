import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from sirtui.study.envelope import LEVELS
from sirtui.study.streaming_quantiles import Bins, Tally


def tallied(values, kept, cuts=()):
    tally = Tally(values.shape[1], kept)
    for part in np.split(values, sorted(cuts)):
        tally.add(part)
    return tally


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.integers(1, 300), st.lists(st.integers(0, 300), max_size=6))
def test_cutting_the_stream_changes_nothing_and_few_runs_are_exact(count, cuts):
    values = np.random.default_rng(count).exponential(size=(count, 3)).round(1)
    whole, cut = tallied(values, 64), tallied(values, 64, cuts)
    np.testing.assert_array_equal(whole.quantiles(LEVELS), cut.quantiles(LEVELS))
    np.testing.assert_array_equal(whole.means(), cut.means())
    np.testing.assert_allclose(whole.means(), values.mean(axis=0))
    if count <= 64:
        np.testing.assert_array_equal(whole.quantiles(LEVELS), np.quantile(values, LEVELS, 0, method="inverted_cdf"))


def test_many_runs_give_quantiles_close_in_rank():
    values = np.random.default_rng(1).lognormal(size=(30_000, 50))
    ranks = (values <= tallied(values, 1024).quantiles(LEVELS)[:, None]).mean(axis=1)
    errors = ranks - np.array(LEVELS)[:, None]
    assert errors.min() > -1e-9
    assert errors.mean() < 0.0015
    assert errors.max() < 0.01


def test_bins_widen_and_lose_no_count():
    bins, values = Bins(16), np.array([0.0, 3, 15, 16, 40, 63, 64])
    for value in values:
        bins.add(np.array([value]))
    edges, counts = bins.histogram()
    assert edges.tolist() == list(range(0, 73, 8))
    assert counts.tolist() == np.histogram(values, edges)[0].tolist()
