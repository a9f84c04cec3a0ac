"""Integrates each variant of a batch: by the kernel if it can, and else by the single solver."""

import math
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any

import numpy as np

from sirtui.errors import InputError, SirtuiError, SolveError
from sirtui.model.expression import Expr
from sirtui.scenario.degrees import Floats
from sirtui.scenario.equations.problem import Problem
from sirtui.scenario.equations.system import System, Trigger
from sirtui.solve import jit_policy, ode
from sirtui.solve.batch import layout
from sirtui.solve.batch.validate_variants import Errors
from sirtui.solve.headline import Outcome, outcome_of
from sirtui.solve.schedule import TRIGGER_KINDS, endless, switch_numbers
from sirtui.solve.watched_values import signals_of

KERNEL = "sirtui.solve.batch.kernel"


class Runs:
    """`outcome` and `curves` are views of the arrays that the kernel writes to. Variants with `errors` are left out."""

    def __init__(self, problem: Problem, days: Floats, curves: tuple[Expr, ...], errors: Errors) -> None:
        self.problem, self.days, self.drawn, self.errors = problem, days, curves, errors
        system, count = problem.system, problem.cases
        numbers = [number for switch in system.switches for number in switch_numbers(switch)]
        replenishment_rate, *timing = problem.evaluate([system.replenishment_rate, *numbers])
        closed, window = ~(replenishment_rate > 0), problem.input("days").copy()
        closed[list(errors)] = True
        self.variants = variants = layout.Variants(
            p=problem.p.T.copy(),
            y=problem.initial_state().T.copy(),
            timing=np.array(timing).T.copy().reshape(count, len(system.switches), 4),
            window=window,
            horizon=np.where(closed, ode.HORIZON, window),
            lowest=-ode.BELOW_ZERO * problem.input("population"),
            longest_step=np.where(_depend_on_day(problem), ode.LONGEST_STEP_IN_TIME, math.inf),
        )
        variants.y[list(errors)] = np.nan  # The kernel gives up on these at once.
        shapes = [(len(layout.SCALARS),), variants.p.shape[1:], variants.y.shape[1:], (len(system.peaks), 2)]
        shapes.append((len(days), len(curves)))
        self.found = found = layout.Findings(*(np.full((count, *shape), np.nan) for shape in shapes))
        found.first_inputs[:] = variants.p
        self.curves: Floats = found.curves
        self.outcome = Outcome(
            closed=closed.astype(float),
            first_state=found.first_state.T,
            first_inputs=found.first_inputs.T,
            last_state=variants.y.T,
            last_inputs=variants.p.T,
            last_day=found.scalars[:, layout.LAST_DAY],
            window_infections=found.scalars[:, layout.WINDOW_INFECTIONS],
            turning_infections=found.scalars[:, layout.TURNING_INFECTIONS],
            peaks={name: (found.peaks[:, i, 0], found.peaks[:, i, 1]) for i, name in enumerate(system.peaks)},
            first_day_over=found.scalars[:, layout.FIRST_DAY_OVER],
            days_over=found.scalars[:, layout.DAYS_OVER],
        )

    def solve(self, compiled: bool, deadline: float) -> None:
        if kernel := compiled and jit_policy.compiled(KERNEL):
            from sirtui.solve.llvm_codegen import degree_table

            plan = _plan(self.problem.system, self.drawn)
            plan = plan._replace(table=degree_table(self.problem.edge_hazard), days=np.array(self.days, float))
            kernel.run_all(plan, self.variants, self.found)
        for index in np.flatnonzero(self.found.scalars[:, layout.SOLVED] != 1).tolist():
            try:
                if index not in self.errors:
                    self._refuse_endless(index)
                    self._solve_alone(index, deadline)
            except SirtuiError as error:
                self.errors[index] = (InputError if isinstance(error, InputError) else SolveError)(str(error))
                self.outcome.closed[index] = 1  # So that no endemic level is sought for it.

    def _refuse_endless(self, index: int) -> None:
        """The single solver would take seconds to find what the kernel already has."""
        if not math.isnan(blamed := self.found.scalars[index, layout.ENDLESS_SWITCH]):
            switch = self.problem.system.switches[int(blamed)]
            if switch.start.kind == "when":
                raise endless(switch.name)

    def _solve_alone(self, index: int, deadline: float) -> None:
        problem = replace(self.problem, p=self.problem.p[:, index].copy())
        trajectory = ode.integrate(problem, deadline=deadline, need="exact" if self.drawn else "draw")
        for every, own in zip(_arrays(self.outcome), _arrays(outcome_of(trajectory)), strict=True):
            every[..., index] = own[..., 0]
        if self.drawn:
            self.curves[index] = problem.evaluate(self.drawn, self.days, *trajectory.exact(self.days)).T


def _depend_on_day(problem: Problem) -> np.ndarray:
    """For each variant, whether a rate or condition does so at any time. That turns on which inputs are zero."""
    signals = signals_of(problem.system)
    if not signals.timed.names:
        return np.zeros(problem.cases, bool)
    used = problem.p != 0
    used[[switch.flag for switch in problem.system.switches]] = True
    patterns, which = np.unique(used, axis=1, return_inverse=True)
    return np.array([signals.depend_on_day(pattern) for pattern in patterns.T.tolist()])[which.ravel()]


def _arrays(outcome: Outcome) -> list[Floats]:
    plain = [getattr(outcome, field.name) for field in fields(outcome) if field.name != "peaks"]
    return [*plain, *(array for pair in outcome.peaks.values() for array in pair)]


@lru_cache(maxsize=32)
def _plan(system: System, curves: tuple[Expr, ...]) -> layout.Plan:
    from sirtui.solve.llvm_codegen import routine

    signals, states = signals_of(system), len(system.states)

    def condition(trigger: Trigger | None) -> tuple[int, bool]:
        waits = trigger is not None and trigger.kind == "when"
        return (states + signals.conditions[trigger.value], trigger.strict) if trigger and waits else (-1, True)

    def integers(values: Any, *shape: int) -> np.ndarray:
        return np.array(values, np.int64).reshape(shape or -1)

    switches = [
        (s.flag, *condition(s.start), TRIGGER_KINDS.index(s.end.kind if s.end else None), *condition(s.end))
        for s in system.switches
    ]
    empties = [[index in switch.empties for index in range(states)] for switch in system.switches]
    return layout.Plan(
        routines=integers([routine(outputs) for outputs in (signals.derivatives, signals.outputs, curves)], 3, -1),
        table=None,
        days=None,
        cumulative=integers(system.cumulative),
        carriers=integers(system.carriers),
        peaks=integers([states + signals.peaks[name] for name in system.peaks]),
        switches=integers(switches, len(switches), layout.END_STRICT + 1),
        empties=integers(empties, len(switches), states),
        corners=integers([states + corner for corner in signals.corners]),
        growth=states + signals.growth,
        overload=-1 if signals.overload is None else states + signals.overload,
    )
