"""Profile-likelihood intervals: how far a number can be pulled, with the others refitted, before the fit suffers."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from sirtui.scenario.degrees import Floats
from sirtui.study.fit.optimise import Landscape, Point, Pull, descend
from sirtui.study.fit.predictor import TOLERANCE

CONFIDENCE = 0.95
_GAIN, _BETTER = 2e-3, 0.05
_LOG_REACH = math.log(1000)  # A number that can change by this factor is not bounded in any useful sense.
_MOST_PULLS = 40


class End(NamedTuple):
    reading: float | None  # None if the interval is open.
    loss: float  # The log-likelihood lost at the furthest point reached,
    position: Floats  # and that point.


class FoundBetter(Exception):
    """A pull led to a higher point than the one thought best."""


class _Probe(NamedTuple):
    pulled: float  # How far from the best point the spring was set.
    moved: float
    root: float  # The root of twice the log-likelihood lost, which is about linear in both.
    position: Floats


def cutoff(points: int, unknowns: int, *, noise_fitted: bool) -> float:
    """Twice the log-likelihood that is lost at an interval's end.

    With the noise fitted too, χ² is too small for a short series. This value is exact for a linear model with
    normal errors, and tends to χ² as the series grows.
    """
    tail, spare = (1 + CONFIDENCE) / 2, points - unknowns
    return points * math.log1p(float(stdtrit(spare, tail)) ** 2 / spare) if noise_fitted else float(ndtri(tail)) ** 2


def covariance(landscape: Landscape, best: Point) -> Floats:
    """From the curvature at the best point, kept finite along directions that the data do not see."""
    slopes = landscape.slopes(best)[:-1]
    _, singular, axes = np.linalg.svd(slopes, full_matrices=False)
    return np.asarray(axes.T / (singular**2 + 0.25) @ axes)


def interval_end(landscape: Landscape, best: Point, reading: int, side: int, threshold: float) -> End:
    """One end of the interval of one of the point's readings; `side` is -1 or 1."""
    centre, gradient, goal = float(best.readings[reading]), landscape.gradient(best, reading), math.sqrt(threshold)
    response = covariance(landscape, best) @ gradient
    variance, reach = float(gradient @ response), _reach(landscape, centre, reading, side)
    stride = max(reach / 8, 1.0)
    heading = side * response / variance
    inner, outer, inside_in_a_row = _Probe(0.0, 0.0, 0.0, best.position), None, 0
    pulled = min(goal * math.sqrt(variance), 0.5, reach)
    for _ in range(_MOST_PULLS if reach > 1e-6 else 0):
        pull = Pull(reading, centre + side * pulled, 30 / min(pulled, 1.0))
        point, _ = descend(landscape, inner.position + heading * (pulled - inner.pulled), _GAIN, pull)
        loss = best.log_likelihood - point.log_likelihood
        if loss < -_BETTER - 10 * TOLERANCE * abs(best.log_likelihood):
            raise FoundBetter
        moved = side * (float(point.readings[reading]) - centre)
        probe = _Probe(pulled, moved if math.isfinite(moved) else pulled, math.sqrt(2 * max(loss, 0.0)), point.position)
        if abs(probe.root - goal) < 0.02 * goal and (pulled < reach or probe.root > goal):
            moved = probe.moved + (goal - probe.root) * (probe.moved - inner.moved) / (probe.root - inner.root)
            return End(centre + side * min(moved, reach), loss, point.position)
        if probe.root > goal:
            outer, inside_in_a_row = probe, 0
            pulled = _between(inner, outer, goal)
        elif pulled >= reach:
            return End(None, loss, point.position)
        else:
            heading = (probe.position - inner.position) / (pulled - inner.pulled)
            rise = (probe.root - inner.root) / (pulled - inner.pulled)
            inner, inside_in_a_row = probe, inside_in_a_row + 1
            # A point outside may only have been a refit that lost its way, so in time it is tried again from nearer.
            outer = outer if inside_in_a_row < 3 else None
            ahead = (goal - probe.root) / rise if rise > 0 else math.inf
            pulled = _between(inner, outer, goal) if outer else min(pulled + min(ahead, 1.5 * pulled, stride), reach)
        if outer and outer.pulled - inner.pulled < 1e-4 * outer.pulled:
            break
    return End(centre + side * outer.moved if outer else None, inner.root**2 / 2, inner.position)


def _between(inner: _Probe, outer: _Probe, goal: float) -> float:
    share = (goal - inner.root) / (outer.root - inner.root)
    return inner.pulled + max(share, 0.2) * (outer.pulled - inner.pulled)


def _reach(landscape: Landscape, centre: float, reading: int, side: int) -> float:
    """How far to look: to the limit or, on a log scale, far beyond both the best value and the plausible ones."""
    unknowns = landscape.predictor.unknowns
    if reading == len(unknowns):
        return _LOG_REACH + max(-side * centre, 0.0)
    unknown = unknowns[reading]
    room, plausible = (
        side * (unknown.position(ends[side > 0]) - centre) for ends in (unknown.limits, unknown.plausible)
    )
    return min(room, max(_LOG_REACH, plausible + _LOG_REACH / 2)) if unknown.step is None else room
