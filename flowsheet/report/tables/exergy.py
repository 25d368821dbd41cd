"""The table of where a plant's exergy goes."""

from collections import defaultdict
from collections.abc import Sequence

from flowsheet.core.streams import Work
from flowsheet.network.exergy import destruction
from flowsheet.quantities import show
from flowsheet.report.document import Cell, Column, Table
from flowsheet.report.tables.balances import weights
from flowsheet.report.tables.sites import PER_HOUR_GENERATED, basis
from flowsheet.results.solved import SolvedPlant
from flowsheet.solver.audit import ENERGY_TOLERANCE

_TOTALS = {"in": "total in", "product": "total products", "unused": "total unused", "destroyed": "total destroyed"}


def _by_role(solved: SolvedPlant) -> dict[str, dict[str, float]]:
    """Sort the exergy into what enters, and the products, unused streams and destruction that it becomes."""
    snapshot, weight = solved.snapshot, weights(solved)
    network = snapshot.network
    roles: dict[str, dict[str, float]] = {role: defaultdict(float) for role in _TOTALS}
    for path, stream in snapshot.streams.items():
        name, _, port = path.rpartition(".")
        unit = network.units[name]
        if not unit.inlets:
            roles["in"][network.outer_name(path)] = weight[name] * stream.exergy_flow
        if path not in network.links:
            wanted = stream.amount > 0 and (unit.outlets[port].useful or isinstance(stream, Work))
            label = network.outer_name(path) + ("" if unit.inlets else ", leaving")
            roles["product" if wanted else "unused"][label] = weight[name] * stream.exergy_flow
    powers = dict.fromkeys(network.sites, 0.0)
    for name, destroyed in destruction(snapshot, network.units).items():
        if network.units[name].inlets:
            roles["destroyed"][name.partition(".")[0]] += weight[name] * destroyed
            powers[network.site_of(name)] += weight[name] * snapshot.outcomes[name].electric_power
    for site, power in powers.items():
        role, label = ("product", "net electricity") if power > 0 else ("in", "electricity bought")
        roles[role][f"{site}, {label}" if site else label] = abs(power)
    if not roles["product"] and roles["unused"]:
        richest = max(roles["unused"], key=roles["unused"].__getitem__)
        roles["product"][richest] = roles["unused"].pop(richest)
    return roles


def exergy(solved: SolvedPlant) -> Table:
    """Tabulate the exergy that enters, that leaves in products or unused, and that each unit or composite destroys."""
    roles = _by_role(solved)
    totals = {role: sum(flows.values()) for role, flows in roles.items()}
    least = ENERGY_TOLERANCE * solved.solution.audit.scale[-1]

    def share(power: float) -> float | None:
        return power / totals["in"] if totals["in"] > least else None

    rows: list[Sequence[Cell]] = []
    for role, flows in roles.items():
        for name, power in sorted(flows.items(), key=lambda flow: -flow[1]):
            if abs(power) > least:
                cells = (None, power) if role == "destroyed" else (power, None)
                rows.append((name, role, *cells, None, share(power)))
        rows.append((_TOTALS[role], role, None, None, float(totals[role]), share(totals[role])))
    powers = [Column(name, "W") for name in ("Carried", "Destroyed", "Total")]
    notes = ["The environment is at 25 degC and 1 atm. The exergy of a unit's heat loss counts as destroyed in it."]
    if (efficiency := share(totals["product"])) is not None:
        notes.insert(0, f"The exergy efficiency, products over all that enters, is {show(efficiency, 'share')}.")
    columns = [Column("Flow or unit"), Column("Role"), *powers, Column("Of input", "share")]
    return Table("Where the exergy goes", columns, rows, [*notes, *basis(solved, PER_HOUR_GENERATED)])
