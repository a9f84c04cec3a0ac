"""The S–I phase portrait: the outbreak as a path, whose top lies on the line S = N/R₀."""

import numpy as np

from sirtui.charts.chart import Axis, Chart, Line, Marker, Plot, Rule, Stroke, Text, cycle
from sirtui.charts.view import Scene, View
from sirtui.charts.views.timeline import amount, at_cursor, course_of, ghosts, people_axis, readout, scale_of
from sirtui.solve.solution import Course, Solution


def _phase(scene: Scene) -> Chart:
    solution, view_options, scenario = scene.solution, scene.view_options, scene.scenario
    scale = scale_of(solution, view_options)

    def path(each: Solution, label: str, role: str, stroke: Stroke = "solid") -> Line:
        course, by = course_of(each, view_options, scenario.days, 0), scale_of(each, view_options)
        susceptible = course.columns[each.scenario.model.susceptible]
        return Line(susceptible / by, course.prevalence / by, label, role, stroke=stroke)

    def marker(course: Course, label: str, role: str) -> Marker:
        return Marker(course.columns[scenario.model.susceptible][0] / scale, course.prevalence[0] / scale, label, role)

    lines = [path(pin, pin.scenario.title, role, "ghost") for pin, role in ghosts(scene)]
    lines += [path(member, member.scenario.title, cycle(n + (n > 1))) for n, member in enumerate(scene.family)]
    lines.append(path(solution, "The outbreak, from right to left", "infectious"))
    markers = [marker(solution.sketch(np.zeros(1)), "day 0", "text")]
    caption: list[Text] = []
    if now := at_cursor(scene):
        markers = [marker(now, f"day {now.days[0]:,.0f}", "accent")]
        susceptible, infected = now.columns[scenario.model.susceptible][0], now.prevalence[0]
        values = {"S": (amount(susceptible, scene), "susceptible"), "I": (amount(infected, scene), "infectious")}
        caption.append(readout(scene, now, values))
    r0 = solution.numbers["r0"]
    rules = (Rule(scenario.population / r0 / scale, "S = N/R₀", vertical=True, stretches=False),) if r0 else ()
    x = Axis("susceptible", 0.0, scenario.population / scale, percent=view_options.percent)
    return Plot(
        x, people_axis(scene, "infected"), tuple(lines), rules=rules, markers=tuple(markers), caption=tuple(caption)
    )


PHASE = View("phase", "Phase", "Infected against susceptible. Cases turn where S = N/R₀.", _phase, over_time=True)
