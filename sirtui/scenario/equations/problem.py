"""A `System` with numbers for its inputs: one scenario, or a batch of variants of it."""

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from sirtui.model.expression import Expr
from sirtui.scenario.degrees import EdgeHazard, Floats, degrees_of
from sirtui.scenario.equations.inputs import flag_name
from sirtui.scenario.equations.lowering import system_of
from sirtui.scenario.equations.reproduction import Generations, directions
from sirtui.scenario.equations.system import System
from sirtui.scenario.fields import stated_fields
from sirtui.scenario.scenario import Scenario, once_per_scenario

Function = Callable[..., list[Any]]


@dataclass(frozen=True, eq=False)
class Problem:
    system: System
    p: Floats  # A row for each input. A batch has a column for each variant.
    edge_hazard: EdgeHazard | None
    stated: frozenset[str]
    transmission: str
    timetable: Floats | None = None  # A row of rising days, and a row of the levels on them.

    @property
    def cases(self) -> int:
        return self.p.shape[1] if self.p.ndim > 1 else 1

    def input(self, name: str) -> Any:
        return self.p[self.system.inputs.index(name)]

    @property
    def r0(self) -> Any:
        return self.input("r0")

    def function(self, outputs: tuple[Expr, ...], p: list[float] | None = None) -> Function:
        """`function(t, y)` on plain floats. It raises where the arithmetic fails."""
        p = self.p.tolist() if p is None else p
        if layers := self.system.layers(outputs, "y"):
            function = layers.bind(p)
            return lambda t, y: function(t, y).tolist()
        return self.system.factory(outputs, arrays=False)(p, self.edge_hazard)

    def vector_function(self, outputs: tuple[Expr, ...], p: list[float]) -> Callable[[float, Floats], Any]:
        """The same for an integrator, which holds the states in a numpy vector."""
        if layers := self.system.layers(outputs, "y"):
            return layers.bind(p)
        return self.system.factory(outputs, arrays=False, from_array=True)(p, self.edge_hazard)

    def evaluate(self, outputs: Iterable[Expr], t: Any = 0.0, y: Any = None, p: Any = None) -> Floats:
        """A row for each output, with a column for each of the days, states (a row each) or variants given."""
        p = self.p if p is None else p
        outputs = tuple(outputs)
        if one := self._one_case(t, y, p):
            with contextlib.suppress(ArithmeticError, ValueError):  # Arrays give NaN where floats raise.
                values = self.system.factory(outputs, arrays=False)(one[0], self.edge_hazard)(*one[1:])
                flat = isinstance(t, float) and p.ndim == 1 and (y is None or y.ndim == 1)
                return np.array(values, dtype=float).reshape(-1 if flat else (-1, 1))
        with np.errstate(all="ignore"):
            values = self.system.factory(outputs, arrays=True)(p, self.edge_hazard)(t, y)
        result = np.empty((len(outputs), *np.broadcast_shapes(np.shape(t), np.shape(p)[1:], np.shape(y)[1:])))
        for index, value in enumerate(values):
            result[index] = value
        return result

    def _one_case(self, t: Any, y: Any, p: Any) -> tuple[list[float], float, list[float]] | None:
        """Inputs, day and states as plain floats, which are far quicker than arrays, if there is one of each."""
        states = len(self.system.states)
        arrays = type(p) is np.ndarray and (y is None or (type(y) is np.ndarray and y.size == states))
        if not arrays or p.size != len(self.system.inputs) or not (isinstance(t, float) or np.shape(t) == (1,)):
            return None
        day = float(t if isinstance(t, float) else t[0])
        return p.ravel().tolist(), day, [math.nan] * states if y is None else y.ravel().tolist()

    def initial_state(self) -> Floats:
        return self.evaluate(state.initial for state in self.system.states)

    def generations(self, t: Any, y: Floats, p: Floats) -> Generations:
        """With the susceptibles and transmission of the given moments."""
        return self._generations(self.system.responses, t, y, p, y.shape[1] if y.ndim > 1 else 1)

    @cached_property
    def naive(self) -> Generations:
        """With everyone susceptible and no intervention."""
        return self._generations(self.system.naive, 0.0, None, self.p, self.cases)

    def _generations(self, responses: tuple[Expr, ...], t: Any, y: Any, p: Floats, cases: int) -> Generations:
        with np.errstate(all="ignore"):
            if (one := self._one_case(t, y, p)) and (layers := self.system.layers(responses, "d")):
                with contextlib.suppress(ArithmeticError, ValueError):
                    return Generations(self.system, layers.matrix(*one)[:, :, None], cases)
            values = self.system.factory(responses, arrays=True)(p, self.edge_hazard)(t, y, directions(self.system))
            return Generations(self.system, values, cases)

    def vary(self, columns: Mapping[str, Floats]) -> Self:
        """A batch in which these stated, non-structural paths take these values. Nothing is validated."""
        p = np.repeat(self.p[:, None], len(next(iter(columns.values()))), axis=1)
        for path, values in columns.items():
            if path in self.system.inputs:
                p[self.system.inputs.index(path)] = values
        varied = replace(self, p=p)
        varied._derive()
        return varied

    def _derive(self) -> None:
        """Fill in the transmission wherever R₀ was stated, or else R₀. What cannot be reached becomes NaN."""
        index = self.system.inputs.index
        if "r0" in self.stated and self.transmission in self.system.inputs:
            self.p[index(self.transmission)] = self._transmission_for(self.r0, index(self.transmission), self.p.copy())
        else:
            self.p[index("r0")] = self.naive.reproduction_number().reshape(self.p.shape[1:])
        for name in self.system.in_force:
            if f"{name}.r0" in self.stated:
                during, slot = self.p.copy(), index(f"{name}.{self.transmission}")
                during[index(flag_name(name))] = 1
                if f"{name}.reduce" in self.stated:
                    during[index(f"{name}.reduce")] = 0
                self.p[slot] = self._transmission_for(self.input(f"{name}.r0"), slot, during)

    def _transmission_for(self, target: Any, slot: int, p: Floats) -> Floats:
        """Secant steps on reciprocals, since 1/R₀ is linear in 1/β both under even mixing and on a network."""

        def miss(reciprocal: Floats) -> Floats:
            p[slot] = (1 / reciprocal).reshape(p.shape[1:])
            r0 = self._generations(self.system.naive, 0.0, None, p, self.cases).reproduction_number()
            return np.asarray(target / r0 - 1)

        with np.errstate(all="ignore"):
            before = np.ones(self.cases)
            missed = miss(before)
            guess = before / (missed + 1)
            for _ in range(30):
                error = miss(guess)
                unsettled = abs(error) > 1e-13
                if not unsettled.any():
                    break
                step = np.where(unsettled, error * (guess - before) / (error - missed), 0.0)
                before, missed, guess = guess, error, guess - step
            found = np.where((abs(error) < 1e-10) & (guess > 0), 1 / guess, np.nan)
            return np.where(target == 0, 0.0, found).reshape(p.shape[1:])


@once_per_scenario
def problem_of(scenario: Scenario) -> Problem:
    """The scenario's equations, with its numbers filled in."""
    values = {field.path: field.value for field in stated_fields(scenario)}
    stated = tuple(values)
    system = system_of(scenario, stated)
    edge_hazard = None
    if scenario.network:
        degrees = degrees_of(scenario.network)
        targeted = scenario.network.vaccinate != "random"
        vaccinated = degrees.best_connected(values.get("coverage", 0.0) if targeted else 0.0)
        edge_hazard = EdgeHazard(degrees, 1 - values.get("efficacy", 1.0) * vaccinated)
        values["edge_coverage"] = float((degrees.k * degrees.share) @ vaccinated) / degrees.mean
        values["unprotected_degrees"] = 1.0
    # Flags start at 0, and so do the inputs that are derived next.
    p = np.array([values.get(name, 0.0) for name in system.inputs], dtype=float)
    problem = Problem(system, p, edge_hazard, frozenset(stated), scenario.model.transmission)
    problem._derive()
    return problem
