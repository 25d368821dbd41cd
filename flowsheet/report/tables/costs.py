"""The tables of a plant's costs."""

from flowsheet.core.cost_item import CENTRES, STEPS
from flowsheet.network.network import ECONOMICS
from flowsheet.network.paths import resolve
from flowsheet.quantities import Measured
from flowsheet.report.document import Cell, Column, Table
from flowsheet.results.costing import Appraisal
from flowsheet.results.solved import SolvedPlant

_PROFITABILITY_FIGURES = (
    "sale_price",
    "npv",
    "irr",
    "payback",
    "break_even_sale_price",
    "break_even_product_price",
    "break_even_feed_price",
)
_GROUP_ORDER = {"step": STEPS, "centre": CENTRES}


def currency_and_year(appraisal: Appraisal) -> str:
    """Return the currency and the cost year of a plant's costs, such as "USD of 2023"."""
    return f"{appraisal.economics.currency} of {appraisal.economics.year}"


def breakdown(appraisal: Appraisal, by: str) -> dict[str, float]:
    """Return the yearly costs grouped by `step`, `centre` or `item`, without the groups that cost nothing."""
    totals = dict.fromkeys(_GROUP_ORDER.get(by, ()), 0.0)
    for entry in appraisal.ledger:
        group = getattr(entry, by)
        totals[group] = totals.get(group, 0.0) + entry.amount
    return {group: total for group, total in totals.items() if total}


def _capital_breakdown(appraisal: Appraisal, by: str) -> dict[str, float]:
    """Return the capital cost grouped by `step`, `centre` or `item`."""
    totals: dict[str, float] = {}
    for entry in appraisal.ledger:
        if entry.centre == "capital":
            group = getattr(entry, by)
            totals[group] = totals.get(group, 0.0) + appraisal.capital[entry.item]
    return totals


def _cost_table(solved: SolvedPlant, by: str, title: str) -> Table:
    """Return the table of capital cost, yearly cost and cost per unit of output. It is empty if there are no costs."""
    appraisal = solved.costs
    if appraisal is None:
        return Table(title, [Column(by.capitalize())], [])
    yearly = breakdown(appraisal, by)
    yearly["total"] = sum(yearly.values())
    capital = _capital_breakdown(appraisal, by)
    capital["total"] = sum(appraisal.capital.values())

    currency = appraisal.economics.currency
    if appraisal.electricity <= 0 and appraisal.product > 0:
        output = appraisal.product
        per_output = Column("Of product", f"{currency}/GJ")
    else:
        output = appraisal.electricity
        per_output = Column("Of electricity", f"{currency}/kWh")
    rows = [(group, capital.get(group), cost, cost / output if output > 0 else None) for group, cost in yearly.items()]
    columns = [Column(by.capitalize()), Column("Capital", currency), Column("Yearly", f"{currency}/yr"), per_output]
    return Table(f"{title}, in {currency_and_year(appraisal)}", columns, rows)


def costs_by_step(solved: SolvedPlant) -> Table:
    """Return the table of costs by process step."""
    return _cost_table(solved, "step", "Costs by step")


def costs_by_centre(solved: SolvedPlant) -> Table:
    """Return the table of costs by cost centre."""
    return _cost_table(solved, "centre", "Costs by cost centre")


def costs_by_item(solved: SolvedPlant) -> Table:
    """Return the table of costs by item."""
    return _cost_table(solved, "item", "Costs by item")


def cash_flow(solved: SolvedPlant) -> Table:
    """Return the yearly cash-flow table."""
    appraisal = solved.costs
    if appraisal is None:
        return Table("Cash flow", [Column("Year")], [])
    years = appraisal.cash_flow.rows
    currency = appraisal.economics.currency
    names = [name for name in years[0] if name != "year"]
    rows: list[list[Cell]] = [[f"{year['year']:.0f}", *(year[name] for name in names)] for year in years]
    columns = [Column("Year"), *(Column(name.replace("_", " ").capitalize(), currency) for name in names)]
    title = f"Cash flow, {appraisal.economics.cash_flow}, from {currency_and_year(appraisal)}"
    return Table(title, columns, rows, ["The NPV is the sum of the present values. Depreciation only lowers the tax."])


def profitability(solved: SolvedPlant) -> Table:
    """Return the table of NPV, IRR, payback and break-even prices, with a note if there is no IRR or no payback."""
    appraisal = solved.costs
    columns = [Column("Figure"), Column("Value", mixed=True)]
    if appraisal is None:
        return Table("Worth", columns, [])
    readings = {name: resolve(solved.network, f"{ECONOMICS}.{name}") for name in _PROFITABILITY_FIGURES}
    values = {name: reading.get(solved.snapshot) for name, reading in readings.items()}
    if appraisal.electricity <= 0:
        del values["sale_price"]
    rows = [
        (name, Measured(value, readings[name].measure or "")) for name, value in values.items() if value is not None
    ]
    notes = []
    if values["irr"] is None:
        notes.append("There is no IRR: no single rate makes the NPV zero.")
    if values["payback"] is None:
        notes.append(f"The plant does not pay back in its {appraisal.economics.life} years.")
    return Table(f"Worth, {appraisal.economics.cash_flow}, in {currency_and_year(appraisal)}", columns, rows, notes)
