"""Networks: the curve beside that of even mixing, and the threshold that hubs bring down."""

from dataclasses import replace

from sirtui.charts.chart import Axis, Chart, Line, Marker, Plot, Rule, Stack, Table, Text, cycle
from sirtui.charts.view import Scene, View, ViewOptions
from sirtui.charts.views.timeline import course_of, people_axis, scale_of, time_plot
from sirtui.charts.wording import shown
from sirtui.numerals import percent, significant
from sirtui.scenario.scenario import Scenario
from sirtui.study.job import Job
from sirtui.study.network import EVEN_MIXING, Alternative, other_priority, thresholds

_POINTS, _WIDE = 200, 70
_LIGHT_TAIL = 3.5
_NAMES = {"random": "random doses", "best-connected": "hubs first", EVEN_MIXING: EVEN_MIXING}
_COLUMNS = {"R₀": "r0", "Rₑ on day 0": "effective_r", "Peak": "peak_infected", "Peak day": "peak_day"}
_COLUMNS |= {"Final size": "final_size", "Attack rate": "attack_rate"}


def _lacks(scenario: Scenario) -> str:
    return "" if scenario.network else "The scenario has no network. Add one, or open the preset hubs."


def _lacks_degrees(scenario: Scenario) -> str:
    if scenario.network and scenario.network.degrees == "regular":
        return "On a regular network everyone has the same degree. Choose a power law, or open the preset hubs."
    return _lacks(scenario)


def _alternatives_job(scenario: Scenario, view_options: ViewOptions) -> Job:
    from sirtui.study.network import alternatives

    return Job(alternatives, (scenario, _POINTS))


def _compared(scene: Scene) -> Chart:
    solution, scenario, view_options = scene.solution, scene.scenario, scene.view_options
    assert scenario.network is not None
    others: tuple[Alternative, ...] = scene.found or ()
    course = course_of(solution, view_options, scenario.days)
    name = _NAMES[scenario.network.vaccinate] if other_priority(scenario) else "network"
    rows = [(name, "infectious", solution.numbers)]
    lines = [Line(course.days, course.prevalence / scale_of(solution, view_options), name, "infectious")]
    for other in others:
        mixed, values = other.name == EVEN_MIXING, other.infected / (other.population if view_options.percent else 1.0)
        role = cycle(0) if mixed else "vaccinated"
        rows.append((_NAMES[other.name], role, other.numbers))
        lines.insert(0, Line(other.days, values, _NAMES[other.name], role, stroke="ghost" if mixed else "solid"))
    plot, caption = time_plot(scene, people_axis(scene, "infected"), lines), _moments(scene)
    if view_options.height < 24 or view_options.width < _WIDE:
        sizes = [
            phrase
            for label, role, numbers in rows
            for phrase in ((f"  {label.split()[0]} ", role), (percent(numbers["attack_rate"] or 0.0, 0), "text"))
        ]
        return replace(plot, caption=((("Infected:", "text"), *sizes), *caption))
    table = Table(
        ("", *_COLUMNS),
        tuple(
            (((label, role),), *(shown(key, numbers[key], scenario) for key in _COLUMNS.values()))
            for label, role, numbers in rows
        ),
    )
    return Stack((plot, table), vertical=True, caption=caption)


def _moments(scene: Scene) -> tuple[Text, ...]:
    """The formulas are shown only where they are the model's own; any other model has T, from its flows."""
    found, r0 = scene.solution.network or {}, scene.solution.numbers["r0"]
    mean, onward, limit = (found[key] or 0.0 for key in ("mean_degree", "onward_degree", "r0_for_small_beta"))
    if r0 is None:
        return ()
    model = scene.scenario.model
    symbols = {parameter.symbol for parameter in model.parameters}
    one_stage = {"β", "γ"} <= symbols and len(model.named("infectious")) == 1
    formula, textbook = ("K·β/(β+γ)", "K·β/γ") if one_stage else ("K·T", "limit")
    return (
        f"R₀ = {formula} = {significant(r0)}; for small β, {textbook} = {significant(limit)}",
        f"People have {significant(mean)} contacts on average, but a case has K = ⟨k²−k⟩/⟨k⟩ = {significant(onward)}"
        " besides the one who infected it."
        if scene.view_options.width >= _WIDE
        else f"A case has K = {significant(onward)} contacts left to infect.",
    )


def _threshold(scene: Scene) -> Chart:
    network, edge_hazard, r0 = scene.scenario.network, scene.solution.problem.edge_hazard, scene.solution.numbers["r0"]
    assert network is not None
    assert edge_hazard is not None
    largest, onward = float(edge_hazard.degrees.k[-1]), edge_hazard.degrees.onward
    power_law = network.degrees == "power-law"
    label = f"exponent {significant(network.exponent)}" if power_law else "these degrees, cut short"
    lines = [Line(*thresholds(network), label, "infectious")]
    if power_law:
        other = _LIGHT_TAIL if network.exponent <= 3 else 2.5
        contrast = thresholds(replace(network, exponent=other))
        lines.insert(0, Line(*contrast, f"exponent {other}", cycle(0), stroke="ghost"))
    if not onward:
        return Plot(caption=("Nobody has more than one contact, so no outbreak can grow.",))
    passing = (r0 or 0.0) / onward
    caption = [f"It grows if over {percent(1 / onward)} of contacts pass it on."]
    if power_law and network.exponent <= 3:
        caption.append("With an exponent of 3 or less, that falls to zero.")
    else:
        caption.append("With so few hubs, that levels off." if power_law else "The best-connected bring that down.")
    return Plot(
        Axis("largest degree", log=True),
        Axis("threshold", log=True, percent=True),
        tuple(lines),
        rules=(Rule(passing, f"this disease {percent(passing)}", role="warning"),) if passing else (),
        markers=(Marker(largest, 1 / onward, "this network", "text"),),
        caption=tuple(caption),
    )


NETWORK = View(
    "network",
    "Network",
    "The curve on the network beside that of even mixing, and random doses against hubs first.",
    _compared,
    _lacks,
    _alternatives_job,
)
THRESHOLD = View(
    "threshold",
    "Threshold",
    "How the epidemic threshold falls as the largest degree grows.",
    _threshold,
    _lacks_degrees,
)
