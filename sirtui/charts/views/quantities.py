"""The quantities that a model adds, such as deaths and beds, each on a plot of its own."""

from dataclasses import replace

import numpy as np

from sirtui.charts.chart import Chart, Line, Plot, Stack, cycle
from sirtui.charts.view import Scene, View
from sirtui.charts.views.fit import data_lines
from sirtui.charts.views.timeline import (
    amount,
    at_cursor,
    capacity_rule,
    course_of,
    envelope_marks,
    other_curves,
    peak_marker,
    people_amount,
    people_axis,
    readout,
    scale_of,
    time_plot,
)
from sirtui.model.declaration import Quantity
from sirtui.scenario.scenario import Scenario

# The least room for each plot.
_WIDTH = 50
_HEIGHT = 11


def _plot(scene: Scene, quantity: Quantity) -> Plot:
    solution = scene.solution
    name = quantity.name
    role = "dead" if name == "deaths" else cycle(6)
    course = course_of(solution, scene.view_options, scene.scenario.days)
    scale = scale_of(solution, scene.view_options)
    bands, lines = envelope_marks(scene, name, role)
    lines += other_curves(scene, lambda other: other.columns.get(name, other.days * np.nan))
    if quantity.compare_with:
        true = course.of(solution.problem.system.comparisons[name])[0] / scale
        lines.append(Line(course.days, true, quantity.compare_with.label, "infectious", "true"))
    lines.append(Line(course.days, course.columns[name] / scale, quantity.label, role))
    lines += data_lines(scene, name)
    now = at_cursor(scene)
    return time_plot(
        scene,
        people_axis(scene),
        lines,
        bands=bands,
        rules=capacity_rule(scene) if scene.scenario.model.load == name else [],
        markers=peak_marker(scene, name, role) if name in solution.peaks else [],
        caption=[readout(scene, now, {quantity.label: (amount(now.columns[name][0], scene), role)})] if now else [],
    )


def _in_brief(scene: Scene, quantity: Quantity) -> str:
    numbers = scene.solution.numbers
    keys = (f"peak_{quantity.name}", f"total_{quantity.name}", quantity.name)
    value = next(numbers[key] for key in keys if key in numbers)
    label = quantity.label if quantity.running_total else f"{quantity.label} peak"
    return f"{label} {people_amount(value or 0.0, scene)}"


def _draw(scene: Scene) -> Chart:
    model = scene.scenario.model
    options = scene.view_options
    listed = sorted(model.quantities, key=lambda quantity: quantity.name != model.load)
    listed = [quantity for quantity in listed if quantity.name not in options.hidden] or listed
    if options.exact:
        plots = [_plot(scene, quantity) for quantity in listed]
        if len(plots) > 1 and (scene.pins or scene.family or scene.envelope):  # Their columns would share names.
            plots = [replace(plot, title=quantity.label) for plot, quantity in zip(plots, listed, strict=True)]
        return Stack(tuple(plots))
    room = max(1, options.width // _WIDTH) * max(1, options.height // _HEIGHT)
    left_out = " · ".join(_in_brief(scene, quantity) for quantity in listed[room:])
    caption = (f"Not drawn: {left_out}",) if left_out else ()
    return Stack(tuple(_plot(scene, quantity) for quantity in listed[:room]), caption=caption)


def _lacks(scenario: Scenario) -> str:
    return "" if scenario.model.quantities else "This model adds no quantities. Try hospital, covid or sird."


QUANTITIES = View(
    "quantities",
    "Outcomes",
    "What the model adds: deaths, beds, reported against true cases.",
    _draw,
    _lacks,
    over_time=True,
)
