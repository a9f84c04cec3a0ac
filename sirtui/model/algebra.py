"""Taking rates apart: their factors, their head counts, and their rate for a part of their source."""

from collections.abc import Iterable, Iterator, Set
from typing import NamedTuple

from sirtui.model.expression import ONE, Expr, apply, degree, number, ratio, rewrite, substitute, variable

_ANY_DAY = number(0.7)
_KEEP_ZEROS = ("+", "neg", "*", "/", "min", "max", "abs", "total")


class Factors(NamedTuple):
    above: list[Expr]
    below: list[Expr]

    def product(self) -> Expr:
        result = ONE
        for factor in self.above:
            result *= factor
        for divisor in self.below:
            result /= divisor
        return result


def factors(expr: Expr) -> Factors:
    """What is multiplied and what is divided by, however the product was bracketed."""
    if expr.op not in ("*", "/"):
        return Factors([expr], [])
    left, right = map(factors, expr.args)
    if expr.op == "*":
        return Factors(left.above + right.above, left.below + right.below)
    return Factors(left.above + right.below, left.below + right.above)


def parts_of(exprs: Iterable[Expr]) -> Iterator[Expr]:
    """Every part of the expressions, once."""
    waiting = list(dict.fromkeys(exprs))
    seen = set(waiting)
    while waiting:
        part = waiting.pop()
        yield part
        waiting += [arg for arg in dict.fromkeys(part.args) if arg not in seen]
        seen.update(part.args)


def for_some_of(rate: Expr, source: str, some: Expr) -> Expr:
    """The rate at which a flow takes `some` of those in its source, who are no more likely to go than the rest."""
    if degree(rate, {source}) == 1:
        return substitute(rate, {source: some})
    if rate.op in ("+", "neg"):
        return apply(rate.op, *(for_some_of(term, source, some) for term in rate.args))
    above, below = factors(rate)
    for position, factor in enumerate(above):
        if degree(factor, {source}) == 1:
            above[position] = substitute(factor, {source: some})
            return Factors(above, below).product()
    return rate * ratio(some, variable(source))


def head_counts(rate: Expr, compartments: Set[str], infected: Set[str]) -> list[Expr]:
    """The divisors that count who is there to be met, such as S + I + R or N - D."""

    def counts_heads(divisor: Expr) -> bool:
        if divisor.op != "+" or degree(divisor, compartments | {"N"}) != 1:
            return False
        takes_away = any(term.op == "neg" for term in divisor.args)
        return takes_away or bool(divisor.names & compartments - infected)

    divisors = (divisor for part in parts_of([rate]) if part.op == "/" for divisor in factors(part).below)
    return list(dict.fromkeys(filter(counts_heads, divisors)))


def on_a_typical_day(rate: Expr) -> Expr:
    """The rate with its seasons and pulses held at an ordinary value, so that it is zero only if it always is."""

    def held(part: Expr) -> Expr | None:
        if "t" not in part.names:
            return part
        return None if part.op in _KEEP_ZEROS else _ANY_DAY

    return rewrite(rate, held)


def repeats_in_time(rates: Iterable[Expr]) -> bool:
    return any(part.op in ("sin", "cos") and "t" in part.names for part in parts_of(rates))
