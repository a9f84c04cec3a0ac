import pytest

from sirtui.charts.render.draw import render
from sirtui.charts.render.rows import plain
from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.charts.theme import load_theme
from sirtui.charts.view import Scene, ViewOptions
from sirtui.charts.views.chance import CHANCE, ensemble_job
from sirtui.charts.views.network import NETWORK, THRESHOLD
from sirtui.solve.solution import Solution
from tests.solve.stochastic.running import scenario

K = sum((k - 1) * k**-1.5 for k in range(2, 101)) / sum(k**-1.5 for k in range(2, 101))  # That of hubs.
LENSES = [ViewOptions(width=54, height=15), ViewOptions(width=170, height=52, percent=True, log=True)]


def drawn(view, question, view_options, found_for=None):
    found = view.job(found_for or question, view_options).final_result() if view.job else None
    return view.draw(Scene(Solution(question), view_options, found=found))


def text(chart, view_options):
    return "\n".join(map(plain, render(chart, view_options.width, view_options.height, TerminalStyle(load_theme()))))


@pytest.mark.parametrize("view_options", LENSES)
@pytest.mark.parametrize(
    ("view", "base", "words"),
    [
        (CHANCE, "village", ["theory 33.3%", "500 runs, seed 1, exact", "final size"]),
        (NETWORK, "hubs", ["even mixing", "hubs first", f"K·β/(β+γ) = {K * 3 / 13:.2f}", f"K·β/γ = {K * 0.3:.2f}"]),
        (THRESHOLD, "hubs", [f"over {1 / K:.1%} of contacts", "largest degree", "this disease 23.1%"]),
    ],
)
def test_the_answer_is_on_the_screen(view, base, words, view_options):
    shown = text(drawn(view, scenario(base=base), view_options), view_options)
    assert [word for word in words if word not in shown] == []


@pytest.mark.parametrize("changes", [{}, {"infected": 0}, {"population": 1e9}, {"model": "sis"}, {"r0": 0.5}])
def test_the_histogram_holds_every_run(changes):
    chart = drawn(CHANCE, scenario(base="village", runs=20, **changes), LENSES[0])
    assert sum(chart.counts) == pytest.approx(1)
    assert len(chart.edges) == len(chart.counts) + 1 <= 24


@pytest.mark.parametrize("view_options", LENSES)
def test_views_draw_with_no_result_or_that_of_another_scenario(view_options):
    village = scenario(base="village", runs=5)
    assert "first runs" in text(CHANCE.draw(Scene(Solution(village), view_options)), view_options)
    assert "5 runs" in text(
        drawn(CHANCE, scenario(model="seir", population=1e6, runs=9), view_options, village), view_options
    )
    assert "R₀" in text(NETWORK.draw(Scene(Solution(scenario(base="hubs")), view_options)), view_options)


@pytest.mark.parametrize("network", [{"degrees": "poisson"}, {"degrees": "power-law", "min": 1, "max": 1}])
def test_other_degrees_draw(network):
    question = scenario(model="covid", network=network)
    assert "K·T" in text(drawn(NETWORK, question, LENSES[0]), LENSES[0])
    assert "grow" in text(drawn(THRESHOLD, question, LENSES[0]), LENSES[0])


def test_views_say_what_they_lack():
    assert "village" in CHANCE.lacks(scenario())
    assert "fractions" in CHANCE.lacks(scenario(base="village", population=1, infected=0.01))
    assert "hubs" in NETWORK.lacks(scenario())
    assert "same degree" in THRESHOLD.lacks(scenario(network={"degrees": "regular"}))


def test_every_lens_shares_one_job():
    assert len({ensemble_job(scenario(base="village"), view_options) for view_options in LENSES}) == 1
