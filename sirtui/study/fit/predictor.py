"""The model's values for the data, for any values of the unknowns, without building a scenario each time."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from sirtui.errors import SirtuiError
from sirtui.model.expression import Expr
from sirtui.scenario.degrees import Floats
from sirtui.scenario.editing import edit
from sirtui.scenario.equations.problem import Function, Problem, problem_of
from sirtui.scenario.scenario import Scenario
from sirtui.solve.ode import LONGEST_STEP_IN_TIME, integrate
from sirtui.solve.schedule import Schedule
from sirtui.study.fit.observations import dated_moments, settled
from sirtui.study.fit.targets import data_of, targets_of
from sirtui.study.fit.unknowns import unknowns_of

TOLERANCE = 1e-9
_SAME_MOMENT = 1e-9
_MOST_STEPS = 5000

# A failure shows in odeint's report, and is dealt with there.
warnings.filterwarnings("ignore", category=ODEintWarning)


class Predictor:
    """Positions are points in the unknowns' scales, a row each. `pulse` is called after every solve."""

    def __init__(self, scenario: Scenario, pulse: Callable[[], None] = lambda: None) -> None:
        self.data, self.targets, self.pulse = data_of(scenario), targets_of(scenario), pulse
        self.scenario, self.unknowns = unknowns_of(scenario, self.data.free)
        self.low, self.high = np.array([[u.position(limit) for limit in u.limits] for u in self.unknowns]).T
        self.start = np.array([u.position(u.start) for u in self.unknowns])
        self.structural = any(u.field.structural for u in self.unknowns)
        system, paths = problem_of(self.scenario).system, {u.field.path for u in self.unknowns}
        self.people = [i for i, s in enumerate(system.states) if s.compartment]
        self.triggered = any(t and t.kind == "when" for switch in system.switches for t in (switch.start, switch.end))
        pairs = ((f"{item.name}.start", f"{item.name}.end") for item in scenario.measures)
        self.spells = [pair for pair in pairs if set(pair) <= set(system.inputs)]
        # Measures keep their dates while the start of the outbreak moves.
        moments = dated_moments(scenario) if "first_day" in paths and self.data.first_date else {}
        self.dated = {path: day for path, day in moments.items() if path not in paths}

    def _columns(self, positions: Floats) -> dict[str, Floats]:
        columns = {u.field.path: u.value(column) for u, column in zip(self.unknowns, positions.T, strict=True)}
        for path, day in self.dated.items():
            columns[path] = np.maximum(day + columns["first_day"] - self.data.first_day, 0.0)
        return columns

    def _changes(self, position: Floats) -> dict[str, float]:
        changes = {path: float(column[0]) for path, column in self._columns(position[None]).items()}
        for unknown in self.unknowns:  # The way through logarithms may round past a limit.
            changes[unknown.field.path] = min(max(changes[unknown.field.path], unknown.limits[0]), unknown.limits[1])
        return changes

    def scenario_at(self, position: Floats) -> Scenario:
        return settled(edit(self.scenario, self._changes(position)))

    def predict(self, positions: Floats) -> tuple[Floats, Floats]:
        """The expected values and R₀ for each position. Both are NaN where there is no valid scenario."""
        columns, count = self._columns(positions), len(positions)
        first_days = columns.get("first_day", [self.data.first_day] * count)
        shares = columns.get("data.reporting", [self.data.reporting] * count)
        expected, r0 = np.full((count, self.targets.count), math.nan), np.full(count, math.nan)
        for index, problem in enumerate(self._problems(positions, columns)):
            days = self.targets.model_days(first_days[index])
            if problem and (levels := self._levels(problem, days)) is not None:
                expected[index], r0[index] = self.targets.expected(levels, shares[index]), problem.r0
            self.pulse()
        return expected, r0

    def _problems(self, positions: Floats, columns: dict[str, Floats]) -> Iterator[Problem | None]:
        if not self.structural:
            batch, model = problem_of(self.scenario).vary(columns), self.scenario.model
            valid = np.ones(len(positions), dtype=bool)
            if model.transmission in batch.system.inputs:
                valid = batch.input(model.transmission) <= model.linked[model.transmission].high
            for start, end in self.spells:
                valid &= batch.input(start) < batch.input(end)
            yield from (replace(batch, p=p) if ok else None for p, ok in zip(batch.p.T, valid, strict=True))
            return
        for position in positions:
            try:
                yield problem_of(edit(self.scenario, self._changes(position)))
            except SirtuiError:
                yield None

    def _levels(self, problem: Problem, days: Floats) -> Floats | None:
        states = problem.system.states
        try:
            start = problem.function(tuple(state.initial for state in states))(0.0, [0.0] * len(states))
            if sum(start[index] for index in self.people) > problem.input("population") * (1 + 1e-12):
                return None
            if not self.triggered:
                return _by_calendar(problem, start, days, self.targets.exprs)
            return problem.evaluate(self.targets.exprs, days, *integrate(problem, until=float(days[-1])).exact(days))
        except (ArithmeticError, ValueError, SirtuiError):
            return None


def _by_calendar(problem: Problem, y: list[float], days: Floats, outputs: tuple[Expr, ...]) -> Floats:
    """Where every switch has a known day, LSODA can run from one to the next with no look at its steps."""
    system, board = problem.system, Schedule(problem)
    derivatives, last = tuple(system.derivatives), float(days[-1])
    t, done, parts = 0.0, 0, []
    while done < len(days):
        while board.flip_next(t, y, lambda _: math.nan):
            pass
        end = min(board.next_day, last)
        upto = len(days) if board.next_day > last else int(days.searchsorted(end))
        times = np.concatenate(([t], days[done:upto], [end]))
        times[times < t + _SAME_MOMENT] = t
        states = _states(problem.vector_function(derivatives, board.p), y, times, timed=system.varies_in_time)
        parts.append(problem.evaluate(outputs, times[1:-1], states[1:-1].T, board.p))
        t, y, done = end, states[-1].tolist(), upto
    return np.concatenate(parts, axis=1)


def _states(rates: Function, start: list[float], times: Floats, *, timed: bool) -> Floats:
    """A row for each time. The absolute tolerance follows the smallest state, so that it keeps its digits."""
    if times[-1] == times[0]:
        return np.tile(start, (len(times), 1))
    smallest = max(min((value for value in start if value > 0), default=1.0), 1e-100)
    options: dict[str, Any] = {"rtol": TOLERANCE, "atol": 1e-3 * TOLERANCE * smallest, "mxstep": _MOST_STEPS}
    options |= {"hmax": LONGEST_STEP_IN_TIME * timed, "full_output": True}
    solved: Any = odeint(rates, start, times, tfirst=True, **options)
    if "successful" not in solved[1]["message"]:
        raise ArithmeticError(solved[1]["message"])
    return np.asarray(solved[0])
