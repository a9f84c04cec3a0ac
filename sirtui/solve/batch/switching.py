"""The kernel's `Schedule`. A board has a row for each switch: its four numbers, and how far it has got."""

import math
from typing import Any

from sirtui.solve.batch import layout
from sirtui.solve.numba_support import helper
from sirtui.solve.schedule import AFTER, AT_ONCE, MAX_FLIPS_AT_ONCE, ON_DAY

COLUMNS = 8
_START, _END, _TIMES, _EVERY, _ON, _ROUNDS, _SINCE, _FLIPS_AT_ONCE = range(COLUMNS)
NONE_DUE, FLIPPED, ENDLESS = range(3)


@helper
def reset(board: Any, timing: Any) -> None:
    for index in range(len(board)):
        for column in range(board.shape[1]):
            board[index, column] = timing[index, column] if column < _ON else 0.0


@helper
def awaited_signal(switch: Any, progress: Any) -> int:
    """The condition that would flip it next, or -1."""
    if progress[_ON]:
        return int(switch[layout.END_SIGNAL])
    return int(switch[layout.START_SIGNAL]) if progress[_ROUNDS] < round(progress[_TIMES]) else -1


@helper
def awaited_day(switch: Any, progress: Any) -> float:
    if progress[_ON] and switch[layout.END_KIND] == AFTER:
        return float(progress[_SINCE] + progress[_END])
    if progress[_ON] and switch[layout.END_KIND] == ON_DAY:
        return float(progress[_END] + progress[_ROUNDS] * progress[_EVERY])
    if not progress[_ON] and switch[layout.START_SIGNAL] < 0 and progress[_ROUNDS] < round(progress[_TIMES]):
        return float(progress[_START] + progress[_ROUNDS] * progress[_EVERY])
    return math.inf


@helper
def flip_next(switches: Any, empties: Any, board: Any, node: Any, p: Any) -> int:
    """Flip the first switch that is due, changing `p` and perhaps the states."""
    t = node[-1]
    for index in range(len(board)):
        switch, progress = switches[index], board[index]
        signal, by_condition = awaited_signal(switch, progress), switch[layout.START_SIGNAL] >= 0
        if signal >= 0:
            strict = switch[layout.END_STRICT] if progress[_ON] else switch[layout.START_STRICT]
            due = node[signal] > 0 or (node[signal] == 0 and not strict)
        else:
            due = awaited_day(switch, progress) <= t
        if not due:
            continue
        if not progress[_ON] and by_condition and switch[layout.END_KIND] == ON_DAY and t >= progress[_END]:
            progress[_TIMES] = 0.0  # Its last day has passed.
            return FLIPPED
        hurried = by_condition and t - progress[_SINCE] < AT_ONCE
        progress[_FLIPS_AT_ONCE] = progress[_FLIPS_AT_ONCE] + 1 if hurried else 0.0
        progress[_ROUNDS] += progress[_ON]
        progress[_ON], progress[_SINCE] = 1 - progress[_ON], t
        p[switch[layout.FLAG]] = progress[_ON]
        for state in range(empties.shape[1]):
            if empties[index, state]:
                node[state] = 0.0
        return ENDLESS if progress[_FLIPS_AT_ONCE] > MAX_FLIPS_AT_ONCE else FLIPPED
    return NONE_DUE


@helper
def busiest(board: Any) -> int:
    """The switch to blame for switching without end."""
    found, most = 0, 0.0
    for index in range(len(board)):
        progress = board[index]
        flips = math.inf if progress[_FLIPS_AT_ONCE] > MAX_FLIPS_AT_ONCE else 2 * progress[_ROUNDS] + progress[_ON]
        if flips > most:
            found, most = index, flips
    return found
