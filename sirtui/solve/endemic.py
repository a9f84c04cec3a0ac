"""The level at which a disease settles when births or lost immunity keep it going."""

from functools import lru_cache

import numpy as np

from sirtui.model.expression import Expr, add, substitute, tangent, variable
from sirtui.scenario.degrees import Floats
from sirtui.scenario.equations.problem import Problem
from sirtui.scenario.equations.system import System

_MAX_ROUNDS, _SEED, _GONE = 400, 1e-3, 1e-14


@lru_cache(maxsize=8)
def _equations(system: System) -> tuple[list[int], tuple[Expr, ...]]:
    """The living states, and their rates and those rates' changes, with no seasons, doses or passing measures."""
    living = [index for index, state in enumerate(system.states) if state.role not in ("counter", "dead")]
    passing = {f"p{switch.flag}": add([]) for switch in system.switches if switch.end}
    rates = [
        substitute(
            add(m.rate if m.target == i else -m.rate for m in system.moves if i in (m.source, m.target) and not m.dose),
            system.steady | passing,
        )
        for i in living
    ]
    direction = {f"y{index}": variable(f"d{position}") for position, index in enumerate(living)}
    return living, (*rates, *(tangent(rate, direction) for rate in rates))


def endemic_level(problem: Problem, y: Floats, p: Floats) -> Floats:
    """People infectious at the equilibrium that each column of `y` leads to; NaN where there is none.

    Implicit Euler steps of growing length damp the waves that would take centuries to integrate. They are kept
    shorter than the time in which cases double, or they could settle on the unstable state with no disease.
    """
    system = problem.system
    living, outputs = _equations(system)
    size, carriers = len(living), [living.index(index) for index in system.carriers]
    population, days = (p[system.inputs.index(name)] for name in ("population", "days"))
    y = _reseeded(y, list(system.carriers), living, population)
    identity, step = np.eye(size), np.ones(y.shape[1])
    settled, open_ = np.zeros(y.shape[1], bool), np.arange(y.shape[1])
    with np.errstate(all="ignore"):
        for _ in range(_MAX_ROUNDS):
            now = y[:, open_]
            values = system.factory(outputs, arrays=True)(p[:, open_], None)(days[open_], now, identity[:, :, None])
            rates, jacobian = np.empty((size, len(open_))), np.empty((size, size, len(open_)))
            for row in range(size):
                rates[row], jacobian[row] = values[row], values[size + row]
            now = now[living]
            growth = np.where(now[carriers] > 0, rates[carriers] / now[carriers], 0.0).max(axis=0, initial=1e-9)
            length = np.minimum(step[open_], 0.7 / growth)
            matrix = identity / length[:, None, None] - jacobian.transpose(2, 0, 1)
            usable = np.isfinite(np.linalg.slogdet(matrix)[1]) & np.isfinite(rates).all(axis=0)
            change = np.zeros_like(now)
            change[:, usable] = np.linalg.solve(matrix[usable], rates.T[usable, :, None])[:, :, 0].T
            matters = now > _GONE * population[open_]
            shrink = np.where(matters, -change / now, 0.0).max(axis=0)
            y[np.array(living)[:, None], open_] = np.maximum(
                now + change * np.where(shrink > 0.9, 0.9 / shrink, 1.0), 0.0
            )
            step[open_] = length * np.where(shrink > 0.9, 0.5, 4.0)
            done = usable & (length > 1e6) & (np.where(matters, abs(change) / now, 0.0).max(axis=0) < 1e-7)
            settled[open_[done]] = True
            if not len(open_ := open_[usable & ~done]):
                break
    level = problem.evaluate([system.peaks["infected"]], days, y, p)[0]
    return np.where(settled, np.where(level > 100 * _GONE * population, level, 0.0), np.nan)


def _reseeded(y: Floats, carriers: list[int], living: list[int], population: Floats) -> Floats:
    """Lift cases out of a deep trough, taking the people from the fullest state."""
    y = y.copy()
    cases = y[carriers].sum(axis=0)
    wanted = np.where(cases > 0, np.maximum(cases, _SEED * population), 0.0)
    y[np.array(living)[y[living].argmax(axis=0)], np.arange(y.shape[1])] -= wanted - cases
    y[carriers] = y[carriers] / np.where(cases > 0, cases, 1.0) * wanted
    return y
