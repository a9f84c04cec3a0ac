"""The whole summary of a scenario, with the intervals that its ranges give."""

from typing import Any

from sirtui.solve.solution import Solution


def full_summary(solution: Solution) -> dict[str, Any]:
    return solution.summary()
