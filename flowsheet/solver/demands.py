"""Drawn inlets: the route by which each demand travels upstream to a unit that can supply it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from graphlib import TopologicalSorter

from flowsheet.core.assembly import label
from flowsheet.core.streams import Stream
from flowsheet.core.unit import Unit
from flowsheet.errors import InputError
from flowsheet.network.network import Network, unit_of
from flowsheet.network.snapshot import Snapshot


@dataclass
class Routes:
    """The outlets whose flow is decided downstream.

    Attributes:
        drawn: the connected inlets that state a demand.
        carried: every outlet on a route, with the next outlets downstream on it; downstream outlets come first.
        supplied: the outlets at which routes end. Their flows are unknowns of the solver.
    """

    drawn: set[str] = field(default_factory=set)
    carried: dict[str, list[str]] = field(default_factory=dict)
    supplied: set[str] = field(default_factory=set)

    def demanded(self, snapshot: Snapshot, outlets: list[str]) -> dict[str, float]:
        """Carry the last pass's demands upstream through some of the `carried` outlets.

        A unit on the way asks for what it received plus what its outlets fell short by. That one rule serves a fan,
        a splitter, and a mixer whose other inlets are fixed.
        """
        demands: dict[str, float] = {}
        for outlet in outlets:
            inlet, gain = snapshot.network.links[outlet], snapshot.network.gain(outlet)
            if inlet in self.drawn:
                name, _, port = inlet.rpartition(".")
                demands[outlet] = snapshot.outcomes[name].demands[port] / gain
            else:
                shortfall = sum(demands[after] - snapshot.streams[after].amount for after in self.carried[outlet])
                demands[outlet] = snapshot.received[outlet].amount + shortfall / gain
        return demands

    def consumers(self, network: Network, name: str) -> list[str]:
        """List the drawn inlets that a unit supplies."""
        inlets, outlets = [], sorted(outlet for outlet in self.supplied if unit_of(outlet) == name)
        for outlet in outlets:
            outlets += self.carried[outlet]
            if network.links[outlet] in self.drawn:
                inlets.append(network.links[outlet])
        return inlets


def route_demands(network: Network, units: Mapping[str, Unit]) -> Routes:
    """Pair every drawn inlet with its supplier, and refuse flows that are decided twice or not at all."""
    routes = Routes()
    routes.drawn = {
        inlet for name, unit in units.items() for port in unit.draws() if (inlet := f"{name}.{port}") in network.feeds
    }
    free = {f"{name}.{port}" for name, unit in units.items() for port in unit.supplies()}
    on_route: set[str] = set()
    for inlet in sorted(routes.drawn):
        found, dead_ends = _search_upstream(network, inlet, free, routes.drawn)
        if len(found) > 1:
            raise InputError(
                f"{network.outer_name(inlet)} draws its flow, and {' and '.join(route[-1] for route in found)} could "
                "each supply it. Give all but one of them a flow of its own."
            )
        if not found:
            _check_closed_loop(network, inlet, dead_ends)
            continue
        routes.supplied.add(found[0][-1])
        on_route.update(found[0])
    for outlet in sorted(free - routes.supplied):
        name, _, port = outlet.rpartition(".")
        if outlet in network.links or units[name].outlets[port].kind is Stream:
            unit = units[name]
            deciding = [one for one in ("flow", "fraction") if one in unit.parameters and getattr(unit, one) is None]
            remedy = f"Give {name} its {deciding[0]}, vary that in a specification, or lead" if deciding else "Lead"
            raise InputError(
                f"Nothing decides the flow from {network.outer_name(outlet)} ({type(unit).__name__}). "
                f"{remedy} it to an inlet that draws its flow."
            )
    following = {outlet: _outlets_following(network, network.links[outlet], on_route) for outlet in sorted(on_route)}
    routes.carried = {outlet: following[outlet] for outlet in TopologicalSorter(following).static_order()}
    return routes


def _outlets_following(network: Network, inlet: str, among: set[str]) -> list[str]:
    name, _, port = inlet.rpartition(".")
    outlets = network.units[name].outlets
    return [path for one, outlet in outlets.items() if outlet.follows == port and (path := f"{name}.{one}") in among]


def _search_upstream(
    network: Network, inlet: str, free: set[str], drawn: set[str]
) -> tuple[list[list[str]], list[str]]:
    """Give each route, as outlets going upstream, that ends at a supplier; and the outlets at which the others end."""
    found, dead_ends, visited = [], [], set()
    open_routes = [[outlet] for outlet in network.feeds[inlet]]
    while open_routes:
        route = open_routes.pop()
        if route[-1] in visited:
            continue
        visited.add(route[-1])
        name, _, port = route[-1].rpartition(".")
        follows = network.units[name].outlets[port].follows
        if route[-1] in free:
            found.append(route)
        elif follows is None or f"{name}.{follows}" in drawn:
            # Of the units that fix the flow, the nearest one that divides it is the one to change.
            dead_ends.append(next((outlet for outlet in route if _divides(network, outlet)), route[-1]))
        else:
            open_routes += [[*route, outlet] for outlet in network.feeds.get(f"{name}.{follows}", [])]
    return found, dead_ends


def _divides(network: Network, outlet: str) -> bool:
    name, _, port = outlet.rpartition(".")
    follows = [one.follows for one in network.units[name].outlets.values()]
    return follows.count(network.units[name].outlets[port].follows or "") > 1


def _check_closed_loop(network: Network, inlet: str, dead_ends: list[str]) -> None:
    """A demand needs no supplier if the flow that it decides comes round to it again."""
    reached, frontier = {inlet}, [inlet]
    while frontier:
        name, _, port = frontier.pop().rpartition(".")
        for one, outlet in network.units[name].outlets.items():
            if outlet.follows == port and (following := network.links.get(f"{name}.{one}")):
                if following == inlet:
                    return
                if following not in reached:
                    reached.add(following)
                    frontier.append(following)
    consumer = label(unit_of(inlet), network.units[unit_of(inlet)])
    fixed = " and ".join(label(unit_of(outlet), network.units[unit_of(outlet)]) for outlet in dead_ends) or "its loop"
    raise InputError(
        f"{consumer} decides the flow at {network.outer_name(inlet)}, but that flow is already fixed by {fixed}. "
        "Leave the source's flow out, take the stream from the branch of a Splitter that has no fraction, "
        f"or drop the parameter by which {unit_of(inlet)} decides it."
    )
