"""The plant as a graph, and the faults that the graph alone reveals."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import networkx as nx

from flowsheet.core.cost_item import CostItem
from flowsheet.core.economics import Economics
from flowsheet.core.streams import Heat, Stream, Work
from flowsheet.core.unit import Unit
from flowsheet.errors import InputError
from flowsheet.network.network import ECONOMICS, Network, unit_of
from flowsheet.solver.demands import Routes
from flowsheet.solver.diagnosis import loop_name
from flowsheet.solver.ordering import DRAWN, MIXED, PLAIN, Block, Edge
from flowsheet.solver.unknowns import Variable


def check_connected(network: Network, units: Mapping[str, Unit]) -> None:
    """Refuse a plant with no units, or with an inlet that needs a stream and has none."""
    if not network.units:
        raise InputError("The flowsheet has no units; add a source, then what it feeds.")
    open_inlets = [
        f"{network.outer_name(f'{name}.{port}')} ({inlet.meaning})"
        for name, unit in units.items()
        for port, inlet in unit.inlets.items()
        if f"{name}.{port}" not in network.feeds
        and not inlet.optional
        and not (inlet.kind is Heat and port in unit.draws())
    ]
    if open_inlets:
        raise InputError(
            f"Nothing is connected to {' or '.join(open_inlets)}. Connect a source or another unit's outlet."
        )


def check_accounts(network: Network) -> None:
    """Refuse costs without economics, a unit with no site among units that have one, and heat between sites."""
    items = [name for name, account in network.accounts.items() if isinstance(account, CostItem)]
    misnamed = [
        name for name, account in network.accounts.items() if isinstance(account, Economics) and name != ECONOMICS
    ]
    if misnamed or (items and not network.economics):
        raise InputError(
            f"{[*misnamed, *items][0]} needs the plant's one Economics(), added under the name {ECONOMICS!r}."
        )
    if not network.spans_sites:
        return
    for name in (*network.units, *items):
        if not network.site_of(name):
            raise InputError(
                f"{name.partition('.')[0]} has no site; add it with site= one of {', '.join(network.sites)}."
            )
    for outlet, inlet in network.links.items():
        if network.site_of(outlet) != network.site_of(inlet):
            crossing = f"{outlet} at {network.site_of(outlet)} leads to {inlet} at {network.site_of(inlet)}"
            if network.inlet(inlet).kind in (Heat, Work):
                raise InputError(f"{crossing}, but heat and shaft work never cross between sites; supply it on site.")
            if not any(network.units[unit_of(port)].joins_sites for port in (outlet, inlet)):
                raise InputError(f"{crossing} directly; join the sites through storage or haulage.")


def edges_of(
    network: Network, routes: Routes, variables: Sequence[Variable]
) -> tuple[tuple[str, ...], tuple[Edge, ...], tuple[tuple[str, str], ...]]:
    """Give the units, the streams, and the edges along which demands and specifications act."""
    streams = [
        Edge(
            unit_of(outlet),
            unit_of(inlet),
            outlet,
            DRAWN if inlet in routes.drawn else MIXED if len(outlets) > 1 else PLAIN,
            outlet in routes.carried,
        )
        for inlet, outlets in network.feeds.items()
        for outlet in outlets
    ]
    feedback = {(unit_of(network.links[outlet]), unit_of(outlet)) for outlet in routes.carried}
    for variable in variables:
        first, *others = network.members(variable.owner)
        feedback |= {(unit, first) for unit in (*variable.reading.units, *others)} | {
            (first, other) for other in others
        }
    return tuple(sorted(network.units)), tuple(sorted(streams)), tuple(sorted(feedback))


def check_loops(network: Network, routes: Routes, variables: Sequence[Variable], blocks: Sequence[Block]) -> None:
    """Refuse a specification upstream of its variable, and a loop with no way out or with nothing to fill it."""
    block_of = {name: block for block in blocks for name in block.units}
    for variable in variables:
        block = block_of[network.members(variable.owner)[0]]
        if not any(block_of[name] is block for name in variable.reading.units):
            raise InputError(
                f"The specification of {variable.specification.target} cannot be met: "
                f"{variable.specification.vary} does not "
                "affect it, because it is not upstream of it. Vary a parameter that is."
            )
    for block in blocks:
        if block.tears or block.inner:
            _check_circuits(network, routes, block)


def _check_circuits(network: Network, routes: Routes, block: Block) -> None:
    """Follow matter from port to port, so that the two sides of an exchanger stay apart."""
    edges = []
    for name in block.units:
        unit = network.units[name]
        inlets = [port for port, inlet in unit.inlets.items() if inlet.kind is Stream]
        followed = {outlet.follows for outlet in unit.outlets.values()}
        for port, outlet in unit.outlets.items():
            if outlet.kind is Stream:
                path = f"{name}.{port}"
                edges += [
                    (f"{name}.{one}", path) for one in inlets if outlet.follows in (None, one) or one not in followed
                ]
                edges.append((path, network.links.get(path, "")))
        edges += [(feed, f"{name}.{one}") for one in inlets for feed in network.feeds.get(f"{name}.{one}", [])]
    for ports, fed, drained in _circuits(tuple(edges)):
        if (fed and drained) or ports & routes.drawn:
            continue
        members = set(map(unit_of, ports))
        loop = loop_name([name for name in block.units if name in members])
        if fed:
            raise InputError(
                f"Matter enters {loop} and cannot leave. Add a Splitter with an outlet that leaves the loop."
            )
        raise InputError(f"Nothing feeds {loop} or sets its flow. Connect a source, or give one of its units a flow.")


@lru_cache(maxsize=256)
def _circuits(edges: tuple[tuple[str, str], ...]) -> list[tuple[set[str], bool, bool]]:
    """Give each set of ports round which matter can go, and whether any enters it and leaves it."""
    graph = nx.DiGraph(edges)
    return [
        (
            ports,
            any(before not in ports for port in ports for before in graph.predecessors(port)),
            any(after not in ports for port in ports for after in graph.successors(port)),
        )
        for ports in nx.strongly_connected_components(graph)
        if len(ports) > 1
    ]
