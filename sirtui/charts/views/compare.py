"""The pins and the current scenario in a table."""

from collections.abc import Sequence

from sirtui.charts.chart import Chart, Page, Table, Text
from sirtui.charts.view import Scene, View
from sirtui.charts.wording import difference, shown
from sirtui.solve.solution import Solution

_COLUMNS = {
    "peak_infected": "Peak",
    "peak_day": "Peak day",
    "final_size": "Final size",
    "infections_in_window": "Infections",
    "deaths": "Deaths",
    "days_over_capacity": "Days over",
    "r0": "R₀",
    "herd_immunity_threshold": "Herd imm.",
    "infections_averted": "Averted",
}


def comparison_table(solutions: Sequence[Solution], names: Sequence[str], width: int) -> Table:
    """As many columns as fit. Under each scenario but the first stand its differences from the first."""
    keys = [key for key in _COLUMNS if any(solution.numbers[key] is not None for solution in solutions)]
    if all(solution.numbers["final_size"] is not None for solution in solutions):
        keys.remove("infections_in_window")
    room = width - min(max(map(len, names)), 18) - 2
    while len(keys) > 2 and sum(max(len(_COLUMNS[key]), 7) + 2 for key in keys) > room:
        keys.remove("peak_day" if "peak_day" in keys and keys[-1] in ("deaths", "days_over_capacity") else keys[-1])
    rows: list[tuple[Text, ...]] = []
    for index, (name, solution) in enumerate(zip(names, solutions, strict=True)):
        scenario, numbers = solution.scenario, solution.numbers
        rows.append((((name, "bold"),), *(shown(key, numbers[key], scenario) for key in keys)))
        if index:
            gaps = (difference(key, numbers[key], solutions[0].numbers[key], scenario) for key in keys)
            rows.append(("", *(((gap, "muted"),) for gap in gaps)))
    return Table(("", *(_COLUMNS[key] for key in keys)), tuple(rows), caption=(f"▲▼ are differences from {names[0]}.",))


def _compare(scene: Scene) -> Chart:
    if not scene.pins:
        return Page(("Nothing is pinned yet. Pin a scenario, change something, and the two stand here.",), centred=True)
    names = [*(pin.scenario.title for pin in scene.pins), "now"]
    return comparison_table([*scene.pins, scene.solution], names, scene.view_options.width)


COMPARE = View("compare", "Compare", "The pinned scenarios and this one in a table, with differences.", _compare)
