"""Runs the equations from day 0, starting afresh at every switch, until the outbreak is over."""

import math
import time
from operator import itemgetter
from typing import Literal

import numpy as np

from sirtui.errors import SolveError
from sirtui.numerals import significant
from sirtui.scenario.equations.problem import Problem
from sirtui.solve.roots import Node, Piece, crossings, may_cross
from sirtui.solve.schedule import Schedule
from sirtui.solve.stepping import TOLERANCE, Interpolant, OnStep, is_instant, march, march_stiff
from sirtui.solve.trajectory import Trajectory
from sirtui.solve.watched_values import signals_of

SETTLED = 1e-8  # The outbreak is over when no state would grow by this part of itself in as long again.
HORIZON = 1e20
VANISHING = 1e-250
LONGEST_STEP_IN_TIME = 3.0  # Where a rate depends on the day, a longer step could miss what it does.
BELOW_ZERO = 1e-9
CLOSELY_WATCHED, _COUNTLESS = 3650.0, 500
_ROUGH = 1e-20  # Of the population: the absolute tolerance at a second attempt.
_CRAWL_STEPS, _CRAWL_DAYS = 4000, 1e-8
_MAX_NODES, _MAX_VALUES, _MAX_CUTS = 150_000, 4_000_000, 1000
# Once this small a part of any total is still to come, its tolerance can be as many times wider.
FADING = 1e-4
FADING_TOLERANCE = TOLERANCE / FADING
SUMMARY_TOLERANCE = 1e-8  # This keeps the summary within 1e-7, though not every state on every day.
Need = Literal["exact", "draw", "totals"]


class OutOfTime(Exception):
    """The solve was abandoned at the caller's deadline."""


def integrate(
    problem: Problem, *, until: float | None = None, deadline: float = math.inf, need: Need = "exact"
) -> Trajectory:
    """To the end of the outbreak or, if it has none, of the window; or else to the day `until`.

    The summary's numbers are as exact whatever the `need`, which says what is wanted besides:
    every state `exact` to the end of the window, enough to `draw` them, or nothing but the `totals`.
    """
    run = _Run(problem, until, deadline, need)
    try:
        with np.errstate(all="ignore"):
            run.finish()
    except (ArithmeticError, ValueError) as error:
        if not type(error).__module__.startswith("builtins"):
            raise
        raise run.failure(f"a rate or condition cannot be worked out ({error})") from None
    return Trajectory(problem, run.nodes, run.closed, run.vanished)


class _Run:
    def __init__(self, problem: Problem, until: float | None, deadline: float, need: Need) -> None:
        self.problem, self.deadline = problem, deadline
        self.signals, self.board = signals_of(problem.system), Schedule(problem)
        self.window = float(problem.input("days"))
        self.closed = until is None and not problem.evaluate([problem.system.replenishment_rate])[0] > 0
        self.horizon = HORIZON if self.closed else self.window if until is None else until
        self.population = float(problem.input("population"))
        self.lowest = -BELOW_ZERO * self.population
        self.max_nodes = min(_MAX_NODES, _MAX_VALUES // len(self.signals.outputs))
        self.need, self.eased, self.cuts = need, math.inf, 0
        self.nodes: list[Node] = []
        self.over = self.stiff = self.vanished = self.fading = self.rough = False

    def failure(self, cause: str) -> SolveError:
        return SolveError(f"The model failed on day {significant(self.nodes[-1].t if self.nodes else 0, 4)}: {cause}.")

    def finish(self) -> None:
        t, y = 0.0, self.problem.initial_state().tolist()
        step = 0.0
        while not self.over:
            self._begin_piece(t, y)
            if t >= self.horizon:
                if self.closed:
                    raise self.failure("it never comes to rest")
                return
            self._march(min(self.board.next_day, self.horizon), step)
            if len(self.nodes) > 1 and self.nodes[-2].piece is self.nodes[-1].piece:
                step = self.nodes[-1].t - self.nodes[-2].t
                self._end_at_first_condition()
            t, y = self.nodes[-1].t, self.nodes[-1].y

    def _begin_piece(self, t: float, y: list[float]) -> None:
        """Flip what is due. The absolute tolerance follows the smallest state, so that it keeps its digits."""
        kept = [value if abs(value) > VANISHING else 0.0 for value in y]
        self.vanished |= any(kept[index] != y[index] for index in self.problem.system.carriers)
        while True:
            watch = self.problem.function(self.signals.outputs, self.board.p)
            values = watch(t, kept)
            if not self.board.flip_next(t, kept, lambda expr: values[self.signals.conditions[expr]]):  # noqa: B023
                break
        self._check_signs(kept)
        if self.nodes and min(y) < 0:  # The last step gave a few doses too many, which the switch has taken back.
            self.nodes[-1] = self.nodes[-1]._replace(y=kept)
        if not all(map(math.isfinite, values[: len(y)])):
            raise self.failure("a rate is not a finite number")
        smallest = min((value for value in kept if value > 0), default=1.0)
        atol = max(1e-15 * smallest, _ROUGH * self.population * self.rough)
        rates = self.problem.vector_function(self.signals.derivatives, self.board.p)
        self.fading &= bool(self.nodes) and self.nodes[-1].piece.p is self.board.p
        self.nodes.append(Node(t, kept, values, Piece(self.board.p, rates, watch, atol)))
        self.armed = [self.signals.conditions[trigger.value] for trigger in self.board.armed]
        # A rate that flutters about a corner is left to the integrator's own control.
        self.stops = self.armed + list(self.signals.corners if self.cuts < _MAX_CUTS else ())

    def _march(self, end: float, step: float) -> None:
        start = self.nodes[-1]
        if is_instant(start.t, end):
            self.nodes.append(start._replace(t=end))
            return
        timed = self.signals.depend_on_day(start.piece.p)
        options = {"atol": start.piece.atol}
        if timed:
            # Far past the window the steps may lengthen, or a slow tail would take millions of them.
            reach = max(self.window, start.t, CLOSELY_WATCHED)
            options["max_step"] = LONGEST_STEP_IN_TIME * reach / max(self.window, CLOSELY_WATCHED)
            end = min(end, 2 * reach)
        on_step = self._step_watcher(start, timed)
        rates = start.piece.rates
        fastest = max((abs(rate / value) for rate, value in zip(start.w, start.y, strict=False) if value), default=0)
        first = max(min(step or 1.0, 0.5 / (fastest or 1.0)), 1e-9, 1e-12 * start.t)
        tolerance = FADING_TOLERANCE if self.fading else TOLERANCE if self.need == "exact" else SUMMARY_TOLERANCE
        explicit = options | {"first_step": first, "rtol": tolerance}
        if self.stiff:  # Implicit methods cannot start a state from exactly zero, so a few explicit steps go first.
            explicit["nsteps"] = 20
        rough, self.rough, count = self.rough, False, len(self.nodes)
        if not march(rates, start.t, start.y, end, on_step, **explicit):
            last = self.nodes[-1]
            if (ending := march_stiff(rates, last.t, last.y, end, on_step, **options)) != "failed":
                self.stiff = ending == "done"
            elif rough or len(self.nodes) > count + 200:
                raise self.failure("a rate is undefined there, jumps back and forth, or grows without bound")
            else:  # A flow that is just starting can be all rounding error, so that no step keeps its digits.
                self.rough = True
        if is_instant(self.nodes[-1].t, end):
            self.nodes[-1] = self.nodes[-1]._replace(t=end)

    def _step_watcher(self, start: Node, timed: bool) -> OnStep:
        nodes, piece, watch, stops = self.nodes, start.piece, start.piece.watch, self.stops
        occupied = [index for index, value in enumerate(start.y) if value > 0] or [0]
        followed, floor = itemgetter(*occupied, occupied[0]), 1e9 * piece.atol if any(start.y) else -math.inf
        final = self.closed and self.board.next_day == math.inf
        may_fade = math.inf if timed or not final else self.window if self.need == "exact" else 0.0
        if not self.fading and self.eased < math.inf:  # It proved too early, so it is not tried again at once.
            may_fade = max(may_fade, 2 * start.t)
        may_rest = math.inf if not final else 0.0 if self.fading and self.need == "totals" else self.window
        lowest, growth = self.lowest, self.signals.growth

        def on_step(t: float, y: list[float], interpolant: Interpolant | None) -> bool:
            before = nodes[-1]
            if t == before.t:
                return False
            node = Node(t, y, watch(t, y), piece, interpolant)
            nodes.append(node)
            if not len(nodes) & 15:
                self._check_effort()
                if not (len(nodes) & 127 or self.stiff) and self._is_stiff(node, t - before.t):
                    self.stiff = True
                    return True
            for signal in stops:
                if may_cross(before, node, signal):
                    return True
            if min(y) < lowest:
                return True
            if t >= may_rest and self._settles(node, SETTLED):
                self.over = True
                return True
            if t >= may_fade and self.fading != (node.w[growth] < 0 and self._settles(node, FADING)):
                self.fading, self.eased = not self.fading, min(self.eased, t)
                return True
            return bool(min(followed(y)) < floor)

        return on_step

    def _check_effort(self) -> None:
        if time.perf_counter() > self.deadline:
            raise OutOfTime
        if len(self.nodes) > _CRAWL_STEPS and self.nodes[-1].t - self.nodes[-_CRAWL_STEPS].t < _CRAWL_DAYS:
            raise self.failure("a rate changes too fast to be followed")
        if len(self.nodes) > self.max_nodes:
            raise self.failure(
                f"it took more than {self.max_nodes:,} steps, which is the limit for a model of its size"
            )

    def _is_stiff(self, node: Node, step: float) -> bool:
        """Whether countless steps lie ahead, each already longer than some stage lasts.

        The integrator's own test misses this among very small numbers, and forgets it at every switch.
        """
        if step * _COUNTLESS > max(self.window - node.t, node.t):
            return False
        moves = [move for move in self.problem.system.moves if move.source is not None and not move.dose]
        rates = self.problem.function(tuple(move.rate for move in moves), node.piece.p)(node.t, node.y)
        return any(step * rate > 2 * node.y[move.source or 0] > 0 for move, rate in zip(moves, rates, strict=True))

    def _settles(self, node: Node, share: float) -> bool:
        """Whether in as long again no state would grow, nor any awaited signal draw near, by this share of itself."""
        t, w, atol = node.t, node.w, node.piece.atol
        system, y = self.problem.system, node.y
        if w[system.cumulative[0]] * t > share * y[system.cumulative[0]] + atol:  # The usual reason, and quick to see.
            return False
        if any(rate * t > share * abs(value) + atol for value, rate in zip(y, w, strict=False)):
            return False
        # A few cases left just at the threshold go on infecting for far longer than the outbreak has yet lasted.
        decay = min((-w[index] / y[index] for index in system.carriers if y[index] > atol), default=math.inf)
        lingering = 1 / max(decay, 1 / HORIZON)
        if any(w[index] * lingering > share * y[index] + atol for index in system.cumulative):
            return False
        overload = self.signals.overload
        if overload is not None and w[overload] > 0 and -w[overload + 1] * t > share * w[overload]:
            return False
        return not any(w[signal + 1] * t > share * abs(w[signal]) + 1e-200 for signal in self.armed)

    def _end_at_first_condition(self) -> None:
        """Cut the last step short where a condition came true in it, or a rate turned a corner."""
        before, after = self.nodes[-2:]
        found = [node for s in self.stops if may_cross(before, after, s) for node in crossings(before, after, s)]
        self.nodes[-1] = min(found, key=lambda node: node.t, default=after)
        self.cuts += bool(found)
        self._check_effort()

    def _check_signs(self, y: list[float]) -> None:
        if min(y) < self.lowest:
            name = self.problem.system.states[y.index(min(y))].compartment or "a running total"
            raise self.failure(f"{name} fell below zero. A flow out of a compartment must stop when it is empty")
