"""The next-generation matrix and what follows from it, for many cases at once.

Matrices are stacked along a first axis. A number that does not exist, such as R₀ with no recovery, is NaN.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from sirtui.scenario.degrees import Floats
from sirtui.scenario.equations.system import System


@lru_cache(maxsize=32)
def _layout(system: System) -> tuple[Floats, Floats, Floats, list[int]]:
    """Unit directions, how moves add up to F and to V, and the carriers that infections enter."""
    position = {index: row for row, index in enumerate(system.carriers)}
    gains, losses = np.zeros((2, len(position), len(system.linearised)))
    for column, (move, _) in enumerate(system.linearised):
        if move.target in position:
            (gains if move.infection else losses)[position[move.target], column] = 1 if move.infection else -1
        if move.source in position:
            losses[position[move.source], column] = 1
    return np.eye(len(position))[:, :, None], gains, losses, np.flatnonzero(gains.any(axis=1)).tolist()


def directions(system: System) -> Floats:
    return _layout(system)[0]


class Generations:
    """New infections F and transitions V, from each move's response to each carrier."""

    def __init__(self, system: System, responses: Sequence[Any] | Floats, cases: int) -> None:
        _, gains, losses, self.entries = _layout(system)
        stacked = np.empty((len(responses), len(system.carriers), cases))
        if isinstance(responses, np.ndarray):
            stacked[:] = responses
        else:
            for row, response in zip(stacked, responses, strict=True):
                row[:] = response
        self.responses: Floats = stacked.transpose(2, 0, 1)
        if len(system.carriers) == 1:  # One product is far quicker than a stack of tiny ones.
            self.F: Floats = (gains @ stacked[:, 0]).reshape(cases, 1, 1)
            self.V: Floats = (losses @ stacked[:, 0]).reshape(cases, 1, 1)
        else:
            self.F, self.V = gains @ self.responses, losses @ self.responses

    @cached_property
    def residence(self) -> Floats:
        """V⁻¹: the days that someone who enters one carrier will spend in each."""
        return _inverse(self.V)

    def reproduction_number(self) -> Floats:
        return _leading(self._offspring(self.residence))

    def growth_rate(self) -> Floats:
        rate = _leading(self.F - self.V)
        # At exactly R = 1 the difference is rounding, which must not read as a doubling time of 10¹⁶ days.
        return np.where(abs(rate) < 1e-13 * abs(self.F).max(axis=(1, 2)), 0.0, rate)

    def generation_interval(self) -> Floats:
        """The mean time from one infection to those it causes: -d ln R / ds, where V + s discounts by e^(-st)."""
        inverse = self.residence
        with np.errstate(all="ignore"):
            once, twice = self._offspring(inverse), self._offspring(inverse @ inverse)
            if len(self.entries) == 1:
                return (twice / once)[:, 0, 0]
            step = 1e-5 / abs(inverse).max(axis=(1, 2))
            nudge = step[:, None, None] * twice
            interval: Floats = (_leading(once + nudge) - _leading(once - nudge)) / (2 * step * _leading(once))
            return interval

    def _offspring(self, residence: Floats) -> Floats:
        """Only the carriers that infections enter add to the spectrum, which keeps the matrix small."""
        with np.errstate(all="ignore"):
            if residence.shape[1] == 1:
                return self.F * residence
            return self.F[:, self.entries] @ residence[:, :, self.entries]


def _inverse(matrices: Floats) -> Floats:
    with np.errstate(all="ignore"):
        if matrices.shape[1] == 1:
            return 1 / matrices
        try:
            return np.linalg.inv(matrices).astype(float, copy=False)
        except np.linalg.LinAlgError:
            regular = np.isfinite(np.linalg.slogdet(matrices)[1])
            result = np.full_like(matrices, np.nan)
            result[regular] = np.linalg.inv(matrices[regular])
            return result


def _leading(matrices: Floats) -> Floats:
    """The largest real part of an eigenvalue of each matrix."""
    if matrices.shape[1] == 1:
        return np.where(np.isfinite(only := matrices[:, 0, 0]), only, np.nan)
    finite = np.isfinite(matrices).all(axis=(1, 2))
    result = np.full(len(matrices), np.nan)
    if matrices.shape[1]:
        result[finite] = np.linalg.eigvals(matrices[finite]).real.max(axis=1)
    return result
