"""One downhill run, by scipy's trust-region least squares.

Minus twice a log-likelihood is the sum of the squared deviance residuals, and a term that only the noise moves.
The noise is at its best at every point, so that term adds nothing to the gradient: it is one more residual, with
a slope of zero. Gauss–Newton steps then reach the true maximum in a few solves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from sirtui.scenario.degrees import Floats
from sirtui.study.fit.predictor import Predictor
from sirtui.study.fit.scoring import Match, likelihoods_of, matches

TRIALS_A_RUN, MOST_LEAPS = 15, 30
_NUDGE = 1e-5  # For slopes: far above the solver's error, and far below any curvature.
_INSIDE = 1e-7


@dataclass(eq=False)
class Point:
    position: Floats
    expected: Floats
    r0: float
    matches: list[Match]  # Empty if the model fails here.
    log_likelihood: float
    slopes: Floats | None = None  # Of the residuals, a column for each unknown; then a last row for log R₀.

    @property
    def readings(self) -> Floats:
        """What can be profiled: each unknown's position, then log R₀."""
        return np.append(self.position, math.log(self.r0) if self.r0 > 0 else math.nan)


class Pull(NamedTuple):
    """A spring that holds one of a point's readings near a value."""

    reading: int
    value: float
    stiffness: float


class Landscape:
    """The log-likelihood over the unknowns. It remembers the best point that it has seen."""

    def __init__(self, predictor: Predictor) -> None:
        self.predictor = predictor
        self.ceiling = sum(item.ceiling for item in likelihoods_of(predictor.targets, predictor.data.likelihood))
        self.best: Point | None = None

    def points(self, positions: Floats) -> list[Point]:
        predictor, found = self.predictor, []
        for position, expected, r0 in zip(positions, *predictor.predict(positions), strict=True):
            scored = matches(predictor.targets, predictor.data.likelihood, expected) if _finite(expected) else []
            score = sum(match.log_likelihood for match in scored) if scored else math.nan
            point = Point(position, expected, float(r0), scored, score if math.isfinite(score) else -math.inf)
            if point.log_likelihood > (self.best.log_likelihood if self.best else -math.inf):
                self.best = point
            found.append(point)
        return found

    def slopes(self, point: Point) -> Floats:
        if point.slopes is None:
            nudges = np.where(point.position + _NUDGE > self.predictor.high, -_NUDGE, _NUDGE)
            expected, r0 = self.predictor.predict(point.position + np.diag(nudges))
            weights = [match.likelihood.slopes(match.mean, match.noise, match.residuals) for match in point.matches]
            changes = np.column_stack(((expected - point.expected) * np.concatenate(weights), np.log(r0 / point.r0)))
            point.slopes = np.where(np.isfinite(changes), changes, 0.0).T / nudges
        return point.slopes

    def gradient(self, point: Point, reading: int) -> Floats:
        size = len(point.position)
        return np.asarray(self.slopes(point)[-1] if reading == size else np.eye(size)[reading])


def _finite(values: Floats) -> bool:
    return bool(np.isfinite(values).all())


class _Arrived(Exception):
    pass


def descend(
    landscape: Landscape,
    start: Floats,
    gain: float,
    pull: Pull | None = None,
    known: Callable[[Point], bool] = lambda point: False,
) -> tuple[Point, bool]:
    """The point from which less than `gain` is left to win, or which is `known`; and whether it got there.

    A trust region crawls along a narrow, curved valley, as that of β and γ is in early growth. So a run that takes
    long is followed by a leap along the valley, up its side if need be, and by a run down from there.
    """
    slope, longest = _Slope(landscape, gain, pull, known), 1.0
    point, arrived = slope.run(start)
    for _ in range(MOST_LEAPS):
        if arrived or slope.cost(point) == math.inf:
            break
        step = slope.newton_step(point)
        length = float(np.linalg.norm(step)) or 1.0
        landed, settled = slope.run(point.position + step * min(longest / length, 1.0))
        if slope.cost(landed) < slope.cost(point):
            point, arrived, longest = landed, settled, min(2 * longest, 2.0)
        else:
            (point, arrived), longest = slope.run(point.position), min(longest, length) / 4
            arrived |= longest < _NUDGE  # No step of any length gains: what is left is the solver's error.
    return point, arrived


@dataclass(frozen=True)
class _Slope:
    landscape: Landscape
    gain: float
    pull: Pull | None
    known: Callable[[Point], bool]

    def _spring(self, point: Point) -> float:
        return self.pull.stiffness * float(point.readings[self.pull.reading] - self.pull.value) if self.pull else 0.0

    def cost(self, point: Point) -> float:
        cost = self._spring(point) ** 2 + 2 * (self.landscape.ceiling - point.log_likelihood)
        return cost if math.isfinite(cost) else math.inf

    def _residuals(self, point: Point) -> Floats:
        if (cost := self.cost(point)) == math.inf:
            return np.full(len(point.expected) + 2, math.inf)
        parts = np.concatenate([*(match.residuals for match in point.matches), [self._spring(point)]])
        return np.append(parts, math.sqrt(max(cost - float(parts @ parts), 0.0)))

    def _jacobian(self, point: Point) -> Floats:
        level = np.zeros(len(point.position))
        spring = self.pull.stiffness * self.landscape.gradient(point, self.pull.reading) if self.pull else level
        return np.vstack((self.landscape.slopes(point)[:-1], spring, level))

    def newton_step(self, point: Point) -> Floats:
        return np.asarray(-np.linalg.lstsq(self._jacobian(point), self._residuals(point))[0], dtype=float)

    def run(self, start: Floats) -> tuple[Point, bool]:
        low, high = self.landscape.predictor.low, self.landscape.predictor.high
        start = np.clip(start, low + _INSIDE * (high - low), high - _INSIDE * (high - low))
        current = latest = self.landscape.points(start[None])[0]
        if self.cost(current) == math.inf:
            return current, False

        def residuals(shift: Floats) -> Floats:
            nonlocal latest
            if shift.any():
                latest = self.landscape.points((start + shift)[None])[0]
            return self._residuals(latest)

        def jacobian(_: Floats) -> Floats:
            nonlocal current
            current = latest  # It is asked for only at the start, and where a trial has just been accepted.
            if self.known(current):
                raise _Arrived
            rows = self._jacobian(current)
            if np.square(rows @ self.newton_step(current)).sum() < 2 * self.gain:
                raise _Arrived
            return rows

        try:
            ended = least_squares(
                residuals,
                np.zeros(len(start)),
                jacobian,
                bounds=(low - start, high - start),
                x_scale=0.3,
                ftol=max(0.1 * self.gain / (1 + self.cost(current)), 1e-15),
                xtol=1e-7,
                gtol=None,
                max_nfev=TRIALS_A_RUN,
            )
        except _Arrived:
            return current, True
        return current, ended.status > 0
