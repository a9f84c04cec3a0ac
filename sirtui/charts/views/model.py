"""The loaded model as a flow diagram and as equations, both derived from its declaration."""

import math
from collections.abc import Mapping

from sirtui.charts.chart import Chart, Page, Phrase, Stack, Text
from sirtui.charts.diagram import flow_diagram
from sirtui.charts.render.ascii import to_ascii
from sirtui.charts.view import Scene, View
from sirtui.charts.views.curves import series_of
from sirtui.model.declaration import Flow
from sirtui.model.expression import ONE, Expr, add, degree, substitute
from sirtui.numerals import exact

_BINDING = {"+": 1, "neg": 2, "*": 2, "/": 2, "^": 3}


def written(expr: Expr, symbols: Mapping[str, str], within: int = 0) -> str:
    """An expression as a textbook would print it, with only the brackets that it needs."""
    if not expr.args:
        text = symbols.get(expr.name, expr.name) or ("π" if expr.value == math.pi else exact(expr.value))
        return f"({text})" if expr.value < 0 and within > 1 else text

    def part(index: int, binding: int) -> str:
        return written(expr.args[index], symbols, binding)

    match expr.op:
        case "+":
            terms = (part(index, 1) for index in range(len(expr.args)))
            text = " + ".join(terms).replace("+ −", "− ").replace("+ -", "− ")
        case "neg":
            text = f"−{part(0, 2)}"
        case "*" | "/":
            text = f"{part(0, 2)}{'·' if expr.op == '*' else '/'}{part(1, 2 if expr.op == '*' else 3)}"
        case "^":
            text = f"{part(0, 4)}^{part(1, 4)}"
        case "if":
            return f"step({part(0, 0)})"
        case _:
            return f"{expr.op}({', '.join(part(index, 0) for index in range(len(expr.args)))})"
    return f"({text})" if _BINDING[expr.op] < within else text


def _terms(expr: Expr, symbols: Mapping[str, str]) -> list[Phrase]:
    """A sum in the pieces between which a line may break."""
    first, *others = (written(term, symbols, 1) for term in (expr.args if expr.op == "+" else (expr,)))
    signed = (f"− {term[1:]}" if term[0] in "−-" else f"+ {term}" for term in others)
    return [(f"{term} ", "text") for term in (first, *signed)]


def _per_person(flow: Flow) -> Expr:
    proportional = flow.source and degree(flow.rate, {flow.source}) == 1
    return substitute(flow.rate, {flow.source or "": ONE}) if proportional else flow.rate


def _model(scene: Scene) -> Chart:
    scenario, model = scene.scenario, scene.scenario.model
    symbols = {parameter.name: parameter.symbol for parameter in model.parameters if parameter.symbol}
    declared = {compartment.name for compartment in model.compartments}
    colours = {series.name: series.role for series in series_of(scene.solution) if series.name in declared}
    routes = [(flow.source, flow.target, written(_per_person(flow), symbols)) for flow in model.flows]
    if scene.view_options.ascii:
        routes = [(source, target, to_ascii(rate)) for source, target, rate in routes]
    diagram, unlabelled = flow_diagram(colours, routes, scene.view_options.width - 2)
    lines: list[Text] = []
    for name, role in colours.items():
        terms = [flow.rate for flow in model.flows if flow.target == name]
        terms += [-flow.rate for flow in model.flows if flow.source == name]
        lines.append(((f"d{name}/dt = ", f"{role} bold"), *_terms(add(terms), symbols)))
    if unlabelled:
        lines += ["", (("Rates that the diagram has no room for:", "muted"),)]
        lines += [((f"{a or 'outside'} → {b or 'outside'}  ", "muted"), (rate, "text")) for a, b, rate in unlabelled]
    key = [f"{c.name} {c.label[:1].lower()}{c.label[1:]}" for c in model.compartments if c.label != c.name]
    renamed = (p for p in model.parameters if p.symbol or p.name.replace("_", " ") != p.label.lower())
    key += [f"{p.symbol} {p.label}" if p.symbol else f"{p.name} ({p.label})" for p in renamed]
    additions = {
        "Each group has its own copy, mixed by the contact matrix.": scenario.groups,
        "On the network, infection runs along edges instead.": scenario.network,
        "Vaccination moves people out of the susceptible.": scenario.vaccinates,
    }
    notes = [", ".join([*key, "N everyone."]), *(text for text, applies in additions.items() if applies)]
    lines += ["", *(((note, "muted"),) for note in (model.about, *notes) if note)]
    return Stack((*[Page(tuple(diagram), wrap=False)] * bool(diagram), Page(tuple(lines), hanging=True)), vertical=True)


MODEL = View("model", "Model", "The flow diagram and the equations of the model.", _model)
