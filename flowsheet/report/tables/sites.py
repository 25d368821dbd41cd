"""The table of a plant's sites, and the notes that state the basis of other tables if there are sites."""

from flowsheet.core.site import HOURS_PER_YEAR
from flowsheet.network.summary import site_powers
from flowsheet.report.document import Column, Table
from flowsheet.results.solved import SolvedPlant

ONE_COPY = "Flows are those of one copy of each site, while it runs."
PER_HOUR_GENERATED = "Flows are the yearly totals of all sites, over the hours of generation."

_WH_PER_MWH = 1e6


def basis_note(solved: SolvedPlant, note: str) -> list[str]:
    """Return `[note]` if the plant has sites. Otherwise its tables need no note on their basis, so return `[]`."""
    return [note] if solved.network.spans_sites else []


def sites(solved: SolvedPlant) -> Table:
    """Return the table of each site's copies, hours, electricity and capital. It is empty if there are no sites."""
    network = solved.network
    _, net_power = site_powers(solved.snapshot)
    capital_by_site: dict[str, float] = {}
    if solved.costs:
        for item, amount in solved.costs.capital.items():
            site_name = network.site_of(item)
            capital_by_site[site_name] = capital_by_site.get(site_name, 0.0) + amount
    rows = []
    if network.spans_sites:
        for name, site in network.sites.items():
            hours = site.running * HOURS_PER_YEAR
            electricity = site.weight * net_power[name] * HOURS_PER_YEAR / _WH_PER_MWH
            capital = capital_by_site.get(name, 0.0) if solved.costs else None
            rows.append((name, site.copies, hours, net_power[name], electricity, capital))
    columns = [
        Column("Site"),
        Column("Copies"),
        Column("Running", "h/yr"),
        Column("Net power", "W"),
        Column("Electricity", "MWh/yr"),
        Column("Capital", network.in_currency("money")),
    ]
    note = "Net power is for one copy, and is negative if bought. Electricity and capital are for all copies."
    return Table("Sites", columns, rows, [note])
