"""The energy that passes between a plant's units, gathered into as few nodes and flows as a Sankey diagram can show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from flowsheet.core.streams import AnyStream, Energy, Stream
from flowsheet.network.network import unit_of
from flowsheet.network.summary import site_powers
from flowsheet.report.diagrams.layers import columns_of
from flowsheet.report.tables.balances import energy_and_latent, weights
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.audit import ENERGY_TOLERANCE

OUTSIDE = ""
# Shares of the input below which flows are netted, and are not worth a label.
SMALL, UNSEEN = 0.01, 0.005
_MOST_COLUMNS, _MOST_NODES, _WORTH_A_NODE = 7, 12, 0.025
# No unit has a dot in its name.
_BUS = "{}.electricity"
# Until the nodes are settled, what a unit takes from a bus comes from outside, under this and the name of the bus.
_OWN = "taken from "


class Flow(NamedTuple):
    """Power in W between two nodes. One that starts or ends `OUTSIDE` has a name.

    The kinds are `fuel`, `heat`, `power`, `useful` and `loss`. `lhv` is the part of the power that can burn.
    """

    start: str
    end: str
    power: float
    kind: str
    name: str = ""
    lhv: float = 0.0


class EnergyFlows(NamedTuple):
    """Flows, largest first, that balance at every node; each node's equipment; and the power that shares are of."""

    flows: list[Flow]
    members: dict[str, list[str]]
    supplied: float
    of_fuel: bool


def energy_flows(solved: SolvedPlant) -> EnergyFlows:
    """Gather the flows. A unit that does little to the energy that passes it joins its neighbour."""
    solution = solved.solution
    noise = ENERGY_TOLERANCE * solution.audit.scale[-1]
    flows = _netted(_unit_flows(solved), noise)
    entering = sum(flow.power for flow in flows if flow.start == OUTSIDE and not flow.name.startswith(_OWN))
    fuel = float(solved.summary["fuel_input"])
    supplied = fuel if fuel > entering / 2 else entering
    flows = _netted(_without_drains(flows), noise)
    members = {node: [node] for flow in flows for node in (flow.start, flow.end) if node != OUTSIDE}
    junctions = {name for name, unit in solution.snapshot.network.units.items() if unit.is_junction}
    standing = {node: -1.0 if node in junctions else _effect(node, flows) for node in members}
    while neighbours := {node: into for node in members if (into := _neighbour(node, flows))}:
        effect, node = min((-1.0 if node in junctions else _effect(node, flows), node) for node in neighbours)
        crowded = len(members) > _MOST_NODES or max(columns(flows).values()) >= _MOST_COLUMNS
        if effect > _WORTH_A_NODE * supplied and not crowded:
            break
        # The two take the name of the one that does more.
        lost, kept = sorted((node, neighbours[node]), key=lambda one: (_generates(one, flows), standing[one]))
        members[kept] += members.pop(lost)
        moved = {lost: kept}
        flows = _netted((f._replace(start=moved.get(f.start, f.start), end=moved.get(f.end, f.end)) for f in flows), 0)
    flows = _netted(_returned(list(_without_small(flows, SMALL * supplied)), UNSEEN * supplied), noise)
    members = {node: [node, *(one for one in units[1:] if one not in junctions)] for node, units in members.items()}
    return EnergyFlows(flows, members, supplied, supplied == fuel)


def columns(flows: Sequence[Flow]) -> dict[str, int]:
    """Give each node's column; fuel decides the order first, and then the larger flows."""
    inner = [flow for flow in flows if not flow.name and not is_bus(flow.start)]
    inner.sort(key=lambda flow: flow.kind != "fuel")
    nodes = dict.fromkeys(node for flow in flows for node in (flow.start, flow.end) if node != OUTSIDE)
    return columns_of(nodes, [(flow.start, flow.end) for flow in inner])


def _kind(stream: AnyStream, power: float) -> str:
    if isinstance(stream, Stream | Energy) and stream.lhv_flow > power / 2 > 0:
        return "fuel"
    return "power" if stream.kind == "work" else "heat"


def _unit_flows(solved: SolvedPlant) -> Iterator[Flow]:
    snapshot, weight = solved.snapshot, weights(solved)
    network = snapshot.network
    node = {name: name.partition(".")[0] if unit.inlets else OUTSIDE for name, unit in network.units.items()}
    evaporated: dict[str, float] = defaultdict(float)
    for path, stream in snapshot.streams.items():
        unit, to = unit_of(path), unit_of(network.links.get(path, ""))
        start, end = node[unit], node.get(to, OUTSIDE)
        power, latent = energy_and_latent(stream)
        kind, name = _kind(stream, power), ""
        if start == OUTSIDE:
            name = unit
        elif end == OUTSIDE:
            port = path.rpartition(".")[2]
            useful = network.units[unit].outlets[port].useful
            name = (path if stream.kind == "heat" else network.outer_name(path)).replace(".", " ")
            kind, name = ("useful", f"useful heat to {start}") if useful else (kind.replace("heat", "loss"), name)
        lhv = stream.lhv_flow if isinstance(stream, Stream | Energy) else 0.0
        yield Flow(start, end, weight[unit] * power, kind, name, weight[unit] * lhv)
        evaporated[start] -= weight[unit] * latent
        evaporated[end] += weight[unit] * latent
    for name, power in evaporated.items():
        yield Flow(name, OUTSIDE, power, "loss", "water evaporated" if power > 0 else "water condensed")

    gross, _ = site_powers(snapshot)
    made: dict[str, float] = defaultdict(float)
    used: dict[str, float] = defaultdict(float)
    for name, outcome in snapshot.outcomes.items():
        if (at := node[name]) == OUTSIDE:
            continue
        site, power = network.site_of(name), weight[name] * outcome.electric_power
        loss = f"{at} heat loss" if network.units[name].outlets or power > 0 else at
        yield Flow(at, OUTSIDE, weight[name] * outcome.heat_loss, "loss", loss)
        if power > 0:
            made[site] += power
            yield Flow(at, _BUS.format(site), power, "power")
        else:
            used[site] -= power
            yield Flow(OUTSIDE, at, -power, "power", _OWN + _BUS.format(site) if gross[site] else "electricity bought")
    for site, power in made.items():
        bus, net = _BUS.format(site), power - used[site]
        yield Flow(bus, OUTSIDE, used[site], "power", "own use")
        yield Flow(bus, OUTSIDE, net, "power", "net electricity" if net > 0 else "electricity bought")


def _netted(flows: Iterable[Flow], least: float) -> list[Flow]:
    """Add up flows with the same ends, turn negative ones round, and drop those inside a node."""
    alike: dict[tuple[str, str, str], list[Flow]] = defaultdict(list)
    for flow in flows:
        if flow.start != flow.end:
            alike[flow.start, flow.end, flow.name].append(flow)
    netted = []
    for (start, end, name), parts in alike.items():
        power, kind = sum(one.power for one in parts), max(parts, key=lambda one: abs(one.power)).kind
        if abs(power) > least:
            turned = Flow(end, start, -power, "heat" if end == OUTSIDE and kind == "loss" else kind, name)
            netted.append(Flow(start, end, power, kind, name, sum(one.lhv for one in parts)) if power > 0 else turned)
    return sorted(netted, key=lambda flow: (-float(f"{flow.power:.6g}"), flow.start, flow.end, flow.name))


def _without_drains(flows: Sequence[Flow]) -> Iterator[Flow]:
    """Show what goes to a common stack or radiator as a loss where it arises, which saves long ribbons."""
    drains = {
        node
        for node in {flow.end for flow in flows} - {OUTSIDE}
        if sum(flow.end == node and not flow.name for flow in flows) > 1
        and all(flow.kind == "loss" for flow in flows if flow.start == node)
        and all(one.name in ("", "water condensed") or one.name.startswith(_OWN) for one in flows if one.end == node)
    }
    for flow in flows:
        if flow.end in drains and not flow.name:
            yield flow._replace(end=OUTSIDE, kind="loss", name=f"{flow.start} to {flow.end}")
        elif not drains & {flow.start, flow.end}:
            yield flow


def _generates(node: str, flows: Sequence[Flow]) -> bool:
    return any(flow.start == node and is_bus(flow.end) for flow in flows)


def _effect(node: str, flows: Sequence[Flow]) -> float:
    """Give the power that a node branches off or converts: what the picture would lose without it."""
    entering, leaving = [one for one in flows if one.end == node], [one for one in flows if one.start == node]
    passing = min(max((one.power for one in side), default=0.0) for side in (entering, leaving))
    burnt = sum(one.lhv for one in entering) - sum(one.lhv for one in leaving)
    useful = sum(one.power for one in leaving if one.kind == "useful")
    return max(sum(one.power for one in entering) - passing, abs(burnt), useful)


def _neighbour(node: str, flows: Sequence[Flow]) -> str | None:
    """Name the node with which this one shares its largest flow. Those that make electricity join no other."""
    if is_bus(node) or _generates(node, flows):
        return None
    link = next((flow for flow in flows if node in (flow.start, flow.end) and not flow.name), None)
    return link and (link.start if link.end == node else link.end)


def is_bus(node: str) -> bool:
    """Say whether a node gathers a site's electricity."""
    return node.endswith(_BUS.format(""))


def _returned(flows: Sequence[Flow], least: float) -> Iterator[Flow]:
    """Lead the electricity that a node uses back from its bus, so that it does not look like a source."""
    taken = [flow for flow in flows if flow.name.startswith(_OWN)]
    back = {one: Flow(one.name.removeprefix(_OWN), one.end, one.power, "power") for one in taken if one.power >= least}
    for flow in flows:
        if flow in taken:
            yield back.get(flow) or flow._replace(name="small inputs")
        elif flow.name == "own use" and (drawn := sum(one.power for one in back.values() if one.start == flow.start)):
            yield flow._replace(power=flow.power - drawn, name="other own use")
        else:
            yield flow


def _without_small(flows: Sequence[Flow], small: float) -> Iterator[Flow]:
    """Put each node's small flows together as one. Products and fuels stay, however small."""
    minor: dict[str, list[Flow]] = defaultdict(list)
    for flow in flows:
        product = flow.kind == "useful" or is_bus(flow.start) or is_bus(flow.end)
        if product or flow.power >= small or (flow.kind == "fuel" and flow.end != OUTSIDE):
            yield flow
        else:
            for node in {flow.start, flow.end} - {OUTSIDE}:
                minor[node].append(flow)
    for node, parts in minor.items():
        net = sum(one.power if one.start == node else -one.power for one in parts)
        if len(parts) == 1 and parts[0].name:
            yield parts[0]
        else:
            yield Flow(node, OUTSIDE, net, "loss", "small losses" if net > 0 else "small inputs")
