"""The energy flows between a plant's units, reduced to few enough nodes and flows for a Sankey diagram."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from flowsheet.core.streams import AnyStream, Energy, Stream
from flowsheet.network.network import Network, unit_of
from flowsheet.network.summary import site_powers
from flowsheet.report.diagrams.layers import columns_of
from flowsheet.report.tables.balances import energy_and_latent, unit_weights
from flowsheet.report.tables.noise import energy_noise
from flowsheet.results.solved import SolvedPlant

# The node at the far end of a flow that enters or leaves the plant.
OUTSIDE = ""
# Fractions of the energy input. A node's flows below the first are netted; flows below the second are not drawn.
SMALL_FRACTION = 0.01
MIN_DRAWN_FRACTION = 0.005
# A node whose effect is below this fraction of the energy input is merged with a neighbour.
_MIN_EFFECT_FRACTION = 0.025
_MAX_COLUMNS = 7
_MAX_NODES = 12
# A bus is the node that collects a site's electricity. No other node has a dot in its name, so none can clash.
_BUS_SUFFIX = ".electricity"
# Until the nodes are merged, what a unit takes from a bus comes from `OUTSIDE`, named by this prefix and the bus.
_FROM_BUS_PREFIX = "taken from "


class Flow(NamedTuple):
    """Power in W between two nodes. One that starts or ends `OUTSIDE` has a name.

    The kinds are `fuel`, `heat`, `power`, `useful` and `loss`. `lhv` is the part of the power that is heating value.
    """

    start: str
    end: str
    power: float
    kind: str
    name: str = ""
    lhv: float = 0.0


class EnergyFlows(NamedTuple):
    """The contents of a Sankey diagram.

    Attributes:
        flows: the flows, largest first. They balance at every node.
        members: for each node, its own name followed by those of the equipment merged into it.
        input_power: the power in W to which percentages refer.
        input_is_fuel: whether that is the fuel input, and not all the energy that enters.
    """

    flows: list[Flow]
    members: dict[str, list[str]]
    input_power: float
    input_is_fuel: bool


def energy_flows(solved: SolvedPlant) -> EnergyFlows:
    """Return a plant's energy flows. A unit that does little to the energy passing through it joins a neighbour."""
    noise = energy_noise(solved)
    flows = _netted([*_stream_flows(solved), *_electricity_and_losses(solved)], noise)
    entering = sum(flow.power for flow in flows if flow.start == OUTSIDE and not _is_from_bus(flow))
    fuel_input = float(solved.summary["fuel_input"])
    input_power = fuel_input if fuel_input > entering / 2 else entering

    flows = _netted(_without_shared_sinks(flows), noise)
    junctions = {name for name, unit in solved.network.units.items() if unit.is_junction}
    flows, members = _merge_minor_nodes(flows, junctions, _MIN_EFFECT_FRACTION * input_power)
    flows = list(_combine_small_flows(flows, SMALL_FRACTION * input_power))
    flows = _netted(_connect_own_use(flows, MIN_DRAWN_FRACTION * input_power), noise)
    members = {node: [node, *(name for name in names[1:] if name not in junctions)] for node, names in members.items()}
    return EnergyFlows(flows, members, input_power, input_power == fuel_input)


def node_columns(flows: Sequence[Flow]) -> dict[str, int]:
    """Return each node's column. Flows of fuel decide the order first, and then the larger flows."""
    internal = [flow for flow in flows if not flow.name and not _is_bus(flow.start)]
    internal.sort(key=lambda flow: flow.kind != "fuel")
    return columns_of(_nodes(flows), [(flow.start, flow.end) for flow in internal])


def _nodes(flows: Sequence[Flow]) -> list[str]:
    """Return the nodes inside the plant, in the order in which the flows first mention them."""
    return list(dict.fromkeys(node for flow in flows for node in (flow.start, flow.end) if node != OUTSIDE))


def _is_bus(node: str) -> bool:
    return node.endswith(_BUS_SUFFIX)


def _is_from_bus(flow: Flow) -> bool:
    return flow.name.startswith(_FROM_BUS_PREFIX)


def _node_of(network: Network, unit_name: str) -> str:
    """Return the node that stands for a unit: its composite or itself, or `OUTSIDE` for a source."""
    top_level_name = unit_name.partition(".")[0]
    return top_level_name if network.units[unit_name].inlets else OUTSIDE


def _kind(stream: AnyStream, power: float) -> str:
    """Return `fuel` if most of a stream's power is heating value, `power` for shaft work, and otherwise `heat`."""
    if isinstance(stream, Stream | Energy) and stream.lhv_flow > power / 2 > 0:
        return "fuel"
    return "power" if stream.kind == "work" else "heat"


def _stream_flows(solved: SolvedPlant) -> Iterator[Flow]:
    """Yield a flow for each stream, and then one for the net latent heat of the water evaporated at each node."""
    network = solved.network
    weights = unit_weights(solved)
    evaporation: dict[str, float] = defaultdict(float)
    for path, stream in solved.snapshot.streams.items():
        unit_name, _, port = path.rpartition(".")
        inlet = network.links.get(path)
        start = _node_of(network, unit_name)
        end = _node_of(network, unit_of(inlet)) if inlet else OUTSIDE
        power, latent = energy_and_latent(stream)
        kind = _kind(stream, power)
        if start == OUTSIDE:
            name = unit_name
        elif end != OUTSIDE:
            name = ""
        elif network.units[unit_name].outlets[port].useful:
            name = f"useful heat to {start}"
            kind = "useful"
        else:
            outlet = path if stream.kind == "heat" else network.outer_name(path)
            name = outlet.replace(".", " ")
            if kind == "heat":
                kind = "loss"
        weight = weights[unit_name]
        lhv = stream.lhv_flow if isinstance(stream, Stream | Energy) else 0.0
        yield Flow(start, end, weight * power, kind, name, weight * lhv)
        evaporation[start] -= weight * latent
        evaporation[end] += weight * latent
    for node, power in evaporation.items():
        yield Flow(node, OUTSIDE, power, "loss", "water evaporated" if power > 0 else "water condensed")


def _electricity_and_losses(solved: SolvedPlant) -> Iterator[Flow]:
    """Yield each unit's heat loss and electricity, and then the own use and the net output of each site's bus."""
    network = solved.network
    weights = unit_weights(solved)
    gross_power, _ = site_powers(solved.snapshot)
    generated: dict[str, float] = defaultdict(float)
    used: dict[str, float] = defaultdict(float)
    for name, outcome in solved.snapshot.outcomes.items():
        node = _node_of(network, name)
        if node == OUTSIDE:
            continue
        site = network.site_of(name)
        bus = site + _BUS_SUFFIX
        power = weights[name] * outcome.electric_power
        loss_name = f"{node} heat loss" if network.units[name].outlets or power > 0 else node
        yield Flow(node, OUTSIDE, weights[name] * outcome.heat_loss, "loss", loss_name)
        if power > 0:
            generated[site] += power
            yield Flow(node, bus, power, "power")
        else:
            used[site] -= power
            supply_name = _FROM_BUS_PREFIX + bus if gross_power[site] else "electricity bought"
            yield Flow(OUTSIDE, node, -power, "power", supply_name)
    for site, power in generated.items():
        bus = site + _BUS_SUFFIX
        net_power = power - used[site]
        yield Flow(bus, OUTSIDE, used[site], "power", "own use")
        yield Flow(bus, OUTSIDE, net_power, "power", "net electricity" if net_power > 0 else "electricity bought")


def _netted(flows: Iterable[Flow], min_power: float) -> list[Flow]:
    """Return the flows largest first, with those of the same ends and name added up, and negative ones reversed.

    Flows inside a node, and those of `min_power` or less, are dropped.
    """
    parallel_flows: dict[tuple[str, str, str], list[Flow]] = defaultdict(list)
    for flow in flows:
        if flow.start != flow.end:
            parallel_flows[flow.start, flow.end, flow.name].append(flow)
    netted = []
    for (start, end, name), parts in parallel_flows.items():
        power = sum(part.power for part in parts)
        kind = max(parts, key=lambda part: abs(part.power)).kind
        if power > min_power:
            netted.append(Flow(start, end, power, kind, name, sum(part.lhv for part in parts)))
        elif power < -min_power:
            is_heat_gain = end == OUTSIDE and kind == "loss"
            netted.append(Flow(end, start, -power, "heat" if is_heat_gain else kind, name))
    # The power is rounded, so that numerical noise cannot change the order.
    return sorted(netted, key=lambda flow: (-float(f"{flow.power:.6g}"), flow.start, flow.end, flow.name))


def _is_shared_sink(node: str, flows: Sequence[Flow]) -> bool:
    """Return whether a node only collects energy from several others and loses it, as a stack or a radiator does."""
    from_nodes = [flow for flow in flows if flow.end == node and not flow.name]
    from_outside = [flow for flow in flows if flow.end == node and flow.name]
    return (
        len(from_nodes) > 1
        and all(flow.kind == "loss" for flow in flows if flow.start == node)
        and all(flow.name == "water condensed" or _is_from_bus(flow) for flow in from_outside)
    )


def _without_shared_sinks(flows: Sequence[Flow]) -> Iterator[Flow]:
    """Yield the flows with what goes to a shared sink shown as a loss where it arises, which saves long ribbons."""
    sinks = {node for node in _nodes(flows) if _is_shared_sink(node, flows)}
    for flow in flows:
        if flow.end in sinks and not flow.name:
            yield flow._replace(end=OUTSIDE, kind="loss", name=f"{flow.start} to {flow.end}")
        elif flow.start not in sinks and flow.end not in sinks:
            yield flow


def _merge_minor_nodes(
    flows: list[Flow], junctions: Collection[str], min_effect: float
) -> tuple[list[Flow], dict[str, list[str]]]:
    """Merge nodes with their neighbours, least effect first, until the rest matter and the diagram is not crowded.

    Return the remaining flows, and the names that each remaining node stands for.
    """

    def importance(node: str, flows: Sequence[Flow]) -> float:
        return -1.0 if node in junctions else _effect(node, flows)

    members = {node: [node] for node in _nodes(flows)}
    original_importance = {node: importance(node, flows) for node in members}
    while True:
        neighbours = {node: _merge_target(node, flows) for node in members}
        candidates = [(importance(node, flows), node, neighbour) for node, neighbour in neighbours.items() if neighbour]
        if not candidates:
            break
        effect, node, neighbour = min(candidates)
        is_crowded = len(members) > _MAX_NODES or max(node_columns(flows).values()) >= _MAX_COLUMNS
        if effect > min_effect and not is_crowded:
            break
        # The pair takes the name of the one that generates electricity, or else of the one that did more on its own.
        absorbed, kept = sorted(
            (node, neighbour), key=lambda name: (_generates(name, flows), original_importance[name])
        )
        members[kept] += members.pop(absorbed)
        flows = _netted(_with_node_renamed(flows, absorbed, kept), 0)
    return flows, members


def _with_node_renamed(flows: Sequence[Flow], old: str, new: str) -> Iterator[Flow]:
    for flow in flows:
        start = new if flow.start == old else flow.start
        end = new if flow.end == old else flow.end
        yield flow._replace(start=start, end=end)


def _generates(node: str, flows: Sequence[Flow]) -> bool:
    return any(flow.start == node and _is_bus(flow.end) for flow in flows)


def _effect(node: str, flows: Sequence[Flow]) -> float:
    """Return the power in W that a node branches off, burns or delivers: what the diagram would lose without it."""
    entering = [flow for flow in flows if flow.end == node]
    leaving = [flow for flow in flows if flow.start == node]
    largest_in = max((flow.power for flow in entering), default=0.0)
    largest_out = max((flow.power for flow in leaving), default=0.0)
    branched = sum(flow.power for flow in entering) - min(largest_in, largest_out)
    burnt = sum(flow.lhv for flow in entering) - sum(flow.lhv for flow in leaving)
    useful = sum(flow.power for flow in leaving if flow.kind == "useful")
    return max(branched, abs(burnt), useful)


def _merge_target(node: str, flows: Sequence[Flow]) -> str | None:
    """Return the node with which this one shares its largest flow; None for a bus, a generator or a lone node."""
    if _is_bus(node) or _generates(node, flows):
        return None
    for flow in flows:
        if node in (flow.start, flow.end) and not flow.name:
            return flow.start if flow.end == node else flow.end
    return None


def _connect_own_use(flows: Sequence[Flow], min_power: float) -> Iterator[Flow]:
    """Yield the flows with the electricity that a node uses drawn from its bus, so that it does not look like a source.

    A use below `min_power` still comes from outside, as one of the node's small inputs.
    """
    rerouted = {
        flow: Flow(flow.name.removeprefix(_FROM_BUS_PREFIX), flow.end, flow.power, "power")
        for flow in flows
        if _is_from_bus(flow) and flow.power >= min_power
    }
    for flow in flows:
        if flow in rerouted:
            yield rerouted[flow]
        elif _is_from_bus(flow):
            yield flow._replace(name="small inputs")
        elif flow.name == "own use":
            shown_separately = sum(use.power for use in rerouted.values() if use.start == flow.start)
            if shown_separately:
                yield flow._replace(power=flow.power - shown_separately, name="other own use")
            else:
                yield flow
        else:
            yield flow


def _combine_small_flows(flows: Sequence[Flow], min_power: float) -> Iterator[Flow]:
    """Yield the flows with each node's small ones combined into one. Products and fuels stay, however small."""
    small_flows: dict[str, list[Flow]] = defaultdict(list)
    for flow in flows:
        is_product = flow.kind == "useful" or _is_bus(flow.start) or _is_bus(flow.end)
        is_fuel_supply = flow.kind == "fuel" and flow.end != OUTSIDE
        if is_product or is_fuel_supply or flow.power >= min_power:
            yield flow
        else:
            for node in {flow.start, flow.end} - {OUTSIDE}:
                small_flows[node].append(flow)
    for node, parts in small_flows.items():
        if len(parts) == 1 and parts[0].name:
            yield parts[0]
        else:
            net_outflow = sum(part.power if part.start == node else -part.power for part in parts)
            yield Flow(node, OUTSIDE, net_outflow, "loss", "small losses" if net_outflow > 0 else "small inputs")
