"""Gillespie's direct method, with thinning where rates vary in time. Part of the kernel."""

import math
from typing import Any

from sirtui.solve.stochastic.layout import (
    ALARM,
    BAD_RATE,
    CEILING,
    FIRST_COUNTER,
    FIRST_PEAK,
    LAST_ILL,
    LATE,
    LOWEST,
    NEXT_ROW,
    NOW,
    POOL,
    SICK,
    SOURCE,
    STATUS,
    TARGET,
    Graph,
    Plan,
    Run,
    Scratch,
)
from sirtui.solve.stochastic.network_events import move_on, transmit
from sirtui.solve.stochastic.plain import evaluate
from sirtui.solve.stochastic.rng import exponential, uniform

ROUNDING = -1e-9  # A rate this little below zero is taken as zero.
UNBOUNDED = 1e30


def next_record(plan: Plan, run: Run) -> Any:
    row = int(run.clock[NEXT_ROW])
    return plan.days[row] if row < len(plan.days) else math.inf


def record(plan: Plan, scratch: Scratch, run: Run, y: Any) -> None:
    row = int(run.clock[NEXT_ROW])
    evaluate(plan.evaluate_curves, plan.days[row], y, scratch.curves, run.curves[row])
    run.clock[NEXT_ROW] += 1.0


def note_peaks(t: float, readings: Any, peaks: Any) -> None:
    for index in range(len(peaks)):
        if readings[FIRST_PEAK + index] > peaks[index][0]:
            peaks[index][0], peaks[index][1] = readings[FIRST_PEAK + index], t


def apply(move: Any, source: int, count: float, readings: Any, y: Any) -> None:
    y[source] -= count
    y[move[TARGET]] += count
    column = FIRST_COUNTER
    while column < len(move):
        y[move[column]] += count * readings[move[column + 1]]
        column += 2


def burst(stop: float, plan: Plan, scratch: Scratch, graph: Graph, run: Run, stream: Any) -> Any:
    """Events from the readings at hand, until `stop`, an alarm or the most that a step may have."""
    y, readings, moves, peaks, constants = run.y, scratch.readings, plan.moves, run.peaks, scratch.main
    rates, on_graph = plan.first_rate, len(graph.status) > 0
    t, last_ill, due, events = run.clock[NOW], run.clock[LAST_ILL], next_record(plan, run), 0
    while events < plan.burst:
        ceiling = readings[CEILING]
        if not ROUNDING <= ceiling < UNBOUNDED:
            if not events:  # Otherwise a shorter stretch may yet bound the rates.
                run.clock[STATUS] = BAD_RATE
            break
        wait, stream = exponential(stream)
        share, stream = uniform(stream)
        t = min(t + wait / ceiling, stop) if ceiling > 0.0 else stop
        while due < t:
            record(plan, scratch, run, y)
            due = next_record(plan, run)
        if t == stop:
            break
        if plan.timed:
            evaluate(plan.evaluate_main, t, y, constants, readings)
        if not readings[LOWEST] >= ROUNDING:
            run.clock[STATUS] = BAD_RATE
            break
        drawn, total, chosen = share * ceiling, 0.0, 0
        while chosen < len(moves):
            total += readings[rates + chosen]
            if drawn < total:
                break
            chosen += 1
        events += 1
        if chosen == len(moves):  # Thinned away: the rates are below their ceiling at this moment.
            continue
        move = moves[chosen]
        source = int(move[SOURCE])
        if on_graph:
            if move[POOL] >= 0:
                source, stream = transmit(graph, y, move[POOL], move[TARGET], stream)
            else:
                stream = move_on(graph, y, source, move[TARGET], stream)
        if readings[SICK] > 0.0:
            last_ill = t
        if source >= 0:
            apply(move, source, 1.0, readings, y)
        evaluate(plan.evaluate_main, t, y, constants, readings)
        note_peaks(t, readings, peaks)
        if readings[ALARM] > 0.0:
            break
    run.clock[NOW], run.clock[LAST_ILL] = t, last_ill
    if t > plan.days[-1]:
        run.clock[LATE] += events
    return stream
