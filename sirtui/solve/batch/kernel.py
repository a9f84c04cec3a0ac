"""`ode.integrate` as compiled code, for a batch. It gives up on whatever is stiff or fails, leaving that to `ode`."""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from sirtui.scenario.fields import MAX_SWITCHES
from sirtui.solve.batch import steps, switching
from sirtui.solve.batch.layout import ENDLESS_SWITCH, Findings, Plan, Variants
from sirtui.solve.batch.observing import observe_end, observe_start, observe_step
from sirtui.solve.batch.steps import Stepper, copy, may_cross
from sirtui.solve.numba_support import evaluate, helper, kernel, prepare
from sirtui.solve.ode import CLOSELY_WATCHED, FADING, FADING_TOLERANCE, HORIZON, SETTLED, SUMMARY_TOLERANCE, VANISHING
from sirtui.solve.stepping import TOLERANCE

_STEPS_BEFORE_STIFF, _MOST_STEPS = 10_000, 200_000
_GAVE_UP, _GOES_ON, _OVER = range(3)
_STEPS, _FLIPS, _CUTS, _NEXT_DAY = range(4)
_MOST_CUTS = 1000  # A rate that flutters about a corner is then left to the control of errors.


class _Work(NamedTuple):
    nodes: Any  # The last node, the next, the earliest at which a condition fires, and the first of the piece.
    spare: Any
    terms: Any
    board: Any
    stops: Any  # The signal that each switch awaits or -1, and then the corners.
    curve_constants: Any
    counts: Any


@helper
def _is_finite(node: Any) -> bool:
    total = 0.0
    for value in node:
        total += value * 0.0
    return total == 0.0


@helper
def _begin_piece(plan: Plan, stepper: Stepper, work: _Work, node: Any, p: Any, scalars: Any) -> bool:
    """Flip what is due. False if that never ends, or a rate is not finite."""
    for i in range(stepper.states):
        if abs(node[i]) <= VANISHING:
            node[i] = 0.0
    while True:
        prepare(plan.routines[1, 0], p, plan.table, stepper.watch_constants)
        steps.watch(stepper, node)
        flip = switching.flip_next(plan.switches, plan.empties, work.board, node, p)
        if flip == switching.NONE_DUE:
            break
        work.counts[_FLIPS] += 1
        if flip == switching.ENDLESS or work.counts[_FLIPS] > MAX_SWITCHES:
            scalars[ENDLESS_SWITCH] = switching.busiest(work.board)
            return False
    prepare(plan.routines[0, 0], p, plan.table, stepper.rate_constants)
    prepare(plan.routines[2, 0], p, plan.table, work.curve_constants)
    for index in range(len(work.board)):
        work.stops[index] = switching.awaited_signal(plan.switches[index], work.board[index])
    for index, corner in enumerate(plan.corners):
        work.stops[len(work.board) + index] = corner if work.counts[_CUTS] < _MOST_CUTS else -1
    return _is_finite(node)


@helper
def _settles(plan: Plan, node: Any, states: int, armed: Any, atol: float, share: float) -> bool:
    t, overload, decay = node[-1], plan.overload, math.inf
    for i in range(states):
        if node[states + i] * t > share * abs(node[i]) + atol:
            return False
    for i in plan.carriers:
        if node[i] > atol:
            decay = min(decay, -node[states + i] / node[i])
    for i in plan.cumulative:
        if node[states + i] / max(decay, 1 / HORIZON) > share * node[i] + atol:
            return False
    if overload >= 0 and node[overload] > 0 and -node[overload + 1] * t > share * node[overload]:
        return False
    for signal in armed:  # noqa: SIM110
        if signal >= 0 and node[signal + 1] * t > share * abs(node[signal]) + 1e-200:
            return False
    return True


@helper
def _draw(plan: Plan, stepper: Stepper, work: _Work, before: Any, after: Any, fitted: float, curves: Any) -> None:
    """The curves on the days within a step: by the interpolant if one is `fitted` over some days, or else by steps."""
    y, index = work.spare[0], work.counts[_NEXT_DAY]
    while index < len(plan.days) and plan.days[index] < after[-1]:
        if fitted:
            steps.interpolate(before, work.terms, (plan.days[index] - before[-1]) / fitted, y)
        else:
            steps.advance_within(stepper, before, after, plan.days[index], y)
        evaluate(plan.routines[2, 1], plan.days[index], y, work.curve_constants, curves[index])
        index += 1
    work.counts[_NEXT_DAY] = index


@helper
def _march(
    plan: Plan, stepper: Stepper, work: _Work, variants: Variants, found: Findings, case: int, step: float
) -> tuple[int, float]:
    """To the next switch, or until a state has shrunk so far that it needs a finer tolerance. Gives the last step."""
    n, before, after, fired, start = stepper.states, work.nodes[0], work.nodes[1], work.nodes[2], work.nodes[3]
    window, end, scalars, peaks = variants.window[case], variants.horizon[case], found.scalars[case], found.peaks[case]
    for index in range(len(work.board)):
        end = min(end, switching.awaited_day(plan.switches[index], work.board[index]))
    smallest, fastest = math.inf, 0.0
    for i in range(n):
        if before[i] > 0:
            smallest, fastest = min(smallest, before[i]), max(fastest, abs(before[n + i] / before[i]))
    atol = 1e-15 * (smallest if smallest < math.inf else 1.0)
    h = max(min(step if step else 1.0, 0.5 / fastest), 1e-9, 1e-12 * before[-1])
    copy(before, start)
    armed, longest, most_growth = work.stops[: len(work.board)], variants.longest_step[case], 6.0
    may_fade = math.inf if end < HORIZON or longest < math.inf else window if len(plan.days) else 0.0
    tolerance = TOLERANCE if len(plan.days) else SUMMARY_TOLERANCE
    for _ in range(_STEPS_BEFORE_STIFF):
        t = before[-1]
        fading = t >= may_fade and before[plan.growth] < 0 and _settles(plan, before, n, armed, atol, FADING)
        h = min(h, longest * max(1.0, t / max(window, CLOSELY_WATCHED)))
        steps.advance(stepper, before, end if t + 1.01 * h > end else t + h, after)
        h = after[-1] - t
        error = steps.error_of_step(stepper, before, after, atol, FADING_TOLERANCE if fading else tolerance)
        change = 0.9 / math.sqrt(math.sqrt(math.sqrt(error)))
        if not error <= 1:
            h, most_growth = h * (change if change > 0.3 else 0.3), 1.0
            continue
        work.counts[_STEPS] += 1
        if h == 0 or work.counts[_STEPS] > _MOST_STEPS or not _is_finite(after):
            break
        draws = work.counts[_NEXT_DAY] < len(plan.days) and plan.days[work.counts[_NEXT_DAY]] < after[-1]
        fitted = h if draws and steps.fit_interpolant(stepper, before, after, work.terms) else 0.0
        stop, fired[-1] = after[-1] == end, math.inf
        for signal in work.stops:
            if signal >= 0 and may_cross(before, after, signal):
                stop = True
                if steps.crossings(stepper, before, after, signal, work.spare) and work.spare[0, -1] < fired[-1]:
                    copy(work.spare[0], fired)
        if fired[-1] < math.inf:
            copy(fired, after)
            work.counts[_CUTS] += 1
        if draws:
            _draw(plan, stepper, work, before, after, fitted, found.curves[case])
        observe_step(plan, stepper, before, after, work.spare, window, scalars, peaks)
        copy(after, before)
        may_rest = not stop and end == HORIZON and after[-1] >= window
        if may_rest and _settles(plan, after, n, armed, atol, SETTLED):
            return _OVER, h
        for i in range(n):
            if after[i] < variants.lowest[case]:
                return _GAVE_UP, h
            stop |= start[i] > 0 and after[i] < 1e9 * atol
        if stop:
            return _GOES_ON, h
        h, most_growth = h * min(change, most_growth), 6.0
    return _GAVE_UP, h


@helper
def _run(plan: Plan, stepper: Stepper, work: _Work, variants: Variants, found: Findings, case: int) -> None:
    node, piece_start, p = work.nodes[0], work.nodes[1], variants.p[case]
    scalars, peaks, closed = found.scalars[case], found.peaks[case], variants.horizon[case] == HORIZON
    copy(variants.y[case], node[: stepper.states])
    node[-1] = work.counts[_STEPS] = work.counts[_FLIPS] = work.counts[_CUTS] = work.counts[_NEXT_DAY] = 0
    switching.reset(work.board, variants.timing[case])
    if not _begin_piece(plan, stepper, work, node, p, scalars):
        return
    copy(p, found.first_inputs[case])
    copy(node, found.first_state[case])
    observe_start(plan, node, scalars, peaks)
    status, step = _GOES_ON, 0.0
    while status == _GOES_ON and node[-1] < variants.horizon[case]:
        status, step = _march(plan, stepper, work, variants, found, case, step)
        if status == _GOES_ON:
            copy(node, piece_start)
            if not _begin_piece(plan, stepper, work, piece_start, p, scalars):
                return
            observe_step(plan, stepper, node, piece_start, work.spare, variants.window[case], scalars, peaks)
            copy(piece_start, node)
    if status == (_OVER if closed else _GOES_ON):
        for index in range(work.counts[_NEXT_DAY], len(plan.days)):
            if plan.days[index] == node[-1]:
                evaluate(plan.routines[2, 1], node[-1], node, work.curve_constants, found.curves[case, index])
        copy(node, variants.y[case])
        observe_end(plan, node, closed, scalars, peaks)


def _signature() -> Any:
    row, table, block = (numba.types.Array(numba.float64, dimensions, "C") for dimensions in (1, 2, 3))
    indices, index_table = numba.int64[::1], numba.int64[:, ::1]
    plan = (
        index_table,
        row,
        row,
        indices,
        indices,
        indices,
        index_table,
        index_table,
        indices,
        numba.int64,
        numba.int64,
    )
    return (
        numba.types.NamedTuple(plan, Plan),
        numba.types.NamedTuple((table, table, block, row, row, row, row), Variants),
        numba.types.NamedTuple((table, table, table, block, block), Findings),
    )


@kernel(_signature())
def run_all(plan: Plan, variants: Variants, found: Findings) -> None:
    routines, n, switches = plan.routines, variants.y.shape[1], len(plan.switches)
    width = n + routines[1, 3] + 1
    constants = np.empty((3, max(routines[0, 2], routines[1, 2], routines[2, 2])))
    stepper = Stepper(n, routines[0, 1], routines[1, 1], constants[0], constants[1], np.empty((steps.STAGES, n)))
    work = _Work(
        np.empty((4, width)),
        np.empty((4, width)),
        np.empty((steps.DENSE_TERMS, n)),
        np.empty((switches, switching.COLUMNS)),
        np.empty(switches + len(plan.corners), np.int64),
        constants[2],
        np.empty(_NEXT_DAY + 1, np.int64),
    )
    for case in range(len(variants.p)):
        _run(plan, stepper, work, variants, found, case)
