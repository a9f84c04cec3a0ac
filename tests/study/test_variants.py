import numpy as np
import pytest

from sirtui.solve.batch.engine import joined
from sirtui.study import variants
from tests.study.closed_forms import final_size, town


def test_a_slice_that_proves_too_slow_is_cut_down_and_nothing_is_lost(monkeypatch):
    monkeypatch.setenv("SIRTUI_NO_NUMBA", "1")
    monkeypatch.setattr(variants, "plain_seconds", lambda scenario: 1e-12)
    monkeypatch.setattr(variants, "_SLICE_SECONDS", 1e-9)
    r0 = np.linspace(1, 4, 7)
    slices = list(variants.in_slices(town(), {"r0": r0}))
    assert list(map(len, slices)) == [1] * 7
    assert joined(slices).numbers["final_size"] == pytest.approx(final_size(r0))


def test_coarse_grids_come_first():
    assert variants.coarse_first(5).tolist() == [8, 1, 2, 1, 4]
    assert variants.coarse_first(3, 3).tolist() == [[4, 1, 2], [1, 1, 1], [2, 1, 2]]
