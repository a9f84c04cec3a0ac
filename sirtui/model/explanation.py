"""What was understood of a model, in plain words."""

from collections.abc import Collection, Iterator

from sirtui.model.declaration import FlowKind, Model


def explanation(model: Model) -> list[tuple[str, str]]:
    """A heading and a sentence for each thing that applies."""
    return [(heading, sentence) for heading, sentence in _entries(model) if sentence]


def _entries(model: Model) -> Iterator[tuple[str, str]]:
    analysis = model.analysis

    def listed(names: Collection[str], singular: str, plural: str) -> str:
        ordered = [item.name for item in model.compartments if item.name in names]
        if len(ordered) < 2:
            return f"{ordered[0]} {singular}." if ordered else ""
        return f"{', '.join(ordered[:-1])} and {ordered[-1]} {plural}."

    def routes(kind: FlowKind, meaning: str) -> str:
        found = dict.fromkeys(flow.route for flow in model.flows if flow.kind is kind)
        return f"{', '.join(found)}. {meaning}" if found else ""

    reservoirs = model.named("reservoir")
    yield "Susceptible", listed(analysis.classes, "can be infected", "can be infected")
    yield "Infected", listed(analysis.infected - set(reservoirs), "is infected", "are infected")
    yield "Transmits", listed(analysis.transmitters, "passes it on", "pass it on")
    yield "Infections", routes(FlowKind.INFECTION, "Measures cut these flows and no others.")
    yield "From outside", routes(FlowKind.OUTSIDE, "This needs no case and no measure cuts it, so it never ends.")
    yield "Shedding", routes(FlowKind.SHEDDING, "Cases add to it, which is not a new infection.")
    yield "Not people", listed(reservoirs, "is an amount, left out of N", "are amounts, left out of N")
    for species in dict.fromkeys(item.species for item in model.compartments if item.species):
        names = [item.name for item in model.compartments if item.species == species]
        rest = "left out of N, the peak and the count of infections"
        yield species.capitalize(), listed(names, f"is {rest}", f"are {rest}")
    yield "The peak", listed(model.named("infectious"), "is counted in it", "are counted in it")
    yield "Deaths", listed(model.named("dead"), "holds the dead", "hold the dead")
    yield "Doses", listed(model.named("vaccinated")[:1], "takes those whom a vaccine protects", "")
