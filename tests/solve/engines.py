"""Fixtures that run a test on scipy's stepper and on the compiled one."""

from importlib.util import find_spec

import pytest

from sirtui.solve import jit_policy, ode

needs_numba = pytest.mark.skipif(not find_spec("numba"), reason="needs the fast extra")


@pytest.fixture(params=[pytest.param(True, marks=needs_numba, id="compiled"), pytest.param(False, id="plain")])
def compiled(request, monkeypatch):
    monkeypatch.setenv("SIRTUI_NO_NUMBA", "0" if request.param else "1")
    assert (jit_policy.compiled(ode.KERNEL) is not None) == request.param
    return request.param
