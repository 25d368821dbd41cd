"""The tables of a plant's costs."""

from flowsheet.core.cost_item import CENTRES, STEPS
from flowsheet.network.network import ECONOMICS
from flowsheet.network.paths import resolve
from flowsheet.quantities import Measured
from flowsheet.report.document import Cell, Column, Table
from flowsheet.results.costing import Appraisal
from flowsheet.results.solved import SolvedPlant

_WORTH = (
    "sale_price",
    "npv",
    "irr",
    "payback",
    "break_even_sale_price",
    "break_even_product_price",
    "break_even_feed_price",
)


def money_of(appraisal: Appraisal) -> str:
    """Name the money of a plant's costs."""
    return f"{appraisal.economics.currency} of {appraisal.economics.year}"


def breakdown(appraisal: Appraisal, by: str) -> dict[str, float]:
    """Add up the yearly costs by `step`, `centre` or `item`."""
    totals = dict.fromkeys({"step": STEPS, "centre": CENTRES}.get(by, ()), 0.0)
    for entry in appraisal.ledger:
        totals[getattr(entry, by)] = totals.get(getattr(entry, by), 0.0) + entry.amount
    return {name: total for name, total in totals.items() if total}


def _costs(solved: SolvedPlant, by: str, title: str) -> Table:
    if (appraisal := solved.costs) is None:
        return Table(title, [Column(by.capitalize())], [])
    currency, totals = appraisal.economics.currency, breakdown(appraisal, by)
    capital: dict[str, float] = {}
    for entry in appraisal.ledger:
        if entry.centre == "capital":
            capital[getattr(entry, by)] = capital.get(getattr(entry, by), 0.0) + appraisal.capital[entry.item]
    totals["total"], capital["total"] = sum(totals.values()), sum(appraisal.capital.values())
    what, per, made = "electricity", "kWh", appraisal.electricity
    if made <= 0 < appraisal.product:
        what, per, made = "product", "GJ", appraisal.product
    rows = [(name, capital.get(name), total, total / made if made > 0 else None) for name, total in totals.items()]
    columns = [
        Column(by.capitalize()),
        Column("Capital", currency),
        Column("Yearly", f"{currency}/yr"),
        Column(f"Of {what}", f"{currency}/{per}"),
    ]
    return Table(f"{title}, in {money_of(appraisal)}", columns, rows)


def costs_by_step(solved: SolvedPlant) -> Table:
    """Make the table of costs by step of the chain."""
    return _costs(solved, "step", "Costs by step")


def costs_by_centre(solved: SolvedPlant) -> Table:
    """Make the table of costs by cost centre."""
    return _costs(solved, "centre", "Costs by cost centre")


def costs_by_item(solved: SolvedPlant) -> Table:
    """Make the table of costs by item."""
    return _costs(solved, "item", "Costs by item")


def cash_flow(solved: SolvedPlant) -> Table:
    """Make the yearly cash-flow table."""
    if (appraisal := solved.costs) is None:
        return Table("Cash flow", [Column("Year")], [])
    years, currency = appraisal.cash_flow.rows, appraisal.economics.currency
    names = [name for name in years[0] if name != "year"]
    rows: list[list[Cell]] = [[f"{year['year']:.0f}", *(year[name] for name in names)] for year in years]
    columns = [Column("Year"), *(Column(name.replace("_", " ").capitalize(), currency) for name in names)]
    title = f"Cash flow, {appraisal.economics.cash_flow}, from {money_of(appraisal)}"
    return Table(title, columns, rows, ["The NPV is the sum of the present values. Depreciation only lowers the tax."])


def worth(solved: SolvedPlant) -> Table:
    """Make the table of NPV, IRR, payback and break-even prices, which says so where one does not exist."""
    snapshot, appraisal = solved.snapshot, solved.costs
    columns = [Column("Figure"), Column("Value", mixed=True)]
    if appraisal is None:
        return Table("Worth", columns, [])
    readings = {name: resolve(snapshot.network, f"{ECONOMICS}.{name}") for name in _WORTH}
    values = {name: reading.get(snapshot) for name, reading in readings.items()}
    if appraisal.electricity <= 0:
        del values["sale_price"]
    rows = [
        (name, Measured(value, readings[name].measure or "")) for name, value in values.items() if value is not None
    ]
    notes = ["There is no IRR: no single rate makes the NPV zero."] * (values["irr"] is None)
    notes += [f"The plant does not pay back in its {appraisal.economics.life} years."] * (values["payback"] is None)
    return Table(f"Worth, {appraisal.economics.cash_flow}, in {money_of(appraisal)}", columns, rows, notes)
