"""The hot and cold streams of a heat integration, extracted from a solved plant or read from a user's lists."""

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
from flowsheet.results.heat_exchange import MIN_DUTY, exchanges_of

# J/mol, the LHV of a gas with about 2 % of CO. Richer gas is a fuel, and so a product.
_MAX_WASTE_GAS_LHV = 6000.0
_SAME_TEMPERATURE = 1e-3  # K
# A heat stream matches its unit's duty only as closely as the plant has converged.
_DUTY_TOLERANCE = 1e-6
_TEMPERATURE = number("K", "Supply or target temperature of a listed stream", bounds=(1, 1e4))
_EXAMPLE = "{'hot': [('170 degC', '60 degC', '330 kW')], 'cold': [('20 degC', '135 degC', '2 kW/K')]}"


class HeatStream(NamedTuple):
    """A hot or a cold stream, in the sense of pinch analysis.

    Attributes:
        side: its temperature against its heat.
        utility_duty: the part of its duty that the plant leaves to outside cooling or heating, in W; None for a listed
            stream.
    """

    name: str
    side: Side
    utility_duty: float | None = None


@dataclass
class Problem:
    """The streams to be matched. `fixed` has the duty, in W, of each exchange that must be left as it is."""

    hot: list[HeatStream] = field(default_factory=list)
    cold: list[HeatStream] = field(default_factory=list)
    fixed: dict[str, float] = field(default_factory=dict)


@dataclass
class _UnitHeat:
    """The heat that one unit transfers.

    Attributes:
        exchanges: those that it declares, and those that its heat streams and its unused hot gas imply.
        sent: the heat that it sends to other process units by heat streams, in W.
        received: the heat that it receives from them, in W.
    """

    exchanges: list[Exchange]
    sent: float = 0.0
    received: float = 0.0


def problem_from_plant(result: Result, site: str | None, stack_T: float | None) -> Problem:
    """Return the hot and cold streams of one copy of one site. Unused hot gas counts down to `stack_T`, in K."""
    problem = Problem()
    for name, unit_heat in _heat_by_unit(result, site, stack_T).items():
        _add_streams(problem, name, unit_heat)
    return problem


def _heat_by_unit(result: Result, site: str | None, stack_T: float | None) -> dict[str, _UnitHeat]:
    """Return the heat that each unit of a site transfers."""
    plant = solved_plant(result)
    snapshot = plant.snapshot
    network = snapshot.network
    declared = exchanges_of(plant)
    site = _chosen_site(network, site)
    units = {name: _UnitHeat(list(declared.get(name, ()))) for name in network.units if network.site_of(name) == site}
    for outlet, stream in snapshot.streams.items():
        sender = unit_of(outlet)
        if sender not in units:
            continue
        if isinstance(stream, Stream) and outlet not in network.links and stack_T is not None:
            units[sender].exchanges += _waste_heat(outlet, stream, declared.get(sender, ()), stack_T)
        elif isinstance(stream, Heat) and stream.power > MIN_DUTY:
            ends = list(_process_ends(snapshot, outlet, stream, declared))
            for name, implied in ends:
                units[name].exchanges += implied
            joins_process_units = len(ends) == 2
            if joins_process_units:
                units[sender].sent += stream.power
                units[unit_of(network.links[outlet])].received += stream.power
    return units


def _add_streams(problem: Problem, unit_name: str, unit_heat: _UnitHeat) -> None:
    """Add the sides of a unit's exchanges to a problem, each with the duty that the plant leaves to utilities.

    An exchange with two sides needs no utility. Those with one side share out, in order, the heat that the unit sends
    to or receives from other process units, and utilities do the rest.
    """
    sent_left = unit_heat.sent
    received_left = unit_heat.received
    for exchange in unit_heat.exchanges:
        name = f"{unit_name}: {exchange.name}" if exchange.name else unit_name
        if exchange.fixed:
            problem.fixed[name] = exchange.duty
        elif exchange.hot and exchange.cold:
            problem.hot.append(HeatStream(name, exchange.hot, utility_duty=0.0))
            problem.cold.append(HeatStream(name, exchange.cold, utility_duty=0.0))
        elif exchange.hot:
            recovered = min(sent_left, exchange.hot.duty)
            sent_left -= recovered
            problem.hot.append(HeatStream(name, exchange.hot, _unrecovered(exchange.hot.duty, recovered)))
        elif exchange.cold:
            recovered = min(received_left, exchange.cold.duty)
            received_left -= recovered
            problem.cold.append(HeatStream(name, exchange.cold, _unrecovered(exchange.cold.duty, recovered)))


def _unrecovered(duty: float, recovered: float) -> float:
    """Return the part of a duty that is not recovered, or zero if that is only convergence error."""
    return duty - recovered if recovered < (1 - _DUTY_TOLERANCE) * duty else 0.0


def _chosen_site(network: Network, site: str | None) -> str:
    """Return the name of the site to study: the one given, or else the plant's only site."""
    if site is None and len(network.sites) > 1:
        choices = " or ".join(f"site={name!r}" for name in network.sites)
        raise InputError(f"Sites cannot share heat, so each is studied alone; give {choices}.")
    if site is not None and site not in list(network.sites):
        raise unknown_name("site", site, filter(None, network.sites), "The plant")
    return next(iter(network.sites)) if site is None else site


def _process_ends(
    snapshot: Snapshot, outlet: str, heat: Heat, declared: Mapping[str, Sequence[Exchange]]
) -> Iterator[tuple[str, list[Exchange]]]:
    """Yield each process unit at an end of a heat stream, with the exchange that this implies unless it declares one.

    A unit with no inlets is a hot utility, and one with no outlets is a cold utility; neither is a process unit.
    """
    network = snapshot.network
    sender, _, port = outlet.rpartition(".")
    receiver = unit_of(network.links.get(outlet, ""))
    from_process = bool(network.units[sender].inlets)
    to_process = bool(receiver and network.units[receiver].outlets)
    if from_process and to_process and sender not in declared and receiver not in declared:
        return  # Internal heat, as between a gasifier's zones, where no exchanger could be placed.
    if not receiver and network.units[sender].outlets[port].useful:
        return  # The heat is a product.

    if from_process:
        implied = Exchange(hot=Side.between(heat.power, heat.T), name=port)
        declares_hot_side = any(exchange.cold is None for exchange in declared.get(sender, ()))
        yield sender, [] if declares_hot_side else [implied]
    if to_process:
        leaving = snapshot.outcomes[receiver].outlets.values()
        hottest_outlet_T = max((stream.T for stream in leaving if isinstance(stream, Stream | Heat)), default=heat.T)
        implied = Exchange(cold=Side.between(heat.power, min(heat.T, hottest_outlet_T)))
        declares_cold_side = any(exchange.hot is None for exchange in declared.get(receiver, ()))
        yield receiver, [] if declares_cold_side else [implied]


def _waste_heat(outlet: str, gas: Stream, declared: Sequence[Exchange], stack_T: float) -> list[Exchange]:
    """Return the exchange that would cool a stream leaving the plant to `stack_T`, if it is a hot waste gas.

    A gas that its unit has just heated, or that is a fuel, is a product and has no waste heat.
    """
    if gas.matter.dry_gas <= 0 or gas.quality is not None or stack_T >= gas.T:
        return []
    hot_ends = (exchange.cold.points[-1] for exchange in declared if exchange.cold)
    just_heated = any(abs(T - gas.T) < _SAME_TEMPERATURE for _, T in hot_ends)
    if just_heated or gas.matter.only("gas", "tar").lhv > _MAX_WASTE_GAS_LHV * gas.molar_flow:
        return []
    side = Side.path(gas, gas.with_temperature(stack_T))
    port = outlet.rpartition(".")[2]
    return [Exchange(hot=side, name=f"unused {port}")] if side.duty > MIN_DUTY else []


def problem_from_lists(streams: Mapping[str, object]) -> Problem:
    """Return the streams in `hot` and `cold` lists of (supply T, target T, duty or heat capacity flow)."""
    problem = Problem()
    lists = {"hot": problem.hot, "cold": problem.cold}
    for kind, rows in streams.items():
        if kind not in lists or not isinstance(rows, list | tuple):
            raise InputError(f"{kind!r} is not a list of hot or of cold streams; write them as in {_EXAMPLE}.")
        for index, row in enumerate(rows, 1):
            side = _read_side(f"{kind.title()} stream {index}", row, hot=kind == "hot")
            lists[kind].append(HeatStream(f"{kind} {index}", side))
    if not problem.hot and not problem.cold:
        raise InputError(f"There are no streams; write them as in {_EXAMPLE}.")
    return problem


def _read_side(name: str, row: object, *, hot: bool) -> Side:
    """Return the side that one listed stream describes. `name` is for error messages."""
    if not isinstance(row, list | tuple) or len(row) != 3:
        raise InputError(f"{name}: {row!r} is not (supply, target, duty); write the streams as in {_EXAMPLE}.")
    given_supply, given_target, given_size = row
    supply_T = _TEMPERATURE.read(given_supply, name, "supply") or 0.0
    target_T = _TEMPERATURE.read(given_target, name, "target") or 0.0
    try:
        size = parse(given_size, "W", "W/K")
    except InputError as error:
        raise InputError(f"{name}, duty: {error}.") from None
    runs_wrong_way = target_T > supply_T if hot else target_T < supply_T
    if runs_wrong_way:
        raise InputError(
            f"{name} runs the wrong way, from {given_supply} to {given_target}; "
            "swap them, or move it to the other list."
        )
    duty = size if size.measure == "W" else size * abs(supply_T - target_T)
    if duty <= 0:
        raise InputError(f"{name} carries no heat; give it a duty above zero, in kW if it stays at one temperature.")
    return Side.between(duty, supply_T, target_T)
