"""The figures, inputs and warnings that a baseline records of a solved plant, and each figure's numerical noise."""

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

STORED_DIGITS = 7

_TRACE_FRACTION = 1e-6  # A smaller mole fraction, or fraction of a stream's mass, is noise.
_TRACE_HEATING_VALUE = 5e7  # J/kg, as much as a trace of methane brings
_DEFAULT_NOISE = 1e-9  # in the figure's own unit
_TEMPERATURE_NOISE = 1e-4  # K
_PRESSURE_NOISE = 1e-2  # Pa
_MONEY_NOISE = 1e-7  # of the largest capital or annual cost
# Those of any gas, near enough for a noise level.
_GAS_MOLAR_MASS = 0.02  # kg/mol
_GAS_DENSITY = 1.0  # kg/m3

# Patterns for the folder in a file's path. The first suits a fuel's `source`, in which a folder may hold spaces; the
# second suits any text, but stops at a space.
_SLASH_BEFORE_FILE_NAME = r"[/\\](?=[^/\\,]+\.[A-Za-z]\w{2,3}\b)"
_FOLDER_IN_SOURCE = re.compile(rf"[^|\s][^|]*{_SLASH_BEFORE_FILE_NAME}")
_FOLDER_IN_TEXT = r"[^\s'\"(]*[/\\](?=[\w-]+\.(?:csv|json|py|tsv|txt|xlsx)\b)"

_STREAM_PROPERTIES = ("T", "P", "mass_flow", "energy_flow", "lhv_flow", "moisture", "tar_loading", "dust_loading")
# Left out of a file where they are zero. Never add to these: older files would be read as stating a zero.
_SPARSE_PROPERTIES = ("lhv_flow", "moisture", "tar_loading", "dust_loading", "composition", "elements")


class Figure(NamedTuple):
    """One number of a solved plant.

    Attributes:
        value: the number, in `measure`, or None where it does not apply.
        noise: the largest change that means nothing. It is infinite for the state of a stream that does not flow.
        sparse: whether the figure is left out of a file when it is zero, so that its absence means zero.
    """

    value: float | None
    measure: str
    noise: float
    sparse: bool = False

    @property
    def is_stored(self) -> bool:
        """Whether the figure goes into the file: not if it is all noise, nor if it is sparse and zero."""
        is_zero = abs(self.value or 0.0) <= self.noise / 2
        return math.isfinite(self.noise) and not (self.sparse and is_zero)

    @property
    def text(self) -> str | None:
        """The value and its unit, without the digits that are noise."""
        if self.value is None:
            return None
        decimals = -math.floor(math.log10(self.noise / 2))
        return _format_number(round(self.value, decimals), plain_unit(self.measure))


def _format_number(value: float, unit: str) -> str:
    """Return a number and its unit as a baseline stores them."""
    rounded = float(f"{value:.{STORED_DIGITS}g}") + 0.0  # Adding zero turns -0.0 into 0.0.
    return f"{rounded:.12g} {unit}".strip()


def collect_figures(result: Result) -> dict[str, Figure]:
    """Return every figure by its path: the summary, then those of each unit and its outlets, upstream first."""
    solution = solved_plant(result).solution
    snapshot = solution.snapshot
    network = snapshot.network
    noise_levels = _noise_levels(solution)

    def make_figure(value: object, measure: str, *, sparse: bool = False) -> Figure:
        number = float(value) if isinstance(value, Real) and math.isfinite(value) else None
        return Figure(number, measure, noise_levels.get(plain_unit(measure), _DEFAULT_NOISE), sparse)

    figures = {}
    for name in (*SUMMARY, *network.headlines):
        reading = resolve(network, name)
        figures[name] = make_figure(reading.get(snapshot), reading.measure or "")
    if any(isinstance(stream, Stream) for stream in snapshot.streams.values()):
        energy_of_traces = _TRACE_FRACTION * _mass_scale(solution) * _TRACE_HEATING_VALUE
        figures["fuel_input"] = figures["fuel_input"]._replace(noise=max(noise_levels["W"], energy_of_traces))

    for name in _upstream_first(network):
        for member, value, measure in _equipment_values(snapshot, name):
            figures[f"{name}.{member}"] = make_figure(value, network.in_currency(measure))
        if outcome := snapshot.outcomes.get(name):
            for total in ("electric_power", "heat_loss"):
                figures.setdefault(f"{name}.{total}", make_figure(getattr(outcome, total), "W", sparse=True))
            for port in network.units[name].outlets:
                outlet = f"{name}.{port}"
                for path, figure in _stream_figures(snapshot.streams[outlet], noise_levels):
                    figures[f"{outlet}.{path}"] = figure
    return figures


def _mass_scale(solution: Solution) -> float:
    """Return the mass flow against which the audit judges its errors, in kg/s."""
    return float(solution.audit.scale[0])


def _energy_scale(solution: Solution) -> float:
    """Return the energy flow against which the audit judges its errors, in W."""
    return float(solution.audit.scale[-1])


def _noise_levels(solution: Solution) -> dict[str, float]:
    """Return the noise by unit of measure. For flows, it is the largest error that the audit accepts."""
    mass_noise = ELEMENT_TOLERANCE * _mass_scale(solution)
    levels = {
        "": _TRACE_FRACTION,
        "K": _TEMPERATURE_NOISE,
        "Pa": _PRESSURE_NOISE,
        "W": ENERGY_TOLERANCE * _energy_scale(solution),
        "kg/s": mass_noise,
        "mol/s": mass_noise / _GAS_MOLAR_MASS,
        "m3/s": mass_noise / _GAS_DENSITY,
        "Nm3/s": mass_noise / _GAS_DENSITY,
    }
    accounts = solution.snapshot.accounts.values()
    costs = [account.get(name) or 0.0 for account in accounts for name in ("capital", "annual_cost")]
    money_noise = _MONEY_NOISE * max(map(abs, costs), default=0.0)
    for currency in CURRENCIES:
        levels[currency] = money_noise
        levels[f"{currency}/yr"] = money_noise
    return {unit: level for unit, level in levels.items() if level > 0}


def _is_solved_for(snapshot: Snapshot, name: str, parameter: str) -> bool:
    """Return whether a parameter is a result: left open, read from a path, or varied to meet a specification."""
    value = getattr(snapshot.equipment[name], parameter)
    varied = (specification.vary for specification in snapshot.network.specifications)
    return value is None or isinstance(value, Path) or f"{name}.{parameter}" in varied


def _equipment_values(snapshot: Snapshot, name: str) -> Iterator[tuple[str, object, str]]:
    """Yield the name, value and measure of each parameter that was solved for, and of each declared figure."""
    equipment = snapshot.equipment[name]
    reported = figures_of(snapshot, name)
    solved_for = [parameter for parameter in equipment.parameters if _is_solved_for(snapshot, name, parameter)]
    for member in (*solved_for, *equipment.figures):
        value = reported.get(member)
        if value is None and member in equipment.parameters:
            value = getattr(equipment, member)
        measure = equipment.measure(member)
        if measure is None or (value is None and member not in equipment.figures):
            continue
        if callable(value):
            value = value()
        yield member, value, measure


def _stream_figures(stream: AnyStream, noise_levels: Mapping[str, float]) -> Iterator[tuple[str, Figure]]:
    """Yield each figure of a stream, with its path within the stream."""
    readings = readings_of(type(stream))
    flow_noise = noise_levels.get(stream.amount_measure, _DEFAULT_NOISE)
    # An intensive property describes some flow, and the smaller that flow is, the noisier the property.
    described_flows = dict.fromkeys(("T", "P", "moisture"), stream.amount)
    if isinstance(stream, Stream):
        described_flows |= dict.fromkeys(("tar_loading", "dust_loading"), _GAS_DENSITY * stream.dry_normal_flow)
        described_flows["moisture"] = stream.matter.lump_mass

    def intensive_noise(value: float, flow: float) -> float:
        return value * flow_noise / flow if flow > flow_noise else math.inf

    for name in _STREAM_PROPERTIES:
        if name not in readings:
            continue
        value = float(getattr(stream, name) or 0.0)
        measure, *_ = readings[name]
        noise = noise_levels.get(plain_unit(measure), _DEFAULT_NOISE)
        if name in described_flows:
            noise = max(noise, intensive_noise(value, described_flows[name]))
        elif isinstance(stream, Stream) and measure == "W":
            noise = max(noise, _TRACE_FRACTION * stream.mass_flow * _TRACE_HEATING_VALUE)
        yield name, Figure(value, measure, noise, sparse=name in _SPARSE_PROPERTIES)

    if isinstance(stream, Stream):
        composition = stream.composition
        fraction_noise = max(_TRACE_FRACTION, intensive_noise(1.0, _GAS_MOLAR_MASS * stream.vapour))
        for species in GASES:
            yield f"composition.{species}", Figure(composition.get(species, 0.0), "share", fraction_noise, sparse=True)
        element_noise = max(flow_noise, _TRACE_FRACTION * stream.mass_flow)
        for element, flow in stream.elements.items():
            yield f"elements.{element}", Figure(float(flow), "kg/s", element_noise, sparse=True)


@displayed_in("metric")
def collect_inputs(result: Result) -> dict[str, str]:
    """Return the parameters that the plant was given and the values of its specifications, as text by path."""
    snapshot = solved_plant(result).snapshot
    inputs = {
        f"{name}.{parameter}": getattr(equipment, parameter)
        for name, equipment in snapshot.equipment.items()
        for parameter in equipment.parameters
        if not _is_solved_for(snapshot, name, parameter)
    }
    inputs |= {specification.target: specification.value for specification in snapshot.network.specifications}
    return {path: _as_text(value) for path, value in inputs.items()}


def collect_warnings(result: Result) -> list[str]:
    """Return the warnings, sorted, and without the folders of any files that they name."""
    # A pattern cannot tell where a folder with spaces starts, so those of the fuels are removed literally.
    longest_first = sorted(_fuel_folders(solved_plant(result).snapshot), key=len, reverse=True)
    any_folder = re.compile("|".join([*map(re.escape, longest_first), _FOLDER_IN_TEXT]))
    return sorted(any_folder.sub("", warning) for warning in result.warnings)


def _fuel_folders(snapshot: Snapshot) -> set[str]:
    """Return the folders of the files from which the plant's fuels were read."""
    folders: set[str] = set()
    for equipment in snapshot.equipment.values():
        for parameter in equipment.parameters:
            value = getattr(equipment, parameter)
            if isinstance(value, Fuel):
                folders.update(_FOLDER_IN_SOURCE.findall(value.source))
    return folders


def _as_text(value: object) -> str:
    """Return an input as text that is the same on every machine and in every run."""
    if isinstance(value, Price):
        return _format_number(value, value.unit)
    if isinstance(value, Measured):
        unit = display_unit(value.measure, value)
        return _format_number(round(convert(value, value.measure, unit), 12), unit)
    if isinstance(value, pint.Quantity):
        return _format_number(value.magnitude, f"{value.units:~D}")
    if isinstance(value, float):
        return _format_number(value, "")
    if isinstance(value, Mapping):
        return ", ".join(sorted(f"{_as_text(key)}: {_as_text(item)}" for key, item in value.items()))
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_as_text, value))})"
    if isinstance(value, Fuel):
        return _as_text({**value.dry_fractions, "moisture": value.moisture, "hhv": Measured(value.dry_hhv, "J/kg")})
    if isinstance(value, str | PurePath) and PurePath(value).is_absolute():
        return PurePath(value).name
    if value is None or isinstance(value, str | int | PurePath):
        return str(value)
    # The text of any other object may hold its memory address.
    return type(value).__name__


def _upstream_first(network: Network) -> list[str]:
    """Return the units in the order that matter passes them, each composite after its parts, and the accounts last."""
    position = {name: index for index, name in enumerate(network.units)}
    sources_first = sorted(position, key=lambda name: bool(network.units[name].inlets))
    graph = nx.DiGraph()
    graph.add_nodes_from(sources_first)
    graph.add_edges_from((unit_of(outlet), unit_of(inlet)) for outlet, inlet in sorted(network.links.items()))
    # The recycles are the back edges of a depth-first search from the sources.
    postorder = {name: index for index, name in enumerate(nx.dfs_postorder_nodes(graph))}
    recycles = [(start, end) for start, end in graph.edges if postorder[end] >= postorder[start]]
    graph.remove_edges_from(recycles)

    order: list[str] = list(nx.lexicographical_topological_sort(graph, key=position.get))
    for name in network.composites:
        after_last_part = max((order.index(part) + 1 for part in network.members(name)), default=len(order))
        order.insert(after_last_part, name)
    return [*order, *network.accounts]
