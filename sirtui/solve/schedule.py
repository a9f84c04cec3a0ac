"""Keeps track of which interventions are in force, and of what will change that next."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from sirtui.errors import InputError, quoted
from sirtui.model.expression import ZERO, Expr
from sirtui.scenario.equations.problem import Problem
from sirtui.scenario.equations.system import Switch, Trigger
from sirtui.scenario.fields import MAX_SWITCHES

# The kinds of trigger, as the compiled engines number them.
TRIGGER_KINDS = (None, "day", "after", "when")
NEVER, ON_DAY, AFTER, WHEN = range(len(TRIGGER_KINDS))
MAX_FLIPS_AT_ONCE, AT_ONCE = 50, 0.01  # So many in a row, each within this part of a day, will never stop.


def endless(name: str) -> InputError:
    advice = "Leave a gap between its start and end conditions, or give it a duration."
    return InputError(f"{quoted(name)} would switch without end (the limit is {MAX_SWITCHES:,} switches). {advice}")


def switch_numbers(switch: Switch) -> tuple[Expr, Expr, Expr, Expr]:
    """Its start day, its end day or duration, `times` and `every`; 0 where a condition stands instead."""
    start, end = (t.value if t and t.kind != "when" else ZERO for t in (switch.start, switch.end))
    return start, end, switch.times, switch.every


@dataclass
class _Progress:
    switch: Switch
    start: float
    end: float
    times: float
    every: float
    on: bool = False
    rounds: int = 0
    since: float = 0.0
    flips: int = 0
    flips_at_once: int = 0

    @property
    def awaited(self) -> Trigger | None:
        return self.switch.end if self.on else self.switch.start if self.rounds < round(self.times) else None

    @property
    def day(self) -> float:
        """When it next flips by the calendar."""
        trigger = self.awaited
        if trigger is None or trigger.kind == "when":
            return math.inf
        if trigger.kind == "after":
            return self.since + self.end
        return (self.end if self.on else self.start) + self.rounds * self.every


class Schedule:
    def __init__(self, problem: Problem) -> None:
        self.p: list[float] = problem.p.tolist()
        switches = problem.system.switches
        numbers = tuple(number for switch in switches for number in switch_numbers(switch))
        values = problem.evaluate(numbers).reshape(-1, 4).tolist() if switches else []
        self._all = [
            _Progress(switch, row[0], row[1], row[2], row[3]) for switch, row in zip(switches, values, strict=True)
        ]
        self._problem, self._flips = problem, 0
        planned = [progress for progress in self._all if progress.switch.start.kind == "day"]
        if sum(round(p.times) * (2 if p.switch.end else 1) for p in planned) > MAX_SWITCHES:
            name = quoted(max(planned, key=lambda progress: progress.times).switch.name)
            raise InputError(f"The interventions pass the limit of {MAX_SWITCHES:,} switches. Give {name} fewer times.")

    @property
    def next_day(self) -> float:
        return min((progress.day for progress in self._all), default=math.inf)

    @property
    def armed(self) -> list[Trigger]:
        return [t for t in (progress.awaited for progress in self._all) if t and t.kind == "when"]

    def flip_next(self, t: float, y: list[float], value_of: Callable[[Expr], float]) -> bool:
        """Flip the first switch that is due, changing `p` and perhaps `y`. False if none is."""
        for progress in self._all:
            trigger = progress.awaited
            if trigger and trigger.kind == "when":
                value = value_of(trigger.value)
                due = value > 0 or (value == 0 and not trigger.strict)
            else:
                due = progress.day <= t
            if due:
                self._flip(progress, t, y)
                return True
        return False

    def _flip(self, progress: _Progress, t: float, y: list[float]) -> None:
        switch = progress.switch
        if not progress.on and switch.start.kind == "when" and switch.end and switch.end.kind == "day":
            progress.times = progress.times if t < progress.end else 0  # Its last day has passed.
            if not progress.times:
                return
        self._flips += 1
        progress.flips += 1
        hurried = t - progress.since < AT_ONCE and switch.start.kind == "when"
        progress.flips_at_once = progress.flips_at_once + 1 if hurried else 0
        if progress.flips_at_once > MAX_FLIPS_AT_ONCE:
            raise endless(switch.name)
        if self._flips > MAX_SWITCHES:
            raise endless(max(self._all, key=lambda other: other.flips).switch.name)
        progress.rounds += progress.on
        progress.on, progress.since = not progress.on, t
        if switch.empties:
            self._empty(switch.empties, t, y)
        self.p = self.p.copy()
        self.p[switch.flag] = float(progress.on)

    def _empty(self, pools: tuple[int, ...], t: float, y: list[float]) -> None:
        """The moment of the last dose is only as exact as a float. Settle the doses given too many or too few."""
        doses = [move for move in self._problem.system.moves if move.dose and move.source in pools]
        rates = self._problem.function(tuple(move.rate for move in doses), self.p)(t, y)
        for pool in pools:
            own = [(move.target or 0, rate) for move, rate in zip(doses, rates, strict=True) if move.source == pool]
            for target, rate in own:
                y[target] += rate and y[pool] * rate / sum(each for _, each in own)
            y[pool] = 0.0
