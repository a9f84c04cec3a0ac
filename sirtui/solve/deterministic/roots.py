"""The moments within a step at which a signal changes sign. Portable."""

import math

from sirtui.solve.deterministic.layout import (
    FIRST_ROOM,
    SECOND_ROOM,
    TRIAL_ROOM,
    TURN_ROOM,
    Point,
    Run,
    kept,
    room,
    watched,
)
from sirtui.solve.deterministic.scipy_stepper import states_within

_TOUCHING = 1e-6  # Over this part of an accepted step, a straight line keeps the solver's accuracy.
_ATTEMPTS = 200
_ATTEMPTS_BEFORE_HALVING = 12


def point_within(run: Run, before: Point, after: Point, t: float, place: Point) -> Point:
    states_within(run.stepper, before, after, t, place.y)
    return watched(run.routines.watch, t, place)


def root(run: Run, before: Point, after: Point, low: Point, high: Point, signal: int, place: Point) -> Point:
    """Where a signal changes sign between two points of a step. It lies on the far side, so a condition holds at it.

    This is false position, with Anderson and Björck's cure for an end that stays put, and halving if even that stalls.
    """
    side = math.copysign(1.0, high.w[signal] - low.w[signal])
    early, at_early = low.t, side * low.w[signal]
    late, at_late = high.t, side * high.w[signal]
    found = kept(high, place)
    trial = room(run.scratch, TRIAL_ROOM)
    tolerance = 1e-12 * (late - early) + 1e-14 * (1 + late)
    last_value = math.nan
    for attempt in range(_ATTEMPTS):
        if late - early <= 2 * tolerance or not at_late > 0:
            break
        t = early + (late - early) * at_early / (at_early - at_late)
        if attempt >= _ATTEMPTS_BEFORE_HALVING and attempt % 2 == 0:
            t = (early + late) / 2
        t = min(max(t, early + tolerance), late - tolerance)
        trial = _moved(run, before, after, trial, t)
        value = side * trial.w[signal]
        if value > 0:
            if last_value > 0:
                at_early *= _damping(value, last_value)
            late, at_late = t, value
            found = kept(trial, place)
        else:
            if last_value <= 0:
                at_late *= _damping(value, last_value)
            early, at_early = t, value
        last_value = value
    return found


def _damping(value: float, last_value: float) -> float:
    return 1 - value / last_value if abs(value) < abs(last_value) else 0.5


def _moved(run: Run, before: Point, after: Point, trial: Point, t: float) -> Point:
    """The trial point on another day of the step. Its day is NaN until it has been somewhere."""
    if abs(t - trial.t) <= _TOUCHING * (after.t - before.t):
        for i in range(len(trial.y)):
            trial.y[i] += (t - trial.t) * trial.w[i]
        return watched(run.routines.watch, t, trial)
    return point_within(run, before, after, t, trial)


def may_cross(before: Point, after: Point, signal: int) -> bool:
    """Whether a signal changes side in a step, or turns near enough to zero that it might do so twice."""
    start = before.w[signal]
    if (start > 0) != (after.w[signal] > 0):
        return True
    slope = before.w[signal + 1]
    turns = slope * after.w[signal + 1] < 0
    return bool(turns and (start > 0) != (start + 2 * slope * (after.t - before.t) > 0))


def crossings(run: Run, before: Point, after: Point, signal: int) -> tuple[Point, Point]:
    """The two changes of side in a step for which `may_cross` holds. The day of one that does not happen is NaN."""
    first = room(run.scratch, FIRST_ROOM)
    second = room(run.scratch, SECOND_ROOM)
    if (before.w[signal] > 0) != (after.w[signal] > 0):
        return root(run, before, after, before, after, signal, first), second
    turn = root(run, before, after, before, after, signal + 1, room(run.scratch, TURN_ROOM))
    if (turn.w[signal] > 0) == (before.w[signal] > 0):
        return first, second
    return root(run, before, after, before, turn, signal, first), root(run, before, after, turn, after, signal, second)
