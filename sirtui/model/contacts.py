"""Marks the parts of a rate of infection that, with groups, belong to the people met and not to the one infected."""

from sirtui.model.algebra import Factors, factors, for_some_of, head_counts
from sirtui.model.declaration import Flow, Model
from sirtui.model.expression import ONE, Expr, apply, degree, rewrite, substitute, variable

CASES_MET = "cases met"  # Its argument, averaged over a group's contacts.
HEADS_MET = "heads met"  # The same for a head count alone, which no measure changes.
THEIRS = "theirs"  # Within one of those: its argument has the values of the group that is met.


def force_of_infection(flow: Flow, model: Model) -> Expr:
    """The flow's rate for one person at risk, with those three operations marking what contacts supply."""
    per_person = for_some_of(flow.rate, flow.source or "", ONE)
    counts = head_counts(per_person, {item.name for item in model.compartments}, model.infected)
    stand_ins = {count: variable(f"(head count {index})") for index, count in enumerate(counts)}
    infectors = model.analysis.infector_parameters | {each.name for each in stand_ins.values()}
    theirs = {name: Expr(THEIRS, (variable(name),)) for name in model.infected | model.analysis.infector_parameters}
    theirs |= {stand_in.name: Expr(THEIRS, (count,)) for count, stand_in in stand_ins.items()}

    def marked(part: Expr) -> Expr:
        if part.op == "total":
            return substitute(part, {stand_in.name: count for count, stand_in in stand_ins.items()})
        if part in stand_ins.values():
            return Expr(HEADS_MET, (theirs[part.name],))
        if part.op in ("*", "/") and any(map(counts_cases, factors(part).above)):
            return marked_product(factors(part))
        if counts_cases(part):
            return Expr(CASES_MET, (substitute(part, theirs),))
        return apply(part.op, *map(marked, part.args)) if part.args else part

    def counts_cases(part: Expr) -> bool:
        return degree(part, model.infected) == 1

    def weighs_cases(factor: Expr) -> bool:
        return not factor.names.isdisjoint(infectors) and factor.names.isdisjoint(model.infected)

    def marked_product(product: Factors) -> Expr:
        """The cases are averaged together with the factors that belong to their group."""
        above = list(product.above)
        cases = next(filter(counts_cases, above))
        above.remove(cases)
        met = Factors([cases, *filter(weighs_cases, above)], list(filter(weighs_cases, product.below)))
        own_above = [marked(factor) for factor in above if not weighs_cases(factor)]
        own_below = [marked(factor) for factor in product.below if not weighs_cases(factor)]
        return Factors([*own_above, Expr(CASES_MET, (substitute(met.product(), theirs),))], own_below).product()

    return marked(rewrite(per_person, stand_ins.get))
