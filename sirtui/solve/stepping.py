"""scipy's integrators behind one small interface: march with a look at every step, or hop to one day."""

import math
import threading
import warnings
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from scipy.integrate import LSODA, Radau, ode

TOLERANCE = 1e-9
_LSODA_TOLERANCE = 1e-11  # LSODA's errors add up faster than those of an eighth-order method.
_STEPS_BEFORE_STIFF, _PATIENCE = 20_000, 1000
_MAX_STIFF_STEPS = {LSODA: 100_000, Radau: 1500}
Rates = Callable[[float, Any], Any]
Interpolant = Callable[[float], Any]
Ending = Literal["done", "paused", "failed"]
OnStep = Callable[[float, list[float], Interpolant | None], bool]

# A failure shows in the return code, and is dealt with there.
warnings.filterwarnings("ignore", message="(dop853|lsoda): ")
warnings.filterwarnings("ignore", message="Diagonal number", module="scipy")


class _Callbacks:
    """The only callables that scipy sees. Version 1.17 never lets go of one, and garbles what one raises."""

    def __init__(self) -> None:
        self.rates: Rates = max
        self.on_step: OnStep | None = None
        self.raised: BaseException | None = None
        self.derivative, self.solout = self._derivative, self._solout
        # Setting up a solver costs as much as several steps, so one is kept.
        self.solver: Any = ode(self.derivative).set_integrator("dop853")
        vars(self.solver)["_integrator"]._solout = self.solout

    def _derivative(self, t: float, y: Any) -> Any:
        try:
            return self.rates(t, y)
        except (ArithmeticError, ValueError):
            pass  # A trial step may leave the domain. NaN makes the integrator try a shorter one.
        except BaseException as error:
            self.raised = error
        return [math.nan] * len(y)

    def reraise(self) -> None:
        if isinstance(self.raised, SystemError) and self.raised.__cause__:  # It was left pending in scipy's C code.
            raise self.raised.__cause__
        if self.raised:
            raise self.raised

    def _solout(self, t: float, y: Any) -> int:
        try:
            return -1 if self.raised or (self.on_step and self.on_step(t, y.tolist(), None)) else 0
        except BaseException as error:
            self.raised = error
            return -1


_local = threading.local()


def _callbacks(rates: Rates, on_step: OnStep | None) -> _Callbacks:
    if not hasattr(_local, "callbacks"):
        _local.callbacks = _Callbacks()
    callbacks: _Callbacks = _local.callbacks
    callbacks.rates, callbacks.on_step, callbacks.raised = rates, on_step, None
    return callbacks


def _dop853(callbacks: _Callbacks, t: float, y: list[float], end: float, **options: float) -> Any:
    solver = callbacks.solver
    vars(solver._integrator).update({"max_step": 0.0, "nsteps": _STEPS_BEFORE_STIFF} | options)
    solver._integrator.set_solout(callbacks.solout if callbacks.on_step else None)
    try:
        solver.set_initial_value(y, t).integrate(end)
    except ValueError:  # Only a ctrl+c that lands just outside the guards above gets this far.
        raise KeyboardInterrupt from None
    callbacks.reraise()
    return solver


def is_instant(t: float, end: float) -> bool:
    """Whether the span is too short for an integrator to step across."""
    return end - t <= 1e-14 * max(1.0, t)


def march(rates: Rates, t: float, y: list[float], end: float, on_step: OnStep, **options: float) -> bool:
    """Step by Dormand–Prince 8(5,3) until `end` or until `on_step` says stop. False means that it gave up."""
    return bool(_dop853(_callbacks(rates, on_step), t, y, end, **options).successful())


def march_stiff(rates: Rates, t: float, y: list[float], end: float, on_step: OnStep, **options: Any) -> Ending:
    """The same for rates so far apart that explicit steps would be countless.

    LSODA is much the quicker, but at so fine a tolerance it can miss the stiffness and crawl. Radau then takes over,
    but is slow, so after a while it is "paused" in case the stiffness has passed.
    """
    callbacks, state = _callbacks(rates, None), np.array(y)
    for method, tolerance in ((LSODA, _LSODA_TOLERANCE), (Radau, TOLERANCE)):
        if is_instant(t, end):
            return "done"
        first = min(end - t, max(1e-12, 1e-13 * t))
        solver: Any = method(callbacks.derivative, t, state, end, rtol=tolerance, first_step=first, **options)
        jacobians = -1
        for count in range(_MAX_STIFF_STEPS[method]):
            if method is LSODA and count % _PATIENCE == 0:
                if solver.njev == jacobians:
                    break
                jacobians = solver.njev
            failed = solver.step() is not None
            callbacks.reraise()
            if failed or solver.t == t or not np.isfinite(solver.y).all():
                break
            t, state = float(solver.t), solver.y.copy()
            if on_step(t, state.tolist(), solver.dense_output()) or solver.status == "finished":
                return "done"
        else:
            return "paused"
    return "failed"


def hop(rates: Rates, t: float, y: list[float], end: float, atol: float) -> list[float]:
    """The state on a day within a step that has already been accepted."""
    if is_instant(t, end):
        return y
    solver = _dop853(_callbacks(rates, None), t, y, end, first_step=end - t, rtol=TOLERANCE, atol=atol)
    state: list[float] = solver.y.tolist()
    return state
