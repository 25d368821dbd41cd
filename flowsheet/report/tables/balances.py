"""Tables of what a solved plant conserves: the audit, and where the energy goes."""

from collections.abc import Sequence
from typing import NamedTuple

from flowsheet.core.streams import AnyStream, Energy, Stream
from flowsheet.network.network import unit_of
from flowsheet.network.snapshot import scaled
from flowsheet.network.summary import power_of
from flowsheet.quantities import Measured
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.sites import PER_HOUR_GENERATED, basis
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.audit import CONSERVED, ELEMENT_TOLERANCE, ENERGY_TOLERANCE
from flowsheet.thermo import combustion


def balances(solved: SolvedPlant) -> Table:
    """Tabulate the audit: the plant's balance of each element and of energy, and the unit that closes it worst."""
    audit = solved.solution.audit
    (entering, leaving), plant_error = audit.plant, audit.error(*audit.plant)
    errors = {name: audit.error(*sides) for name, sides in audit.units.items()}
    rows: list[Sequence[Cell]] = []
    for at, name in enumerate(CONSERVED):
        if name == "energy" or entering[at] or leaving[at] or any(into[at] for into, _ in audit.units.values()):
            measure = "W" if name == "energy" else "kg/s"
            error, worst = max(((float(one[at]), unit) for unit, one in errors.items()), default=(0.0, None))
            flows = Measured(entering[at], measure), Measured(leaving[at], measure)
            rows.append((name, *flows, float(plant_error[at]), worst if error else None, error))
    columns = [Column("Balance"), Column("In", mixed=True), Column("Out", mixed=True), Column("Error", "")]
    note = (
        f"Errors are shares of the plant's feed (limit {ELEMENT_TOLERANCE:g}) and of its energy input (limit "
        f"{ENERGY_TOLERANCE:g}). Energy here is enthalpy with the elements at 25 degC as zero, so it may be negative."
    )
    if len(rows) == 1:
        note = f"No stream has a composition, so only energy is audited, to {ENERGY_TOLERANCE:g} of its input."
    notes = [note, *basis(solved, "Flows are the yearly means of all sites, over all 8,760 hours.")]
    return Table("Balances", [*columns, Column("Worst unit"), Column("Its error", "")], rows, notes)


def weights(solved: SolvedPlant) -> dict[str, float]:
    """Give what turns each unit's flows into the basis of the summary: all copies, per hour of generation."""
    snapshot = solved.snapshot
    network = snapshot.network
    running = power_of(snapshot).running if network.spans_sites else 1.0
    return {name: network.weight(name) / running for name in network.units}


class _Flow(NamedTuple):
    name: str
    lhv: float = 0.0
    other: float = 0.0

    @property
    def total(self) -> float:
        return self.lhv + self.other


def _latent(stream: AnyStream) -> float:
    """Give the heat that the stream's free liquid water would take to evaporate at 25 degC."""
    return stream.condensate * combustion.LATENT_HEAT if isinstance(stream, Stream) else 0.0


def _carried(name: str, stream: AnyStream) -> _Flow:
    if isinstance(stream, Energy):
        return _Flow(name, lhv=stream.lhv_flow)
    if not isinstance(stream, Stream):
        return _Flow(name, other=stream.power)
    # The datum is linear in the atoms, so it cancels between what enters and what leaves.
    atoms = stream.matter.atoms
    burnt = combustion.burnt_enthalpy(atoms) + combustion.MOLAR_LATENT_HEAT * combustion.water_formed(atoms)
    return _Flow(name, stream.lhv_flow, stream.energy_flow - burnt - stream.lhv_flow + _latent(stream))


def energy_and_latent(stream: AnyStream) -> tuple[float, float]:
    """Give a stream's LHV and heat above 25 degC, and the latent heat that must go with it for a unit to balance.

    Steam that flows alone counts from liquid water, so that it carries all the heat that raised it.
    """
    alone = isinstance(stream, Stream) and stream.mass_flow > 0 and stream.quality is not None
    latent = stream.amount * combustion.LATENT_HEAT if alone else _latent(stream)
    return _carried("", stream).total + latent - _latent(stream), latent


def energy(solved: SolvedPlant) -> Table:
    """Tabulate the energy that crosses the plant's boundary, as LHV and heat above 25 degC."""
    snapshot = solved.snapshot
    network, weight = snapshot.network, weights(solved)
    streams = {path: scaled(one, weight[unit_of(path)]) for path, one in snapshot.streams.items()}
    fed = {path: one for path, one in streams.items() if not network.units[unit_of(path)].inlets}
    left = {path: one for path, one in streams.items() if path not in network.links}
    entering = [_carried(network.outer_name(path), stream) for path, stream in fed.items()]
    leaving = [_carried(network.outer_name(path), stream) for path, stream in left.items()]
    outcomes = {name: outcome for name, outcome in snapshot.outcomes.items() if network.units[name].inlets}
    losses: dict[str, float] = {}
    for name, outcome in outcomes.items():
        whole = name.partition(".")[0]
        losses[whole] = losses.get(whole, 0.0) + weight[name] * outcome.heat_loss
    leaving += [_Flow(f"{name}, heat loss", other=loss) for name, loss in losses.items()]
    powers = dict.fromkeys(network.sites, 0.0)
    for name, outcome in outcomes.items():
        powers[network.site_of(name)] += weight[name] * outcome.electric_power
    for net, if_out, if_in in (
        *(
            (
                power,
                f"{site}, net electricity".lstrip(", "),
                f"{site}, electricity bought" if site else "electricity used",
            )
            for site, power in powers.items()
        ),
        (sum(map(_latent, fed.values())) - sum(map(_latent, left.values())), "water evaporated", "water condensed"),
    ):
        (leaving if net > 0 else entering).append(_Flow(if_out if net > 0 else if_in, other=abs(net)))

    fuel = solved.summary["fuel_input"]
    # Air at 25 degC carries nothing but rounding.
    least = ENERGY_TOLERANCE * solved.solution.audit.scale[-1]
    rows: list[Sequence[Cell]] = []
    for side, flows in (("in", entering), ("out", leaving)):
        listed = sorted((one for one in flows if abs(one.lhv) + abs(one.other) > least), key=lambda one: -one.total)
        total = _Flow(f"total {side}", sum(one.lhv for one in flows), sum(one.other for one in flows))
        for flow in [*listed, total] if listed else []:
            parts = [part if abs(part) > least else None for part in (flow.lhv, flow.other)]
            rows.append((flow.name, side, *parts, flow.total, flow.total / fuel if fuel > 0 else None))
    columns = [Column("Flow"), Column("Side"), Column("LHV", "W"), Column("Other", "W"), Column("Total", "W")]
    notes = ["Other is power, or heat above 25 degC without the latent heat of water vapour."]
    notes += basis(solved, PER_HOUR_GENERATED)
    return Table("Where the energy goes", [*columns, Column("Of fuel", "share")], rows, notes)
