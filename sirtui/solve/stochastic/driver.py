"""The kernel's entry point: takes runs from day 0 to their end, a step at a time."""

import math
from typing import Any

from sirtui.solve.stochastic.gillespie import burst, next_record, note_peaks, record
from sirtui.solve.stochastic.layout import (
    ALARM,
    DIED_OUT,
    FRESH,
    HORIZON,
    LASTING,
    LATE,
    NOW,
    RESTLESS,
    RUNNING,
    SICK,
    STATUS,
    STEADY,
    STRETCH_END,
    STRETCH_START,
    SWING,
    Batch,
    Graph,
    Plan,
    Run,
    Scratch,
)
from sirtui.solve.stochastic.network_events import populate
from sirtui.solve.stochastic.plain import Word, evaluate, prepare
from sirtui.solve.stochastic.sprint import sprint
from sirtui.solve.stochastic.switching import arm, flip_next, next_day
from sirtui.solve.stochastic.tau_leap import leap

_SHORTEST_STRETCH = 1e-9
_LOOSENESS = 0.1  # How far the rates may swing within a stretch, as a part of themselves.
_PEOPLE_PER_STEP = 20_000  # Placing so many on a graph takes about as long as a step.


def advance(plan: Plan, scratch: Scratch, graph: Graph, batch: Batch, first: int, steps: int) -> int:
    """Carry on from run `first` for about so many steps, and say how many runs are over. A pause changes no result."""
    for index in range(first, len(batch.clocks)):
        clock, stream = batch.clocks[index], Word(batch.streams[index])
        run = Run(
            batch.states[index],
            batch.inputs[index],
            batch.boards[index],
            clock,
            batch.peaks[index],
            batch.curves[index],
        )
        if clock[STATUS] == FRESH:
            clock[STATUS] = RUNNING
            _take_in_switches(plan, scratch, run)
            if len(graph.status):
                stream = populate(graph, run.y, batch.doses[index], stream)
                steps -= len(graph.status) // _PEOPLE_PER_STEP
        while clock[STATUS] == RUNNING:
            if steps <= 0:
                batch.streams[index] = stream
                return index
            stream = _step(plan, scratch, graph, run, stream)
            steps -= 1
    return len(batch.clocks)


def _take_in_switches(plan: Plan, scratch: Scratch, run: Run) -> None:
    arm(plan, run)
    prepare(plan.prepare_main, run.p, run.p, scratch.main)  # No routine here reads a table of degrees.
    prepare(plan.prepare_curves, run.p, run.p, scratch.curves)
    if plan.prepare_event:
        prepare(plan.prepare_event, run.p, run.p, scratch.event)


def _step(plan: Plan, scratch: Scratch, graph: Graph, run: Run, stream: Any) -> Any:
    t, window, readings = run.clock[NOW], plan.days[-1], scratch.readings
    evaluate(plan.evaluate_main, t, run.y, scratch.main, readings)
    if flip_next(t, plan, run, readings):
        _take_in_switches(plan, scratch, run)
        return stream
    note_peaks(t, readings, run.peaks)
    while next_record(plan, run) <= t:
        record(plan, scratch, run, run.y)
    nobody_infected = readings[SICK] == 0.0
    if t >= HORIZON or (t >= window and (not plan.closed or (nobody_infected and not plan.spontaneous))):
        run.clock[STATUS] = DIED_OUT if nobody_infected else LASTING
        return stream
    if run.clock[LATE] > plan.patience:
        run.clock[STATUS] = RESTLESS
        return stream
    stop = min(next_day(run.board), HORIZON if plan.closed else window)
    if plan.timed:
        stop = _stretch(t, min(stop, t + max(1.0, t / 8.0)), plan, scratch, run)
    elif nobody_infected and t < window:
        stop = min(stop, window)
    if plan.leaps:
        leapt, stream = leap(stop, plan, scratch, run, stream)
        if leapt:
            return stream
    if plan.evaluate_event:
        return sprint(stop, plan, scratch, run, stream)
    return burst(stop, plan, scratch, graph, run, stream)


def _stretch(t: float, stop: float, plan: Plan, scratch: Scratch, run: Run) -> float:
    """The end of a stretch over which the rates have a close ceiling and the day alone fulfils no condition."""
    readings = scratch.readings
    while True:
        run.p[plan.own_inputs + STRETCH_START], run.p[plan.own_inputs + STRETCH_END] = t, stop
        prepare(plan.prepare_main, run.p, run.p, scratch.main)
        evaluate(plan.evaluate_main, t, run.y, scratch.main, readings)
        days = stop - t
        close = readings[SWING] * days <= _LOOSENESS * (1.0 + readings[STEADY] * days) < math.inf
        if (close and readings[ALARM] == 0.0) or days <= _SHORTEST_STRETCH * (1.0 + t):
            return stop
        stop = t + days / 2.0
