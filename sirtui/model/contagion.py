"""Works out from a model's flows who transmits, who is infected, and which flows are infections.

The definitions lean on each other: an infection is a flow that a transmitter raises and that leads on to a
transmitter. So the search starts from every flow that another compartment raises, and drops those that lead nowhere.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sirtui.model.declaration import AMBIENT, INFECTED_ROLES, Compartment, Flow, FlowKind
from sirtui.model.expression import ZERO, substitute
from sirtui.model.graph import Link, connected_parts, leading_to, reached_from
from sirtui.model.naming import evident_role, suggested_role
from sirtui.model.probing import Probe

_HEALTHY_ROLES = ("susceptible", "vaccinated", "immune", "other")


def links_of(flows: Iterable[Flow]) -> set[Link]:
    """The routes by which someone moves from one compartment to another."""
    return {(flow.source, flow.target) for flow in flows if flow.source and flow.target}


def sources_of(flows: Iterable[Flow]) -> set[str]:
    return {flow.source for flow in flows if flow.source}


def targets_of(flows: Iterable[Flow]) -> set[str]:
    return {flow.target for flow in flows if flow.target}


class Contagion:
    """Reads the flows when it is made. The results are its public attributes."""

    def __init__(self, compartments: Sequence[Compartment], flows: Sequence[Flow], probe: Probe) -> None:
        self._by_name = {compartment.name: compartment for compartment in compartments}
        self._declared_flows = flows
        self._probe = probe
        self._raisers = {flow: probe.raisers(flow.rate, flow.source) for flow in flows}
        self._steady = [flow for flow in flows if not self._raisers[flow] or probe.runs(flow.rate, self._raisers[flow])]
        self._prompted = [flow for flow in flows if flow.source and flow.target and self._raisers[flow]]
        self._births = self._ordinary_births()
        self._onward = self._onward_links()
        self.parts = connected_parts(self._by_name, links_of(flows))

        self._said_infected = self._said_to_be_infected()
        self._said_infected |= self._caught_from_animals(self._spreading(set()))
        self.first_classes = self._first_classes(self._spreading(set()))  # Where each part's uninfected start.
        self._said_infected -= set(self.first_classes)
        spreading = self._without_fashions(self._spreading(set(self.first_classes)))
        self.healthy = self._never_infected(spreading)  # They hold people even where there is no disease.

        self._infections = [flow for flow in spreading if flow.source in self.healthy]
        self.transmitters = self._real_transmitters(self._infections, spreading)
        self._add_reinfections(spreading)
        self._add_infections_without_a_source()
        self.carriers = self._leading_to(self.transmitters)  # Those who infect others, now or later.
        self.infected = self._infected()
        self.amounts = self._amounts()  # Not living things: water, say.
        self.flows = tuple(part for flow in flows for part in self._classified(flow))
        self.uncounted = [flow for flow in self._prompted if self._may_be_infection(flow)]

    def _raising(self, flows: Iterable[Flow]) -> set[str]:
        return {name for flow in flows for name in self._raisers[flow]}

    def _parameters_in(self, flows: Iterable[Flow]) -> set[str]:
        return {name for flow in flows for name in flow.rate.names} - self._by_name.keys() - set(AMBIENT)

    def _ordinary_births(self) -> list[Flow]:
        """Arrivals that the susceptible add to, such as births in proportion to a head count."""
        at_risk = sources_of(self._prompted) - self._raising(self._prompted)
        return [flow for flow in self._declared_flows if not flow.source and self._raisers[flow] & at_risk]

    def _onward_links(self) -> set[Link]:
        """How infection passes on with no contact: someone moves on, sheds it, or is born with it."""
        links = links_of(self._steady)
        for flow in self._declared_flows:
            if flow.target and not flow.source and flow not in self._births:
                links |= {(name, flow.target) for name in self._raisers[flow]}
        return links

    def _said_to_be_infected(self) -> set[str]:
        """A stated role is believed. A name is believed only where contact leads in, and nothing else does."""
        stated = {name for name, item in self._by_name.items() if item.role in INFECTED_ROLES}
        if not self._prompted:
            return {name for name, item in self._by_name.items() if suggested_role(item) in INFECTED_ROLES}
        by_contact = targets_of(self._prompted) - sources_of(self._prompted)
        by_contact -= targets_of(flow for flow in self._steady if flow not in self._prompted and flow.source)
        return stated | {name for name in by_contact if evident_role(self._by_name[name]) in INFECTED_ROLES}

    def _caught_from_animals(self, spreading: list[Flow]) -> set[str]:
        """Where only animals pass it on, those whom they move are ill, although they infect nobody."""
        if not all(self._by_name[name].species for name in sources_of(spreading)):
            return set()
        return targets_of(flow for flow in self._prompted if self._raisers[flow] & self._raising(spreading))

    def _spreading(self, healthy: set[str], among: Sequence[Flow] | None = None) -> list[Flow]:
        """The flows that some compartment raises, and that lead on to a compartment which raises one of them."""
        kept = [flow for flow in (self._prompted if among is None else among) if flow.target not in healthy]
        while True:
            goals = self._raising(kept) | self._said_infected
            still = [flow for flow in kept if goals & self._after(flow, healthy)]
            if len(still) == len(kept):
                return kept
            kept = still

    def _after(self, flow: Flow, healthy: set[str]) -> set[str]:
        return reached_from(targets_of([flow]), self._onward, blocked=healthy | sources_of([flow]))

    def _without_fashions(self, spreading: list[Flow]) -> list[Flow]:
        """Fear and vaccination can spread by imitation. Beside a disease, only a name or role tells them from one."""

        def is_fashion(flow: Flow) -> bool:
            target = self._by_name[flow.target or ""]
            return target.name in self._raisers[flow] and evident_role(target) in _HEALTHY_ROLES

        others = [flow for flow in spreading if not is_fashion(flow)]
        return self._spreading(set(self.first_classes), others) or spreading

    def _first_classes(self, spreading: list[Flow]) -> list[str]:
        at_risk = sources_of(spreading) - self._raising(spreading) - targets_of(spreading) or sources_of(spreading)
        after_infection = reached_from(targets_of(spreading), links_of(self._declared_flows))
        before_risk = leading_to(at_risk, self._onward, blocked=after_infection - at_risk)
        named = [name for name, item in self._by_name.items() if suggested_role(item) == "susceptible"]
        if not spreading:
            return named[:1]
        candidates = [name for name in named if name in before_risk]
        candidates += [name for name in self._by_name if name in at_risk]
        firsts = {next((name for name in candidates if name in part), "") for part in self.parts}
        return [name for name in dict.fromkeys(candidates) if name in firsts]

    def _never_infected(self, spreading: list[Flow]) -> set[str]:
        at_risk = sources_of(spreading)
        core = (targets_of(spreading) | self._raising(spreading) | self._said_infected) - set(self.first_classes)
        after_infection = reached_from(targets_of(spreading), self._onward | links_of(spreading))
        named = {name for name, item in self._by_name.items() if suggested_role(item) == "susceptible"}
        born = targets_of(flow for flow in self._declared_flows if not flow.source)
        start = {*self.first_classes, *(named & at_risk), *((at_risk | named | born) - after_infection)}
        healthy = reached_from(start, links_of(self._steady), blocked=core)
        # A steady flow from the recovered into illness is a relapse, unless it is what infects the healthy too.
        into_illness = [flow for flow in self._steady if flow.target in core and flow.source in at_risk]
        from_outside = self._steady_parameters(flow for flow in into_illness if flow.source in healthy)
        alike = sources_of(flow for flow in into_illness if self._steady_parameters([flow]) & from_outside)
        return reached_from(healthy | alike, links_of(self._steady), blocked=core)

    def _steady_parameters(self, flows: Iterable[Flow]) -> set[str]:
        unprompted = (
            replace(flow, rate=substitute(flow.rate, dict.fromkeys(self._raisers[flow], ZERO))) for flow in flows
        )
        return self._parameters_in(unprompted)

    def _real_transmitters(self, infections: list[Flow], spreading: list[Flow]) -> set[str]:
        """A source of infection that the outbreak does not feed, and that never runs down, is outside it."""
        fed = reached_from(targets_of(spreading), self._onward | links_of(self._declared_flows))
        running_down = sources_of(self._declared_flows) - targets_of(f for f in self._declared_flows if not f.source)
        return self._raising(infections) & (fed | running_down) - self.healthy

    def _leading_to(self, goal: set[str]) -> set[str]:
        moves = links_of(flow for flow in self._declared_flows if flow not in self._infections)
        return leading_to(goal, self._onward | moves, blocked=self.healthy)

    def _add_reinfections(self, spreading: list[Flow]) -> None:
        """Infections of those who have had one. Contact tracing also moves the infected at a rate that cases raise."""
        entered = targets_of(self._infections)
        parameters = self._parameters_in(self._infections)
        ill = leading_to(self.transmitters | self._said_infected, self._onward, blocked=self.healthy)
        for flow in spreading:
            if flow.source in self.healthy:
                continue
            alike = flow.target in entered or bool(self._parameters_in([flow]) & parameters)
            if flow.source in ill:
                if alike and self._raisers[flow] & self.transmitters:
                    self._infections.append(flow)
            elif alike or flow.target in ill:
                self._infections.append(flow)
                self.transmitters |= self._real_transmitters([flow], spreading)

    def _add_infections_without_a_source(self) -> None:
        """A model may write infection as arrivals alone, with the susceptible leaving by a flow of their own."""
        if not self._infections:
            arrivals = (flow for flow in self._declared_flows if not flow.source and flow.target in self._said_infected)
            self.transmitters = self._raising(arrivals) - self.healthy

    def _infected(self) -> set[str]:
        """A later stage that no longer matters to spread, such as a ward, is infected only if it is said to be."""
        infected = self._leading_to(self.transmitters | self._said_infected)
        links = links_of(self._declared_flows)
        passed_through = {source for source, _ in links} - sources_of(self._infections) - self.healthy
        named = {name for name in passed_through if evident_role(self._by_name[name]) in INFECTED_ROLES}
        entered_from_health = {target for source, target in links if source not in infected | named}
        return reached_from(infected, links, blocked=self._by_name.keys() - infected - (named - entered_from_health))

    def _amounts(self) -> set[str]:
        """Parts where no infection takes place, but which transmit or which the outbreak fills."""
        found = {name for name, item in self._by_name.items() if item.role == "reservoir"} - self.healthy
        if not self._infections:
            return found
        living = sources_of(self._infections)
        shed_into = {target for source, target in self._onward - links_of(self._steady) if source in self.infected}
        arrivals = (flow for flow in self._declared_flows if not flow.source)
        shed_into |= targets_of(flow for flow in arrivals if self._needs_cases(flow))
        for part in self.parts:
            of_a_species = any(self._by_name[name].species for name in part)
            if part.isdisjoint(living) and not of_a_species and part & (self._raising(self._infections) | shed_into):
                found |= part
        return found

    def _needs_cases(self, flow: Flow) -> bool:
        return bool(self._raisers[flow] & self.infected) and not self._probe.runs(flow.rate, without=self.infected)

    def _classified(self, flow: Flow) -> Iterator[Flow]:
        """The flow with its kind, or in two parts where its rate adds up two kinds."""
        from_infected = flow.source in self.infected
        if flow.target not in self.infected or (from_infected and flow not in self._infections):
            yield flow
            return
        caused, steady = self._probe.split(flow.rate, frozenset(self.carriers) - {flow.source})
        if flow in self._births:
            caused = ZERO
            steady = flow.rate
        if caused != ZERO or steady == ZERO:
            kind = FlowKind.SHEDDING if flow.target in self.amounts else FlowKind.INFECTION
            yield replace(flow, rate=caused, kind=kind)
        if steady != ZERO:
            yield replace(flow, rate=steady, kind=FlowKind.OTHER if from_infected else FlowKind.OUTSIDE)

    def _may_be_infection(self, flow: Flow) -> bool:
        """It is written like an infection, but those whom it moves never transmit."""
        same_source = [other for other in self._infections if other.source == flow.source]
        alike = self._parameters_in([flow]) & self._parameters_in(same_source)
        return flow.target not in self.infected and bool(alike) and bool(self._raisers[flow] & self.transmitters)
