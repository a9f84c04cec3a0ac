"""Scenarios side by side, with their differences from the first."""

from collections.abc import Sequence
from typing import Any

from sirtui.solve.solution import Solution


def compared_keys(solutions: Sequence[Solution]) -> list[str]:
    return list(dict.fromkeys(key for solution in solutions for key in solution.numbers))


def comparison(solutions: Sequence[Solution]) -> list[dict[str, Any]]:
    """For each: its name, its summary, and how far each number lies above the first scenario's."""
    first = solutions[0].numbers

    def gap(value: float | None, base: float | None) -> float | None:
        return None if value is None or base is None else value - base

    return [
        {
            "name": solution.scenario.title,
            "summary": solution.summary(),
            "differences": {key: gap(solution.numbers.get(key), first.get(key)) for key in compared_keys(solutions)},
        }
        for solution in solutions
    ]
