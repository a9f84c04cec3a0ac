"""Runs of one scenario, by number. A run is the same whichever others are made with it, with numba or without."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from sirtui.errors import InputError, SolveError
from sirtui.model.codegen import compile_factory
from sirtui.model.expression import Expr
from sirtui.numerals import significant
from sirtui.scenario.degrees import Floats, degrees_of
from sirtui.scenario.equations.problem import Problem, problem_of
from sirtui.scenario.equations.system import Trigger
from sirtui.scenario.scenario import Chance, Scenario
from sirtui.solve import jit_policy
from sirtui.solve.schedule import TRIGGER_KINDS, endless, switch_numbers
from sirtui.solve.stochastic import driver, layout
from sirtui.solve.stochastic.graph import Wiring, check_size, graph_for_runs, wiring_of
from sirtui.solve.stochastic.layout import Batch, Plan, Scratch
from sirtui.solve.stochastic.reaction_table import LOAD, first_rate, next_event, program_of
from sirtui.solve.stochastic.start import (
    scattered,
    split_ranges,
    streams,
    uniforms,
    whole_people,
    why_not,
    with_drawn_values,
)

KERNEL = "sirtui.solve.stochastic.compiled"
_MOST_EXACT_WORK = 1e6  # Events in a run times moves, past which `auto` leaps.
_LEAPING_WORK = 2e4
_PLAIN_SECONDS_PER_WORK = 1.5e-6
_STEPS_BETWEEN_PAUSES = {"exact": 400, "tau": 400, "graph": 40}


@dataclass(frozen=True)
class Runs:
    curves: Floats  # By run, day and curve.
    figures: dict[str, Floats]  # By summary key, with an entry for each run. `duration` is NaN if it has not ended.

    def __len__(self) -> int:
        return len(self.curves)


class Simulator:
    def __init__(self, scenario: Scenario, days: Floats) -> None:
        """`days` rise from 0 to the end of the window. They are only when curves are recorded, and change no run."""
        if reason := why_not(scenario):
            raise InputError(reason)
        self.scenario, self.days, self.problem = scenario, days, problem_of(scenario)
        self.system, chance = self.problem.system, scenario.chance or Chance()
        self.program, self.seed = program_of(self.system, scenario.model), int(chance.seed)
        self.ranges, self.held = split_ranges(scenario)
        self.start = whole_people(self.system, self.problem.initial_state())
        self.people = int(sum(n for n, item in zip(self.start, self.system.states, strict=True) if item.compartment))
        renewal = float(self.problem.evaluate([self.system.replenishment_rate])[0])
        self.closed = not renewal > 0
        passing = self.people + (0.0 if self.closed else scenario.days * renewal / 2)
        work = passing * (len(scenario.model.compartments) - 1) * max(2.0, len(self.program.moves) / 2)
        if scenario.network:
            check_size(scenario.network, self.people)
            work *= 1 + degrees_of(scenario.network).mean / 2
        leaps = chance.method == "tau" or (chance.method == "auto" and work > _MOST_EXACT_WORK)
        self.method = "graph" if scenario.network else "tau" if leaps else "exact"
        leaping = _LEAPING_WORK * len(self.program.moves) * (1.0 if self.closed else max(1.0, scenario.days / 160))
        # Roughly what a run takes without numba.
        self.plain_seconds = _PLAIN_SECONDS_PER_WORK * (min(work, leaping) if self.method == "tau" else work)

    @cached_property
    def wiring(self) -> Wiring | None:
        return wiring_of(self.scenario.network, self.people, self.seed) if self.scenario.network else None

    @property
    def repeated_edges(self) -> float:
        """About what share of a random graph's edges are loops or repeats."""
        if self.problem.edge_hazard is None:
            return 0.0
        degrees = self.problem.edge_hazard.degrees
        return (degrees.onward + degrees.onward**2 / 2) / (self.people * degrees.mean)

    def get_ready(self, kernel: Any) -> None:
        """Do what the first run would otherwise wait for."""
        _ = self.wiring, self._plan(kernel is not None)

    def runs(self, numbers: range, kernel: Any) -> Runs:
        """`kernel` is the module `KERNEL`, or None for plain Python."""
        parts = [part for part in self.in_parts(numbers, kernel) if part]
        figures = {key: np.concatenate([part.figures[key] for part in parts]) for key in parts[0].figures}
        return Runs(np.concatenate([part.curves for part in parts]), figures)

    def in_parts(self, numbers: range, kernel: Any) -> Iterator[Runs | None]:
        """Pauses every few milliseconds, with the runs that have ended since the last pause, if any have."""
        problem = with_drawn_values(self.problem, self.ranges, self.seed, numbers)
        batch, (plan, scratch) = self._batch(problem, numbers), self._plan(kernel is not None)
        targeted = bool(self.scenario.network and self.scenario.network.vaccinate != "random")
        graph = graph_for_runs(self.wiring, self.system, self.program, targeted)
        if kernel is None:
            batch, plan, scratch = _as_lists(batch)._replace(curves=batch.curves), _as_lists(plan), _as_lists(scratch)
        advance, steps = (driver.advance, 2) if kernel is None else (kernel.advance, _STEPS_BETWEEN_PAUSES[self.method])
        done = 0
        while done < len(numbers):
            before, done = done, advance(plan, scratch, graph, batch, done, steps)
            yield self._finished(batch, slice(before, done), numbers) if done > before else None

    def _plan(self, compiled: bool) -> tuple[Plan, Scratch]:
        program, states, moves = self.program, len(self.program.affects_rates), len(self.program.moves)
        main, curves = (
            _routine(outputs, states, compiled) for outputs in (program.readings, tuple(program.curves.values()))
        )
        event = _routine(next_event(program), states, True) if compiled and next_event(program) else (0, 0, 0)
        plan = Plan(
            main[0],
            main[1],
            curves[0],
            curves[1],
            event[0],
            event[1],
            np.array(program.moves, np.int32, ndmin=2)[:moves],
            np.array(program.affects_rates, np.int32),
            np.array(self.days, float),
            first_rate=first_rate(program),
            own_inputs=len(self.system.inputs),
            timed=int(program.timed),
            closed=int(self.closed),
            spontaneous=int(program.spontaneous),
            leaps=int(self.method == "tau"),
            burst=50 if self.method == "tau" else max(20, 2000 // (moves + 1)),
            patience=1000 * self.people + 1_000_000,
        )
        readings = len(program.readings)
        sizes = (main[2], curves[2], event[2], readings, readings, states, states, states, moves)
        return plan, Scratch._make(map(np.zeros, (*sizes, (2, states + readings))))

    def _batch(self, problem: Problem, numbers: range) -> Batch:
        system, program, count = self.system, self.program, len(numbers)
        stated, whole = np.atleast_2d(problem.initial_state().T), np.tile(self.start, (count, 1))
        if self.ranges:
            distinct, which = np.unique(stated, axis=0, return_inverse=True)
            whole = np.array([whole_people(system, y) for y in distinct])[which.ravel()]
        if self.scenario.groups:
            whole = scattered(system, stated, whole, uniforms(self.seed, numbers, "first cases"))
        states = np.pad(whole, ((0, 0), (0, len(program.affects_rates) - len(system.states))))
        inputs = np.zeros((count, len(system.inputs) + layout.FIRST_AWAITED + 2 * len(system.switches)))
        inputs[:, : len(system.inputs)] = problem.p.T
        boards = np.zeros((count, len(system.switches), layout.HURRIED + 1))
        for index, switch in enumerate(system.switches):
            boards[:, index, : layout.START] = switch.flag, _kind(switch.start), _kind(switch.end)
            boards[:, index, layout.START : layout.ON] = problem.evaluate(switch_numbers(switch)).T
        boards[:, :, layout.TIMES] = boards[:, :, layout.TIMES].round()
        peaks = np.zeros((count, len(program.peaks), 2))
        peaks[:, :, 0] = -math.inf
        clocks, curves = np.zeros((count, layout.CULPRIT + 1)), np.empty((count, len(self.days), len(program.curves)))
        doses = self._doses(problem, states)
        return Batch(states, inputs, boards, clocks, peaks, doses, streams(self.seed, numbers), curves)

    def _doses(self, problem: Problem, states: Floats) -> Floats:
        roles = [item.role for item in self.system.states]
        if "vaccinated" not in roles or not self.scenario.network:
            return np.zeros(len(states))
        protected = states[:, roles.index("vaccinated")]
        offered = protected + states[:, roles.index("susceptible")]
        return np.asarray(np.maximum(protected, np.floor(offered * problem.input("coverage") + 0.5)))

    def _finished(self, batch: Batch, rows: slice, numbers: range) -> Runs:
        clocks, states, inputs, peaks = (
            np.array(part[rows]).T for part in (batch.clocks, batch.states, batch.inputs, batch.peaks)
        )
        for row in np.flatnonzero(clocks[layout.STATUS] > layout.LASTING):
            raise self._failure(clocks[:, row], numbers[rows][row])
        program, curves = self.program, batch.curves[rows]
        totals = self.problem.evaluate(program.totals.values(), clocks[layout.NOW], states, inputs)
        figures = dict(zip(program.totals, totals, strict=True))
        figures |= {f"peak_{name}": heights for name, heights in zip(program.peaks, peaks[0], strict=True)}
        figures["peak_day"] = peaks[1, 0]
        figures["duration"] = np.where(clocks[layout.STATUS] == layout.DIED_OUT, clocks[layout.LAST_ILL], np.nan)
        figures["attack_rate"] = figures["final_size"] / inputs[self.system.inputs.index("population")].round()
        figures["infections_in_window"] = curves[:, -1, -1]
        if self.system.load:
            load = figures.pop(f"peak_{LOAD}")
            figures["over_capacity"] = 1.0 * (load > inputs[self.system.inputs.index("capacity")])
        return Runs(curves, figures)

    def _failure(self, clock: Floats, number: int) -> Exception:
        if clock[layout.STATUS] == layout.ENDLESS:
            return endless(self.system.switches[int(clock[layout.CULPRIT])].name)
        cause = "it never comes to rest"
        if clock[layout.STATUS] == layout.BAD_RATE:
            cause = "a rate is negative or not a finite number, and a chance event needs one of 0 or more"
        return SolveError(f"Run {number + 1:,} failed on day {significant(clock[layout.NOW], 4)}: {cause}.")


def kernel_for(plain_seconds: float = math.inf) -> Any:
    return jit_policy.compiled(KERNEL, plain_seconds)


def _kind(trigger: Trigger | None) -> int:
    return TRIGGER_KINDS.index(trigger.kind if trigger else None)


@lru_cache(maxsize=16)
def _routine(outputs: tuple[Expr, ...], states: int, compiled: bool) -> tuple[Any, ...]:
    """What `prepare` and `evaluate` are given, and how many constants they keep."""
    if compiled:
        from sirtui.solve.llvm_codegen import routine

        return routine(outputs)
    return compile_factory(outputs, states, arrays=False), None, 1


def _as_lists(arrays: Any) -> Any:
    """Python is several times quicker with its own lists and floats."""
    return type(arrays)(*(part.tolist() if isinstance(part, np.ndarray) else part for part in arrays))
