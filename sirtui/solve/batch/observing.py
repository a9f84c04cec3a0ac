"""What `Trajectory` finds among all its steps, found here one step at a time, so that none need be kept."""

import math
from typing import Any

from sirtui.solve.batch import layout
from sirtui.solve.batch.steps import Stepper, advance_within, crossings, may_cross, root
from sirtui.solve.numba_support import helper
from sirtui.solve.trajectory import EQUAL_PEAKS


@helper
def _infections(cumulative: Any, node: Any) -> float:
    total = 0.0
    for index in cumulative:
        total += node[index]
    return total


@helper
def _offer_peak(best: Any, node: Any, signal: int) -> None:
    """Of equal peaks the earliest stays."""
    if node[signal] - EQUAL_PEAKS * abs(node[signal]) > best[0]:
        best[0], best[1] = node[signal], node[-1]


@helper
def observe_start(plan: layout.Plan, node: Any, scalars: Any, peaks: Any) -> None:
    for index, signal in enumerate(plan.peaks):
        peaks[index, 0] = -math.inf
        if node[signal + 1] <= 0:
            _offer_peak(peaks[index], node, signal)
    if plan.overload >= 0:
        scalars[layout.DAYS_OVER] = 0.0
        if node[plan.overload] > 0:
            scalars[layout.FIRST_DAY_OVER] = 0.0


@helper
def observe_step(
    plan: layout.Plan, stepper: Stepper, before: Any, after: Any, spare: Any, window: float, scalars: Any, peaks: Any
) -> None:
    """A step, or the two sides of a switch."""
    length, found, trial = after[-1] - before[-1], spare[0], spare[1]
    for index, signal in enumerate(plan.peaks):
        slope = before[signal + 1]
        if length == 0 and before[signal] != after[signal]:
            _offer_peak(peaks[index], before, signal)
            _offer_peak(peaks[index], after, signal)
        elif slope > 0 >= after[signal + 1] and before[signal] + 2 * slope * length >= peaks[index, 0]:
            root(stepper, before, before, after, signal + 1, found, trial)
            _offer_peak(peaks[index], found, signal)
    if before[plan.growth] > 0 > after[plan.growth]:
        root(stepper, before, before, after, plan.growth, found, trial)
        scalars[layout.TURNING_INFECTIONS] = _infections(plan.cumulative, found)
    if before[-1] < window <= after[-1]:
        advance_within(stepper, before, after, window, found)
        scalars[layout.WINDOW_INFECTIONS] = _infections(plan.cumulative, found)
    if plan.overload >= 0 and may_cross(before, after, plan.overload):
        over = before[plan.overload] > 0
        for index in range(crossings(stepper, before, after, plan.overload, spare)):
            day = spare[index, -1]
            scalars[layout.DAYS_OVER] += day if over else -day
            if math.isnan(scalars[layout.FIRST_DAY_OVER]):
                scalars[layout.FIRST_DAY_OVER] = day
            over = not over


@helper
def observe_end(plan: layout.Plan, node: Any, closed: bool, scalars: Any, peaks: Any) -> None:
    for index, signal in enumerate(plan.peaks):
        _offer_peak(peaks[index], node, signal)
    if node[plan.growth] > 0:
        scalars[layout.TURNING_INFECTIONS] = math.nan
    if plan.overload >= 0 and node[plan.overload] > 0:
        scalars[layout.DAYS_OVER] += math.inf if closed else node[-1]
    scalars[layout.SOLVED], scalars[layout.LAST_DAY] = 1.0, node[-1]
