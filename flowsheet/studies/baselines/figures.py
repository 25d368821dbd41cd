"""What a baseline records of a solved plant, and the noise in each figure."""

import math
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from pathlib import PurePath
from typing import NamedTuple

import networkx as nx
import pint

from flowsheet.core.cost_item import Path
from flowsheet.core.prices import Price
from flowsheet.core.streams import AnyStream, Stream, readings_of
from flowsheet.network.network import Network, unit_of
from flowsheet.network.paths import figures_of, resolve
from flowsheet.network.snapshot import Snapshot
from flowsheet.network.summary import SUMMARY
from flowsheet.plant.result import Result, solved_plant
from flowsheet.quantities import CURRENCIES, Measured, convert, display_unit, displayed_in, plain_unit
from flowsheet.solver.audit import ELEMENT_TOLERANCE, ENERGY_TOLERANCE
from flowsheet.solver.solve import Solution
from flowsheet.thermo.fuel import Fuel
from flowsheet.thermo.species import GASES

DIGITS = 7
TRACE = 1e-6
_LEAST_NOISE = 1e-9
_MONEY_NOISE = 1e-7
_MOLAR_MASS, _DENSITY = 0.02, 1.0  # of any gas, near enough for a noise level
_TRACE_ENERGY = 5e7  # J/kg, as much as methane brings
_BEFORE_FILE = r"[/\\](?=[^/\\,]+\.[A-Za-z]\w{2,3}\b)"
_UP_TO_FILE = re.compile(rf"[^|\s][^|]*{_BEFORE_FILE}")
_FOLDER = r"[^\s'\"(]*[/\\](?=[\w-]+\.(?:csv|json|py|tsv|txt|xlsx)\b)"
_PROPERTIES = ("T", "P", "mass_flow", "energy_flow", "lhv_flow", "moisture", "tar_loading", "dust_loading")
# Left out of a file where they are zero. Never add to these: older files would be read as stating a zero.
_SPARSE = ("lhv_flow", "moisture", "tar_loading", "dust_loading", "composition", "elements")


class Figure(NamedTuple):
    """A number of a solved plant, or None where it does not apply.

    Attributes:
        noise: the largest change that means nothing. It is infinite for the state of a stream that does not flow.
        sparse: whether a file that lacks the figure says that it is zero.
    """

    value: float | None
    measure: str
    noise: float
    sparse: bool = False

    @property
    def worth_storing(self) -> bool:
        """Whether the figure says more than its absence would."""
        return math.isfinite(self.noise) and not (self.sparse and abs(self.value or 0.0) <= self.noise / 2)

    @property
    def text(self) -> str | None:
        """The value and its unit, without the digits that are noise."""
        if self.value is None:
            return None
        return _written(round(self.value, -math.floor(math.log10(self.noise / 2))), plain_unit(self.measure))


def _written(value: float, unit: str) -> str:
    return f"{float(f'{value:.{DIGITS}g}') + 0.0:.12g} {unit}".strip()


def figures(result: Result) -> dict[str, Figure]:
    """Give every figure by its path: the summary, then those of each unit and its outlets, upstream first."""
    solution = solved_plant(result).solution
    snapshot, network, noise = solution.snapshot, solution.snapshot.network, _noise_levels(solution)

    def figure(value: object, measure: str) -> Figure:
        number = float(value) if isinstance(value, Real) and math.isfinite(value) else None
        return Figure(number, measure, noise.get(plain_unit(measure), _LEAST_NOISE))

    found = {}
    for name in (*SUMMARY, *network.headlines):
        reading = resolve(network, name)
        found[name] = figure(reading.get(snapshot), reading.measure or "")
    of_traces = TRACE * float(solution.audit.scale[0]) * _TRACE_ENERGY
    if any(isinstance(stream, Stream) for stream in snapshot.streams.values()):
        found["fuel_input"] = found["fuel_input"]._replace(noise=max(noise["W"], of_traces))
    for name in upstream_first(network):
        for member, value, measure in _reported(snapshot, name):
            found[f"{name}.{member}"] = figure(value, network.in_currency(measure))
        if outcome := snapshot.outcomes.get(name):
            for total in ("electric_power", "heat_loss"):
                found.setdefault(f"{name}.{total}", figure(getattr(outcome, total), "W")._replace(sparse=True))
            for port in network.units[name].outlets:
                properties = _properties(snapshot.streams[f"{name}.{port}"], noise)
                found |= {f"{name}.{port}.{path}": one for path, one in properties}
    return found


def _noise_levels(solution: Solution) -> dict[str, float]:
    """Give the noise by unit of measure. For flows it is what the audit lets pass."""
    mass = ELEMENT_TOLERANCE * float(solution.audit.scale[0])
    levels = {"W": ENERGY_TOLERANCE * float(solution.audit.scale[-1]), "K": 1e-4, "Pa": 1e-2, "": TRACE}
    levels |= {"kg/s": mass, "mol/s": mass / _MOLAR_MASS, "m3/s": mass / _DENSITY, "Nm3/s": mass / _DENSITY}
    sums = [one.get(name) or 0.0 for one in solution.snapshot.accounts.values() for name in ("capital", "annual_cost")]
    money = _MONEY_NOISE * max(map(abs, sums), default=0.0)
    levels |= {f"{currency}{per}": money for currency in CURRENCIES for per in ("", "/yr")}
    return {unit: level for unit, level in levels.items() if level > 0}


def _solved_for(snapshot: Snapshot, name: str, parameter: str) -> bool:
    value = getattr(snapshot.equipment[name], parameter)
    varied = (one.vary for one in snapshot.network.specifications)
    return value is None or isinstance(value, Path) or f"{name}.{parameter}" in varied


def _reported(snapshot: Snapshot, name: str) -> Iterator[tuple[str, object, str]]:
    """Give the figures that a unit declares, and the parameters that were found for it."""
    equipment, reported = snapshot.equipment[name], figures_of(snapshot, name)
    solved = [one for one in equipment.parameters if _solved_for(snapshot, name, one)]
    for member in (*solved, *equipment.figures):
        value = reported.get(member)
        if value is None and member in equipment.parameters:
            value = getattr(equipment, member)
        if (measure := equipment.measure(member)) is not None and (value is not None or member in equipment.figures):
            yield member, value() if callable(value) else value, measure


def _properties(stream: AnyStream, noise: Mapping[str, float]) -> Iterator[tuple[str, Figure]]:
    readings, least_flow = readings_of(type(stream)), noise.get(stream.amount_measure, _LEAST_NOISE)
    # A state is that of some flow: the less of it there is, the less its state means.
    flows = dict.fromkeys(("T", "P", "moisture"), stream.amount)
    if isinstance(stream, Stream):
        flows |= dict.fromkeys(("tar_loading", "dust_loading"), _DENSITY * stream.dry_normal_flow)
        flows["moisture"] = stream.matter.lump_mass

    def doubt(value: float, flow: float) -> float:
        return value * least_flow / flow if flow > least_flow else math.inf

    for name in (name for name in _PROPERTIES if name in readings):
        value, measure = float(getattr(stream, name) or 0.0), readings[name][0]
        level = noise.get(plain_unit(measure), _LEAST_NOISE)
        if name in flows:
            level = max(level, doubt(value, flows[name]))
        elif isinstance(stream, Stream) and measure == "W":
            level = max(level, TRACE * stream.mass_flow * _TRACE_ENERGY)
        yield name, Figure(value, measure, level, name in _SPARSE)
    if isinstance(stream, Stream):
        composition, level = stream.composition, max(TRACE, doubt(1.0, _MOLAR_MASS * stream.vapour))
        for species in GASES:
            yield f"composition.{species}", Figure(composition.get(species, 0.0), "share", level, True)
        for element, flow in stream.elements.items():
            yield f"elements.{element}", Figure(float(flow), "kg/s", max(least_flow, TRACE * stream.mass_flow), True)


@displayed_in("metric")
def inputs(result: Result) -> dict[str, str]:
    """Give the parameters that the plant was given, and the targets of its specifications, as text."""
    snapshot = solved_plant(result).snapshot
    given = {
        f"{name}.{parameter}": getattr(equipment, parameter)
        for name, equipment in snapshot.equipment.items()
        for parameter in equipment.parameters
        if not _solved_for(snapshot, name, parameter)
    }
    given |= {one.target: one.value for one in snapshot.network.specifications}
    return {path: _as_text(value) for path, value in given.items()}


def warnings(result: Result) -> list[str]:
    """Give the warnings in order, without the folders of any files that they name."""
    equipment = solved_plant(result).snapshot.equipment.values()
    values = (getattr(one, parameter) for one in equipment for parameter in one.parameters)
    # A folder may hold spaces, so those of the fuels are taken out by name.
    known = {found[0] for fuel in values if isinstance(fuel, Fuel) for found in _UP_TO_FILE.finditer(fuel.source)}
    folders = re.compile("|".join([*map(re.escape, sorted(known, key=len, reverse=True)), _FOLDER]))
    return sorted(folders.sub("", warning) for warning in result.warnings)


def _as_text(value: object) -> str:
    if isinstance(value, Price):
        return _written(value, value.unit)
    if isinstance(value, Measured):
        unit = display_unit(value.measure, value)
        return _written(round(convert(value, value.measure, unit), 12), unit)
    if isinstance(value, pint.Quantity):
        return _written(value.magnitude, f"{value.units:~D}")
    if isinstance(value, float):
        return _written(value, "")
    if isinstance(value, Mapping):
        return ", ".join(sorted(f"{_as_text(key)}: {_as_text(one)}" for key, one in value.items()))
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_as_text, value))})"
    if isinstance(value, Fuel):
        return _as_text({**value.dry_fractions, "moisture": value.moisture, "hhv": Measured(value.dry_hhv, "J/kg")})
    if isinstance(value, str | PurePath) and PurePath(value).is_absolute():
        return PurePath(value).name
    # The text of any other object may hold its address.
    return str(value) if value is None or isinstance(value, str | int | PurePath) else type(value).__name__


def upstream_first(network: Network) -> list[str]:
    """Order the units as matter passes them, each composite after its parts, and the accounts last."""
    place = {name: index for index, name in enumerate(network.units)}
    graph = nx.DiGraph()
    graph.add_nodes_from(sorted(place, key=lambda name: bool(network.units[name].inlets)))
    graph.add_edges_from((unit_of(outlet), unit_of(inlet)) for outlet, inlet in sorted(network.links.items()))
    # A search from the sources finds the streams that lead back.
    finished = {name: index for index, name in enumerate(nx.dfs_postorder_nodes(graph))}
    graph.remove_edges_from([(start, end) for start, end in graph.edges if finished[end] >= finished[start]])
    order: list[str] = list(nx.lexicographical_topological_sort(graph, key=place.get))
    for name in network.composites:
        order.insert(max((order.index(part) + 1 for part in network.members(name)), default=len(order)), name)
    return [*order, *network.accounts]
