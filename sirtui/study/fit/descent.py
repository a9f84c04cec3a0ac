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

MOST_TRIALS = 200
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
    """The point from which less than `gain` is left to win, or which is `known`; and whether it got there."""
    low, high = landscape.predictor.low, landscape.predictor.high
    start = np.clip(start, low + _INSIDE * (high - low), high - _INSIDE * (high - low))
    current = latest = landscape.points(start[None])[0]
    if current.log_likelihood == -math.inf:
        return current, False

    def stacked(point: Point) -> Floats:
        residuals = np.concatenate([match.residuals for match in point.matches])
        rest = 2 * (landscape.ceiling - point.log_likelihood) - residuals @ residuals
        spring = pull.stiffness * (point.readings[pull.reading] - pull.value) if pull else 0.0
        return np.append(residuals, (spring, math.sqrt(max(rest, 0.0))))

    first = stacked(current)
    if not _finite(first):
        return current, False

    def residuals(shift: Floats) -> Floats:
        nonlocal latest
        if not shift.any():
            return first
        latest = landscape.points((start + shift)[None])[0]
        return stacked(latest) if latest.log_likelihood > -math.inf else np.full_like(first, math.inf)

    def jacobian(_: Floats) -> Floats:
        nonlocal current
        current = latest  # It is asked for only at the start, and where a trial has just been accepted.
        if known(current):
            raise _Arrived
        spring = pull.stiffness * landscape.gradient(current, pull.reading) if pull else np.zeros(len(start))
        rows = np.vstack((landscape.slopes(current)[:-1], spring, np.zeros(len(start))))
        if np.square(rows @ np.linalg.lstsq(rows, stacked(current))[0]).sum() < 2 * gain:
            raise _Arrived
        return rows

    try:
        ended = least_squares(
            residuals,
            np.zeros(len(start)),
            jacobian,
            bounds=(low - start, high - start),
            x_scale=0.3,
            ftol=max(0.1 * gain / (1 + first @ first), 1e-15),
            xtol=1e-7,
            gtol=None,
            max_nfev=MOST_TRIALS,
        )
    except _Arrived:
        return current, True
    return current, ended.status > 0
