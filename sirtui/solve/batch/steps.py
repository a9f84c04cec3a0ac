"""Dormand–Prince 8(5,3) for the kernel: one step, values within it, and roots within it.

A node is one array: the states, then `Signals.outputs` (which start with the derivatives), then the day.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import DOP853

from sirtui.solve.numba_support import evaluate, helper

STAGES, DENSE_TERMS = 16, 7
_LAST_TERM = 3e-5  # Within the step it is multiplied by less than 0.01.
# Row 12 is the step itself; the last three are the extra stages for values within it.
_A = np.zeros((STAGES, STAGES))
_A[:12, :12], _A[12, :12], _A[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_C = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
_E3, _E5, _D = (np.ascontiguousarray(weights) for weights in (DOP853.E3, DOP853.E5, DOP853.D))


class Stepper(NamedTuple):
    states: int
    rates: int
    watch: int
    rate_constants: Any
    watch_constants: Any
    stages: Any


@helper
def copy(source: Any, target: Any) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@helper
def watch(stepper: Stepper, node: Any) -> None:
    evaluate(stepper.watch, node[-1], node, stepper.watch_constants, node[stepper.states :])


@helper
def advance(stepper: Stepper, before: Any, t: float, after: Any) -> None:
    """Make `after` the node of day `t`, by one step."""
    n, k, start = stepper.states, stepper.stages, before[-1]
    h = t - start
    copy(before[n:], k[0])
    for stage in range(1, 13):
        for i in range(n):
            total = 0.0
            for j in range(stage):
                total += _A[stage, j] * k[j, i]
            after[i] = before[i] + h * total
        if stage < 12:
            evaluate(stepper.rates, start + _C[stage] * h, after, stepper.rate_constants, k[stage])
    after[-1] = t
    watch(stepper, after)


@helper
def advance_within(stepper: Stepper, before: Any, after: Any, t: float, node: Any) -> None:
    """The states inside an accepted step. At a standstill that may be far longer than is stable, but it is straight."""
    n, length, largest, wild = stepper.states, after[-1] - before[-1], 0.0, False
    advance(stepper, before, t, node)
    for i in range(n):
        largest = max(largest, before[i])
    for i in range(n):
        reach = abs(after[i] - before[i]) + length * (abs(before[n + i]) + abs(after[n + i]))
        wild |= not abs(node[i] - before[i]) <= 2 * reach + 1e-10 * largest
    for i in range(n if wild else 0):
        node[i] = before[i] + (after[i] - before[i]) * (t - before[-1]) / length


@helper
def error_of_step(stepper: Stepper, before: Any, after: Any, atol: float, rtol: float) -> float:
    """Hairer's blend of the fifth- and third-order estimates, where 1 is what is allowed. It may be NaN."""
    n, k = stepper.states, stepper.stages
    fifth = third = 0.0
    for i in range(n):
        by_fifth = by_third = 0.0
        for j in range(12):
            by_fifth += _E5[j] * k[j, i]
            by_third += _E3[j] * k[j, i]
        weight = 1 / (atol + rtol * max(abs(before[i]), abs(after[i])))
        fifth += (by_fifth * weight) ** 2
        third += (by_third * weight) ** 2
    return 0.0 if fifth == 0 else (after[-1] - before[-1]) * fifth / math.sqrt(n * (fifth + 0.01 * third))


@helper
def fit_interpolant(stepper: Stepper, before: Any, after: Any, terms: Any) -> bool:
    """The seventh-order polynomial through the step that was taken last. False if its last term is not yet small."""
    n, k, start = stepper.states, stepper.stages, before[-1]
    h = after[-1] - start
    copy(after[n:], k[12])
    for stage in range(13, STAGES):
        for i in range(n):
            total = 0.0
            for j in range(stage):
                total += _A[stage, j] * k[j, i]
            terms[0, i] = before[i] + h * total
        evaluate(stepper.rates, start + _C[stage] * h, terms[0], stepper.rate_constants, k[stage])
    settled = True
    for i in range(n):
        rise = after[i] - before[i]
        terms[0, i], terms[1, i], terms[2, i] = rise, h * k[0, i] - rise, 2 * rise - h * (k[12, i] + k[0, i])
        for row in range(4):
            total = 0.0
            for j in range(STAGES):
                total += _D[row, j] * k[j, i]
            terms[3 + row, i] = h * total
        settled &= abs(terms[6, i]) <= _LAST_TERM * min(abs(before[i]), abs(after[i]))
    return settled


@helper
def interpolate(before: Any, terms: Any, s: float, y: Any) -> None:
    """The states at the part `s` of the step."""
    r = 1 - s
    for i in range(terms.shape[1]):
        inner = terms[3, i] + s * (terms[4, i] + r * (terms[5, i] + s * terms[6, i]))
        y[i] = before[i] + s * (terms[0, i] + r * (terms[1, i] + s * (terms[2, i] + r * inner)))


@helper
def root(stepper: Stepper, before: Any, low: Any, high: Any, output: int, found: Any, trial: Any) -> None:
    """Where an output changes sign between two nodes of the step from `before`. `found` is on the far side."""
    side = math.copysign(1.0, high[output] - low[output])
    a, b, at_a, at_b = low[-1], high[-1], side * low[output], side * high[output]
    copy(high, found)
    tolerance, moved = 1e-12 * (b - a) + 1e-14 * (1 + b), 0
    for attempt in range(200 if at_b > 0 else 0):
        if b - a <= 2 * tolerance:
            return
        # False position, with Anderson and Björck's cure for an end that stays put; halving if even that stalls.
        t = a + (b - a) * at_a / (at_a - at_b) if attempt < 12 or attempt % 2 else (a + b) / 2
        t = min(max(t, a + tolerance), b - tolerance)
        advance(stepper, before, t, trial)
        value = side * trial[output]
        if value > 0:
            at_a *= (1 - value / at_b if value < at_b else 0.5) if moved > 0 else 1.0
            b, at_b, moved = t, value, 1
            copy(trial, found)
        else:
            at_b *= (1 - value / at_a if value > at_a else 0.5) if moved < 0 else 1.0
            a, at_a, moved = t, value, -1


@helper
def may_cross(before: Any, after: Any, signal: int) -> bool:
    start, slope = before[signal], before[signal + 1]
    if (start > 0) != (after[signal] > 0):
        return True
    return bool(slope * after[signal + 1] < 0 and (start > 0) != (start + 2 * slope * (after[-1] - before[-1]) > 0))


@helper
def crossings(stepper: Stepper, before: Any, after: Any, signal: int, spare: Any) -> int:
    """How often a signal changes side in a step for which `may_cross` holds. The nodes are the first of `spare`."""
    first, second, turn, trial = spare[0], spare[1], spare[2], spare[3]
    if (before[signal] > 0) != (after[signal] > 0):
        root(stepper, before, before, after, signal, first, trial)
        return 1
    root(stepper, before, before, after, signal + 1, turn, trial)
    if (turn[signal] > 0) == (before[signal] > 0):
        return 0
    root(stepper, before, before, turn, signal, first, trial)
    root(stepper, before, turn, after, signal, second, trial)
    return 2
