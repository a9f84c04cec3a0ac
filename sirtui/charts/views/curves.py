"""The outbreak over time: compartments, new and cumulative infections, Rₑ, and the model's own quantities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sirtui.charts.chart import Axis, Chart, Line, Plot, Rule, Stack, Text, cycle
from sirtui.charts.view import Scene, View
from sirtui.charts.views.timeline import (
    Reading,
    amount,
    at_cursor,
    capacity_rule,
    course_of,
    envelope_marks,
    other_curves,
    peak_marker,
    people_axis,
    readout,
    scale_of,
    time_plot,
)
from sirtui.model.declaration import Quantity
from sirtui.numerals import significant
from sirtui.scenario.degrees import Floats
from sirtui.solve.solution import Course, Solution

TOTAL = "all"  # The series of everyone infectious, where several compartments are.
_COLOURED = ("susceptible", "exposed", "infectious", "immune", "dead", "vaccinated")  # Also the first of the cycle.


class Curve(NamedTuple):
    name: str
    label: str
    role: str
    infected: bool


def series_of(solution: Solution) -> list[Curve]:
    """What the Curves view can draw, each in a colour of its own."""
    model = solution.scenario.model
    listed = [(c.name, c.label, c.role) for c in model.compartments]
    listed += {(s.compartment, "Vaccinated", s.role) for s in solution.problem.system.states if s.role == "vaccinated"}
    if len(model.named("infectious")) > 1:
        listed.insert(0, (TOTAL, "All infectious", "infectious"))
    roles = [role for _, _, role in listed]
    spare = [cycle(n) for n in (6, 7, 8, 9, *(n for n, role in enumerate(_COLOURED) if role not in roles))]
    found = []
    for index, (name, label, role) in enumerate(listed):
        first = role in _COLOURED and role not in roles[:index]
        colour = role if first else spare.pop(0) if spare else cycle(index)
        found.append(Curve(name, label, colour, name == TOTAL or name in model.infected))
    return found


def crowded_out(solution: Solution) -> frozenset[str]:
    """The series to hide on opening, where the healthy would flatten the curve that matters."""
    scenario = solution.scenario
    small = 0 < solution.peaks["infected"][0] < 0.06 * scenario.population
    if small or scenario.capacity is not None or scenario.chance or scenario.data:
        return frozenset(series.name for series in series_of(solution) if not series.infected)
    return frozenset()


def _data(scene: Scene, key: str) -> Sequence[Line]:
    if scene.scenario.data is None:
        return ()
    from sirtui.charts.views.fit import data_lines

    return data_lines(scene, key)


def _about_overlays(scene: Scene) -> list[Text]:
    notes = [scene.envelope.label] if scene.envelope else []
    if scene.scenario.data:
        from sirtui.study.fit.observations import goodness

        notes.append(goodness(scene.solution).text)
    return [" · ".join(notes)] if notes else []


def _compartments(scene: Scene) -> Chart:
    solution, view_options, model = scene.solution, scene.view_options, scene.scenario.model
    course, scale = course_of(solution, view_options, scene.scenario.days), scale_of(solution, view_options)
    everything = series_of(solution)
    # A family is many infected curves, among which the other compartments would be noise.
    listed = [s for s in everything if s.role == "infectious"] if scene.family else everything

    def values(course: Course, name: str) -> Floats:
        return course.prevalence if name == TOTAL else course.columns[name]

    own = [Line(course.days, values(course, s.name) / scale, s.label, s.role, s.name, series=s.name) for s in listed]
    shows_infected = not any(line.series in view_options.hidden for line in own if line.role == "infectious")
    bands, spread = envelope_marks(scene, "infected", "infectious") if shows_infected else ([], [])
    caption = _about_overlays(scene)
    if now := at_cursor(scene):
        caption = [readout(scene, now, {s.name: (amount(values(now, s.name)[0], scene), s.role) for s in everything})]
    behind = other_curves(scene, lambda course: course.prevalence)
    return time_plot(
        scene,
        people_axis(scene),
        [*spread, *behind, *own, *_data(scene, "compartments")],
        bands=bands,
        rules=capacity_rule(scene)
        if not model.load or model.load in course.columns.keys() - _quantities(scene)
        else [],
        markers=peak_marker(scene, "infected", "infectious") if shows_infected else [],
        caption=caption,
    )


def _quantities(scene: Scene) -> set[str]:
    return {quantity.name for quantity in scene.scenario.model.quantities}


def _infections(scene: Scene, key: str, data: str, label: str, read: Reading) -> Plot:
    course = course_of(scene.solution, scene.view_options, scene.scenario.days)
    own = Line(course.days, read(course) / scale_of(scene.solution, scene.view_options), label, "infectious")
    bands, spread = envelope_marks(scene, key, "infectious")
    now = at_cursor(scene)
    caption = [readout(scene, now, {label.lower(): (amount(read(now)[0], scene), "infectious")})] if now else []
    lines = [*spread, *other_curves(scene, read), own, *_data(scene, data)]
    return time_plot(scene, people_axis(scene), lines, bands=bands, caption=caption or _about_overlays(scene))


def _new_cases(scene: Scene) -> Chart:
    return _infections(scene, "incidence", "incidence", "New infections a day", lambda course: course.incidence)


def _cumulative(scene: Scene) -> Chart:
    return _infections(
        scene, "cumulative_infections", "cumulative", "Infected so far", lambda course: course.cumulative
    )


def _reproduction(scene: Scene) -> Chart:
    # Each point is an eigenvalue problem, so many groups get fewer of them.
    points = 60 if len(scene.solution.problem.system.carriers) > 8 else 0
    course = course_of(scene.solution, scene.view_options, scene.scenario.days, points)
    values = course.effective_r
    lines = [*other_curves(scene, lambda other: other.effective_r, people=False, points=points)]
    lines.append(Line(course.days, values, "Rₑ: people that one case infects", "accent", "Rₑ"))
    caption: list[Text] = ["Cases rise while Rₑ is above 1."]
    if now := at_cursor(scene):
        value = float(now.effective_r[0])
        caption = [readout(scene, now, {"Rₑ": (significant(value) if np.isfinite(value) else "–", "accent")})]
    return time_plot(scene, Axis(log=scene.view_options.log), lines, rules=[Rule(1.0, "Rₑ = 1")], caption=caption)


def _quantity(scene: Scene, quantity: Quantity) -> Plot:
    solution, name = scene.solution, quantity.name
    role = "dead" if name == "deaths" else cycle(6)
    course, scale = course_of(solution, scene.view_options, scene.scenario.days), scale_of(solution, scene.view_options)
    bands, lines = envelope_marks(scene, name, role)
    lines += other_curves(scene, lambda other: other.columns.get(name, other.days * np.nan))
    if quantity.compare_with:
        true = course.of(solution.problem.system.comparisons[name])[0] / scale
        lines.append(Line(course.days, true, quantity.compare_with.label, "infectious", "true"))
    lines.append(Line(course.days, course.columns[name] / scale, quantity.label, role))
    lines += _data(scene, name)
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


def _model_quantities(scene: Scene) -> Chart:
    model, view_options = scene.scenario.model, scene.view_options
    listed = sorted(model.quantities, key=lambda quantity: quantity.name != model.load)
    listed = [quantity for quantity in listed if quantity.name not in view_options.hidden] or listed
    room = len(listed) if view_options.exact else max(1, view_options.width // 50) * max(1, view_options.height // 11)
    plots = tuple(_quantity(scene, quantity) for quantity in listed[:room])
    totals = []
    for quantity in listed[room:]:
        value = scene.solution.numbers.get(next(key for key in _keys(quantity) if key in scene.solution.numbers))
        totals.append(f"{quantity.label} {'peak ' * (not quantity.running_total)}{amount(value or 0.0, scene)}")
    return Stack(plots, caption=("Not drawn: " + " · ".join(totals),) if totals else ())


def _keys(quantity: Quantity) -> tuple[str, ...]:
    return f"peak_{quantity.name}", f"total_{quantity.name}", quantity.name


CURVES = View("curves", "Curves", "How many people are in each compartment, day by day.", _compartments, over_time=True)
NEW_CASES = View("incidence", "Daily", "New cases: infections each day.", _new_cases, over_time=True)
CUMULATIVE = View("cumulative", "Total", "Everyone infected so far.", _cumulative, over_time=True)
REPRODUCTION = View(
    "re", "Rₑ", "How many people one case infects, as immunity and measures act.", _reproduction, over_time=True
)
QUANTITIES = View(
    "quantities",
    "Outcomes",
    "What the model adds: deaths, beds, reported against true cases.",
    _model_quantities,
    lambda scenario: "" if scenario.model.quantities else "This model adds no quantities. Try hospital, covid or sird.",
    over_time=True,
)
