"""Exact events for small models, about twice as fast as `events.burst` and with the very same results.

A routine made for the model picks each event and applies it, with no table and no branch for the processor to guess.
It takes the states and then the readings from one array, and writes those after the event to another.
"""

from typing import Any

from sirtui.solve.stochastic.gillespie import ROUNDING, UNBOUNDED, next_record, note_peaks, record
from sirtui.solve.stochastic.layout import (
    ALARM,
    BAD_RATE,
    CEILING,
    LAST_ILL,
    LATE,
    LOWEST,
    NOW,
    SICK,
    STATUS,
    Plan,
    Run,
    Scratch,
)
from sirtui.solve.stochastic.plain import evaluate
from sirtui.solve.stochastic.rng import exponential, uniform


def sprint(stop: float, plan: Plan, scratch: Scratch, run: Run, stream: Any) -> Any:
    now, after, states = scratch.relay[0], scratch.relay[1], len(run.y)
    for index in range(len(now)):
        now[index] = run.y[index] if index < states else scratch.readings[index - states]
    t, last_ill, due, events = run.clock[NOW], run.clock[LAST_ILL], next_record(plan, run), 0
    while events < plan.burst:
        ceiling = now[states + CEILING]
        if not ROUNDING <= ceiling < UNBOUNDED:
            if not events:
                run.clock[STATUS] = BAD_RATE
            break
        wait, stream = exponential(stream)
        share, stream = uniform(stream)
        t = min(t + wait / ceiling, stop) if ceiling > 0.0 else stop
        while due < t:
            record(plan, scratch, run, now)
            due = next_record(plan, run)
        if t == stop:
            break
        if not now[states + LOWEST] >= ROUNDING:
            run.clock[STATUS] = BAD_RATE
            break
        if now[states + SICK] > 0.0:
            last_ill = t
        evaluate(plan.evaluate_event, share, now, scratch.event, after)
        now, after, events = after, now, events + 1
        note_peaks(t, now[states:], run.peaks)
        if now[states + ALARM] > 0.0:
            break
    for index in range(states):
        run.y[index] = now[index]
    run.clock[NOW], run.clock[LAST_ILL] = t, last_ill
    if t > plan.days[-1]:
        run.clock[LATE] += events
    return stream
