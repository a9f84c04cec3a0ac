"""Cross-checks: each compares the solver with a route that takes no time steps."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from sirtui.scenario.degrees import Floats
from sirtui.scenario.equations.reproduction import Generations
from sirtui.scenario.equations.system import System
from sirtui.solve.roots import Node
from sirtui.solve.trajectory import Trajectory

AGREEMENT = 1e-6


class Check(NamedTuple):
    name: str
    description: str
    value: float
    expected: float

    @property
    def agrees(self) -> bool:
        return math.isclose(self.value, self.expected, rel_tol=AGREEMENT, abs_tol=1e-200)


def cross_checks(trajectory: Trajectory, peak: float) -> Iterator[Check]:
    problem, system = trajectory.problem, trajectory.problem.system
    first, last = trajectory.nodes[0], trajectory.nodes[-1]
    people = [index for index, state in enumerate(system.states) if state.compartment]
    if trajectory.closed and not any(move.source in people and move.target is None for move in system.moves):
        total = sum(last.y[index] for index in people)
        yield Check("conservation", "Nobody is gained or lost", total, float(problem.input("population")))
    if not (trajectory.closed and _only_infection_depletes(system)):
        return
    # The closed forms hold from the last switch on, while every rate is steady.
    start = next(node for node in trajectory.nodes if node.piece.p is last.piece.p)
    doses = [move.rate for move in system.moves if move.dose]
    y, p = np.array(start.y), np.array(start.piece.p)
    if doses and problem.evaluate(doses, start.t, y, p).any():
        return
    generations = problem.generations(start.t, y, p)
    if not math.isfinite(reproduction := float(generations.reproduction_number()[0])):
        return
    still_to_come = (_on_network if problem.edge_hazard else _by_contacts)(trajectory, start, generations)
    so_far, final = (sum(node.y[index] for index in system.cumulative) for node in (start, last))
    yield Check("final_size", "The final size solves the final-size equation", final, so_far + still_to_come)
    at_risk = [move.source or 0 for move in system.moves if move.infection]
    infectious = [index for index, state in enumerate(system.states) if state.role == "infectious"]
    if len(at_risk) == len(infectious) == len(system.carriers) == 1 and start.piece.p is first.piece.p:
        rise = first.y[at_risk[0]] * (1 - (1 + math.log(reproduction)) / reproduction) if reproduction > 1 else 0.0
        yield Check("peak", "The peak has the height of the closed form", peak, first.y[infectious[0]] + rise)


@lru_cache(maxsize=32)
def _only_infection_depletes(system: System) -> bool:
    """Whether each state at risk has one way out, by infection, and no way in but a dose."""
    at_risk = [move.source for move in system.moves if move.infection]
    others = (move for move in system.moves if not move.infection and not move.dose)
    touched = any(end in at_risk for move in others for end in (move.source, move.target))
    return system.linear and None not in at_risk and len(set(at_risk)) == len(at_risk) and not touched


def _infections(system: System, start: Node, generations: Generations) -> tuple[Floats, Floats, Floats]:
    """For each infection move: those at risk, and how many of them the present cases, or one new case, would infect."""
    moves = [(row, move) for row, (move, _) in enumerate(system.linearised) if move.infection]
    caused = generations.responses[0, [row for row, _ in moves]] @ generations.residence[0]
    entered = [system.carriers.index(move.target or 0) for _, move in moves]
    at_risk = np.array([start.y[move.source or 0] for _, move in moves])
    return at_risk, caused @ [start.y[index] for index in system.carriers], caused[:, entered]


def _by_contacts(trajectory: Trajectory, start: Node, generations: Generations) -> float:
    """Newton's method on z = S (1 - exp(-(seeded + K z) / S)), from above, where it cannot miss the largest root."""
    at_risk, seeded, offspring = _infections(trajectory.problem.system, start, generations)
    if len(at_risk) == 1:
        return _in_one_pool(at_risk.item(), seeded.item(), offspring.item())
    reached = seeded > 0
    while (further := ~reached & (offspring[:, reached] > 0).any(axis=1)).any():
        reached |= further
    at_risk, offspring = at_risk[reached], offspring[reached][:, reached]
    seeded, offspring = seeded[reached] / at_risk, offspring / at_risk[:, None]
    infected, identity = at_risk.copy(), np.eye(len(at_risk))
    for _ in range(200 if len(at_risk) else 0):
        escape = np.expm1(-seeded - offspring @ infected)
        matrix, residual = identity - (at_risk * (1 + escape))[:, None] * offspring, infected + at_risk * escape
        change = np.linalg.solve(matrix, residual)
        infected -= change
        if abs(change.sum()) <= 1e-9 * abs(infected.sum()):
            break
    return float(infected.sum())


def _in_one_pool(at_risk: float, seeded: float, offspring: float) -> float:
    """The same on plain floats, which are far quicker for the simplest models."""
    infected = at_risk if seeded > 0 else 0.0
    for _ in range(200 if infected else 0):
        escape = math.expm1(-(seeded + offspring * infected) / at_risk)
        change = (infected + at_risk * escape) / (1 - (1 + escape) * offspring or math.inf)
        infected -= change
        if abs(change) <= 1e-9 * abs(infected):
            break
    return infected


def _on_network(trajectory: Trajectory, start: Node, generations: Generations) -> float:
    """The fixed point for θ, the share of edges that never transmit."""
    problem, system = trajectory.problem, trajectory.problem.system
    assert problem.edge_hazard is not None
    moves = [move for move, _ in system.linearised]
    # The share of all edges that transmit because one more edge leads to each carrier.
    spent = generations.responses[0, [move.spends_edge for move in moves]].sum(axis=0) @ generations.residence[0]
    spent /= problem.input("population")
    seeded = float(spent @ [start.y[index] for index in system.carriers])
    onward = sum(start.y[m.source or 0] * spent[system.carriers.index(m.target or 0)] for m in moves if m.infection)
    theta, which = start.y[-1], int("unprotected_degrees" in system.inputs)
    if not (seeded > 0 and len(problem.edge_hazard.tables[which][1][0])):
        return 0.0

    def lost(fall: float, along_edge: int) -> float:
        assert problem.edge_hazard is not None
        k, weight = problem.edge_hazard.tables[which][along_edge]
        now = weight * theta ** (k - k[0])
        return float(-now @ np.expm1(k * math.log1p(-fall / theta)) / now.sum())

    def excess(fall: float) -> float:
        return seeded + float(onward) * lost(fall, 1) - fall

    highest = theta * (1 - 1e-15)
    fall = highest if excess(highest) >= 0 else brentq(excess, 0, highest, xtol=1e-300, rtol=1e-12, disp=False)
    at_risk_people = {move.source for move in system.moves if move.infection and move.counters}
    return sum(start.y[index or 0] for index in at_risk_people) * lost(fall, 0)
