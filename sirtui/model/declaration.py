"""A model, declared once as compartments and flows. Everything else is derived from this."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from sirtui.model.expression import ONE, Expr, degree

ROLES = ("susceptible", "exposed", "infectious", "isolated", "immune", "dead", "other")
INFECTED_ROLES = ("exposed", "infectious", "isolated")
AMBIENT = ("N", "t", "capacity")  # Names that every rate may use.
UNITS = ("rate", "share", "days", "number")
MAX_RATE, MAX_DAYS = 1e4, 36_500.0


@dataclass(frozen=True)
class Compartment:
    name: str
    label: str
    role: str
    initial: float = 0.0


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    default: float
    low: float
    high: float
    unit: str = "number"
    symbol: str = ""
    help: str = ""
    duration: str = ""  # The name of its reciprocal, where that may be given in its place.
    for_r0: float | None = None  # The value that stands in while R₀ is worked out, such as no seasonality.


@dataclass(frozen=True)
class Flow:
    source: str | None
    target: str | None
    rate: Expr
    infection: bool


@dataclass(frozen=True)
class Quantity:
    """Something to report: `formula`, or a total that starts from it and adds `weight` of the flows it `counts`."""

    name: str
    label: str
    formula: Expr
    counts: tuple[tuple[str, str], ...] = ()
    running_total: bool = False
    weight: Expr = ONE
    compare_with: "Quantity | None" = None


@dataclass(frozen=True)
class Model:
    """Two models are the same if they come from the same text in the same place."""

    text: str = field(repr=False)
    path: Path | None
    builtin: bool
    name: str = field(compare=False)
    title: str = field(compare=False, repr=False)
    about: str = field(compare=False, repr=False)
    compartments: tuple[Compartment, ...] = field(compare=False, repr=False)
    parameters: tuple[Parameter, ...] = field(compare=False, repr=False)
    flows: tuple[Flow, ...] = field(compare=False, repr=False)
    quantities: tuple[Quantity, ...] = field(compare=False, repr=False)
    transmission: str = field(compare=False, repr=False)  # The parameter that `r0` stands for; may be empty.
    load: str = field(compare=False, repr=False)  # What capacity limits; empty for everyone infectious.

    def __reduce__(self) -> tuple[object, ...]:
        from sirtui.model.reading import parse_model

        return parse_model, (self.text, self.path, self.builtin)

    def named(self, *roles: str) -> list[str]:
        return [compartment.name for compartment in self.compartments if compartment.role in roles]

    @cached_property
    def susceptible(self) -> str:
        """The compartment that holds everyone not placed elsewhere at the start."""
        return self.named("susceptible")[0]

    @cached_property
    def infected(self) -> frozenset[str]:
        return frozenset(self.named(*INFECTED_ROLES))

    @cached_property
    def carriers(self) -> frozenset[str]:
        """The infected compartments whose people infect others, now or later."""
        found = set(self.infected.intersection(name for f in self.flows if f.infection for name in f.rate.names))
        found.update(self.named("infectious"))
        while earlier := {f.source for f in self.flows if f.target in found and f.source in self.infected} - found:
            found.update(filter(None, earlier))
        return frozenset(found)

    @cached_property
    def linear(self) -> bool:
        """Whether each carrier infects and moves on at a steady rate, whatever the others do."""
        names = {compartment.name for compartment in self.compartments} | {"t"}
        for flow in self.flows:
            own, used = {flow.source or ""}, flow.rate.names & names
            if flow.infection:
                proportional = degree(flow.rate, self.carriers) == 1 and used <= own | self.carriers
            elif flow.source in self.carriers or flow.target in self.carriers:
                proportional = used <= own
            else:
                continue
            if not proportional or degree(flow.rate, own) != 1:
                return False
        return True

    @cached_property
    def replenishing(self) -> tuple[Flow, ...]:
        """The flows that, while they run, keep an outbreak from ever being over: births and lost immunity."""
        infections = [flow for flow in self.flows if flow.infection]
        return tuple(
            flow
            for flow in self.flows
            if flow.source is None
            or any(flow.target == i.source and flow.source in self._downstream([i.target]) for i in infections)
        )

    def _downstream(self, start: Iterable[str | None]) -> set[str | None]:
        reached = set(start)
        while further := {f.target for f in self.flows if f.source in reached and f.target} - reached:
            reached |= further
        return reached

    @cached_property
    def linked(self) -> dict[str, Parameter]:
        """Every name under which a parameter can be stated."""
        names = {name: p for p in self.parameters for name in (p.name, p.duration) if name}
        if self.transmission:
            names |= dict.fromkeys(("r0", "mass_action_beta"), names[self.transmission])
        return names
