"""The solver's steps, and the moments within one at which a signal changes sign."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from scipy.optimize import brentq

from sirtui.scenario.equations.problem import Function
from sirtui.solve.stepping import Interpolant, Rates, hop

# As parts of an accepted step: how far one Runge-Kutta step, and one Euler step, keep the solver's accuracy.
_NEAR, _TOUCHING = 0.02, 1e-6


@dataclass(frozen=True)
class Piece:
    """A stretch with no switch in it."""

    p: list[float]
    rates: Rates
    watch: Function
    atol: float


class Node(NamedTuple):
    """The end of a step. At a switch there are two on the same day, one for each side."""

    t: float
    y: list[float]
    w: list[float]  # The values of `Signals.outputs`.
    piece: Piece
    interpolant: Interpolant | None = None


def node_within(before: Node, after: Node, t: float, near: Node | None = None) -> Node:
    """The node on a day within a step. One that is already known `near` that day saves most of the work."""
    piece, length = after.piece, after.t - before.t
    if after.interpolant:
        y = after.interpolant(t).tolist()
    elif near and abs(t - near.t) <= _TOUCHING * length:
        y = _along(near.y, near.w, t - near.t)
    elif near and abs(t - near.t) <= _NEAR * length:
        y = _runge_kutta(near, t - near.t)
    else:
        y = hop(piece.rates, before.t, before.y, t, piece.atol)
    return Node(t, y, piece.watch(t, y), piece, after.interpolant)


def _along(y: list[float], slopes: list[float], h: float) -> list[float]:
    return [value + h * slope for value, slope in zip(y, slopes, strict=False)]


def _runge_kutta(node: Node, h: float) -> list[float]:
    rates, t, y = node.piece.watch, node.t, node.y
    second = rates(t + h / 2, _along(y, node.w, h / 2))
    third = rates(t + h / 2, _along(y, second, h / 2))
    fourth = rates(t + h, _along(y, third, h))
    return [v + h / 6 * (a + 2 * (b + c) + d) for v, a, b, c, d in zip(y, node.w, second, third, fourth, strict=False)]


def _guess(low: Node, high: Node, output: int) -> float:
    """Where the cubic through a signal and its slopes, or that cubic's own slope, is zero: from 0 to 1."""
    is_slope = (output - len(low.y)) % 2
    signal, h = output - is_slope, high.t - low.t
    c0, c1, rise, last = low.w[signal], h * low.w[signal + 1], high.w[signal] - low.w[signal], h * high.w[signal + 1]
    s = low.w[output] / (low.w[output] - high.w[output])
    if not (c1 or last):
        return s
    c2, c3 = 3 * rise - 2 * c1 - last, c1 + last - 2 * rise
    if is_slope:
        c0, c1, c2, c3 = c1, 2 * c2, 3 * c3, 0.0
    for _ in range(2):
        s -= (c0 + s * (c1 + s * (c2 + s * c3))) / (c1 + s * (2 * c2 + s * 3 * c3) or math.inf)
    return s


def root(
    before: Node, after: Node, output: int, within: tuple[Node, Node] | None = None, near: Node | None = None
) -> Node:
    """Where an output changes sign in a step. The node lies on the far side, so a condition holds at it."""
    low, high = within or (before, after)
    seen = {low.t: low, high.t: high}
    side = math.copysign(1.0, high.w[output] - low.w[output])
    latest = near if near and low.t < near.t < high.t else low
    seen[latest.t] = latest

    def value(t: float) -> float:
        nonlocal latest
        if t not in seen:
            latest = seen[t] = node_within(before, after, t, latest)
        return side * seen[t].w[output] or -5e-324

    start, end = low.t, high.t
    if start == end or not value(start) < 0 < value(end):
        return high
    precision = 1e-12 * (end - start) + 1e-14
    guess = start + (end - start) * _guess(low, high, output) if latest is low else latest.t
    if start < guess < end:
        start, end = (start, guess) if value(guess) > 0 else (guess, end)
    brentq(value, start, end, xtol=precision, rtol=1e-14, disp=False)
    return seen[min(t for t in seen if value(t) > 0)]


def may_cross(before: Node, after: Node, signal: int) -> bool:
    """Whether a signal changes side in a step, or turns near enough to zero that it might do so twice."""
    start, slope = before.w[signal], before.w[signal + 1]
    if (start > 0) != (after.w[signal] > 0):
        return True
    return slope * after.w[signal + 1] < 0 and (start > 0) != (start + 2 * slope * (after.t - before.t) > 0)


def crossings(before: Node, after: Node, signal: int) -> list[Node]:
    """Each change of side in a step for which `may_cross` holds."""
    if (before.w[signal] > 0) != (after.w[signal] > 0):
        return [root(before, after, signal)]
    turn = root(before, after, signal + 1)
    if (turn.w[signal] > 0) == (before.w[signal] > 0):
        return []
    return [root(before, after, signal, (before, turn)), root(before, after, signal, (turn, after))]
