"""The table of where a plant's exergy goes."""

from collections import defaultdict
from collections.abc import Sequence

from flowsheet.core.streams import Work
from flowsheet.network.exergy import destruction
from flowsheet.quantities import show
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.balances import unit_weights
from flowsheet.report.tables.noise import energy_noise
from flowsheet.report.tables.sites import PER_HOUR_GENERATED, basis_note
from flowsheet.results.solved import SolvedPlant

_TOTAL_LABELS = {
    "in": "total in",
    "product": "total products",
    "unused": "total unused",
    "destroyed": "total destroyed",
}


def _exergy_by_role(solved: SolvedPlant) -> dict[str, dict[str, float]]:
    """Return the exergy flows in W, by role (`in`, `product`, `unused` or `destroyed`) and then by row label."""
    snapshot = solved.snapshot
    network = solved.network
    weights = unit_weights(solved)
    flows: dict[str, dict[str, float]] = {role: defaultdict(float) for role in _TOTAL_LABELS}

    for path, stream in snapshot.streams.items():
        name, _, port = path.rpartition(".")
        unit = network.units[name]
        is_source = not unit.inlets
        if is_source:
            flows["in"][network.outer_name(path)] = weights[name] * stream.exergy_flow
        if path not in network.links:
            is_product = stream.amount > 0 and (unit.outlets[port].useful or isinstance(stream, Work))
            label = network.outer_name(path)
            if is_source:
                label += ", leaving"
            flows["product" if is_product else "unused"][label] = weights[name] * stream.exergy_flow

    net_power = dict.fromkeys(network.sites, 0.0)
    for name, destroyed in destruction(snapshot, network.units).items():
        if network.units[name].inlets:
            top_level_name = name.partition(".")[0]
            flows["destroyed"][top_level_name] += weights[name] * destroyed
            net_power[network.site_of(name)] += weights[name] * snapshot.outcomes[name].electric_power
    for site, power in net_power.items():
        prefix = f"{site}, " if site else ""
        if power > 0:
            flows["product"][f"{prefix}net electricity"] = power
        else:
            flows["in"][f"{prefix}electricity bought"] = abs(power)

    # If nothing else counts as a product, the outlet with the most exergy does.
    if not flows["product"] and flows["unused"]:
        largest = max(flows["unused"], key=lambda label: flows["unused"][label])
        flows["product"][largest] = flows["unused"].pop(largest)
    return flows


def exergy(solved: SolvedPlant) -> Table:
    """Return the table of exergy that enters, leaves in products or unused, or is destroyed in a unit or composite."""
    flows_by_role = _exergy_by_role(solved)
    totals = {role: sum(flows.values()) for role, flows in flows_by_role.items()}
    noise = energy_noise(solved)

    def share_of_input(power: float) -> float | None:
        return power / totals["in"] if totals["in"] > noise else None

    rows: list[Sequence[Cell]] = []
    for role, flows in flows_by_role.items():
        for label, power in sorted(flows.items(), key=lambda flow: -flow[1]):
            if abs(power) > noise:
                carried, destroyed = (None, power) if role == "destroyed" else (power, None)
                rows.append((label, role, carried, destroyed, None, share_of_input(power)))
        rows.append((_TOTAL_LABELS[role], role, None, None, float(totals[role]), share_of_input(totals[role])))
    columns = [
        Column("Flow or unit"),
        Column("Role"),
        Column("Carried", "W"),
        Column("Destroyed", "W"),
        Column("Total", "W"),
        Column("Of input", "share"),
    ]
    notes = []
    efficiency = share_of_input(totals["product"])
    if efficiency is not None:
        notes.append(f"The exergy efficiency, products over all that enters, is {show(efficiency, 'share')}.")
    notes.append("The environment is at 25 degC and 1 atm. The exergy of a unit's heat loss counts as destroyed in it.")
    return Table("Where the exergy goes", columns, rows, [*notes, *basis_note(solved, PER_HOUR_GENERATED)])
