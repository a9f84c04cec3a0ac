"""A chart of every kind, as the views make them."""

from datetime import date

import numpy as np

from sirtui.charts import chart as c


def outbreak(beta=0.3, points=401):
    days = np.linspace(0, 160, points)
    s, i, step, path = 999.0, 1.0, 160 / (points - 1) / 10, []
    for _ in days:
        path.append((s, i, 1000 - s - i))
        for _ in range(10):
            s, i = s - step * beta * s * i / 1000, i + step * (beta * s * i / 1000 - 0.1 * i)
    return days, *np.array(path).T


def town(beta=0.3, **more):
    t, s, i, r = outbreak(beta)
    lines = (
        c.Line(t, s, "Susceptible", "susceptible", "S"),
        c.Line(t, r, "Recovered", "immune", "R"),
        c.Line(t, i, "Infected", "infectious", "I"),
    )
    peak = c.Marker(t[i.argmax()], i.max(), f"peak {i.max():.0f}, day {t[i.argmax()]:.0f}", "infectious")
    return c.Plot(**{"x": c.Axis("day"), "y": c.Axis("people"), "lines": lines, "markers": (peak,), **more})


def samples():
    t, s, i, _ = outbreak()
    family = tuple(c.Line(t, outbreak(b)[2], f"β = {b}", c.cycle(n)) for n, b in enumerate((0.2, 0.3, 0.5, 0.7, 0.9)))
    x, y = np.linspace(0, 80, 60), np.linspace(0, 1, 40)
    heat = 300 - 250 * y[:, None] * np.exp(-(((x - 28) / 18) ** 2))
    heat[30:, 50:] = np.nan
    tornado = (c.Bar("β transmission", (266, 333)), c.Bar("γ recovery", (337, 269)), c.Bar("first cases", (300, 302)))
    ill = c.Line(t, i, "Infected", "infectious")
    charts = {
        "town": town(),
        "measures": town(
            x=c.Axis("", start_date=date(2026, 9, 1)),
            lines=(*town().lines, c.Line(t, outbreak(0.22)[2], "pinned", "ghost", stroke="ghost")),
            rules=(c.Rule(200, "capacity"),),
            spans=(c.Span(30, 60, "lockdown"), c.Span(80, 85, "lockdown"), c.Span(50, np.inf, "masks", "series1")),
            cursor=100,
            caption=("day 100: S 60, I 3, R 937",),
        ),
        "bands": c.Plot(
            c.Axis("day"),
            c.Axis("people"),
            (ill, c.Line(t[::16], i[::16] * 1.1, "cases", "data", stroke="points")),
            (c.Band(t, i * 0.4, i * 1.7, "infectious", "90%"), c.Band(t, i * 0.7, i * 1.3, "infectious", "50%", True)),
        ),
        "phase": c.Plot(c.Axis("susceptible"), c.Axis("infected"), (c.Line(s, i),), rules=(c.Rule(333, "N/R₀", True),)),
        "family": c.Plot(c.Axis("day"), c.Axis("people", low=0.5, log=True), family),
        "heatmap": c.Heatmap(heat, x, y, c.Axis("start"), c.Axis("strength", percent=True), c.Axis("peak"), (20, 20)),
        "matrix": c.Heatmap([[12, 6], [2, 8.5]], ["children", "adults"], ["children", "adults"], cursor=(0, 1)),
        "histogram": c.Histogram(
            np.linspace(0, 200, 21), [330, 8, 1, *[0] * 12, 4, 40, 190, 350, 77], c.Axis("final size"), c.Axis("runs"),
            rules=(c.Rule(140, "threshold", True),),
        ),
        "tornado": c.Bars(tornado, (("−10%", "series0"), ("+10%", "series1")), c.Axis("peak"), 301, True, "Peak"),
        "sobol": c.Bars((c.Bar("R₀", (0.7, 0.8)), c.Bar("γ", (0.2, 0.3))), (("alone", "series0"), ("all", "series1"))),
        "table": c.Table(("", "town", "lockdown"), (("R₀", "3.00", "3.00"), ("Peak", "301", (("120 ▼", "good"),)))),
        "page": c.Page(("S ──β·S·I/N──▶ I ──γ·I──▶ R", "", "dS/dt = −β·S·I/N <&>"), title="Model"),
    }  # fmt: skip
    return charts | {"stack": c.Stack((charts["bands"], charts["histogram"], charts["table"]))}
