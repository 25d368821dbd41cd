"""Dotted paths: what each one names, and how to read it from a snapshot."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from flowsheet.core.assembly import LEAST, Composite, label
from flowsheet.core.ports import Inlet, Outlet
from flowsheet.core.streams import AnyStream, Stream, readings_of
from flowsheet.errors import InputError, require_text, unknown_name
from flowsheet.network.exergy import destruction
from flowsheet.network.network import Network, unit_of
from flowsheet.network.snapshot import Snapshot
from flowsheet.network.summary import SUMMARY
from flowsheet.thermo.species import ELEMENTS, GASES

_TOTALS = {
    "electric_power": "Electricity made, or used if negative",
    "heat_loss": "Heat lost to the surroundings",
    "exergy_destruction": "Exergy destroyed",
}
_KEYS = {"gas": GASES, "composition": GASES, "dry_composition": GASES, "elements": (*ELEMENTS, "ash")}


class Reading(NamedTuple):
    """How to read a path.

    Attributes:
        measure: of the number, or numbers, that `get` gives; None for a stream or a parameter that is no number.
        units: the plain units that must have run first.
        get: gives None where the value has no meaning in that state.
        scalar: whether the value is one number, as a specification needs.
        costed: whether it is known only once the plant is solved and costed.
        meaning: as declared, for a unit's figure or parameter or a stream's property.
    """

    measure: str | None
    units: Collection[str]
    get: Callable[[Snapshot], Any]
    scalar: bool = True
    costed: bool = False
    meaning: str = ""


def resolve(network: Network, path: str) -> Reading:
    """Find what a path names, or refuse it with the nearest right name."""
    require_text(path, "a path", "dryer.outlet.T")
    if path in network.headlines:
        return resolve(network, network.headlines[path])
    if several := LEAST.fullmatch(path):
        return _least([resolve(network, one.strip()) for one in several[1].split(",")], path)
    if path in SUMMARY:
        figure = SUMMARY[path]
        return Reading(
            network.in_currency(figure.measure), network.units, figure.get, costed=figure.measure.startswith("money")
        )
    if "." not in path and path not in network:
        raise unknown_name("summary figure", path, [*SUMMARY, *network.headlines])
    name, rest = network.locate(path)
    equipment = network.equipment(name)
    ports: dict[str, Inlet | Outlet] = {**equipment.inlets, **equipment.outlets}
    known = [*ports, *equipment.parameters, *equipment.figures, *(() if name in network.accounts else _TOTALS)]
    if not rest or rest[0] in network.parts(name):
        known = [*network.equipment(path).parameters, *network.equipment(path).outlets] if rest else known
        raise InputError(f"{path} is a unit; add a port, parameter or figure, as in '{path}.{known[0]}'.")
    member, *rest = rest
    if member in ports:
        return _port_reading(network, network.port(f"{name}.{member}"), ports[member].kind, rest)
    if member not in known or rest:
        owner = label(name, equipment)
        raise unknown_name(
            "port, parameter or figure",
            ".".join([member, *rest]) if member in known else member,
            [*known, *network.parts(name)],
            owner,
        )
    members = network.members(name)
    if member not in equipment.figures and member not in equipment.parameters:
        return _total(network, members, member)._replace(meaning=_TOTALS[member])
    measure = equipment.measure(member)
    return Reading(
        measure and network.in_currency(measure),
        members,
        lambda snapshot: _figure(snapshot, name, member),
        scalar=measure is not None,
        costed=name in network.accounts,
        meaning=(equipment.figures.get(member) or equipment.parameters[member]).meaning,
    )


def _total(network: Network, members: list[str], total: str) -> Reading:
    if total != "exergy_destruction":
        return Reading("W", members, lambda snapshot: sum(getattr(snapshot.outcomes[one], total) for one in members))
    feeders = [unit_of(outlet) for outlet, inlet in network.links.items() if unit_of(inlet) in members]
    return Reading("W", [*members, *feeders], lambda snapshot: sum(destruction(snapshot, members).values()))


def _least(readings: list[Reading], path: str) -> Reading:
    if not all(one.scalar and one.measure == readings[0].measure for one in readings):
        raise InputError(f"{path} needs single numbers of one kind, such as two mass flows.")

    def get(snapshot: Snapshot) -> float | None:
        return min((value for one in readings if (value := one.get(snapshot)) is not None), default=None)

    units = [unit for one in readings for unit in one.units]
    return Reading(readings[0].measure, units, get, costed=any(one.costed for one in readings))


def figures_of(snapshot: Snapshot, name: str) -> dict[str, Any]:
    """Give what a unit or composite reports, costly figures still as functions."""
    equipment = snapshot.equipment[name]
    if isinstance(equipment, Composite):
        return dict(equipment.summarise(lambda inner: resolve(snapshot.network, f"{name}.{inner}").get(snapshot)))
    return dict(snapshot.outcomes[name].figures if name in snapshot.outcomes else snapshot.accounts.get(name, {}))


def _figure(snapshot: Snapshot, name: str, member: str) -> Any:
    """Give a figure, or a parameter. One that was left open is given as the unit solved for it."""
    equipment = snapshot.equipment[name]
    value = figures_of(snapshot, name).get(member)
    if value is None and member in equipment.parameters:
        return getattr(equipment, member)
    return value() if callable(value) else value


def _port_reading(network: Network, port: str, kind: type[AnyStream], rest: list[str]) -> Reading:
    is_outlet = port.rpartition(".")[2] in network.units[unit_of(port)].outlets
    outlets = [port] if is_outlet else network.feeds.get(port, [])
    units = [unit_of(outlet) for outlet in outlets]

    def stream(snapshot: Snapshot) -> AnyStream:
        found: list[Any] = [snapshot.streams[port]] if is_outlet else [snapshot.arriving(outlet) for outlet in outlets]
        if len(found) < 2:
            return found[0] if found else kind.empty()
        if kind is Stream:
            return Stream.mix(found)
        coldest: AnyStream = min(found, key=lambda one: getattr(one, "T", 0.0))
        return coldest.with_amount(sum(one.amount for one in found))

    if not rest:
        return Reading(None, units, stream, scalar=False)
    readings, (name, *keys) = readings_of(kind), rest
    if name not in readings:
        raise unknown_name("property", name, readings, f"The stream {port}")
    measure, meaning = readings[name]
    if not keys:
        return Reading(measure, units, lambda one: getattr(stream(one), name), name not in _KEYS, meaning=meaning)
    key = ".".join(keys)
    if key not in _KEYS.get(name, ()):
        raise unknown_name("entry", key, _KEYS.get(name, ()), f"{port}.{name}")
    return Reading(measure, units, lambda one: getattr(stream(one), name).get(key, 0.0), meaning=meaning)
