"""Groups: the curve and the attack rate of each, and a picture of who meets whom."""

from dataclasses import replace

from sirtui.charts.chart import Axis, Bar, Bars, Chart, Heatmap, Line, Stack, Text, cycle
from sirtui.charts.view import Scene, View
from sirtui.charts.views.timeline import amount, at_cursor, course_of, readout, time_plot
from sirtui.charts.wording import count
from sirtui.numerals import percent, significant
from sirtui.scenario.scenario import Scenario

_NAMED_CURVES, _UNEVEN = 6, 30


def _lacks(scenario: Scenario) -> str:
    return "" if scenario.groups else "The scenario has no groups. Add them, or open the preset two-ages."


def _by_group(scene: Scene) -> Chart:
    solution, view_options, system = scene.solution, scene.view_options, scene.solution.problem.system
    groups = solution.groups or []
    course = course_of(solution, view_options, scene.scenario.days)
    infectious = [system.total("infectious", group=index) for index in range(len(groups))]
    many = len(groups) > _NAMED_CURVES
    lines = [
        Line(
            course.days,
            values / (group["size"] if view_options.percent else 1.0),
            group["name"],
            f"heat{3 + 12 * index // (len(groups) - 1)}" if many else cycle(index),
            group["name"] if not many or index in (0, len(groups) - 1) else "",
            in_legend=not many,
        )
        for index, (group, values) in enumerate(zip(groups, course.of(*infectious), strict=True))
    ]
    caption = []
    if now := at_cursor(scene):
        people = replace(scene, view_options=replace(view_options, percent=False))
        values = zip(lines, groups, now.of(*infectious)[:, 0], strict=True)
        texts = {
            line.label: (percent(value / group["size"]) if view_options.percent else amount(value, people), line.role)
            for line, group, value in values
        }
        caption.append(readout(scene, now, texts))
    y = Axis(
        "share of each group infected" if view_options.percent else "infected",
        log=view_options.log,
        percent=view_options.percent,
    )
    curves = time_plot(scene, y, lines, caption=caption)
    bars = []
    for group in groups:
        share = group["infections_in_window"] / group["size"] if group["attack_rate"] is None else group["attack_rate"]
        deaths = "" if group["deaths"] is None else f", {count(group['deaths'], scene.scenario)} die"
        bars.append(Bar(group["name"], (share,), (percent(share) + deaths,)))
    title = "Attack rate" if solution.trajectory.closed else "Infections in the days shown, per person"
    rates = Bars(tuple(bars), (("", "infectious"),), Axis(percent=True), title=title)
    if view_options.width < 80 and view_options.height < len(groups) + len(scene.scenario.measures) + 12:
        rates_of = [f"{percent(bar.values[0], 0)} ({bar.label})" for bar in bars]
        ranked = sorted(range(len(bars)), key=lambda index: bars[index].values)
        listed = f"from {rates_of[ranked[0]]} to {rates_of[ranked[-1]]}" if many else " · ".join(rates_of)
        return replace(curves, caption=curves.caption or (f"{title}: {listed}",))
    return Stack((curves, rates), vertical=view_options.height >= 2 * len(groups) + 6)


def _contacts(scene: Scene) -> Chart:
    groups = scene.scenario.groups
    assert groups is not None
    contacts = [[float(value) for value in row] for row in groups.contacts]
    caption: list[Text] = []
    if (cell := scene.view_options.cell) and max(cell) < len(contacts):
        row, column = cell
        pair = f" a day: one of {groups.names[row]} with {groups.names[column]}"
        caption.append(((significant(contacts[row][column]), "text bold"), (pair, "muted")))
    caption += [((hint.message, "warning"),) for hint in scene.solution.hints if hint.code == "not_reciprocal"]
    # Schoolmates outnumber other contacts so far that an even scale would leave the rest one colour.
    uneven = max(map(max, contacts)) > _UNEVEN * min(map(min, contacts)) > 0
    return Heatmap(
        contacts,
        groups.names,
        groups.names,
        scale=Axis(log=uneven),
        cursor=scene.view_options.cell,
        title="Daily contacts of one person in each row",
        caption=tuple(caption),
    )


GROUPS = View("groups", "Groups", "The curve and the attack rate of each group.", _by_group, _lacks, over_time=True)
CONTACTS = View("contacts", "Contacts", "The contact matrix: who meets whom.", _contacts, _lacks)
