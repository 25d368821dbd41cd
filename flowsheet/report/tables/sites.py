"""What the report says of a plant that spans sites."""

from flowsheet.core.site import HOURS_PER_YEAR
from flowsheet.network.summary import site_powers
from flowsheet.report.document import Column, Table
from flowsheet.results.solved import SolvedPlant

ONE_COPY = "Flows are those of one copy of each site, while it runs."
PER_HOUR_GENERATED = "Flows are the yearly totals of all sites, over the hours of generation."


def basis(solved: SolvedPlant, note: str) -> list[str]:
    """Give a note on the basis of a table, which only a plant with sites needs."""
    return [note] if solved.network.spans_sites else []


def sites(solved: SolvedPlant) -> Table:
    """Tabulate each site's copies, hours, electricity and capital."""
    snapshot, appraisal = solved.snapshot, solved.costs
    network, (_, net) = snapshot.network, site_powers(snapshot)
    capital: dict[str, float] = {}
    for item, amount in appraisal.capital.items() if appraisal else ():
        capital[network.site_of(item)] = capital.get(network.site_of(item), 0.0) + amount
    rows = [
        (
            name,
            site.copies,
            site.running * HOURS_PER_YEAR,
            net[name],
            site.weight * net[name] * HOURS_PER_YEAR / 1e6,
            capital.get(name, 0.0) if appraisal else None,
        )
        for name, site in network.sites.items()
        if network.spans_sites
    ]
    columns = [
        *(Column("Site"), Column("Copies"), Column("Running", "h/yr")),
        *(Column("Net power", "W"), Column("Electricity", "MWh/yr"), Column("Capital", network.in_currency("money"))),
    ]
    note = "Net power is of one copy, and negative if bought. Electricity and capital are of all copies."
    return Table("Sites", columns, rows, [note])
