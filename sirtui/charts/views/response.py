"""The headline numbers against one input, with its present value marked."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sirtui.charts.chart import Chart, Line, Marker, Plot, Rule, Stack, cycle
from sirtui.charts.view import Scene, View, ViewOptions
from sirtui.charts.views.varying import (
    WORKING,
    as_share,
    chosen_metric,
    input_axis,
    metric_axis,
    metric_text,
    those_that_fit,
)
from sirtui.numerals import percent
from sirtui.scenario.fields import Field
from sirtui.scenario.scenario import Scenario
from sirtui.solve.metric_labels import meaning
from sirtui.study.job import Job
from sirtui.study.sweep_inputs import input_name, input_text, metric_keys

if TYPE_CHECKING:
    from sirtui.study.response import Response

_EFFICACIES = (0.5, 0.7, 0.9)


def _telling_keys(scenario: Scenario, field: Field) -> list[str]:
    """What is most worth seeing against this kind of input."""
    model, keys, name = scenario.model, metric_keys(scenario), field.path.partition(".")[0]
    parameter, size = model.linked.get(name), keys[2]
    leaving_latency = (flow for flow in model.flows if flow.source in model.named("exposed"))
    if parameter and parameter.unit != "share" and any(parameter.name in flow.rate.names for flow in leaving_latency):
        wanted = ["growth_rate", "doubling_time", "peak_infected", "peak_day"]
    elif parameter and parameter.name == model.transmission:
        wanted = ["peak_infected", "peak_day", size, "herd_immunity_threshold", "required_coverage", "doubling_time"]
        wanted[1:1] = ["required_coverage"] * scenario.vaccinates
    elif name in ("coverage", "efficacy"):
        wanted = ["peak_infected", size, "effective_r", "required_coverage" if name == "efficacy" else "peak_day"]
    elif name == "capacity":
        wanted = ["days_over_capacity", "first_day_over_capacity", "deaths"]
    else:
        loads = ["deaths", f"peak_{model.load}", "days_over_capacity", "infections_averted", "endemic_level"]
        wanted = ["peak_infected", size, "peak_day", *loads, *["r0"] * (name != field.section)]
    return [key for key in wanted if key in keys or key.endswith("capacity")]


def _panel(scene: Scene, found: "Response", key: str) -> Plot:
    scenario, field, view_options = found.scenario, found.field, scene.view_options
    share = as_share(key, scenario, view_options, field)
    scale, y = scenario.population if share else 1.0, metric_axis(key, scenario, view_options, share)
    values, title = found.numbers[key] / scale, meaning(key, scenario).label
    lines, rules = [], [Rule(field.value, vertical=True, stretches=False)] if math.isfinite(field.value) else []
    own = Line(found.values, values, role="infectious" if meaning(key, scenario).form == "people" else "accent")
    if key == "doubling_time":
        # It grows without bound as the outbreak slows to a halt, and past that is a halving time.
        own, growing = replace(own, y=np.where(values > 0, values, np.nan)), values[values > 0]
        if len(growing) and growing.max() > 8 * np.median(growing):
            y = replace(y, high=float(f"{6 * np.median(growing):.1g}"))
    elif key == "required_coverage" and not field.path.startswith("efficacy"):
        efficacy, threshold = scenario.stated.get("efficacy", 1.0), found.numbers["herd_immunity_threshold"]
        others = [each for each in _EFFICACIES if each != efficacy]
        lines = [Line(found.values, threshold / e, percent(e, 0), cycle(i + 5)) for i, e in enumerate(others)]
        own = replace(own, label=f"{percent(efficacy, 0)} efficacy" if isinstance(efficacy, float) else "this vaccine")
    if key == "required_coverage":
        y = replace(y, low=0.0, high=1.0)
    if key == "effective_r":
        rules.append(Rule(1.0, "Rₑ = 1"))
    if scenario.capacity and key == f"peak_{scenario.model.load or 'infected'}" and field.path != "capacity":
        rules.append(Rule(scenario.capacity / scale, "capacity", role="warning"))
    lines.append(own)
    if points := found.closed_forms.get(key):
        x, expected = np.array(points).T
        lines.append(Line(x, expected / scale, "closed form", "data", stroke="points"))
    # The marker is the solver's own number, unless the scenario has moved on since these curves were made.
    now = (
        scene.solution.numbers.get(key)
        if scene.scenario == scenario
        else np.interp(field.value, found.values, found.numbers[key])
    )
    markers = []
    if now is not None and math.isfinite(now) and found.extent[0] <= field.value <= found.extent[1]:
        markers = [Marker(field.value, now / scale, metric_text(key, now, scenario, share))]
    x_axis = input_axis(scenario, field, found.extent)
    return Plot(x_axis, y, tuple(lines), rules=tuple(rules), markers=tuple(markers), title=title)


def _draw(scene: Scene) -> Chart:
    found: Response | None = scene.found
    if found is None:
        return WORKING
    view_options, field = scene.view_options, found.field
    room = min(max(view_options.width // 44, 1), 3) * min(max(view_options.height // 11, 1), 3)
    keys = [key for key in _telling_keys(found.scenario, field) if np.isfinite(found.numbers[key]).any()]
    keys = those_that_fit(
        keys, chosen_metric(found.scenario, view_options), len(keys) + 1 if view_options.exact else room
    )
    now = f"Marked: now, at {input_name(field)} {input_text(field, field.value)}"
    caption = found.notes or ((now,) if math.isfinite(field.value) else ())
    return Stack(tuple(_panel(scene, found, key) for key in keys), caption=caption)


def _job(scenario: Scenario, view_options: ViewOptions) -> Job:
    from sirtui.study.response import responding

    return Job(responding, (scenario, view_options.subject, view_options.extents))


RESPONSE = View("response", "Sweep", "How the headline numbers change with one input.", _draw, job=_job)
