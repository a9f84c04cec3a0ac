import math
import os
import subprocess
import sys

import numpy as np
import pytest

from sirtui.model.codegen import compile_factory
from sirtui.model.expression import TIME, Expr, add, apply, choose, number, ratio, variable
from sirtui.scenario.degrees import Degrees, EdgeHazard
from sirtui.solve import jit_policy

pytest.importorskip("numba")
X, Y, P = variable("y0"), variable("y1"), variable("p0")
KERNEL = """
import numba
from sirtui.solve.numba_support import kernel
from factors import FACTOR

@kernel((numba.float64,))
def scaled(x):
    return FACTOR * x
"""


def run(outputs, t, y, p, spread=None):
    import ctypes

    from sirtui.solve.llvm_codegen import degree_table, routine

    made, address = routine(tuple(outputs)), ctypes.c_void_p
    y, p, table, constants, out = (
        np.array(y),
        np.array(p),
        degree_table(spread),
        np.empty(made.constants),
        np.empty(made.outputs),
    )
    ctypes.CFUNCTYPE(None, *[address] * 3)(made.prepare)(*(each.ctypes.data for each in (p, table, constants)))
    ctypes.CFUNCTYPE(None, ctypes.c_double, *[address] * 3)(made.evaluate)(
        t, *(each.ctypes.data for each in (y, constants, out))
    )
    return out


def test_every_operation_matches_python():
    outputs = [apply(name, X * P) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")]
    outputs += [apply(name, X, apply("exp", P)) for name in ("min", "max", "^")]
    outputs += [apply("abs", Y), -Y / P, ratio(X, Y), ratio(X, Y - Y), choose(Y, X, TIME), P, number(-1e-300)]
    outputs.append(add(X * number(n) for n in range(2, 1500)))
    for t, x, y, p in np.random.default_rng(1).uniform([0, 0.1, -2, 0.1], 3, (20, 4)).tolist():
        expected = compile_factory(outputs, 2, arrays=False)([p], None)(t, [x, y])
        assert run(outputs, t, [x, y], [p]) == pytest.approx(expected, rel=1e-14, abs=0)


def test_failed_arithmetic_is_not_finite():
    assert not np.isfinite(run([X / Y, apply("log", -X), X * number(math.inf)], 0, [1.0, 0.0], [0.0])).any()


@pytest.mark.parametrize("unprotected", [[1, 0.5, 0.2, 0], [0, 0, 0, 0]])
def test_edge_hazard_matches_python(unprotected):
    spread = EdgeHazard(Degrees(np.array([1.0, 2, 7, 300]), np.array([0.4, 0.3, 0.2, 0.1])), np.array(unprotected))
    for which, edge, theta in [(w, e, theta) for w in (0.0, 1.0) for e in (0.0, 1.0) for theta in (1e-3, 0.99, 1.0)]:
        found = run([Expr("edge_hazard", (X, P, number(edge)))], 0, [theta], [which], spread)
        assert found == pytest.approx([spread(theta, which, edge)], rel=1e-12)


def test_caches_survive_damage_a_changed_constant_and_no_home(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/scaling.py").write_text(KERNEL)
    script = """
import scaling
from sirtui.model.expression import number
from sirtui.solve.llvm_codegen import routine
routine((number(1),))
print(scaling.scaled(2.0), sum(scaling.scaled.stats.cache_hits.values()))
"""

    def result(factor, cache="cache"):
        (tmp_path / "factors.py").write_text(f"FACTOR = {factor}")
        places = {
            "XDG_CACHE_HOME": str(tmp_path / cache),
            "PYTHONPATH": os.pathsep.join(map(str, (tmp_path, tmp_path / "own"))),
        }
        return subprocess.check_output([sys.executable, "-B", "-c", script], env=os.environ | places, text=True).split()

    assert result(3) == ["6.0", "0"]
    assert result(3) == ["6.0", "1"]
    assert result(4) == ["8.0", "0"]
    for path in filter(os.path.isfile, (tmp_path / "cache").rglob("*")):
        path.write_bytes(path.read_bytes()[:100])
    assert result(4) == ["8.0", "0"]
    assert result(4, cache="factors.py") == ["8.0", "0"]
    assert os.listdir(tmp_path / "own") == ["scaling.py"]


def test_small_jobs_take_the_plain_route_until_they_add_up(monkeypatch):
    monkeypatch.delenv("SIRTUI_NO_NUMBA", raising=False)
    assert jit_policy.compiled("sirtui.errors", 4.0) is None
    assert jit_policy.compiled("sirtui.errors", 4.0) is sys.modules["sirtui.errors"]
    monkeypatch.setenv("SIRTUI_NO_NUMBA", "1")
    assert jit_policy.compiled("sirtui.errors") is None


def test_the_app_does_not_wait_for_a_compile(monkeypatch):
    import threading

    monkeypatch.delenv("SIRTUI_NO_NUMBA", raising=False)
    finished = threading.Event()
    monkeypatch.setattr(jit_policy, "_never_wait", threading.Event())
    monkeypatch.setattr(jit_policy, "import_module", lambda name: finished.wait(10) and math)
    jit_policy.never_wait()
    assert jit_policy.compiled("slow") is None
    finished.set()
    jit_policy._loading["slow"].join()
    assert jit_policy.compiled("slow") is math


def test_the_hint_is_for_slow_jobs_and_is_given_once(monkeypatch):
    monkeypatch.setattr(jit_policy, "_hinted", type(jit_policy._hinted)())
    monkeypatch.setattr(jit_policy, "_installed", lambda: False)
    assert jit_policy.speed_hint(0.5) is None
    assert "pip install numba" in jit_policy.speed_hint(60)
    assert jit_policy.speed_hint(60) is None
