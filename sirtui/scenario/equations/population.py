"""Lays a model's compartments and flows out over groups, vaccination status and network edges."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sirtui.model.declaration import Flow
from sirtui.model.expression import ONE, TIME, ZERO, Expr, add, apply, degree, number, ratio, rewrite
from sirtui.scenario.equations.inputs import Inputs
from sirtui.scenario.equations.system import State, Transition, state


@dataclass
class Stratum:
    """One copy of the compartments: a group of people, or the far ends of a network's untested edges."""

    name: str
    size: Expr
    states: dict[str, int] = field(default_factory=dict)
    vaccinated: list[tuple[int, Expr, Expr]] = field(default_factory=list)  # State, share of doses, relative risk.
    counters: dict[str, int] = field(default_factory=dict)
    meanings: dict[str, Expr] = field(default_factory=dict)


class Population:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.scenario, self.model = inputs, inputs.scenario, inputs.scenario.model
        self.states: list[State] = []
        self.moves: list[Transition] = []
        self.compartments = {compartment.name for compartment in self.model.compartments}
        taken = self.compartments | set(self.model.linked) | {q.name for q in self.model.quantities}
        self.vaccinated_name = "Vaccinated" if "V" in taken else "V"
        if groups := self.scenario.groups:
            scale = inputs.population / add(inputs[f"size.{name}"] for name in groups.names)
            self.groups = [Stratum(name, inputs[f"size.{name}"] * scale) for name in groups.names]
        else:
            self.groups = [Stratum("", inputs.population)]
        self.edges = Stratum("", inputs.population) if self.scenario.network else None
        self.strata = [*self.groups, *filter(None, [self.edges])]
        for index, stratum in enumerate(self.strata):
            self._add_compartments(stratum, index)
        for index, stratum in enumerate(self.groups):
            self._add_counters(stratum, index)
        self.theta = self._add_state("", 0, "edge", ONE) if self.edges else None
        for flow in self.model.flows:
            for stratum in self.strata:
                self._add_flow(flow, stratum)
            if flow.infection and self.edges:
                self._spend_edges(flow, self.edges)

    def _add_state(self, compartment: str, group: int, role: str, initial: Expr) -> int:
        self.states.append(State(compartment, group, role, initial))
        return len(self.states) - 1

    def _add_compartments(self, stratum: Stratum, index: int) -> None:
        inputs, model, on_edges = self.inputs, self.model, stratum is self.edges

        def place(column: str, role: str, count: Expr) -> int:
            return self._add_state(*(("", 0, "edge") if on_edges else (column, index, role)), count)

        counts = {item.name: self._initial(item.name, stratum) for item in model.compartments}
        susceptible = apply("max", stratum.size - add(counts.values()), ZERO)
        coverage = inputs.of_group("coverage", stratum.name) or ZERO
        if on_edges and self._targeted:
            coverage = inputs["edge_coverage"]
        efficacy = inputs.of_group("efficacy", stratum.name) or ONE
        if not self.scenario.vaccinates:
            kinds = []
        elif self.scenario.vaccine == "leaky":
            kinds = [(self.vaccinated_name, "vaccinated", ONE, ONE - efficacy)]
        else:
            kinds = [(self.vaccinated_name, "vaccinated", efficacy, ZERO)]
            if self.scenario.has_campaign:  # Those it failed are still susceptible, but take no second dose.
                kinds.append((model.susceptible, "susceptible", ONE - efficacy, ONE))
        moved = add(kind[2] for kind in kinds) if len(kinds) < 2 else ONE
        counts[model.susceptible] = susceptible * (ONE - coverage * moved)
        for item in model.compartments:
            if not on_edges or item.name == model.susceptible or item.name in model.carriers:
                stratum.states[item.name] = place(item.name, item.role, counts[item.name])
        for column, role, share, risk in kinds:
            stratum.vaccinated.append((place(column, role, susceptible * coverage * share), share, risk))
        stratum.meanings = {"t": TIME, "N": stratum.size, "capacity": inputs.capacity}
        stratum.meanings |= {item.name: inputs.parameter(item, stratum.name) for item in model.parameters}
        stratum.meanings |= {name: state(i) for name, i in stratum.states.items()}
        stratum.meanings[model.susceptible] = add(state(i) for i, _ in self._sources(model.susceptible, stratum))

    @property
    def _targeted(self) -> bool:
        return bool(self.scenario.network and self.scenario.network.vaccinate != "random")

    def _initial(self, compartment: str, stratum: Stratum) -> Expr:
        path = f"initial.{compartment}"
        if path in self.inputs.stated and self.scenario.groups:
            return self.inputs[path] * (stratum.size / self.inputs.population)
        return self.inputs.of_group(path, stratum.name) or ZERO

    def _add_counters(self, stratum: Stratum, index: int) -> None:
        at_start = {name: self.states[i].initial for name, i in stratum.states.items()} | {"t": ZERO}
        seeds = add(at_start[name] for name in self.model.named("exposed", "infectious", "isolated"))
        stratum.counters[""] = self._add_state("", index, "counter", seeds)
        for quantity in self.model.quantities:
            if quantity.counts:
                first = self.local(quantity.formula, stratum, at_start)
                stratum.counters[quantity.name] = self._add_state("", index, "counter", first)

    def local(self, expr: Expr, stratum: Stratum, instead: Mapping[str, Expr] | None = None) -> Expr:
        """A model's expression in the states and inputs of one stratum."""
        meanings = {**stratum.meanings, **(instead or {})}

        def rule(part: Expr) -> Expr | None:
            if part.op == "total":
                return add(self.local(part.args[0], group) for group in self.groups)
            return meanings.get(part.name)

        return rewrite(expr, rule)

    def reported(self, expr: Expr) -> Expr:
        """A model's expression summed over groups, with the protected no longer counted among the susceptible."""
        name = self.model.susceptible
        return add(self.local(expr, group, {name: self.column(name, index)}) for index, group in enumerate(self.groups))

    def column(self, name: str, group: int | None = None) -> Expr:
        return add(state(i) for i, s in enumerate(self.states) if s.compartment == name and group in (None, s.group))

    def _sources(self, compartment: str, stratum: Stratum) -> list[tuple[int, Expr]]:
        """The states that make up a compartment, each with its relative risk of infection."""
        others = stratum.vaccinated if compartment == self.model.susceptible else []
        return [(stratum.states[compartment], ONE), *((index, risk) for index, _, risk in others)]

    def _add_flow(self, flow: Flow, stratum: Stratum) -> None:
        if stratum is self.edges and not (flow.infection or flow.source in self.model.carriers):
            return
        target = stratum.states.get(flow.target or "")
        counters = [(stratum.counters[""], ONE)] if flow.infection and stratum.counters else []
        for quantity in self.model.quantities if stratum.counters else ():
            if (flow.source or "", flow.target or "") in quantity.counts:
                counters.append((stratum.counters[quantity.name], self.local(quantity.weight, stratum)))
        if flow.source is None:
            self.moves.append(Transition(self._rate(flow, stratum, {}), None, target, flow.infection, tuple(counters)))
            return
        sources = self._sources(flow.source, stratum)
        fatal = flow.target is None or flow.target in self.model.named("dead")
        for index, risk in sources if flow.infection or fatal else sources[:1]:
            if len(sources) == 1 or degree(flow.rate, {flow.source}) == 1:
                rate = self._rate(flow, stratum, {flow.source: state(index)})
            else:
                rate = self._rate(flow, stratum, {}) * ratio(state(index), stratum.meanings[flow.source])
            rate = risk * rate if flow.infection else rate
            if rate != ZERO:
                self.moves.append(Transition(rate, index, target, flow.infection, tuple(counters)))

    def _rate(self, flow: Flow, stratum: Stratum, source: dict[str, Expr]) -> Expr:
        if flow.infection and flow.source and self.edges and self.theta is not None:
            which = self.inputs["unprotected_degrees"] if self._targeted else ZERO
            untested = Expr("edge_hazard", (state(self.theta), which, number(stratum is self.edges)))
            return source[flow.source] * self._per_edge(flow, self.edges, {}) * untested
        left = self.inputs.remaining() if flow.infection else ONE
        if not self.scenario.groups:
            return left * self.local(flow.rate, stratum, source)
        if flow.infection and flow.source:
            return self._mixed_rate(flow, stratum, source, left)
        if degree(flow.rate, self.compartments | {"N"}) == 1:
            return left * self.local(flow.rate, stratum, source)
        # As if everybody were like this group, scaled down: a fixed number a day is then shared out by size.
        share = stratum.size / self.inputs.population
        return left * share * self.local(flow.rate, stratum, self._scaled_up(stratum, source))

    def _scaled_up(self, stratum: Stratum, source: dict[str, Expr]) -> dict[str, Expr]:
        own, factor = stratum.meanings | source, self.inputs.population / stratum.size
        return {name: own[name] * factor for name in self.compartments} | {"N": self.inputs.population}

    def _mixed_rate(self, flow: Flow, stratum: Stratum, source: dict[str, Expr], left: Expr) -> Expr:
        """Contacts times the model's own rate at the prevalence that those contacts have on average."""
        inputs, population = self.inputs, self.inputs.population
        row = [inputs[f"contacts.{stratum.name}.{other.name}"] for other in self.groups]
        contacts = add(row)

        def average(name: str) -> Expr:
            seen = (
                entry * inputs.remaining(stratum.name, other.name) * (population / other.size * other.meanings[name])
                for entry, other in zip(row, self.groups, strict=True)
            )
            return ratio(add(seen), contacts)

        met = {name: average(name) for name in flow.rate.names & self.model.infected}
        factor = left * contacts * inputs[f"susceptibility.{stratum.name}"]
        own = {flow.source or ""}
        if flow.rate.names & self.compartments <= own | met.keys() and degree(flow.rate, own) == 1:
            return factor * self.local(flow.rate, stratum, source | met | {"N": population})
        scaled = self._scaled_up(stratum, source)

        def rule(part: Expr) -> Expr | None:
            # A sum such as S + I + R is a head count, which is the group's own and not its contacts'.
            if part.op == "+" and own <= {arg.name for arg in part.args}:
                return self.local(part, stratum, scaled)
            return self.local(part, stratum, scaled | met) if part.name or part.op == "total" else None

        return factor * (stratum.size / population) * rewrite(flow.rate, rule)

    def _per_edge(self, flow: Flow, edges: Stratum, instead: dict[str, Expr]) -> Expr:
        return self.inputs.remaining() * self.local(flow.rate, edges, {flow.source or "": ONE} | instead)

    def _spend_edges(self, flow: Flow, edges: Stratum) -> None:
        """An edge transmits once at most. θ is the share that have not."""
        self.moves.append(Transition(self._per_edge(flow, edges, {}), self.theta, None))
        for name in sorted(flow.rate.names & self.model.carriers):
            alone = dict.fromkeys(self.model.carriers - {name}, ZERO)
            rate = self.inputs.population * self._per_edge(flow, edges, alone)
            self.moves.append(Transition(rate, edges.states[name], None, spends_edge=True))
