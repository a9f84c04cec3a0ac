"""Conditions that start or end an intervention, such as `I > 5000` or `herd immunity`."""

import re
from dataclasses import dataclass

from sirtui.errors import InputError, quoted
from sirtui.model.declaration import AMBIENT, Model
from sirtui.model.expression import Expr
from sirtui.model.parser import parse_expression
from sirtui.numerals import exact, exact_percent, parse_value

HERD_IMMUNITY = "herd immunity"


@dataclass(frozen=True)
class Condition:
    left: str
    sign: str = ""  # Empty for herd immunity.
    level: float | None = None  # The right side, where it is a plain number that can be nudged and swept.
    percent: bool = False
    right: str = ""

    def __str__(self) -> str:
        if self.level is None:
            return f"{self.left} {self.sign} {self.right}".strip()
        return f"{self.left} {self.sign} {exact_percent(self.level) if self.percent else exact(self.level)}"


def people_names(model: Model) -> list[str]:
    """The names in a condition that count people. `I` is everyone infectious if no compartment has that name."""
    return [*(c.name for c in model.compartments), *(q.name for q in model.quantities), "I", "V", "infected", "N"]


def parse_side(text: str, model: Model) -> Expr:
    known = [*people_names(model), "cumulative_infections", "r0", *AMBIENT, *(p.name for p in model.parameters)]
    return parse_expression(text, known)


def counts_people(expr: Expr, model: Model) -> bool:
    """Whether a percentage compared with `expr` is one of the population: true of `S`, but not of `S / N`."""
    people = {*people_names(model), "cumulative_infections"}
    if expr.op == "/" and expr.args[1].names & people:
        return False
    return expr.name in people or any(counts_people(arg, model) for arg in expr.args)


def looks_like_condition(text: str) -> bool:
    return bool(re.search(r"[<>=≤≥]|^\s*h", text, re.IGNORECASE))


def parse_condition(text: str, model: Model) -> Condition:
    if re.fullmatch(r"herd([ _-]immunity)?", text.strip(), re.IGNORECASE):
        return Condition(HERD_IMMUNITY)
    parts = [" ".join(part.split()) for part in re.split(r"([<>]=?)", text.replace("≤", "<=").replace("≥", ">="))]
    if len(parts) != 3:
        raise InputError(f"{quoted(text)} is not a condition. Write one like I > 5000, S < 33% or {HERD_IMMUNITY}.")
    left, sign, right = parts
    parse_side(left, model)
    if not re.fullmatch(r"[-+]?[0-9.,][0-9.,_ ]*([eE][-+]?[0-9]+)?[%kKmMB]?((\.\.|/)[0-9].*)?", right):
        parse_side(right, model)
        return Condition(left, sign, right=right)
    level = parse_value(right, whole="," in right)
    return Condition(left, sign, level, percent="%" in right)
