"""Tables of what a solved plant conserves: the audit, and where the energy goes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flowsheet.core.streams import AnyStream, Energy, Stream
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import scaled
from flowsheet.network.summary import power_of
from flowsheet.quantities import Measured
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.noise import energy_noise
from flowsheet.report.tables.sites import PER_HOUR_GENERATED, basis_note
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.audit import CONSERVED, ELEMENT_TOLERANCE, ENERGY_TOLERANCE
from flowsheet.thermo import combustion


def balances(solved: SolvedPlant) -> Table:
    """Return the table of the audit: the balance of each element and of energy, and the unit that closes it worst."""
    audit = solved.solution.audit
    entering, leaving = audit.plant
    plant_errors = audit.error(entering, leaving)
    unit_errors = {unit: audit.error(*flows) for unit, flows in audit.units.items()}
    rows: list[Sequence[Cell]] = []
    for index, name in enumerate(CONSERVED):
        enters_a_unit = any(unit_inflow[index] for unit_inflow, _ in audit.units.values())
        is_present = entering[index] or leaving[index] or enters_a_unit
        if name != "energy" and not is_present:
            continue
        measure = "W" if name == "energy" else "kg/s"
        inflow = Measured(entering[index], measure)
        outflow = Measured(leaving[index], measure)
        errors_and_units = [(float(errors[index]), unit) for unit, errors in unit_errors.items()]
        worst_error, worst_unit = max(errors_and_units, default=(0.0, None))
        rows.append(
            (name, inflow, outflow, float(plant_errors[index]), worst_unit if worst_error else None, worst_error)
        )
    columns = [
        Column("Balance"),
        Column("In", mixed=True),
        Column("Out", mixed=True),
        Column("Error", ""),
        Column("Worst unit"),
        Column("Its error", ""),
    ]
    if len(rows) == 1:
        note = f"No stream has a composition, so only energy is audited, to {ENERGY_TOLERANCE:g} of its input."
    else:
        note = (
            f"Errors are shares of the plant's feed (limit {ELEMENT_TOLERANCE:g}) and of its energy input "
            f"(limit {ENERGY_TOLERANCE:g}). Energy here is enthalpy with the elements at 25 degC as zero, "
            "so it may be negative."
        )
    notes = [note, *basis_note(solved, "Flows are the yearly means of all sites, over all 8,760 hours.")]
    return Table("Balances", columns, rows, notes)


def unit_weights(solved: SolvedPlant) -> dict[str, float]:
    """Return the factor that puts each unit's flows on the basis of the summary: all copies, per hour of generation."""
    network = solved.network
    running_fraction = power_of(solved.snapshot).running if network.spans_sites else 1.0
    return {name: network.weight(name) / running_fraction for name in network.units}


class _Flow(NamedTuple):
    """An energy flow in W, split into LHV and the rest, which is power or heat above 25 degC."""

    name: str
    lhv: float = 0.0
    other: float = 0.0

    @property
    def total(self) -> float:
        return self.lhv + self.other


def _latent_heat(stream: AnyStream) -> float:
    """Return the heat, in W, that the stream's free liquid water would take to evaporate at 25 degC."""
    return stream.condensate * combustion.LATENT_HEAT if isinstance(stream, Stream) else 0.0


def _stream_flow(name: str, stream: AnyStream) -> _Flow:
    """Return the energy that a stream carries, under a name."""
    if isinstance(stream, Energy):
        return _Flow(name, lhv=stream.lhv_flow)
    if not isinstance(stream, Stream):
        return _Flow(name, other=stream.power)
    # The datum is linear in the atoms, so it cancels between what enters and what leaves.
    atoms = stream.matter.atoms
    datum = combustion.burnt_enthalpy(atoms) + combustion.MOLAR_LATENT_HEAT * combustion.water_formed(atoms)
    heat = stream.energy_flow - datum - stream.lhv_flow + _latent_heat(stream)
    return _Flow(name, stream.lhv_flow, heat)


def energy_and_latent(stream: AnyStream) -> tuple[float, float]:
    """Return a stream's LHV plus heat above 25 degC, and the latent heat needed with it to balance a unit, in W.

    Pure steam counts from liquid water, so that it carries all the heat that raised it.
    """
    is_pure_water = isinstance(stream, Stream) and stream.mass_flow > 0 and stream.quality is not None
    latent = stream.amount * combustion.LATENT_HEAT if is_pure_water else _latent_heat(stream)
    return _stream_flow("", stream).total + latent - _latent_heat(stream), latent


def _boundary_flows(solved: SolvedPlant) -> tuple[list[_Flow], list[_Flow]]:
    """Return the energy flows that enter the plant, and those that leave it."""
    snapshot = solved.snapshot
    network = solved.network
    weights = unit_weights(solved)
    streams = {path: scaled(stream, weights[unit_of(path)]) for path, stream in snapshot.streams.items()}
    feeds = {path: stream for path, stream in streams.items() if not network.units[unit_of(path)].inlets}
    outflows = {path: stream for path, stream in streams.items() if path not in network.links}
    entering = [_stream_flow(network.outer_name(path), stream) for path, stream in feeds.items()]
    leaving = [_stream_flow(network.outer_name(path), stream) for path, stream in outflows.items()]

    heat_losses: dict[str, float] = {}
    net_power = dict.fromkeys(network.sites, 0.0)
    for name, outcome in snapshot.outcomes.items():
        if network.units[name].inlets:
            top_level_name = name.partition(".")[0]
            heat_losses[top_level_name] = heat_losses.get(top_level_name, 0.0) + weights[name] * outcome.heat_loss
            net_power[network.site_of(name)] += weights[name] * outcome.electric_power
    leaving += [_Flow(f"{name}, heat loss", other=loss) for name, loss in heat_losses.items()]
    for site, power in net_power.items():
        if power > 0:
            leaving.append(_Flow(f"{site}, net electricity".lstrip(", "), other=power))
        else:
            entering.append(_Flow(f"{site}, electricity bought" if site else "electricity used", other=abs(power)))

    evaporation = sum(map(_latent_heat, feeds.values())) - sum(map(_latent_heat, outflows.values()))
    if evaporation > 0:
        leaving.append(_Flow("water evaporated", other=evaporation))
    else:
        entering.append(_Flow("water condensed", other=abs(evaporation)))
    return entering, leaving


def _energy_rows(solved: SolvedPlant, side: str, flows: Sequence[_Flow]) -> Iterator[Sequence[Cell]]:
    """Yield the rows of one side (`in` or `out`) of the energy table: the flows, largest first, and their total."""
    fuel_input = solved.summary["fuel_input"]
    # Air at 25 degC, for example, carries only rounding error.
    noise = energy_noise(solved)
    listed = [flow for flow in flows if abs(flow.lhv) + abs(flow.other) > noise]
    if not listed:
        return
    listed.sort(key=lambda flow: -flow.total)
    total = _Flow(f"total {side}", sum(flow.lhv for flow in flows), sum(flow.other for flow in flows))
    for flow in [*listed, total]:
        lhv = flow.lhv if abs(flow.lhv) > noise else None
        other = flow.other if abs(flow.other) > noise else None
        share_of_fuel = flow.total / fuel_input if fuel_input > 0 else None
        yield flow.name, side, lhv, other, flow.total, share_of_fuel


def energy(solved: SolvedPlant) -> Table:
    """Return the table of the energy that crosses the plant's boundary, as LHV and heat above 25 degC."""
    entering, leaving = _boundary_flows(solved)
    rows = [*_energy_rows(solved, "in", entering), *_energy_rows(solved, "out", leaving)]
    columns = [
        Column("Flow"),
        Column("Side"),
        Column("LHV", "W"),
        Column("Other", "W"),
        Column("Total", "W"),
        Column("Of fuel", "share"),
    ]
    note = "Other is power, or heat above 25 degC without the latent heat of water vapour."
    return Table("Where the energy goes", columns, rows, [note, *basis_note(solved, PER_HOUR_GENERATED)])
