"""The hot and cold streams of a heat integration, from a solved plant or from a list."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flowsheet.core.exchange import Exchange, Side
from flowsheet.core.parameters import number
from flowsheet.core.streams import Heat, Stream
from flowsheet.errors import InputError, unknown_name
from flowsheet.network.network import Network, unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.plant.result import Result, solved_plant
from flowsheet.quantities import parse
from flowsheet.results.heat_exchange import LEAST_DUTY, exchanges_of

# J per mol of gas, as much as about 2 % of CO. Richer gas is a fuel, and so a product.
_FUEL_GAS = 6000.0
_TEMPERATURE = number("K", "An end of a listed stream", bounds=(1, 1e4))
_EXAMPLE = "{'hot': [('170 degC', '60 degC', '330 kW')], 'cold': [('20 degC', '135 degC', '2 kW/K')]}"


class HeatStream(NamedTuple):
    """Heat to give or to take. `outside` is the part that the plant now leaves to outside cooling or heating."""

    name: str
    side: Side
    outside: float | None = None


@dataclass
class Problem:
    """What is to be matched, and the duty of each exchange that is left as it is."""

    hot: list[HeatStream] = field(default_factory=list)
    cold: list[HeatStream] = field(default_factory=list)
    fixed: dict[str, float] = field(default_factory=dict)


def problem_of(result: Result, site: str | None, stack_T: float | None) -> Problem:
    """Gather the streams of one site, as one copy of it runs."""
    snapshot = solved_plant(result).snapshot
    network, declared = snapshot.network, exchanges_of(solved_plant(result))
    site = _chosen_site(network, site)
    exchanges = {name: list(declared.get(name, ())) for name in network.units if network.site_of(name) == site}
    sent, received = dict.fromkeys(exchanges, 0.0), dict.fromkeys(exchanges, 0.0)
    for path, stream in snapshot.streams.items():
        if (giver := unit_of(path)) not in exchanges:
            continue
        if isinstance(stream, Stream) and path not in network.links and stack_T is not None:
            exchanges[giver] += _unused(path, stream, declared.get(giver, ()), stack_T)
        elif isinstance(stream, Heat) and stream.power > LEAST_DUTY:
            ends = list(_ends(snapshot, path, stream, declared))
            for name, implied in ends:
                exchanges[name] += implied
            if len(ends) == 2:
                sent[giver] += stream.power
                received[unit_of(network.links[path])] += stream.power

    problem = Problem()
    for name, own in exchanges.items():
        for exchange in own:
            title = f"{name}: {exchange.name}" if exchange.name else name
            if exchange.fixed:
                problem.fixed[title] = exchange.duty
                continue
            for streams, side, other, linked in (
                (problem.hot, exchange.hot, exchange.cold, sent),
                (problem.cold, exchange.cold, exchange.hot, received),
            ):
                if side:
                    inside = side.duty if other else min(linked[name], side.duty)
                    linked[name] -= 0.0 if other else inside
                    # A heat stream matches its unit's demand only as closely as the plant has converged.
                    outside = side.duty - inside if inside < (1 - 1e-6) * side.duty else 0.0
                    streams.append(HeatStream(title, side, outside))
    return problem


def _chosen_site(network: Network, site: str | None) -> str:
    if site is None and len(network.sites) > 1:
        choices = " or ".join(f"site={name!r}" for name in network.sites)
        raise InputError(f"Sites cannot share heat, so each is studied alone; give {choices}.")
    if site is not None and site not in list(network.sites):
        raise unknown_name("site", site, filter(None, network.sites), "The plant")
    return next(iter(network.sites)) if site is None else site


def _ends(
    snapshot: Snapshot, path: str, heat: Heat, declared: Mapping[str, Sequence[Exchange]]
) -> Iterator[tuple[str, list[Exchange]]]:
    """Give the ends of a heat stream that are in the process, each with the side that its unit did not declare.

    A unit with no inlets is outside heating, and one with no outlets is outside cooling.
    """
    network, (giver, _, port) = snapshot.network, path.rpartition(".")
    taker = unit_of(network.links.get(path, ""))
    gives, takes = bool(network.units[giver].inlets), bool(taker and network.units[taker].outlets)
    has_hot = any(one.cold is None for one in declared.get(giver, ()))
    if gives and takes and giver not in declared and taker not in declared:
        return  # as between a gasifier's zones, where no exchanger could come between
    if not taker and network.units[giver].outlets[port].useful:
        return
    if gives:
        implied = Exchange(hot=Side.between(heat.power, heat.T), name=port)
        yield giver, [] if has_hot else [implied]
    if takes:
        leaving = [one.T for one in snapshot.outcomes[taker].outlets.values() if isinstance(one, Stream | Heat)]
        implied = Exchange(cold=Side.between(heat.power, min(heat.T, max(leaving, default=heat.T))))
        yield taker, [] if any(one.hot is None for one in declared.get(taker, ())) else [implied]


def _unused(path: str, gas: Stream, own: Sequence[Exchange], stack_T: float) -> list[Exchange]:
    """Give the heat in a stream that leaves the plant, unless it is no gas or is a product."""
    if gas.matter.dry_gas <= 0 or gas.quality is not None or stack_T >= gas.T:
        return []
    just_heated = any(one.cold and abs(one.cold.points[-1][1] - gas.T) < 1e-3 for one in own)
    if just_heated or gas.matter.only("gas", "tar").lhv > _FUEL_GAS * gas.molar_flow:
        return []
    side = Side.path(gas, gas.with_temperature(stack_T))
    return [Exchange(hot=side, name=f"unused {path.rpartition('.')[2]}")] if side.duty > LEAST_DUTY else []


def listed_problem(streams: Mapping[str, object]) -> Problem:
    """Read `hot` and `cold` lists of (supply temperature, target temperature, duty or heat capacity flow)."""
    problem = Problem()
    kinds = {"hot": problem.hot, "cold": problem.cold}
    for kind, rows in streams.items():
        if kind not in kinds or not isinstance(rows, list | tuple):
            raise InputError(f"{kind!r} is not a list of hot or of cold streams; write them as in {_EXAMPLE}.")
        for index, row in enumerate(rows, 1):
            kinds[kind].append(HeatStream(f"{kind} {index}", _listed_side(f"{kind.title()} stream {index}", row)))
    if not problem.hot and not problem.cold:
        raise InputError(f"There are no streams; write them as in {_EXAMPLE}.")
    return problem


def _listed_side(name: str, row: object) -> Side:
    if not isinstance(row, list | tuple) or len(row) != 3:
        raise InputError(f"{name}: {row!r} is not (supply, target, duty); write the streams as in {_EXAMPLE}.")
    supply, target = (_TEMPERATURE.read(T, name, end) or 0.0 for T, end in zip(row, ("supply", "target"), strict=False))
    try:
        size = parse(row[2], "W", "W/K")
    except InputError as error:
        raise InputError(f"{name}, duty: {error}.") from None
    if target > supply if name.startswith("Hot") else target < supply:
        raise InputError(
            f"{name} runs the wrong way, from {row[0]} to {row[1]}; swap them, or move it to the other list."
        )
    duty = size if size.measure == "W" else size * abs(supply - target)
    if duty <= 0:
        raise InputError(f"{name} carries no heat; give it a duty above zero, in kW if it stays at one temperature.")
    return Side.between(duty, supply, target)
