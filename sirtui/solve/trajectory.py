"""The steps that the solver took, and everything that can be found between them."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import DOP853

from sirtui.scenario.degrees import Floats
from sirtui.scenario.equations.problem import Problem
from sirtui.solve.roots import Node, crossings, may_cross, node_within, root
from sirtui.solve.watched_values import signals_of

EQUAL_PEAKS = 1e-8


class Trajectory:
    def __init__(self, problem: Problem, nodes: list[Node], closed: bool, vanished: bool) -> None:
        self.problem, self.nodes = problem, nodes
        self.closed = closed  # It runs until the outbreak is over, and not only to the end of the window.
        self.vanished = vanished  # Cases fell below what a float can hold.
        self.signals = signals_of(problem.system)

    def _steps(self) -> "zip[tuple[Node, Node]]":
        return zip(self.nodes, self.nodes[1:], strict=False)

    def at(self, t: float) -> Node:
        index = int(self.t.searchsorted(t, "right")) - 1
        return (
            self.nodes[index] if self.nodes[index].t == t else node_within(self.nodes[index], self.nodes[index + 1], t)
        )

    def peak(self, signal: int) -> Node:
        """The highest point of a signal; the earliest of equal ones."""
        highest = max(node.w[signal] for node in self.nodes)
        bar = highest - EQUAL_PEAKS * abs(highest)
        tops = [self.nodes[0]] if self.nodes[0].w[signal + 1] <= 0 else []
        for before, after in self._steps():
            slope = before.w[signal + 1]
            if before.t == after.t and before.w[signal] != after.w[signal]:
                tops += [before, after]
            elif slope > 0 >= after.w[signal + 1] and before.w[signal] + 2 * slope * (after.t - before.t) >= bar:
                tops.append(root(before, after, signal + 1))
        tops.append(self.nodes[-1])
        highest = max(node.w[signal] for node in tops)
        return next(node for node in tops if node.w[signal] >= highest - EQUAL_PEAKS * abs(highest))

    def turning_point(self, peak: Node) -> Node | None:
        """The last moment at which cases, with no measure in force, would stop multiplying: often the peak."""
        signal = self.signals.growth
        falls = [(a, b) for a, b in self._steps() if a.w[signal] > 0 > b.w[signal]]
        return root(*falls[-1], output=signal, near=peak) if falls and self.nodes[-1].w[signal] <= 0 else None

    def spells_above_zero(self, signal: int) -> list[tuple[float, float]]:
        days = [0.0] if self.nodes[0].w[signal] > 0 else []
        for before, after in self._steps():
            if may_cross(before, after, signal):
                days += [node.t for node in crossings(before, after, signal)]
        days += [math.inf if self.closed else self.nodes[-1].t] * (len(days) % 2)
        return list(zip(days[::2], days[1::2], strict=True))

    def spells_in_force(self) -> dict[str, list[tuple[float, float]]]:
        """When each intervention acts. One that never ends runs to infinity."""
        in_force = self.problem.system.in_force
        if not in_force:
            return {}
        starts = self.t[np.flatnonzero(np.diff(self._piece_of, prepend=-1))]
        spells = {}
        for name, values in zip(in_force, self.problem.evaluate(in_force.values(), p=self._inputs), strict=True):
            flips = np.append(starts, math.inf)[np.flatnonzero(np.diff(values > 0, prepend=False, append=False))]
            spells[name] = [(start, end) for start, end in flips.reshape(-1, 2).tolist() if end > start]
        return spells

    @cached_property
    def t(self) -> Floats:
        return np.array([node.t for node in self.nodes])

    @cached_property
    def y(self) -> Floats:
        """A row for each state and a column for each node."""
        return np.array([node.y for node in self.nodes]).T

    @cached_property
    def _derivatives(self) -> Floats:
        return np.array([node.w[: len(node.y)] for node in self.nodes]).T

    @cached_property
    def _piece_of(self) -> NDArray[np.intp]:
        return np.cumsum([0] + [after.piece.p is not before.piece.p for before, after in self._steps()])

    @cached_property
    def _inputs(self) -> Floats:
        return np.array(list({id(node.piece.p): node.piece.p for node in self.nodes}.values())).T

    def _locate(self, days: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
        before = self.t.searchsorted(days, "right") - 1
        p = self._inputs[:, self._piece_of[before]] if self._inputs.shape[1] > 1 else self._inputs[:, 0]
        return before, np.minimum(before + 1, len(self.nodes) - 1), p

    def sketch(self, days: Floats) -> tuple[Floats, Floats]:
        """States and inputs, by cubic interpolation: good to about 0.1%, which is finer than a chart can show."""
        before, after, p = self._locate(days)
        h = self.t[after] - self.t[before]
        s = (days - self.t[before]) / np.where(h > 0, h, 1.0)
        start, rise = self.y[:, before], self.y[:, after] - self.y[:, before]
        bend = (1 - s) * (h * self._derivatives[:, before] - rise) - s * (h * self._derivatives[:, after] - rise)
        return start + s * (rise + (1 - s) * bend), p

    def exact(self, days: Floats) -> tuple[Floats, Floats]:
        """States and inputs at the solver's accuracy: one more of its own steps, to all the days at once."""
        before, after, p = self._locate(days)
        t, y = self.t[before], self.y[:, before]
        h, system = days - t, self.problem.system
        with np.errstate(all="ignore"):
            rates: Callable[..., list[Floats]] = system.factory(self.signals.derivatives, arrays=True)(
                p, self.problem.edge_hazard
            )
            stages = np.empty((len(DOP853.B), *y.shape))
            flat = stages.reshape(len(stages), -1)
            for index, stage in enumerate(stages):
                trial = y + h * (DOP853.A[index, :index] @ flat[:index]).reshape(y.shape)
                for row, value in zip(stage, rates(t + DOP853.C[index] * h, trial), strict=True):
                    row[:] = value
            result: Floats = y + h * (DOP853.B @ flat).reshape(y.shape)
            # At a standstill a step can be far longer than is stable, and then magnifies the least rounding.
            length, rise = self.t[after] - t, self.y[:, after] - y
            reach = abs(rise) + length * (abs(self._derivatives[:, before]) + abs(self._derivatives[:, after]))
            wild = ~(abs(result - y) <= 2 * reach + 1e-10 * y.max(axis=0)).all(axis=0)
            result[:, wild] = (y + rise * h / length)[:, wild]
        if any(node.interpolant for node in self.nodes):
            for index in np.unique(after):
                if interpolant := self.nodes[index].interpolant:
                    columns = np.flatnonzero((after == index) & (h > 0))
                    result[:, columns] = interpolant(days[columns])
        result[:, h == 0] = y[:, h == 0]
        return result, p
