"""The force of infection on a group: the model's own rate, at the prevalence that the group's contacts have."""

from collections import defaultdict
from collections.abc import Mapping

from sirtui.model.algebra import Factors, factors, head_counts
from sirtui.model.expression import ONE, Expr, add, apply, degree, number, ratio, rewrite, variable
from sirtui.scenario.equations.population import Population, Stratum
from sirtui.scenario.scenario import Intervention

Measures = tuple[Intervention, ...]


class Mixing:
    def __init__(self, population: Population, group: Stratum) -> None:
        self._population = population
        self._inputs = population.inputs
        self._model = population.model
        self._group = group
        self._own = population.scaled_up(group)
        self._row = {other: self._inputs[f"contacts.{group.name}.{other.name}"] for other in population.groups}
        self._contacts = add(self._row.values())
        self._channels = self._contacts_by_measures()
        self._head_counts: dict[str, Expr] = {}

    def force(self, per_person: Expr, source: str) -> Expr:
        """`per_person` is the model's rate of infection for one person in `source`."""
        counts = head_counts(per_person, self._population.compartments, self._model.infected)
        self._head_counts = {f"(head count {index})": count for index, count in enumerate(counts)}
        stand_ins = {count: variable(name) for name, count in self._head_counts.items()}
        factor = self._contacts
        if source in self._model.people:
            factor *= self._inputs[f"susceptibility.{self._group.name}"]
        return factor * self._mixed(rewrite(per_person, stand_ins.get))

    def _contacts_by_measures(self) -> dict[Measures, dict[Stratum, Expr]]:
        """The group's contacts with each other group, sorted by the aimed measures that change them."""
        scenario = self._population.scenario
        aimed = [item for item in scenario.measures if item.groups or item.settings]
        aimed = [item for item in aimed if item.reduce is not None or item.increase is not None]
        channels: dict[Measures, dict[Stratum, Expr]] = defaultdict(dict)
        for other, contacts in self._row.items():
            pair = {self._group.name, other.name}
            between = [item for item in aimed if not item.groups or not pair.isdisjoint(item.groups)]
            shares: dict[Measures, float] = defaultdict(float)
            for setting, share in self._shares_of_settings(other).items():
                shares[tuple(item for item in between if not item.settings or setting in item.settings)] += share
            for measures, share in shares.items():
                channels[measures][other] = contacts * number(share) if len(shares) > 1 else contacts
        return channels

    def _shares_of_settings(self, other: Stratum) -> dict[str, float]:
        groups = self._population.scenario.groups
        if not groups or not groups.settings:
            return {"": 1.0}
        row = groups.names.index(self._group.name)
        column = groups.names.index(other.name)
        entries = {name: matrix[row][column] for name, matrix in groups.settings}
        total = sum(entries.values())
        return {name: entry / total if total else 1 / len(entries) for name, entry in entries.items()}

    def _mixed(self, part: Expr) -> Expr:
        if part.op == "total" or part.names.isdisjoint(self._model.infected | self._head_counts.keys()):
            return self._population.local(part, self._group, self._own)
        if part.name in self._head_counts:
            return ratio(self._weighted(part, self._row), self._contacts)
        if part.op in ("*", "/"):
            return self._mixed_product(factors(part))
        if degree(part, self._model.infected) == 1:
            return self._prevalence(part)
        return apply(part.op, *map(self._mixed, part.args))

    def _mixed_product(self, product: Factors) -> Expr:
        """The cases, with the factors that belong to their group, are averaged together."""
        above = list(product.above)
        cases = next((factor for factor in above if degree(factor, self._model.infected) == 1), None)
        if cases is None:
            return Factors(list(map(self._mixed, above)), list(map(self._mixed, product.below))).product()
        above.remove(cases)
        infectors = self._model.analysis.infector_parameters | self._head_counts.keys()

        def is_theirs(factor: Expr) -> bool:
            return not factor.names.isdisjoint(infectors) and factor.names.isdisjoint(self._model.infected)

        theirs = Factors([cases, *filter(is_theirs, above)], list(filter(is_theirs, product.below)))
        own_above = [self._mixed(factor) for factor in above if not is_theirs(factor)]
        own_below = [self._mixed(factor) for factor in product.below if not is_theirs(factor)]
        return Factors([*own_above, self._prevalence(theirs.product())], own_below).product()

    def _prevalence(self, cases: Expr) -> Expr:
        """The average among the group's contacts, as the measures aimed at some of them leave it."""
        of_animals = not cases.names.isdisjoint(self._model.named("species"))
        met = []
        for measures, row in self._channels.items():
            weights = {other: contacts * self._infectiousness(other, of_animals) for other, contacts in row.items()}
            met.append(self._inputs.scaling(measures) * self._weighted(cases, weights))
        return ratio(add(met), self._contacts)

    def _infectiousness(self, other: Stratum, of_animals: bool) -> Expr:
        stated = self._inputs.of_group(f"infectiousness.{other.name}", "")
        return ONE if of_animals or stated is None else stated

    def _weighted(self, expr: Expr, weights: Mapping[Stratum, Expr]) -> Expr:
        return add(weight * self._in_group(expr, other) for other, weight in weights.items())

    def _in_group(self, expr: Expr, other: Stratum) -> Expr:
        """`expr` with the cases, their weights and the head counts of the other group, and all else this group's."""
        population = self._population
        scaled = population.scaled_up(other)
        theirs = {name: scaled[name] for name in expr.names & self._model.infected}
        theirs |= {name: other.meanings[name] for name in expr.names & self._model.analysis.infector_parameters}
        theirs |= {name: population.local(count, other, scaled) for name, count in self._head_counts.items()}
        return population.local(expr, self._group, self._own | theirs)
