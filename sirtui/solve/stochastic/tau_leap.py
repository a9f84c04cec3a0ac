"""Tau-leaping by the midpoint rule. Part of the kernel.

A move that touches a small count is rare: it happens singly, at its own time, and ends the leap. The others are drawn
in bulk. When a leap would hold only a few events, exact ones are taken instead.
"""

import math
from typing import Any

from sirtui.solve.stochastic.gillespie import ROUNDING, UNBOUNDED, apply, next_record, record
from sirtui.solve.stochastic.layout import ALARM, LAST_ILL, LATE, NOW, SICK, SOURCE, TARGET, Plan, Run, Scratch
from sirtui.solve.stochastic.plain import evaluate
from sirtui.solve.stochastic.rng import exponential, poisson, uniform

SMALL = 100.0  # People.
TURNOVER = 0.05  # The part of any count that is expected to come or go in one leap, at most.
WORTHWHILE = 10.0  # Events.


def leap(stop: float, plan: Plan, scratch: Scratch, run: Run, stream: Any) -> tuple[bool, Any]:
    """One leap from the readings at hand, or False if exact events would do as well."""
    t, y, moves, first = run.clock[NOW], run.y, plan.moves, plan.first_rate
    now, midway, counts = scratch.readings, scratch.midway, scratch.counts
    longest = _longest(stop, plan, scratch, run)
    if longest == 0.0:
        return False, stream
    _look_ahead(t, longest / 2.0, plan, scratch, y)
    rare, rare_midway = 0.0, 0.0
    for index in range(len(moves)):
        if not ROUNDING <= midway[first + index] < UNBOUNDED:
            return False, stream
        if _is_rare(moves[index], plan.affects_rates, y):
            rare += now[first + index]
            rare_midway += midway[first + index]

    # Rates are taken to change along a straight line, so the wait for a rare move is the root of a quadratic.
    wait, stream = exponential(stream)
    tau, interrupted = longest, wait < rare_midway * longest
    if interrupted:
        root = rare + math.sqrt(max(0.0, rare * rare + 4.0 * wait * (rare_midway - rare) / longest))
        tau = min(longest, 2.0 * wait / root) if root > 0.0 else 0.0
    part, end = tau / longest, stop if tau == stop - t else t + tau
    for state in range(len(y)):
        scratch.outflow[state] = 0.0
    for index in range(len(moves)):
        mean, source = tau * _between(now, midway, first + index, part), moves[index][SOURCE]
        count = 0.0
        if mean > 0.0 and not _is_rare(moves[index], plan.affects_rates, y):
            count, stream = poisson(mean, stream)
        if source < len(y) - 1:  # One is kept back for a rare move.
            count = min(count, max(0.0, y[source] - scratch.outflow[source] - 1.0))
        counts[index] = count
        scratch.outflow[source] += count
    single = -1
    if interrupted:
        single, stream = _rare_move(2.0 * part, plan, scratch, y, stream)

    while next_record(plan, run) < end:
        _shift((next_record(plan, run) - t) / (end - t), plan, scratch, y, scratch.ahead)
        record(plan, scratch, run, scratch.ahead)
    _shift(1.0, plan, scratch, y, y)
    if single >= 0:
        apply(moves[single], moves[single][SOURCE], 1.0, midway, y)
    run.clock[NOW] = end
    if now[SICK] > 0.0:
        run.clock[LAST_ILL] = end
    if end > plan.days[-1]:
        for index in range(len(moves)):
            run.clock[LATE] += counts[index]
    return True, stream


def _is_rare(move: Any, affects_rates: Any, y: Any) -> Any:
    source, target = move[SOURCE], move[TARGET]
    return (affects_rates[source] > 0 and y[source] < SMALL) or (affects_rates[target] > 0 and y[target] < SMALL)


def _between(now: Any, midway: Any, reading: int, part: float) -> Any:
    return max(0.0, now[reading] + part * (midway[reading] - now[reading]))


def _longest(stop: float, plan: Plan, scratch: Scratch, run: Run) -> Any:
    """The longest leap that changes no count by much and stops short of any condition; 0 if it is not worthwhile."""
    t, y, inflow, outflow = run.clock[NOW], run.y, scratch.inflow, scratch.outflow
    for state in range(len(y)):
        inflow[state], outflow[state] = 0.0, 0.0
    bulk, rare = 0.0, 0.0
    for index in range(len(plan.moves)):
        move, rate = plan.moves[index], scratch.readings[plan.first_rate + index]
        if not ROUNDING <= rate < UNBOUNDED:
            return 0.0
        if _is_rare(move, plan.affects_rates, y):
            rare += rate
        else:
            bulk += rate
            outflow[move[SOURCE]] += rate
            inflow[move[TARGET]] += rate
    tau = stop - t
    for state in range(len(y)):
        flow = max(inflow[state], outflow[state])
        if plan.affects_rates[state] and flow * tau > TURNOVER * y[state]:
            tau = TURNOVER * y[state] / flow
    while bulk * tau >= WORTHWHILE and bulk >= WORTHWHILE * rare:
        if len(run.board) == 0:
            return tau
        # Looking twice as far leaves room for the curve to bend.
        _look_ahead(t, 2.0 * tau, plan, scratch, y)
        if not scratch.midway[ALARM] > 0.0:
            return tau
        tau /= 2.0
    return 0.0


def _look_ahead(t: float, days: float, plan: Plan, scratch: Scratch, y: Any) -> None:
    """Take readings where the bulk moves are expected to lead."""
    for state in range(len(y)):
        scratch.ahead[state] = y[state]
    for index in range(len(plan.moves)):
        move = plan.moves[index]
        if not _is_rare(move, plan.affects_rates, y):
            apply(move, move[SOURCE], days * scratch.readings[plan.first_rate + index], scratch.readings, scratch.ahead)
    evaluate(plan.evaluate_main, t + days, scratch.ahead, scratch.main, scratch.midway)


def _rare_move(part: float, plan: Plan, scratch: Scratch, y: Any, stream: Any) -> tuple[int, Any]:
    chosen, total = -1, 0.0
    for index in range(len(plan.moves)):
        rate = _between(scratch.readings, scratch.midway, plan.first_rate + index, part)
        if rate > 0.0 and _is_rare(plan.moves[index], plan.affects_rates, y):
            total += rate
            share, stream = uniform(stream)
            if share * total < rate:
                chosen = index
    return chosen, stream


def _shift(part: float, plan: Plan, scratch: Scratch, y: Any, shifted: Any) -> None:
    """The states once this part of the leap's moves have happened, in whole people."""
    for state in range(len(y)):
        shifted[state] = y[state]
    for index in range(len(plan.moves)):
        move, count = plan.moves[index], float(math.floor(part * scratch.counts[index] + 0.5))
        apply(move, move[SOURCE], count, scratch.midway, shifted)
