"""A scenario's numbers as symbols, with linked values and interventions folded into them."""

from collections.abc import Collection
from functools import reduce
from operator import mul

from sirtui.model.declaration import Parameter
from sirtui.model.expression import ONE, Expr, choose, number, variable
from sirtui.scenario.equations.system import NO_CAPACITY
from sirtui.scenario.scenario import Intervention, Scenario


def flag_name(switch: str) -> str:
    return f"on:{switch}"


class Inputs:
    """Hands out a symbol for each path. Only the scenario's shape may be read here, never its numbers."""

    def __init__(self, scenario: Scenario, stated: Collection[str]) -> None:
        self.scenario, self.stated = scenario, stated
        self.symbols: dict[str, Expr] = {}
        self.population, self.days, self.r0 = self["population"], self["days"], self["r0"]
        self.capacity = self["capacity"] if "capacity" in stated else number(NO_CAPACITY)

    def __getitem__(self, path: str) -> Expr:
        return self.symbols.setdefault(path, variable(f"p{len(self.symbols)}"))

    def flag(self, switch: str) -> Expr:
        return self[flag_name(switch)]

    def of_group(self, path: str, group: str) -> Expr | None:
        """The value stated for this group, or else for everybody, or else None."""
        return next((self[key] for key in (f"{path}.{group}", path) if key in self.stated), None)

    def parameter(self, parameter: Parameter, group: str) -> Expr:
        """Its value at any moment: the later of the `set`s in force wins."""
        value = self._in_any_form(parameter, "", group)
        for item in self.scenario.measures:
            sets_it = any(self.scenario.model.linked[name] is parameter for name, _ in item.sets)
            if sets_it and (not item.groups or group in item.groups):
                value = choose(self.flag(item.name), self._in_any_form(parameter, f"{item.name}.", group), value)
        return value

    def _in_any_form(self, parameter: Parameter, prefix: str, group: str) -> Expr:
        if parameter.duration and (days := self.of_group(prefix + parameter.duration, group)):
            return ONE / days
        transmits = parameter.name == self.scenario.model.transmission
        if transmits and (scaled := self.of_group(f"{prefix}mass_action_beta", group)):
            return scaled * self.population
        if transmits:
            self.of_group(f"{prefix}r0", "")  # Where it is stated it is an input, and the one below follows from it.
        return self.of_group(prefix + parameter.name, group) or self[prefix + parameter.name]

    def remaining(self, *groups: str) -> Expr:
        """The part of transmission that measures leave: those aimed at any of `groups`, or else the general ones."""

        def applies(item: Intervention) -> bool:
            return bool(set(groups) & set(item.groups)) if groups else not item.groups

        cuts = (item for item in self.scenario.measures if item.reduce is not None and applies(item))
        return reduce(mul, (ONE - self.flag(item.name) * self[f"{item.name}.reduce"] for item in cuts), ONE)
