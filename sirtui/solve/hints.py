"""Warnings and hints about a result, the most important first. None of them is a refusal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sirtui.numerals import people, percent, significant
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.scenario import Groups, Scenario
from sirtui.solve.checks import Check
from sirtui.solve.trajectory import Trajectory

Summary = Mapping[str, float | None]


class Hint(NamedTuple):
    code: str
    message: str
    urgent: bool = False  # It changes how the headline numbers should be read.


def coded(warnings: Iterable[Sequence[Any]]) -> list[dict[str, str]]:
    """Warnings that start with a code and a message, as every command's JSON lists them."""
    return [{"code": code, "message": message} for code, message, *_ in warnings]


def hints(scenario: Scenario, trajectory: Trajectory, numbers: Summary, checks: list[Check]) -> list[Hint]:
    found = [*_on_result(scenario, trajectory, numbers, checks), *_on_inputs(scenario, numbers)]
    if scenario.groups:
        found += _on_groups(scenario.groups, scenario.population)
    found += [Hint("file_note", note) for note in scenario.notes]
    return sorted(found, key=lambda hint: not hint.urgent)


def _on_result(scenario: Scenario, trajectory: Trajectory, numbers: Summary, checks: list[Check]) -> Iterator[Hint]:
    for check in checks:
        if not check.agrees:
            figures = f"{significant(check.value, 8)} against {significant(check.expected, 8)}"
            yield Hint("check_failed", f"The {check.name} check disagrees ({figures}). Distrust this result.", True)
    final, inside, peak_day = numbers["final_size"], numbers["infections_in_window"] or 0.0, numbers["peak_day"] or 0.0
    if final and (peak_day > scenario.days or inside < 0.99 * final):
        late = f"peaks on day {peak_day:,.0f}" if peak_day > scenario.days else "goes on"
        message = f"The outbreak {late}, past the {significant(scenario.days)} days shown: "
        message += f"{percent(1 - inside / final, 0)} of infections come later. The numbers cover all of it."
        yield Hint("beyond_window", message, peak_day > scenario.days or inside < 0.8 * final)
    carriers, last = list(trajectory.problem.system.carriers), trajectory.nodes[-1]
    if trajectory.vanished and not any(last.y[index] for index in carriers):
        at_end = trajectory.problem.generations(last.t, np.array(last.y), np.array(last.piece.p))
        if at_end.reproduction_number()[0] > 1:
            message = "Cases fell below 1e-250 and were taken to be gone. One new case would start another wave."
            yield Hint("vanished", message, True)
    if not scenario.in_fractions:
        cases = trajectory.y[carriers].sum(axis=0)
        lowest = np.minimum.accumulate(cases)
        troughs = lowest[(cases > np.maximum(1.0, 10 * lowest)) & (lowest < min(1.0, 0.5 * cases[0]))]
        if len(troughs):
            message = f"A wave grows back from {people(troughs[-1])} of a person. A real outbreak would likely end."
            yield Hint("regrowth", message, True)
    if not any(trajectory.nodes[0].y[index] for index in carriers) and not inside:
        yield Hint("no_cases", "Nobody is infected on day 0, so nothing happens.", True)
    for name, spells in trajectory.spells_in_force().items():
        if not spells:
            yield Hint("never_in_force", f"{name} never comes into force.")


def _on_inputs(scenario: Scenario, numbers: Summary) -> Iterator[Hint]:
    r0, needed, stated = numbers["r0"], numbers["required_coverage"], scenario.stated
    out_of_reach = (r0 or 0) > 1 if needed is None else needed > 1
    if out_of_reach and (scenario.vaccinates or "efficacy" in stated):
        takes = f"it would take {percent(needed, 0)} coverage" if needed else "it protects nobody"
        yield Hint("coverage_out_of_reach", f"Vaccination alone cannot stop it: at this efficacy {takes}.")
    if (
        scenario.in_fractions
        and problem_of(scenario).initial_state()[list(problem_of(scenario).system.cumulative)].sum() >= 1
    ):
        yield Hint("all_infected", "With a population of 1 values are fractions, so 1 infected is everybody.", True)
    if 1 < scenario.population < 100:
        yield Hint("small_population", "With fewer than 100 people chance dominates. Curves show only a tendency.")
    if r0 is None:
        yield Hint("no_r0", "This model has no finite R₀. Do the infected ever stop being infectious?")
    elif r0 > 20:
        yield Hint("high_r0", f"R₀ is {significant(r0)}, above that of measles (about 15). Are the rates per day?")
    elif abs(r0 - 1) < 1e-9 and numbers["final_size"] is not None:
        yield Hint("at_threshold", "At R₀ = 1 a closed outbreak fades slowly. It does not become endemic.")
    gamma, days = stated.get("gamma"), stated.get("infectious_days")
    if (isinstance(gamma, float) and gamma > 1) or (isinstance(days, float) and days < 1):
        yield Hint("short_infectious_period", "The infectious period is under a day. Is γ a rate, or is it the days?")
    beta = stated.get("beta")
    if isinstance(beta, float) and beta > 1:
        yield Hint("high_beta", "β is above 1. That can be right, as it is a rate; check that it is per day.")
    if isinstance(beta, float) and r0 and r0 < 0.1 and 0.5 < r0 * scenario.population < 200 and not scenario.network:
        yield Hint("mass_action_beta", "β is so small that it may be per pair of people. If so, set mass_action_beta.")


def _on_groups(groups: Groups, population: float) -> Iterator[Hint]:
    sizes, contacts = np.array(groups.sizes), np.array(groups.contacts)

    def imbalance(matrix: np.ndarray) -> np.ndarray:
        total = sizes[:, None] * matrix
        return np.asarray(abs(total - total.T) / np.maximum(np.maximum(total, total.T), 1e-300))

    gaps = imbalance(contacts)
    if gaps.max() > 0.25:
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        one, other = groups.names[i], groups.names[j]
        there, back = people(sizes[i] * contacts[i, j]), people(sizes[j] * contacts[j, i])
        message = (
            f"Contacts are not reciprocal: {one} have {there} a day with {other}, but {other} have {back} with them."
        )
        if imbalance(contacts.T).mean() < 0.5 * gaps.mean():
            message += " The transpose fits better: row i should hold the contacts of one person in i."
        yield Hint("not_reciprocal", message)
    if sizes.sum() > 1.001 and abs(sizes.sum() / population - 1) > 1e-3:
        yield Hint(
            "sizes_scaled",
            f"The group sizes add up to {people(sizes.sum())}; they were scaled to {people(population)}.",
        )
