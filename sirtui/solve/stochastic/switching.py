"""The rules of `solve.schedule`, on a run's board. Part of the kernel."""

import math
from typing import Any

from sirtui.scenario.fields import MAX_SWITCHES
from sirtui.solve.schedule import AFTER, AT_ONCE, MAX_FLIPS_AT_ONCE, NEVER, ON_DAY, WHEN
from sirtui.solve.stochastic.layout import (
    CULPRIT,
    END,
    END_KIND,
    ENDLESS,
    EVERY,
    FIRST_AWAITED,
    FLAG,
    FLIPS,
    HURRIED,
    ON,
    ROUNDS,
    SINCE,
    START,
    START_KIND,
    STATUS,
    TIMES,
    Plan,
    Run,
)


def _awaited(switch: Any) -> int:
    if switch[ON]:
        return int(switch[END_KIND])
    return int(switch[START_KIND]) if switch[ROUNDS] < switch[TIMES] else NEVER


def _day(switch: Any) -> Any:
    kind = _awaited(switch)
    if kind == AFTER:
        return switch[SINCE] + switch[END]
    if kind == ON_DAY:
        return (switch[END] if switch[ON] else switch[START]) + switch[ROUNDS] * switch[EVERY]
    return math.inf


def next_day(board: Any) -> float:
    day = math.inf
    for index in range(len(board)):
        day = min(day, _day(board[index]))
    return day


def arm(plan: Plan, run: Run) -> None:
    """Mark the conditions that are awaited, for the alarm to watch."""
    for index in range(len(run.board)):
        switch, slot = run.board[index], plan.own_inputs + FIRST_AWAITED + 2 * index
        waits = 1.0 if _awaited(switch) == WHEN else 0.0
        run.p[slot], run.p[slot + 1] = waits * (1.0 - switch[ON]), waits * switch[ON]


def flip_next(t: float, plan: Plan, run: Run, readings: Any) -> bool:
    """Flip the first switch that is due. False if none is."""
    conditions = plan.first_rate + len(plan.moves)
    for index in range(len(run.board)):
        switch = run.board[index]
        holds = _awaited(switch) == WHEN and readings[conditions + 2 * index + int(switch[ON])] > 0.0
        if holds or _day(switch) <= t:
            _flip(t, index, run)
            return True
    return False


def _flip(t: float, index: int, run: Run) -> None:
    switch = run.board[index]
    triggered = switch[START_KIND] == WHEN
    if triggered and not switch[ON] and switch[END_KIND] == ON_DAY and t >= switch[END]:
        switch[TIMES] = 0.0  # Its last day has passed.
        return
    switch[FLIPS] += 1.0
    switch[HURRIED] = switch[HURRIED] + 1.0 if triggered and t - switch[SINCE] < AT_ONCE else 0.0
    switch[ROUNDS] += switch[ON]
    switch[ON], switch[SINCE] = 1.0 - switch[ON], t
    run.p[int(switch[FLAG])] = switch[ON]
    flips, busiest = 0.0, 0
    for other in range(len(run.board)):
        flips += run.board[other][FLIPS]
        if run.board[other][FLIPS] > run.board[busiest][FLIPS]:
            busiest = other
    if switch[HURRIED] > MAX_FLIPS_AT_ONCE or flips > MAX_SWITCHES:
        run.clock[STATUS], run.clock[CULPRIT] = ENDLESS, busiest if flips > MAX_SWITCHES else index
